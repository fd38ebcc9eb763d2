//! Tells the NativeAOT probe how to mark each field of a type, since it cannot see what the fields hold.

use itertools::Itertools;

use crate::model::{LayoutKind, Member, Primitive, Scope, Storage, Type};

/// In the form that `Probe/Calling/NativeCopy.cs` reads.
pub fn of_fields(scope: &Scope<'_>, ty: &Type, pointer_size: u32) -> String {
    scope.members(ty).iter().map(|member| mark(scope, member, pointer_size)).join(",")
}

fn mark(scope: &Scope<'_>, member: &Member<'_>, pointer_size: u32) -> String {
    let repeats = member.owner.inline_array.filter(|_| member.owner.kind.is_struct());
    let repeats = repeats.map_or(1, |length| u64::try_from(length).unwrap_or(1));
    let is_explicit = member.owner.layout_kind() == LayoutKind::Explicit;
    let number = if is_explicit { 'u' } else { 'n' };
    let (kind, element, length) = match scope.storage(&member.ty) {
        Storage::Scalar(primitive) => (number, primitive, 1),
        Storage::Buffer(element, length) => (number, element, length),
        // In a union, another field would take the string for an object of its own type.
        _ if *member.ty == Type::String && !is_explicit => ('s', Primitive::NInt, 1),
        _ => return "-0".to_owned(),
    };
    let elements = repeats * u64::from(length);
    format!("{kind}{}", elements.saturating_sub(1).saturating_mul(element.size(pointer_size).into()))
}
