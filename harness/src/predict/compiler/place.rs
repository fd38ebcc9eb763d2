//! How the compilers place a type's fields. All of it is pure.
//!
//! They follow CoreCLR, with a simpler idea of a base class: it ends with its last field, and nothing else about it
//! matters.

use super::facts::{FieldShape, UnplacedType};
use super::overlap;
use crate::model::{Engine, LayoutKind};
use crate::predict::place::overlap::Checked;
use crate::predict::place::{
    Extent, LARGEST_SIZE, MEBIBYTE, Placed, Size, auto, extended, inline_array, intrinsic, ordered,
};
use crate::predict::quirk::Quirk;
use crate::predict::rule::Rule;
use crate::predict::rules::Rules;

const LARGEST_INLINE_ARRAY: u64 = (1 << 27) - 7;

/// `starts_aligned` is whether a class's own fields start on a pointer boundary.
pub fn place(ty: &UnplacedType<'_>, starts_aligned: bool) -> Result<Placed, Rule> {
    let declaration = ty.declaration;
    ty.refuse_if_generic_and_explicit()?;
    if ty.has_byref_like_field && !ty.is_byref_like() {
        return Err(Rule::StrayRef);
    }
    if declaration.has_layout() && !ty.is_extended() {
        ordered::pack(declaration)?;
    }
    let start = ty.base_bytes().next_multiple_of(if starts_aligned { ty.rules.pointer_size() } else { 1 });
    let mut placed = match declaration.layout_kind() {
        LayoutKind::Auto => reordered(ty, start, Rule::DeclaredAuto),
        LayoutKind::Sequential if ty.has_references() => reordered(ty, start, Rule::ReferencesForceAuto),
        kind if kind.is_extended() => {
            extended::check(
                ty,
                ty.fields.iter().filter_map(FieldShape::as_struct).any(|it| it.facts.is_or_holds_auto),
            )?;
            extended::place(kind, ty.fields.iter().map(|field| extent(field, ty.rules)))
        }
        _ => in_order(ty, start)?,
    };
    if size_with_method_table(ty, &placed) > LARGEST_SIZE {
        return Err(Rule::SizeOverflows);
    }
    if ty.is_explicit() {
        placed.is_overlap_unchecked = overlap::check(ty, &placed.placements)? == Checked::Partly;
    }
    repeat_inline_array(ty, &mut placed)?;
    if let Some(name) = declaration.core_name() {
        intrinsic::adjust(name, &mut placed, ty.rules);
    }
    Ok(placed)
}

/// A class's size counts its method table pointer. ilc, which writes the method table, rounds that up to whole pointers.
fn size_with_method_table(ty: &UnplacedType<'_>, placed: &Placed) -> u64 {
    let (bytes, pointer) = (placed.size.bytes, ty.rules.pointer_size());
    match ty.rules.engine {
        _ if ty.is_struct() => bytes,
        Engine::NativeAot => (pointer + bytes).next_multiple_of(pointer),
        _ => pointer + bytes,
    }
}

pub fn extent(field: &FieldShape, rules: Rules) -> Extent {
    field.as_struct().map_or(Extent::scalar(field.size(rules)), |shape| shape.placed.extent())
}

fn in_order(ty: &UnplacedType<'_>, start: u64) -> Result<Placed, Rule> {
    let rules = ty.rules;
    let extents = || ty.fields.iter().map(|field| extent(field, rules));
    let mut placed = ordered::place(ty.declaration, Extent { size: start, alignment: 1 }, extents())?;
    if !ty.is_struct() {
        let ends = extents().zip(&placed.placements).map(|(extent, at)| at.offset + extent.size);
        placed.size = class_size(ty, ends.fold(start, u64::max));
    } else if is_rounded_to_pointers(ty) && !placed.size.bytes.is_multiple_of(rules.pointer_size()) {
        placed.size = Size::new(placed.size.bytes.next_multiple_of(rules.pointer_size()), Rule::WholePointers);
    }
    Ok(placed)
}

fn is_rounded_to_pointers(ty: &UnplacedType<'_>) -> bool {
    ty.declaration.size > 0 && ty.has_references() && !ty.rules.has(Quirk::ExplicitSizeAsDeclared)
}

fn class_size(ty: &UnplacedType<'_>, end: u64) -> Size {
    let declared = ty.base_bytes() + u64::from(ty.declaration.size);
    let has_size = !ty.is_explicit() || ty.rules.has(Quirk::ExplicitSizeAsDeclared);
    if declared > end && has_size { Size::new(declared, Rule::DeclaredSize) } else { Size::new(end, Rule::LastField) }
}

/// `order_rule` is why the type gets automatic layout.
fn reordered(ty: &UnplacedType<'_>, start: u64, order_rule: Rule) -> Placed {
    let (mut placements, end) = auto::place(ty, start, |field| extent(field, ty.rules));
    if start > ty.base_bytes() {
        auto::credit_aligned_start(&mut placements);
    }
    if !ty.is_struct() {
        return Placed::new(placements, order_rule, Size::new(end, Rule::LastField), 1);
    }
    let (alignment, rule) = alignment_of_reordered(ty, end);
    Placed::new(placements, order_rule, Size::new(end.max(1).next_multiple_of(alignment), rule), alignment)
}

/// With the rule by which the struct's size is rounded up to it.
fn alignment_of_reordered(ty: &UnplacedType<'_>, end: u64) -> (u64, Rule) {
    let pointer = ty.rules.pointer_size();
    if end == 0 {
        return (1, Rule::EmptyTakesAByte);
    }
    if end <= pointer {
        return (end.next_power_of_two(), Rule::PowerOfTwo);
    }
    // Here even a `byte` field counts as aligned to a pointer.
    let alignment = |field: &FieldShape| field.as_struct().map_or(pointer, |shape| shape.placed.alignment);
    let largest = if ty.has_references() { pointer } else { ty.fields.iter().map(alignment).max().unwrap_or(1) };
    (largest, if largest == pointer { Rule::WholePointers } else { Rule::TailPadding })
}

fn repeat_inline_array(ty: &UnplacedType<'_>, placed: &mut Placed) -> Result<(), Rule> {
    let Some(length) = inline_array::length(ty.declaration, ty.rules)? else { return Ok(()) };
    let bytes = placed.size.bytes * length;
    let largest = if ty.rules.has(Quirk::SmallPrecompiledInlineArrays) { MEBIBYTE } else { LARGEST_INLINE_ARRAY };
    if bytes > largest {
        return Err(Rule::TooLarge);
    }
    (placed.size, placed.repeats) = (Size::new(bytes, Rule::InlineArray), length);
    Ok(())
}
