//! How much of each field of a converted type reaches native code. The runtime writes the fields in declaration order.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::layout_of;
use super::native::{NativeLayout, PlacedField};
use crate::model::anatomy::overlapping;
use crate::model::{Arrival, Field, Member, Primitive, Type};
use crate::predict::coreclr::place::blittable::is_unicode;
use crate::predict::coreclr::state::Loader;
use crate::predict::rule::Rule;

/// Keeps the time for a very wide union linear.
const MOST_LATER_FIELDS: usize = 256;

pub fn of_fields(loader: &mut Loader<'_>, ty: &Type, native: &NativeLayout) -> Vec<Arrival> {
    let members = loader.scope.members(ty);
    let fields: Vec<&PlacedField> = native.all_fields().collect();
    let is_shared = overlapping(&bytes_of_fields(native));
    let arrival = |(index, member): (usize, &Member<'_>)| {
        if is_shared[index] {
            in_union(member, fields[index], &fields[index + 1..])
        } else if may_lose_a_part(loader, member, fields[index]) {
            Arrival::Unseen
        } else if is_converted_buffer(loader, member) || native.room.is_lt() {
            Arrival::FirstElement
        } else {
            Arrival::Whole
        }
    };
    members.iter().enumerate().map(arrival).collect()
}

fn bytes_of_fields(native: &NativeLayout) -> Vec<Range<u64>> {
    native.all_fields().map(PlacedField::bytes).collect()
}

/// A fixed buffer is a struct of one element and a `Size`, so that one element is all that there is to convert.
fn is_converted_buffer(loader: &mut Loader<'_>, member: &Member<'_>) -> bool {
    match (&*member.ty, loader.scope.declaration(&member.ty)) {
        (Type::FixedBuffer(Primitive::Bool, 2..), _) => true,
        (Type::FixedBuffer(Primitive::Char, 2..), _) => !is_unicode(member.owner.charset, loader.rules),
        // An old compiler gives the struct no `CharSet`, and it then has a declaration of its own.
        (ty, Some(buffer)) => match buffer.fields.as_slice() {
            [Field { name, ty: Type::Primitive(element), .. }] if name == "FixedElementField" => {
                buffer.size > element.size(8) && loader.shape(ty).is_ok_and(|it| !it.facts.is_blittable())
            }
            _ => false,
        },
        _ => false,
    }
}

/// What becomes of a field that shares its bytes mostly depends on the values. But a `bool` writes zeros over a number.
fn in_union(member: &Member<'_>, field: &PlacedField, later: &[&PlacedField]) -> Arrival {
    let start = field.placement.offset;
    if later.len() > MOST_LATER_FIELDS {
        return Arrival::Unseen;
    }
    let last_to_write = later.iter().rfind(|other| other.bytes().contains(&start));
    let is_zeroed = last_to_write.is_some_and(|it| it.form.rule == Rule::NativeBool && it.placement.offset < start);
    if is_zeroed && matches!(*member.ty, Type::Primitive(_)) { Arrival::Overwritten } else { Arrival::Unseen }
}

/// Whether there is a union anywhere within the field, or a class that is copied from memory only in part.
fn may_lose_a_part(loader: &mut Loader<'_>, member: &Member<'_>, field: &PlacedField) -> bool {
    let scope = loader.scope;
    let mut pending: Vec<Type> = field.form.embedded_type(scope, &member.ty).into_iter().cloned().collect();
    let mut seen = FxHashSet::default();
    while let Some(ty) = pending.pop() {
        let Ok(native) = layout_of(loader, &ty) else { continue };
        if overlapping(&bytes_of_fields(&native)).contains(&true) || outgrows_its_copy(loader, &ty) {
            return true;
        }
        for (member, field) in scope.members(&ty).iter().zip(native.all_fields()) {
            pending.extend(field.form.embedded_type(scope, &member.ty).filter(|&it| seen.insert(it.clone())).cloned());
        }
    }
    false
}

/// A blittable `LayoutKind.Explicit` class can have its fields further on in memory than its marshalled size reaches.
/// Case: `Shrunk.HoldsClassBeyondItsSize`.
fn outgrows_its_copy(loader: &mut Loader<'_>, ty: &Type) -> bool {
    loader.shape(ty).is_ok_and(|it| it.facts.is_blittable() && it.bytes() > it.facts.native_extent.size)
}
