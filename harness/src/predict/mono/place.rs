//! Mono keeps declaration order everywhere, except that a `LayoutKind.Auto` class has its references first.

use super::blittable::{Facts, holds_auto};
use crate::model::{LayoutKind, Primitive, Type};
use crate::predict::place::overlap::{self, Checked};
use crate::predict::place::{
    self, Extent, LARGEST_SIZE, MEBIBYTE, Placed, Placement, Placements, Size, extended, inline_array, mask_up,
};
use crate::predict::quirk::Quirk;
use crate::predict::rule::Rule;
use crate::predict::rules::Rules;

type UnplacedType<'a> = place::UnplacedType<'a, Facts>;
type FieldShape = place::FieldShape<Facts>;

const HEAP_ALIGNMENT: u64 = 8;
const LARGEST_PACK: u16 = 255;

pub fn place(ty: &UnplacedType<'_>) -> Result<Placed, Rule> {
    ty.refuse_if_generic_and_explicit()?;
    if ty.declaration.pack > LARGEST_PACK {
        return Err(Rule::BadPack);
    }
    check_ref_fields(ty)?;
    if ty.is_extended() {
        return place_extended(ty);
    }
    let length = inline_array_length(ty)?;
    let placements = if ty.is_explicit() { at_declared_offsets(ty)? } else { in_order(ty) };
    let is_overlap_unchecked = ty.is_explicit()
        && !ty.rules.has(Quirk::PointersUnchecked)
        && overlap::check(ty, &placements)? == Checked::Partly;

    let repeats = length.unwrap_or(1);
    let ends = ty.fields.iter().zip(&placements).map(|(field, at)| at.offset + field.size(ty.rules) * repeats);
    let end = ends.fold(ty.base_bytes(), u64::max);
    if length.is_some() && end == 0 {
        return Err(Rule::BadInlineArray);
    }
    let alignment = alignment(ty);
    let size = size(ty, end, alignment, length.is_some());
    check_size(ty, size.bytes, length.is_some())?;
    let placed = Placed::new(placements, order_rule(ty), size, alignment);
    Ok(Placed { repeats, is_checked_by_field: true, is_overlap_unchecked, ..placed })
}

fn place_extended(ty: &UnplacedType<'_>) -> Result<Placed, Rule> {
    extended::check(ty, holds_auto(ty))?;
    // An instantiation does not get the kind of its definition. Case: `Extended.HoldsGenericUnion`.
    let kind = if ty.declaration.parameters.is_empty() { ty.declaration.layout_kind() } else { LayoutKind::CStruct };
    let extent =
        |field: &FieldShape| Extent { size: field.size(ty.rules), alignment: natural_alignment(field, ty.rules) };
    let placed = extended::place(kind, ty.fields.iter().map(extent));
    // The definition does have its kind, and is checked first. Case: `Defects.HoldsEmptyExtendedUnion`.
    if ty.declaration.layout_kind() == LayoutKind::CUnion && placed.size.bytes == 0 {
        return Err(Rule::BadExtendedLayout);
    }
    check_size(ty, placed.size.bytes, false)?;
    Ok(Placed { is_checked_by_field: true, ..placed })
}

pub fn object_size(field_bytes: u64, rules: Rules) -> Size {
    Size::new((2 * rules.pointer_size() + field_bytes).next_multiple_of(HEAP_ALIGNMENT), Rule::ObjectSize)
}

pub fn offset_after_a_byte(value: FieldShape, rules: Rules) -> Option<u64> {
    let fields = [FieldShape::Scalar(Primitive::Byte), value];
    Some(place(&UnplacedType::alignment_holder(rules, &fields)).ok()?.placements[1].offset)
}

fn order_rule(ty: &UnplacedType<'_>) -> Rule {
    if ty.is_explicit() {
        Rule::DeclaredExplicit
    } else if ty.is_sequential_or_explicit() {
        Rule::DeclaredSequential
    } else {
        Rule::DeclaredAuto
    }
}

fn check_ref_fields(ty: &UnplacedType<'_>) -> Result<(), Rule> {
    for (field, shape) in ty.declared_fields() {
        let needs_ref_struct = match field.ty {
            Type::ByRef(_) => !ty.rules.has(Quirk::PointersUnchecked),
            _ => shape.is_byref_like(),
        };
        if needs_ref_struct && !ty.is_byref_like() {
            return Err(Rule::StrayRef);
        }
    }
    Ok(())
}

/// Mono refuses a `LayoutKind.Explicit` inline array when it comes to its first field, so one with no fields loads.
fn inline_array_length(ty: &UnplacedType<'_>) -> Result<Option<u64>, Rule> {
    let is_otherwise_valid = ty.declaration.inline_array.is_some_and(|length| length > 0)
        && !inline_array::has_forbidden_size(ty.declaration, ty.rules);
    if ty.is_explicit() && ty.fields.is_empty() && is_otherwise_valid {
        return Ok(None);
    }
    inline_array::length(ty.declaration, ty.rules)
}

