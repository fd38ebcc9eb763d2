//! Which bytes the garbage collector follows, and whether explicit offsets keep those apart from the rest.

use std::ops::Range;

use super::shape::{Placement, Shape, Slot};
use super::{Rule, Rules};
use crate::model::anatomy::overlapping;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Content {
    Data,
    Reference,
    ByRef,
}

pub(super) type Run = (Range<u64>, Content);

/// The references and `ref` fields in a slot, in order, from its own start.
fn pointers(slot: &Slot, rules: Rules) -> std::borrow::Cow<'_, [Run]> {
    match slot {
        Slot::Reference => vec![(0..rules.pointer(), Content::Reference)].into(),
        Slot::ByRef => vec![(0..rules.pointer(), Content::ByRef)].into(),
        Slot::Struct(shape) if slot.has_references() || slot.has_byrefs() => {
            shape.pointers.get_or_init(|| pointers_within(shape, rules)).into()
        }
        _ => Vec::new().into(),
    }
}

fn pointers_within(shape: &Shape, rules: Rules) -> Vec<Run> {
    let stride = shape.bytes / shape.repeats;
    let mut runs: Vec<Run> = Vec::new();
    for (slot, placement) in shape.slots.iter().zip(&shape.placements) {
        let inner = pointers(slot, rules);
        for start in (0..shape.repeats).map(|index| placement.offset + index * stride) {
            runs.extend(inner.iter().map(|(bytes, content)| (start + bytes.start..start + bytes.end, *content)));
        }
    }
    runs.sort_by_key(|(bytes, _)| bytes.start);
    runs.dedup_by(|(next, content), (kept, kept_content)| {
        let joins = content == kept_content && next.start <= kept.end;
        if joins {
            kept.end = kept.end.max(next.end);
        }
        joins
    });
    runs
}

/// A struct's padding counts as data. Cases: `Reported.Ask`, `Shrunk.ReferenceOnPadding`.
pub(super) fn check_overlap(slots: &[Slot], placements: &[Placement], rules: Rules) -> Result<(), Rule> {
    if !slots.iter().any(|slot| slot.has_references() || slot.has_byrefs()) {
        return Ok(());
    }
    let extents: Vec<Range<u64>> = slots.iter().zip(placements).map(|(slot, at)| at.offset..at.offset + slot.size(rules)).collect();
    let mut runs: Vec<Run> = Vec::new();
    for ((slot, extent), _) in slots.iter().zip(&extents).zip(overlapping(&extents)).filter(|(_, shared)| *shared) {
        let mut reached = extent.start;
        for (bytes, content) in pointers(slot, rules).iter() {
            runs.push((reached..extent.start + bytes.start, Content::Data));
            reached = extent.start + bytes.end;
            runs.push((extent.start + bytes.start..reached, *content));
        }
        runs.push((reached..extent.end, Content::Data));
    }
    check_runs(runs)
}

pub(super) fn check_runs(mut runs: Vec<Run>) -> Result<(), Rule> {
    runs.retain(|(bytes, _)| !bytes.is_empty());
    runs.sort_by_key(|(bytes, _)| bytes.start);
    let mut furthest: Run = (0..0, Content::Data);
    for run in runs {
        if run.0.start < furthest.0.end && run.1 != furthest.1 {
            return Err(Rule::OverlappedReference);
        }
        if run.0.end > furthest.0.end {
            furthest = run;
        }
    }
    Ok(())
}
