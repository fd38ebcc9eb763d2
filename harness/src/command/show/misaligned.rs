//! The handles, pointers and 64-bit fields that a `FieldOffset` or a `Pack` leaves misaligned.

use super::names::listed;
use crate::command::source::Layouts;
use crate::model::anatomy::Anatomy;
use crate::model::{Declaration, LayoutKind, Primitive, Scope, Storage, Type, View};

const MOST_NAMED: usize = 4;

pub fn warning(layouts: &Layouts<'_>, ty: &Type) -> Option<String> {
    let (scope, layout) = (layouts.scope(), layouts.outcome(ty).layout()?);
    let members = scope.members(ty);
    let mut misaligned = members.iter().zip(&layout.fields).filter_map(|(member, field)| {
        let (what, alignment) = need_of(layouts, &member.ty).filter(|_| places_its_own_fields(member.owner))?;
        (!field.offset.is_multiple_of(alignment))
            .then(|| format!("{} is {what} at offset {}", field.name, field.offset))
    });
    let mut named: Vec<String> = misaligned.by_ref().take(MOST_NAMED).collect();
    named.extend(Some(misaligned.count()).filter(|&more| more > 0).map(|more| format!("so are {more} more")));
    (!named.is_empty()).then(|| {
        format!("warning: misaligned: {}. Such a field can be torn between threads, and Interlocked or Volatile on it can fault on ARM.", listed(named.into_iter()))
    })
}

fn places_its_own_fields(owner: &Declaration) -> bool {
    !owner.is_framework() && (owner.layout_kind() == LayoutKind::Explicit || owner.pack > 0)
}

/// What the field is, and the alignment that it needs to be read and written in one go.
fn need_of(layouts: &Layouts<'_>, ty: &Type) -> Option<(&'static str, u32)> {
    let (scope, pointer) = (layouts.scope(), layouts.pointer_size());
    let is_handle = scope.declaration(ty).is_some_and(|it| it.simple_name().ends_with("Handle")) || scope.is_handle(ty);
    match scope.storage(ty) {
        Storage::Scalar(Primitive::NInt | Primitive::NUInt) => Some(("a pointer", pointer)),
        Storage::Scalar(number) => (number.size(pointer) == 8).then_some(("a 64-bit field", 8)),
        Storage::Reference => (is_handle && layouts.source.view == View::Marshalled).then_some(("a handle", pointer)),
        Storage::Struct(_) => {
            let alignment = widest_within(scope, ty, pointer)?;
            Some((if is_handle { "a handle" } else { "a struct with a pointer or a 64-bit field" }, alignment))
        }
        _ => None,
    }
}

/// A struct with a `Pack` of its own does not count on alignment, and has its own warning.
fn widest_within(scope: &Scope<'_>, ty: &Type, pointer: u32) -> Option<u32> {
    let held = scope.held_types(ty);
    let members = held.iter().flat_map(|it| scope.members(it)).filter(|it| !(1..8).contains(&it.owner.pack));
    let widths = members.filter_map(|member| match scope.storage(&member.ty) {
        Storage::Scalar(number) if number.size(8) == 8 => Some(number.size(pointer)),
        _ => None,
    });
    widths.max()
}