/// Cases: `Reported.Digest`, `Shrunk.NoFields`.
fn size(ty: &UnplacedType<'_>, end: u64, alignment: u64, is_inline_array: bool) -> Size {
    if ty.declaration.size == 0 {
        let rule = if is_inline_array { Rule::InlineArray } else { Rule::TailPadding };
        return Size::new(align_up(end, alignment, ty.rules), rule);
    }
    let bytes = end.max(ty.base_bytes() + u64::from(ty.declaration.size));
    if ty.rules.has(Quirk::SizeIsRounded) && !ty.is_explicit() {
        Size::new(align_up(bytes, alignment, ty.rules), Rule::RoundedDeclaredSize)
    } else {
        Size::new(bytes, Rule::DeclaredSize)
    }
}

fn check_size(ty: &UnplacedType<'_>, bytes: u64, is_inline_array: bool) -> Result<(), Rule> {
    if object_size(bytes, ty.rules).bytes > LARGEST_SIZE {
        return Err(Rule::SizeOverflows);
    }
    let must_be_small = is_inline_array || (ty.is_struct() && ty.rules.has(Quirk::SmallStructsOnly));
    if must_be_small && bytes > MEBIBYTE {
        return Err(Rule::TooLarge);
    }
    Ok(())
}

/// Mono aligns from the start of the object's header. It counts that header in a struct too, as if it were boxed.
fn align_up(offset: u64, alignment: u64, rules: Rules) -> u64 {
    let header = 2 * rules.pointer_size();
    mask_up(header + offset, alignment) - header
}

fn natural_alignment(field: &FieldShape, rules: Rules) -> u64 {
    field.as_struct().map_or(field.size(rules), |shape| shape.placed.alignment)
}

/// `Pack` does not lower the alignment of a field that has references, except under `LayoutKind.Explicit`.
fn field_alignment(ty: &UnplacedType<'_>, field: &FieldShape) -> u64 {
    let natural = natural_alignment(field, ty.rules);
    let packed = if ty.declaration.pack == 0 { natural } else { natural.min(ty.declaration.pack.into()) };
    if field.has_references() && !ty.is_explicit() { packed.max(ty.rules.pointer_size()) } else { packed }
}

/// Case: `Textbook.LoosePack128`.
fn alignment(ty: &UnplacedType<'_>) -> u64 {
    let of_pack = if ty.rules.has(Quirk::PackRaisesAlignment) { u64::from(ty.declaration.pack).min(8) } else { 1 };
    let of_base = ty.base.map_or(1, |base| base.placed.alignment);
    ty.fields.iter().map(|field| field_alignment(ty, field)).fold(of_base.max(of_pack), u64::max)
}

/// Cases: `Textbook.Ledger`, `Textbook.GappyAuto`.
fn in_order(ty: &UnplacedType<'_>) -> Placements {
    let is_auto_class = !ty.is_sequential_or_explicit() && !ty.is_struct();
    let goes_first = |index: &usize| is_auto_class && ty.fields[*index].has_references();
    let (first, others): (Vec<usize>, Vec<usize>) = (0..ty.fields.len()).partition(goes_first);
    let mut placements = Placement::blank(ty.fields.len());
    let mut end = ty.base_bytes();
    for index in first.into_iter().chain(others) {
        let field = &ty.fields[index];
        let alignment = field_alignment(ty, field);
        let rule = if goes_first(&index) {
            Rule::ReferencesFirst
        } else if alignment < natural_alignment(field, ty.rules) {
            Rule::PackedAlignment
        } else {
            Rule::NaturalAlignment
        };
        let offset = align_up(end, alignment, ty.rules);
        placements[index] = Placement { offset, rule };
        end = offset + field.size(ty.rules);
    }
    placements
}

/// A `FieldOffset` ignores the base class, so a class's fields can lie over inherited ones. Case: `Reported.Body`.
fn at_declared_offsets(ty: &UnplacedType<'_>) -> Result<Placements, Rule> {
    let mut placements = Placements::with_capacity(ty.fields.len());
    for (field, shape) in ty.declared_fields() {
        let offset = u64::from(field.offset.ok_or(Rule::MissingOffset)?);
        // Case: `Shrunk.HoldsMisalignedRef`.
        let is_checked = match shape {
            FieldShape::Struct(held) if ty.rules.has(Quirk::NestedRefFieldsUnchecked) => held.has_references,
            _ => shape.has_gc_pointers(),
        };
        if is_checked && !offset.is_multiple_of(ty.rules.pointer_size()) {
            return Err(Rule::MisalignedReference);
        }
        placements.push(Placement { offset, rule: Rule::ExplicitOffset });
    }
    Ok(placements)
}
