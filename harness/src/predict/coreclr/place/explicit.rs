//! `LayoutKind.Explicit`: what the garbage collector forbids, and what becomes of the base class's size.

use crate::predict::coreclr::facts::{FieldShape, UnplacedType};
use crate::predict::place::overlap::{self, Checked};
use crate::predict::place::{Placed, Placement, Size, ordered};
use crate::predict::quirk::Quirk;
use crate::predict::rule::Rule;
use crate::predict::rules::Rules;

/// `placed` has each field at its `FieldOffset`, counted from the end of the base class.
pub fn finish(ty: &UnplacedType<'_>, mut placed: Placed, is_blittable: bool) -> Result<Placed, Rule> {
    let rules = ty.rules;
    if !ty.fields.iter().zip(&placed.placements).all(|(field, at)| is_aligned(field, at.offset, rules)) {
        return Err(Rule::MisalignedReference);
    }
    placed.is_overlap_unchecked = overlap::check(ty, &placed.placements)? == Checked::Partly;

    // The runtime then adds the base class's size a second time. Case: `Reported.Body`.
    let unit = if ty.has_own_references { rules.pointer_size() } else { 1 };
    let adds_base_once = is_blittable && rules.has(Quirk::BlittableExplicitAddsParentOnce);
    let shift = if adds_base_once { 0 } else { ty.base_bytes().next_multiple_of(unit) };
    if shift > 0 {
        for placement in &mut placed.placements {
            *placement = Placement { offset: placement.offset + shift, rule: Rule::OffsetAfterParentTwice };
        }
    }

    let ends = ty.fields.iter().zip(&placed.placements).map(|(field, at)| at.offset + field.size(rules));
    let end = ends.fold(ty.base_bytes().max(shift), u64::max);
    if ty.is_struct() {
        placed.size = struct_size(ty, end, placed.alignment, is_blittable);
    } else if is_blittable && rules.has(Quirk::BlittableExplicitClassHasSize) {
        placed.size.bytes += shift;
    } else {
        placed.size = Size::new(end, Rule::LastField);
    }
    // Case: `Reported.Tagged`.
    if !placed.size.bytes.is_multiple_of(unit) {
        placed.size = Size::new(placed.size.bytes.next_multiple_of(unit), Rule::WholePointers);
    }
    Ok(placed)
}

/// Case: `Shrunk.ExplicitWithBool`.
fn struct_size(ty: &UnplacedType<'_>, end: u64, alignment: u64, is_blittable: bool) -> Size {
    if ty.declaration.size == 0 && !is_blittable && ty.rules.has(Quirk::ExplicitSizeUnrounded) {
        Size::new(end, Rule::LastField)
    } else {
        ordered::size(end, alignment, 0, ty.declaration.size)
    }
}

/// Whether the references and `ref` fields in a field are pointer-aligned at this offset.
/// Cases: `Reported.Ask`, `Reported.Lanes`, `Shrunk.HoldsPackedRef`.
fn is_aligned(field: &FieldShape, offset: u64, rules: Rules) -> bool {
    let is_on_boundary = |offset: u64| offset.is_multiple_of(rules.pointer_size());
    if field.is_byref_like() && rules.has(Quirk::RefStructNeedsAlignment) {
        return is_on_boundary(offset);
    }
    if field.has_references() && !is_on_boundary(offset) {
        return false;
    }
    // A `Pack` within the field can have put a `ref` field anywhere.
    let remainders = remainders_within(field);
    (0..8).filter(|remainder| remainders & (1 << remainder) != 0).all(|remainder| is_on_boundary(offset + remainder))
}

/// See `Facts::byref_remainders`. Moving fields along by some bytes rotates those bits.
pub fn byref_remainders(ty: &UnplacedType<'_>, placed: &Placed) -> u8 {
    if !ty.has_byrefs {
        return 0;
    }
    let moved = |remainders: u8, bytes: u64| remainders.rotate_left((bytes % 8) as u32);
    let mut of_first_element = 0;
    for (field, placement) in ty.fields.iter().zip(&placed.placements) {
        of_first_element |= moved(remainders_within(field), placement.offset);
    }
    // After eight elements the remainders repeat.
    let mut of_all = 0;
    for element in 0..placed.elements_checked().min(8) {
        of_all |= moved(of_first_element, element * placed.stride());
    }
    of_all
}

fn remainders_within(field: &FieldShape) -> u8 {
    match field {
        FieldShape::ByRef => 1,
        FieldShape::Struct(shape) => shape.facts.byref_remainders,
        _ => 0,
    }
}
