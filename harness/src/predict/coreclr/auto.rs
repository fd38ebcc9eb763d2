//! Auto layout: primitives in buckets by size, then structs.

use std::cmp::Reverse;

use smallvec::SmallVec;

use super::super::ordered::mask_up;
use super::super::shape::{Blueprint, Placement, Shape, Slot, last_offset};
use super::super::{Quirk, Rule};
use super::{Lineage, extent};

type Waiting = SmallVec<[(usize, u64); 8]>;

struct Placer<'a> {
    plan: &'a Blueprint<'a>,
    position: u64,
    placements: &'a mut [Placement],
    /// The unplaced fields that are not structs, with their sizes, in the order in which they will be placed.
    waiting: Waiting,
}

pub(super) fn lay_out(plan: &Blueprint<'_>, reason: Rule, lineage: &Lineage, shape: &mut Shape) -> Result<(), Rule> {
    let after_parent = after_parent(plan);
    // Case: `Shrunk.BelowReadyToRun`.
    let start = if plan.declaration.ready_to_run && lineage.foreign {
        after_parent.next_multiple_of(plan.rules.pointer())
    } else {
        after_parent
    };
    let mut placer = Placer { plan, position: start, placements: &mut shape.placements, waiting: Waiting::new() };
    placer.queue();
    placer.back_fill();
    placer.place_buckets();
    placer.place_structs();
    let end = placer.position;
    if start > after_parent
        && let Some(first) = placer.placements.iter_mut().min_by_key(|placement| placement.offset)
    {
        first.rule = Rule::ReadyToRunStart;
    }
    let (size, alignment) = if plan.is_struct() { struct_size(plan, end) } else { ((end, Rule::LastField), 1) };
    shape.finish(size, alignment, reason);
    match size.0 {
        size if size <= last_offset(plan.rules) => Ok(()),
        size if size <= u32::MAX.into() => Err(Rule::TooLarge),
        _ => Err(Rule::SizeOverflows),
    }
}

pub(super) fn has_mistakable_filler(plan: &Blueprint<'_>, shape: &Shape) -> bool {
    let is_short_filler =
        |index: &usize| shape.placements[*index].rule == Rule::BackFill && plan.slots[*index].size(plan.rules) == 2;
    let mut fillers = (0..plan.slots.len()).filter(is_short_filler);
    let between = fillers.next().zip(fillers.next_back()).map_or(&[][..], |(first, last)| &plan.slots[first..last]);
    between.iter().filter_map(Slot::shape).any(|held| held.bytes == 1)
}

/// Cases: `Reported.BareKid`, `Shrunk.BelowEmpty`.
fn after_parent(plan: &Blueprint<'_>) -> u64 {
    let empty = plan.parent.is_some_and(|parent| parent.traits.zero_sized);
    if empty && !plan.rules.has(Quirk::EmptyParentTakesAByte) { 0 } else { plan.parent_bytes() }
}

/// The size, and the alignment as a field. Cases: `Textbook.GappyAuto`, `Reported.TinyTriple`, `Shrunk.OddlyAligned`.
fn struct_size(plan: &Blueprint<'_>, end: u64) -> ((u64, Rule), u64) {
    let pointer = plan.rules.pointer();
    let (unit, rule) = if end == 0 {
        return ((1, Rule::EmptyTakesAByte), 1);
    } else if end <= pointer {
        (end.next_power_of_two(), Rule::PowerOfTwo)
    } else if plan.rules.has(Quirk::AutoStructsRoundToPointer) || plan.has_own_references() {
        (pointer, Rule::WholePointers)
    } else {
        let alignments = plan.slots.iter().map(|slot| slot.shape().map_or(pointer, |shape| shape.alignment));
        let largest = alignments.max().unwrap_or(1);
        (largest, if largest == pointer { Rule::WholePointers } else { Rule::TailPadding })
    };
    // An alignment is stored only where the size would not imply it, and an inline array's size then implies another.
    let repeats = super::super::inline_length(plan.declaration, plan.rules).ok().flatten().unwrap_or(1);
    let size = mask_up(end, unit);
    ((size, rule), if unit == end.min(pointer) { (size * repeats).min(pointer) } else { unit })
}

impl Placer<'_> {
    fn queue(&mut self) {
        let Blueprint { slots, rules, .. } = *self.plan;
        for (index, slot) in slots.iter().enumerate().filter(|(_, slot)| slot.shape().is_none()) {
            self.waiting.push((index, slot.size(rules)));
        }
        self.waiting.sort_by_key(|&(index, size)| (Reverse(size), !matches!(slots[index], Slot::Reference)));
    }

    fn put(&mut self, index: usize, size: u64, alignment: u64, rule: Rule) {
        let offset = mask_up(self.position, alignment);
        self.placements[index] = Placement { offset, rule };
        self.position = offset + size;
    }

    /// Case: `Shrunk.BackFilled`.
    fn back_fill(&mut self) {
        if self.position.is_multiple_of(self.plan.rules.pointer()) {
            return;
        }
        let mut gap = 1;
        while gap < 8 {
            if !self.position.is_multiple_of(2 * gap) {
                let Some(filler) = self.filler(gap) else { return };
                let (index, size) = self.waiting.remove(filler);
                self.put(index, size, size, Rule::BackFill);
                gap = size;
            }
            gap *= 2;
        }
    }

    /// The first field of the largest size that fits, while a larger one waits. A reference will not do.
    fn filler(&self, gap: u64) -> Option<usize> {
        self.waiting.first().filter(|&&(_, largest)| largest > gap)?;
        let &(_, fitting) = self.waiting.iter().find(|&&(_, size)| size <= gap)?;
        self.waiting.iter().position(|&(index, size)| size == fitting && !self.plan.slots[index].has_references())
    }

    /// Cases: `Textbook.Ledger`, `Reported.Node`.
    fn place_buckets(&mut self) {
        let rules = self.plan.rules;
        let most = if rules.has(Quirk::LongsAlignToPointer) { rules.pointer() } else { 8 };
        for next in 0..self.waiting.len() {
            let (index, size) = self.waiting[next];
            let rule = if matches!(self.plan.slots[index], Slot::Reference) {
                Rule::ReferencesFirst
            } else {
                Rule::LargestFirst
            };
            self.put(index, size, size.min(most), rule);
        }
    }

    /// Case: `Textbook.ThreeWrapped`.
    fn place_structs(&mut self) {
        let rules = self.plan.rules;
        for (index, slot) in self.plan.slots.iter().enumerate().filter(|(_, slot)| slot.shape().is_some()) {
            let field = extent(slot, rules);
            if rules.has(Quirk::StructFieldsTakeWholePointers) {
                self.put(index, field.size.next_multiple_of(4), rules.pointer(), Rule::StructsLast);
            } else {
                self.put(index, field.size, field.alignment, Rule::StructsLast);
            }
        }
    }
}
