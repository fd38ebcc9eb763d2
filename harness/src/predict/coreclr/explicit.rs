//! Explicit layout: what the garbage collector forbids, and what becomes of the parent's size.

use super::super::ordered::{self, Ordered};
use super::super::pointers::{byrefs_are_aligned, check_overlap};
use super::super::shape::{Blueprint, Shape, Slot, Traits};
use super::super::{Quirk, Rule};

pub(super) fn lay_out(plan: &Blueprint<'_>, ordered: Ordered, shape: &mut Shape) -> Result<(), Rule> {
    let (rules, traits, Ordered { size, alignment, .. }) = (plan.rules, shape.traits, ordered);
    if plan.slots.iter().zip(&shape.placements).any(|(slot, at)| !is_aligned(plan, slot, at.offset)) {
        return Err(Rule::MisalignedReference);
    }
    check_overlap(plan, shape)?;

    // Case: `Reported.Body`.
    let unit = if plan.has_own_references() { rules.pointer() } else { 1 };
    let once = traits.blittable && rules.has(Quirk::BlittableExplicitAddsParentOnce);
    let shift = if once { 0 } else { plan.parent_bytes().next_multiple_of(unit) };
    let mut end = if once { plan.parent_bytes() } else { shift };
    for (slot, placement) in plan.slots.iter().zip(&mut shape.placements) {
        if shift > 0 {
            (placement.offset, placement.rule) = (placement.offset + shift, Rule::OffsetAfterParentTwice);
        }
        end = end.max(placement.offset + slot.size(rules));
    }

    let size = if plan.is_struct() {
        struct_size(plan, traits, end, alignment)
    } else if traits.blittable && rules.has(Quirk::BlittableExplicitClassHasSize) {
        (size.0 + shift, size.1)
    } else {
        (end, Rule::LastField)
    };
    // Case: `Reported.Tagged`.
    let size = if size.0.is_multiple_of(unit) { size } else { (size.0.next_multiple_of(unit), Rule::WholePointers) };
    shape.finish(size, alignment, Rule::DeclaredExplicit);
    Ok(())
}

/// Cases: `Reported.Ask`, `Reported.Lanes`, `Shrunk.HoldsPackedRef`.
fn is_aligned(plan: &Blueprint<'_>, slot: &Slot, offset: u64) -> bool {
    if slot.is_byref_like() && plan.rules.has(Quirk::RefStructNeedsAlignment) {
        return offset.is_multiple_of(plan.rules.pointer());
    }
    (!slot.has_references() || offset.is_multiple_of(plan.rules.pointer()))
        && byrefs_are_aligned(slot, offset, plan.rules)
}

/// Case: `Shrunk.ExplicitWithBool`.
fn struct_size(plan: &Blueprint<'_>, traits: Traits, end: u64, alignment: u64) -> (u64, Rule) {
    if plan.declaration.size == 0 && !traits.blittable && plan.rules.has(Quirk::ExplicitSizeUnrounded) {
        (end, Rule::LastField)
    } else {
        ordered::size(end, alignment, 0, plan.declaration.size)
    }
}
