//! Tells the NativeAOT probe how to mark each field of a type, since it cannot see what the fields hold.

use itertools::Itertools;

use crate::model::{LayoutKind, Member, Primitive, Scope, Storage, Type};

/// In the form that `Probe/Calling/NativeCopy.cs` reads.
pub fn of_fields(scope: &Scope<'_>, ty: &Type, pointer_size: u32) -> String {
    // The compiler of .NET 8 lets a number lie over a reference within a struct.
    let members = scope.members(ty);
    let is_risky = |it: &Member<'_>| is_explicit(it) && scope.is_struct(&it.ty) && scope.holds_reference(&it.ty);
    let can_mark = !members.iter().any(is_risky);
    let mark_of = |member: &Member<'_>| mark(scope, member, pointer_size).filter(|_| can_mark);
    members.iter().map(|member| mark_of(member).unwrap_or_else(|| "-0".to_owned())).join(",")
}

fn is_explicit(member: &Member<'_>) -> bool {
    member.owner.layout_kind() == LayoutKind::Explicit
}

fn mark(scope: &Scope<'_>, member: &Member<'_>, pointer_size: u32) -> Option<String> {
    let repeats = member.owner.inline_array.filter(|_| member.owner.kind.is_struct());
    let repeats = repeats.map_or(1, |length| u64::try_from(length).unwrap_or(1));
    let number = if is_explicit(member) { 'u' } else { 'n' };
    let (kind, element, length) = match scope.storage(&member.ty) {
        Storage::Scalar(primitive) => (number, primitive, 1),
        Storage::Buffer(element, length) => (number, element, length),
        // In a union, another field would take the string for an object of its own type.
        _ if *member.ty == Type::String && !is_explicit(member) => ('s', Primitive::NInt, 1),
        _ => return None,
    };
    let elements = repeats * u64::from(length);
    let to_last = elements.saturating_sub(1).saturating_mul(element.size(pointer_size).into());
    Some(format!("{kind}{to_last}"))
}
