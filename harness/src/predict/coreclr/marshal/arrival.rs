//! How much of each field of a converted type reaches native code.

use std::ops::Range;

use super::layout::layout_of;
use super::native::{NativeLayout, PlacedField};
use crate::model::anatomy::overlapping;
use crate::model::{Arrival, Field, Member, Primitive, Type, walk};
use crate::predict::coreclr::place::blittable::is_unicode;
use crate::predict::coreclr::state::Loader;
use crate::predict::rule::Rule;
use crate::predict::union;

pub fn of_fields(loader: &mut Loader<'_>, ty: &Type, native: &NativeLayout) -> Vec<Arrival> {
    let members = loader.scope.members(ty);
    let fields: Vec<&PlacedField> = native.all_fields().collect();
    let rules: Vec<Rule> = fields.iter().map(|field| field.form.rule).collect();
    let bytes = bytes_of_fields(native);
    let is_shared = overlapping(&bytes);
    let arrival = |(index, member): (usize, &Member<'_>)| {
        if is_shared[index] {
            union::arrival(&member.ty, &bytes[index..], &rules[index..])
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

/// Whether there is a union anywhere within the field, or a class that is copied from memory only in part.
fn may_lose_a_part(loader: &mut Loader<'_>, member: &Member<'_>, field: &PlacedField) -> bool {
    let scope = loader.scope;
    let mut loses_a_part = false;
    let embedded = walk::depth_first(field.form.embedded_type(scope, &member.ty).cloned(), |ty, next| {
        let Ok(native) = layout_of(loader, ty) else { return };
        loses_a_part |= overlapping(&bytes_of_fields(&native)).contains(&true) || outgrows_its_copy(loader, ty);
        next.extend(native.embedded_types(scope, ty));
    });
    embedded.for_each(drop);
    loses_a_part
}

/// A blittable `LayoutKind.Explicit` class can have its fields further on in memory than its marshalled size reaches.
/// Case: `Shrunk.HoldsClassBeyondItsSize`.
fn outgrows_its_copy(loader: &mut Loader<'_>, ty: &Type) -> bool {
    loader.shape(ty).is_ok_and(|it| it.facts.is_blittable() && it.bytes() > it.facts.native_extent.size)
}
