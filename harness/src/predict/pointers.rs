//! Which bytes the garbage collector follows, and whether explicit offsets keep those apart from the rest.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::shape::{Blueprint, Placement, Shape, Slot};
use super::{Quirk, Rule, Rules};
use crate::model::anatomy::gaps;
use crate::model::limits;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Content {
    Data,
    Reference,
    ByRef,
}

/// Going by field skips padding, and an inline array's later elements. Otherwise all but the pointers is data.
fn goes_by_field(shape: &Shape, rules: Rules) -> bool {
    rules.has(Quirk::Mono) || (shape.traits.byref_like && rules.has(Quirk::RefStructsCheckedByField))
}

fn elements_checked(shape: &Shape, rules: Rules) -> u64 {
    if goes_by_field(shape, rules) { 1 } else { shape.repeats }
}

fn extents(slots: &[Slot], placements: &[Placement], rules: Rules) -> Vec<Range<u64>> {
    slots.iter().zip(placements).map(|(slot, at)| at.offset..at.offset + slot.size(rules)).collect()
}

/// Whether every `ref` field within a slot at this offset is aligned, which a `Pack` within it can prevent.
pub(super) fn byrefs_are_aligned(slot: &Slot, offset: u64, rules: Rules) -> bool {
    let remainders = byref_remainders(slot, rules);
    (0..8).all(|remainder| remainders >> remainder & 1 == 0 || (offset + remainder).is_multiple_of(rules.pointer()))
}

/// A bit for each remainder that the offset of a `ref` field within the slot leaves, when divided by 8.
fn byref_remainders(slot: &Slot, rules: Rules) -> u8 {
    let Some(shape) = slot.shape().filter(|shape| shape.traits.byrefs) else { return slot.has_byrefs().into() };
    *shape.byref_remainders.get_or_init(|| {
        let moved = |remainders: u8, by: u64| remainders.rotate_left((by % 8) as u32);
        let fields = shape.slots.iter().zip(&shape.placements);
        let first = fields.fold(0, |all, (slot, at)| all | moved(byref_remainders(slot, rules), at.offset));
        (0..elements_checked(shape, rules).min(8)).fold(0, |all, index| all | moved(first, index * shape.stride()))
    })
}

/// Cases: `Reported.Ask`, `Shrunk.ReferenceOnPadding`.
pub(super) fn check_overlap(plan: &Blueprint<'_>, shape: &mut Shape) -> Result<(), Rule> {
    if !plan.slots.iter().any(|slot| slot.has_references() || slot.has_byrefs()) {
        return Ok(());
    }
    let shared = shared_bytes(extents(plan.slots, &shape.placements, plan.rules));
    let mut survey = Survey { rules: plan.rules, shared, seen: FxHashSet::default(), fields: 0, runs: Vec::new() };
    plan.slots.iter().zip(&shape.placements).for_each(|(slot, at)| survey.visit(slot, at.offset));
    survey.runs.sort_by_key(|(bytes, _)| bytes.start);
    let mut furthest = (0..0, Content::Data);
    for run in survey.runs {
        if run.0.start < furthest.0.end && run.1 != furthest.1 {
            return Err(Rule::OverlappedReference);
        }
        if run.0.end > furthest.0.end {
            furthest = run;
        }
    }
    shape.overlap_unchecked = survey.fields > limits::OVERLAID_FIELDS;
    Ok(())
}

/// The stretches that more than one of `extents` covers, in order and apart.
fn shared_bytes(mut extents: Vec<Range<u64>>) -> Vec<Range<u64>> {
    extents.sort_by_key(|bytes| bytes.start);
    let (mut shared, mut reached): (Vec<Range<u64>>, u64) = (Vec::new(), 0);
    for bytes in extents {
        let twice = bytes.start.max(shared.last().map_or(0, |last| last.end))..bytes.end.min(reached);
        shared.extend((!twice.is_empty()).then_some(twice));
        reached = reached.max(bytes.end);
    }
    shared
}

/// Finds what the shared bytes hold. It opens a struct only there, since one can have millions of fields within it.
struct Survey {
    rules: Rules,
    shared: Vec<Range<u64>>,
    /// Unions within unions reach one struct at one offset by many paths.
    seen: FxHashSet<(*const Shape, u64)>,
    /// How many fields of nested structs have been looked at.
    fields: usize,
    runs: Vec<(Range<u64>, Content)>,
}

impl Survey {
    fn is_shared(&self, bytes: &Range<u64>) -> bool {
        let next = self.shared.partition_point(|shared| shared.end <= bytes.start);
        !bytes.is_empty() && self.shared.get(next).is_some_and(|shared| shared.start < bytes.end)
    }

    fn note(&mut self, bytes: Range<u64>, content: Content) {
        if self.is_shared(&bytes) {
            self.runs.push((bytes, content));
        }
    }

    fn visit(&mut self, slot: &Slot, start: u64) {
        let bytes = start..start + slot.size(self.rules);
        match slot {
            Slot::Reference => self.note(bytes, Content::Reference),
            Slot::ByRef => self.note(bytes, Content::ByRef),
            Slot::Struct(shape) if slot.has_references() || slot.has_byrefs() || goes_by_field(shape, self.rules) => {
                if self.is_shared(&bytes) && self.seen.insert((&raw const **shape, start)) {
                    self.visit_elements(shape, start, elements_checked(shape, self.rules));
                }
            }
            _ => self.note(bytes, Content::Data),
        }
    }

    fn visit_elements(&mut self, shape: &Shape, start: u64, count: u64) {
        if self.fields > limits::OVERLAID_FIELDS || !self.is_shared(&(start..start + count * shape.stride())) {
            return;
        }
        if count > 1 {
            self.visit_elements(shape, start, count / 2);
            return self.visit_elements(shape, start + count / 2 * shape.stride(), count - count / 2);
        }
        self.fields += shape.slots.len();
        shape.slots.iter().zip(&shape.placements).for_each(|(slot, at)| self.visit(slot, start + at.offset));
        if !goes_by_field(shape, self.rules) {
            for gap in gaps(extents(&shape.slots, &shape.placements, self.rules), shape.stride()) {
                self.note(start + gap.start..start + gap.end, Content::Data);
            }
        }
    }
}
