//! Mono: declaration order throughout, but for an auto class's references.

use super::ordered::{self, Extent};
use super::pointers::check_overlap;
use super::shape::{Blueprint, Placement, Shape, Slot, Traits};
use super::{Rule, Rules};

const ALLOCATION_UNIT: u64 = 8;

pub(super) fn lay_out(plan: &Blueprint<'_>, traits: Traits) -> Result<Shape, Rule> {
    let mut shape = if traits.explicit { at_offsets(plan)? } else { in_order(plan, traits)? };
    if shape.bytes == 0 && plan.is_struct() {
        (shape.bytes, shape.size_rule) = (1, Rule::EmptyTakesAByte);
    }
    if shape.bytes > i32::MAX as u64 {
        return Err(Rule::TooLarge);
    }
    shape.traits = traits;
    Ok(shape)
}

pub(super) fn extent(slot: &Slot, rules: Rules) -> Extent {
    slot.shape().map_or(Extent::scalar(slot.size(rules)), |shape| Extent { size: shape.bytes, alignment: shape.alignment })
}

fn in_order(plan: &Blueprint<'_>, traits: Traits) -> Result<Shape, Rule> {
    let (rules, pack) = (plan.rules, ordered::pack(plan.declaration)?);
    let repeats = super::inline_length(plan.declaration, rules)?;
    let goes_first = |slot: &Slot| !traits.has_layout && !plan.is_struct() && slot.has_references();
    let (mut end, mut alignment) = (plan.parent_bytes(), plan.parent.map_or(1, |parent| parent.alignment));
    let mut placements = vec![Placement { offset: 0, rule: Rule::NaturalAlignment }; plan.slots.len()];
    for first in [true, false] {
        for (slot, placement) in plan.slots.iter().zip(&mut placements).filter(|(slot, _)| goes_first(slot) == first) {
            let field = extent(slot, rules);
            let packed = field.alignment.min(pack).max(if slot.has_references() { rules.pointer() } else { 1 });
            placement.offset = end.next_multiple_of(packed);
            if first {
                placement.rule = Rule::ReferencesFirst;
            } else if packed < field.alignment {
                placement.rule = Rule::PackedAlignment;
            }
            end = placement.offset + field.size * repeats.unwrap_or(1);
            alignment = alignment.max(packed);
        }
    }
    let floor = plan.parent_bytes() + u64::from(plan.declaration.size);
    let size = match (plan.declaration.size, repeats) {
        (0, None) => (end.next_multiple_of(alignment), Rule::TailPadding),
        (0, Some(_)) => (end.next_multiple_of(alignment), Rule::InlineArray),
        _ => (end.max(floor).next_multiple_of(alignment), Rule::RoundedDeclaredSize),
    };
    let algorithm = if traits.has_layout { Rule::DeclaredSequential } else { Rule::DeclaredAuto };
    Ok(Shape { repeats: repeats.unwrap_or(1), ..Shape::new(placements, size, alignment, algorithm) })
}

/// Offsets count from the header, so a class's fields can lie over its parent's.
fn at_offsets(plan: &Blueprint<'_>) -> Result<Shape, Rule> {
    let rules = plan.rules;
    super::inline_length(plan.declaration, rules)?;
    let own = ordered::place(plan.declaration, Extent::NOTHING, plan.slots.iter().map(|slot| extent(slot, rules)))?;
    if plan.slots.iter().zip(&own.placements).any(|(slot, at)| slot.has_references() && !at.offset.is_multiple_of(rules.pointer())) {
        return Err(Rule::MisalignedReference);
    }
    check_overlap(plan.slots, &own.placements, rules)?;
    let alignment = own.alignment.max(plan.parent.map_or(1, |parent| parent.alignment));
    let size = match plan.declaration.size {
        0 => (own.end.max(plan.parent_bytes()).next_multiple_of(alignment), Rule::TailPadding),
        floor => (own.end.max(plan.parent_bytes() + u64::from(floor)), Rule::DeclaredSize),
    };
    Ok(Shape::new(own.placements, size, alignment, Rule::DeclaredExplicit))
}

pub(super) fn object_size(bytes: u64, rules: Rules) -> (u64, Rule) {
    ((2 * rules.pointer() + bytes).next_multiple_of(ALLOCATION_UNIT), Rule::ObjectSize)
}
