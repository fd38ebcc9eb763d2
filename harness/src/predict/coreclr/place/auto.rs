//! Automatic layout: the primitives and references from the largest to the smallest, and then the structs.

use std::cmp::Reverse;

use smallvec::SmallVec;

use super::base_class::{self, BaseClass};
use super::field_extent::field_extent;
use super::limits::last_offset;
use crate::predict::coreclr::facts::{FieldShape, UnplacedType};
use crate::predict::place::{Placed, Placement, Placements, Size, inline_array, mask_up};
use crate::predict::quirk::Quirk;
use crate::predict::rule::Rule;

/// `order_rule` is why the type gets automatic layout.
pub fn place(ty: &UnplacedType<'_>, base: &BaseClass, order_rule: Rule) -> Result<Placed, Rule> {
    let base_end = base_class::end(ty);
    // Case: `Shrunk.BelowReadyToRun`.
    let starts_aligned = ty.declaration.ready_to_run && base.depends_on_other_assembly;
    let start = if starts_aligned { base_end.next_multiple_of(ty.rules.pointer_size()) } else { base_end };

    let mut placer = Placer::new(ty, start);
    placer.back_fill();
    placer.place_by_size();
    placer.place_structs();
    let Placer { mut placements, position: end, .. } = placer;
    if start > base_end
        && let Some(first) = placements.iter_mut().min_by_key(|placement| placement.offset)
    {
        first.rule = Rule::ReadyToRunStart;
    }

    let (size, alignment) = if ty.is_struct() { round_struct(ty, end) } else { (Size::new(end, Rule::LastField), 1) };
    if size.bytes > u32::MAX.into() {
        return Err(Rule::SizeOverflows);
    }
    if size.bytes > last_offset(ty.rules) {
        return Err(Rule::TooLarge);
    }
    Ok(Placed::new(placements, order_rule, size, alignment))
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

/// A field that is no struct, and has no offset yet.
#[derive(Clone, Copy)]
struct Waiting {
    index: usize,
    size: u64,
    is_reference: bool,
}

struct Placer<'a> {
    ty: &'a UnplacedType<'a>,
    /// Where the last field that was placed ends.
    position: u64,
    placements: Placements,
    /// The largest first, and references first among those of one size.
    waiting: SmallVec<[Waiting; 8]>,
}

impl<'a> Placer<'a> {
    fn new(ty: &'a UnplacedType<'a>, start: u64) -> Self {
        let mut waiting = SmallVec::<[Waiting; 8]>::new();
        for (index, field) in ty.fields.iter().enumerate().filter(|(_, field)| field.as_struct().is_none()) {
            waiting.push(Waiting { index, size: field.size(ty.rules), is_reference: field.is_reference() });
        }
        waiting.sort_by_key(|field| (Reverse(field.size), !field.is_reference));
        Self { ty, position: start, placements: Placement::blank(ty.fields.len()), waiting }
    }

    fn put(&mut self, index: usize, size: u64, alignment: u64, rule: Rule) {
        let offset = mask_up(self.position, alignment);
        self.placements[index] = Placement { offset, rule };
        self.position = offset + size;
    }

    /// After a base class that ends off a pointer boundary, small fields go first. The runtime tries to reach a multiple
    /// of 2, then of 4, then of 8, and gives up at the first gap that it has no field for. So if the base class ends
    /// at 1, a `byte` goes at 1, a `short` at 2 and an `int` at 4. Case: `Shrunk.BackFilled`.
    fn back_fill(&mut self) {
        if self.position.is_multiple_of(self.ty.rules.pointer_size()) {
            return;
        }
        let mut gap = 1;
        while gap < 8 {
            if !self.position.is_multiple_of(2 * gap) {
                let Some(filler) = self.take_filler(gap) else { return };
                self.put(filler.index, filler.size, filler.size, Rule::BackFill);
                // A field that was smaller than the gap leaves the rest of it to be filled.
                gap = filler.size;
            }
            gap *= 2;
        }
    }

    /// The first field of the largest size that fits the gap. A reference is never used.
    fn take_filler(&mut self, gap: u64) -> Option<Waiting> {
        // If even the largest field fits, there is no gap to fill.
        if self.waiting.first()?.size <= gap {
            return None;
        }
        let size = self.waiting.iter().find(|field| field.size <= gap)?.size;
        let position = self.waiting.iter().position(|field| field.size == size && !field.is_reference)?;
        Some(self.waiting.remove(position))
    }

    /// Cases: `Textbook.Ledger`, `Reported.Node`.
    fn place_by_size(&mut self) {
        let rules = self.ty.rules;
        let largest_alignment = if rules.has(Quirk::LongsAlignToPointer) { rules.pointer_size() } else { 8 };
        for next in 0..self.waiting.len() {
            let Waiting { index, size, is_reference } = self.waiting[next];
            let rule = if is_reference { Rule::ReferencesFirst } else { Rule::LargestFirst };
            self.put(index, size, size.min(largest_alignment), rule);
        }
    }

    /// Case: `Textbook.ThreeWrapped`.
    fn place_structs(&mut self) {
        let rules = self.ty.rules;
        for (index, field) in self.ty.fields.iter().enumerate().filter(|(_, field)| field.as_struct().is_some()) {
            let extent = field_extent(field, rules);
            if rules.has(Quirk::StructFieldsTakeWholePointers) {
                self.put(index, extent.size.next_multiple_of(4), rules.pointer_size(), Rule::StructsLast);
            } else {
                self.put(index, extent.size, extent.alignment, Rule::StructsLast);
            }
        }
    }
}
