//! How much of each field of a converted type reaches native code.

use std::ops::Range;

use super::native::NativeType;
use crate::model::anatomy::overlapping;
use crate::model::{Arrival, CharSet, Member, Primitive, Scope, Type};
use crate::predict::union;

pub fn of_fields(scope: &Scope<'_>, ty: &Type, native: &NativeType) -> Vec<Arrival> {
    let members = scope.members(ty);
    let (inherited, own) = members.split_at(members.len() - native.rules.len());
    let placed = native.shape.placed.placements.iter().zip(&native.sizes);
    let bytes: Vec<Range<u64>> = placed.map(|(at, size)| at.offset..at.offset + size).collect();
    let is_shared = overlapping(&bytes);
    let arrival = |(index, member): (usize, &Member<'_>)| {
        if is_shared[index] {
            union::arrival(&member.ty, &bytes[index..], &native.rules[index..])
        } else if is_converted_buffer(member) {
            Arrival::FirstElement
        } else if may_hold_union(scope, &member.ty) {
            Arrival::Unseen
        } else {
            Arrival::Whole
        }
    };
    // The class's own fields take the place of its base class's.
    inherited.iter().map(|_| Arrival::Overwritten).chain(own.iter().enumerate().map(arrival)).collect()
}

/// A fixed buffer is a struct of one element and a `Size`, so that one element is all that there is to convert.
fn is_converted_buffer(member: &Member<'_>) -> bool {
    match *member.ty {
        Type::FixedBuffer(Primitive::Bool, 2..) => true,
        Type::FixedBuffer(Primitive::Char, 2..) => member.owner.charset == CharSet::Ansi,
        _ => false,
    }
}

fn may_hold_union(scope: &Scope<'_>, ty: &Type) -> bool {
    let held = scope.held_types(ty);
    held.iter().filter_map(|it| scope.declaration(it)).any(|it| it.layout_kind().allows_overlap())
}
