//! Which bytes the garbage collector follows, and whether explicit offsets keep those apart from the rest.

use std::borrow::Cow;
use std::ops::Range;

use super::shape::{Placement, Shape, Slot};
use super::{Quirk, Rule, Rules};
use crate::model::anatomy::{gaps, overlapping};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Content {
    Data,
    Reference,
    ByRef,
}

pub(super) type Run = (Range<u64>, Content);

/// A slot's bytes by their content, in order, from its own start.
fn runs(slot: &Slot, rules: Rules) -> Cow<'_, [Run]> {
    let whole = |content: Content| vec![(0..slot.size(rules), content)].into();
    match slot {
        Slot::Reference => whole(Content::Reference),
        Slot::ByRef => whole(Content::ByRef),
        Slot::Struct(shape) if slot.has_references() || slot.has_byrefs() || goes_by_field(shape, rules) => {
            Cow::Borrowed(shape.runs.get_or_init(|| runs_within(shape, rules).into()))
        }
        _ => whole(Content::Data),
    }
}

/// Going by field skips padding, and an inline array's later elements. Otherwise all but the pointers is data.
fn goes_by_field(shape: &Shape, rules: Rules) -> bool {
    rules.has(Quirk::Mono) || (shape.traits.byref_like && rules.has(Quirk::RefStructsCheckedByField))
}

fn runs_within(shape: &Shape, rules: Rules) -> Vec<Run> {
    let by_field = goes_by_field(shape, rules);
    let (repeats, stride) = (if by_field { 1 } else { shape.repeats }, shape.bytes / shape.repeats);
    let mut all: Vec<Run> = Vec::new();
    for (slot, placement) in shape.slots.iter().zip(&shape.placements) {
        let inner = runs(slot, rules);
        for start in (0..repeats).map(|index| placement.offset + index * stride) {
            all.extend(
                inner
                    .iter()
                    .filter(|(_, content)| by_field || *content != Content::Data)
                    .map(|run| shifted(run, start)),
            );
        }
    }
    if !by_field {
        all.extend(
            gaps(all.iter().map(|(bytes, _)| bytes.clone()), shape.bytes).into_iter().map(|gap| (gap, Content::Data)),
        );
    }
    all.sort_by_key(|(bytes, _)| bytes.start);
    all.dedup_by(|(next, content), (kept, kept_content)| {
        let joins = content == kept_content && next.start <= kept.end;
        if joins {
            kept.end = kept.end.max(next.end);
        }
        joins
    });
    all
}

fn shifted((bytes, content): &Run, by: u64) -> Run {
    (by + bytes.start..by + bytes.end, *content)
}

/// Whether every `ref` field within a slot at this offset is aligned, which a `Pack` within it can prevent.
pub(super) fn byrefs_are_aligned(slot: &Slot, offset: u64, rules: Rules) -> bool {
    let is_aligned =
        |(bytes, content): &Run| *content != Content::ByRef || (offset + bytes.start).is_multiple_of(rules.pointer());
    !slot.has_byrefs() || runs(slot, rules).iter().all(is_aligned)
}

/// Cases: `Reported.Ask`, `Shrunk.ReferenceOnPadding`.
pub(super) fn check_overlap(slots: &[Slot], placements: &[Placement], rules: Rules) -> Result<(), Rule> {
    if !slots.iter().any(|slot| slot.has_references() || slot.has_byrefs()) {
        return Ok(());
    }
    let extents: Vec<Range<u64>> =
        slots.iter().zip(placements).map(|(slot, at)| at.offset..at.offset + slot.size(rules)).collect();
    let mut all: Vec<Run> = Vec::new();
    for ((slot, at), _) in slots.iter().zip(placements).zip(overlapping(&extents)).filter(|(_, shared)| *shared) {
        all.extend(runs(slot, rules).iter().map(|run| shifted(run, at.offset)));
    }
    all.sort_by_key(|(bytes, _)| bytes.start);
    let mut furthest: Run = (0..0, Content::Data);
    for run in all {
        if run.0.start < furthest.0.end && run.1 != furthest.1 {
            return Err(Rule::OverlappedReference);
        }
        if run.0.end > furthest.0.end {
            furthest = run;
        }
    }
    Ok(())
}
