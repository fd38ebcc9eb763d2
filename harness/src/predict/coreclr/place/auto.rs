//! Where CoreCLR starts automatic layout, and how it rounds the result.

use super::base_class::{self, BaseClass};
use super::field_extent::field_extent;
use super::limits::{OFFSET_BITS, last_offset};
use super::mixed_up_filler;
use crate::model::Engine;
use crate::predict::coreclr::facts::{FieldShape, UnplacedType};
use crate::predict::place::{Extent, Placed, Size, auto, inline_array, mask_up};
use crate::predict::quirk::Quirk;
use crate::predict::rule::Rule;
use crate::predict::rules::Rules;

/// `order_rule` is why the type gets automatic layout.
pub fn place(ty: &UnplacedType<'_>, base: &BaseClass, order_rule: Rule) -> Result<Placed, Rule> {
    let base_end = base_class::end(ty);
    let is_ready_to_run = ty.declaration.ready_to_run || ty.rules.engine == Engine::ReadyToRun;
    let starts_aligned = is_ready_to_run && base.depends_on_other_image;
    let start = if starts_aligned { base_end.next_multiple_of(ty.rules.pointer_size()) } else { base_end };
    let (mut placements, end) = auto::place(ty, start, |field| extent_of_struct(field, ty.rules));
    if start > base_end {
        auto::credit_aligned_start(&mut placements);
    }
    if ty.rules.has(Quirk::StructTakenForFiller) {
        mixed_up_filler::displace(ty, &mut placements);
    }

    // The runtime counts in 32 bits, and looks only at where it ends up. Case: `Defects.WrapsAround`.
    let (has_wrapped, end) = (end > u32::MAX.into(), end % (1 << 32));
    let (mut size, alignment) =
        if ty.is_struct() { round_struct(ty, end) } else { (Size::new(end, Rule::LastField), 1) };
    if size.bytes > last_offset(ty.rules) {
        return Err(if has_wrapped || size.bytes > u32::MAX.into() { Rule::SizeOverflows } else { Rule::TooLarge });
    }
    if has_wrapped {
        // A struct with references has to be whole pointers long. Case: `Defects.WrapsBelowAPointer`.
        if ty.is_struct() && ty.has_references() && size.bytes < ty.rules.pointer_size() {
            return Err(Rule::SizeOverflows);
        }
        size.rule = Rule::SizeOverflows;
        placements.iter_mut().for_each(|placement| placement.offset %= 1 << OFFSET_BITS);
    }
    Ok(Placed::new(placements, order_rule, size, alignment))
}

fn extent_of_struct(field: &FieldShape, rules: Rules) -> Extent {
    let extent = field_extent(field, rules);
    if rules.has(Quirk::StructFieldsTakeWholePointers) {
        Extent { size: extent.size.next_multiple_of(4), alignment: rules.pointer_size() }
    } else {
        extent
    }
}

/// A struct's size and alignment. Cases: `Textbook.GappyAuto`, `Reported.TinyTriple`, `Shrunk.OddlyAligned`.
fn round_struct(ty: &UnplacedType<'_>, end: u64) -> (Size, u64) {
    if end == 0 {
        return (Size::new(1, Rule::EmptyTakesAByte), 1);
    }
    let pointer = ty.rules.pointer_size();
    let (unit, rule) = rounding_unit(ty, end);
    let size = Size::new(mask_up(end, unit), rule);
    // If the alignment is the smaller of the size and the pointer size, the runtime does not store it, but works it
    // out again later. By then an inline array has its full size.
    let alignment_is_implied = unit == end.min(pointer);
    if alignment_is_implied {
        let repeats = inline_array::length(ty.declaration, ty.rules).ok().flatten().unwrap_or(1);
        return (size, (size.bytes * repeats).min(pointer));
    }
    (size, unit)
}

fn rounding_unit(ty: &UnplacedType<'_>, end: u64) -> (u64, Rule) {
    let pointer = ty.rules.pointer_size();
    if end <= pointer {
        return (end.next_power_of_two(), Rule::PowerOfTwo);
    }
    if ty.rules.has(Quirk::AutoStructsRoundToPointer) || ty.has_own_references {
        return (pointer, Rule::WholePointers);
    }
    // Here even a `byte` field counts as aligned to a pointer.
    let alignment = |field: &FieldShape| field.as_struct().map_or(pointer, |shape| shape.placed.alignment);
    let largest = ty.fields.iter().map(alignment).max().unwrap_or(1);
    (largest, if largest == pointer { Rule::WholePointers } else { Rule::TailPadding })
}
