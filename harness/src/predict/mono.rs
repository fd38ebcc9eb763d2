//! Mono: declaration order throughout, but for an auto class's references.

use super::ordered::mask_up;
use super::pointers::check_overlap;
use super::shape::{Blueprint, LARGEST_SIZE, MEBIBYTE, Placement, Shape, Slot, Traits};
use super::{Quirk, Rule, Rules};
use crate::model::{Field, Kind, Type};

const ALLOCATION_UNIT: u64 = 8;
const LARGEST_PACK: u16 = 255;

pub(super) fn lay_out(plan: &Blueprint<'_>, shape: &mut Shape) -> Result<(), Rule> {
    let (declaration, rules, traits) = (plan.declaration, plan.rules, shape.traits);
    if declaration.pack > LARGEST_PACK {
        return Err(Rule::BadPack);
    }
    let is_stray = |(field, slot): (&Field, &Slot)| match field.ty {
        Type::ByRef(_) => !rules.has(Quirk::PointersUnchecked),
        _ => slot.is_byref_like(),
    };
    if declaration.kind != Kind::RefStruct && plan.fields().any(is_stray) {
        return Err(Rule::StrayRef);
    }
    // An explicit inline array is refused at its first field.
    let has_forbidden_size = declaration.size > 0 && rules.has(Quirk::InlineArrayRefusesSize);
    let unnoticed =
        traits.explicit && plan.slots.is_empty() && declaration.inline_array > Some(0) && !has_forbidden_size;
    let repeats = if unnoticed { None } else { super::inline_length(declaration, rules)? };
    if traits.explicit {
        at_offsets(plan, shape)?;
    } else {
        in_order(plan, traits, &mut shape.placements);
    }
    let ends =
        plan.slots.iter().zip(&shape.placements).map(|(slot, at)| at.offset + slot.size(rules) * repeats.unwrap_or(1));
    let (end, alignment) = (ends.fold(plan.parent_bytes(), u64::max), alignment(plan, traits));
    let floor = plan.parent_bytes() + u64::from(declaration.size);
    // Cases: `Reported.Digest`, `Shrunk.NoFields`.
    let size = match declaration.size {
        0 => (round(end, alignment, rules), repeats.map_or(Rule::TailPadding, |_| Rule::InlineArray)),
        _ if rules.has(Quirk::SizeIsRounded) && !traits.explicit => {
            (round(end.max(floor), alignment, rules), Rule::RoundedDeclaredSize)
        }
        _ => (end.max(floor), Rule::DeclaredSize),
    };
    if repeats.is_some() && end == 0 {
        return Err(Rule::BadInlineArray);
    }
    let limited = repeats.is_some() || (plan.is_struct() && rules.has(Quirk::SmallStructsOnly));
    if object_size(size.0, rules).0 > LARGEST_SIZE {
        return Err(Rule::SizeOverflows);
    }
    if limited && size.0 > MEBIBYTE {
        return Err(Rule::TooLarge);
    }
    let algorithm = match traits {
        Traits { explicit: true, .. } => Rule::DeclaredExplicit,
        Traits { has_layout: true, .. } => Rule::DeclaredSequential,
        _ => Rule::DeclaredAuto,
    };
    shape.finish(size, alignment, algorithm);
    shape.repeats = repeats.unwrap_or(1);
    Ok(())
}

/// Mono counts from the object's start, in a struct too.
fn round(offset: u64, alignment: u64, rules: Rules) -> u64 {
    let header = 2 * rules.pointer();
    mask_up(header + offset, alignment) - header
}

fn natural_alignment(slot: &Slot, rules: Rules) -> u64 {
    slot.shape().map_or(slot.size(rules), |shape| shape.alignment)
}

/// Pack cannot misalign a reference, unless offsets are explicit anyway.
fn field_alignment(plan: &Blueprint<'_>, slot: &Slot, traits: Traits) -> u64 {
    let natural = natural_alignment(slot, plan.rules);
    let packed = if plan.declaration.pack == 0 { natural } else { natural.min(plan.declaration.pack.into()) };
    if slot.has_references() && !traits.explicit { packed.max(plan.rules.pointer()) } else { packed }
}

/// Case: `Textbook.LoosePack128`.
fn alignment(plan: &Blueprint<'_>, traits: Traits) -> u64 {
    let raised = if plan.rules.has(Quirk::PackRaisesAlignment) { u64::from(plan.declaration.pack).min(8) } else { 1 };
    let inherited = plan.parent.map_or(1, |parent| parent.alignment);
    plan.slots.iter().map(|slot| field_alignment(plan, slot, traits)).fold(inherited.max(raised), u64::max)
}

/// Cases: `Textbook.Ledger`, `Textbook.GappyAuto`.
fn in_order(plan: &Blueprint<'_>, traits: Traits, placements: &mut [Placement]) {
    let goes_first = |slot: &Slot| !traits.has_layout && !plan.is_struct() && slot.has_references();
    let mut end = plan.parent_bytes();
    for first in [true, false] {
        for (slot, placement) in plan.slots.iter().zip(&mut *placements).filter(|(slot, _)| goes_first(slot) == first) {
            let alignment = field_alignment(plan, slot, traits);
            let rule = match first {
                true => Rule::ReferencesFirst,
                false if alignment < natural_alignment(slot, plan.rules) => Rule::PackedAlignment,
                false => Rule::NaturalAlignment,
            };
            *placement = Placement { offset: round(end, alignment, plan.rules), rule };
            end = placement.offset + slot.size(plan.rules);
        }
    }
}

/// Offsets count from the header, so a class's fields can lie over its parent's. Case: `Reported.Body`.
fn at_offsets(plan: &Blueprint<'_>, shape: &mut Shape) -> Result<(), Rule> {
    for ((field, slot), placement) in plan.fields().zip(&mut shape.placements) {
        let offset = u64::from(field.offset.ok_or(Rule::MissingOffset)?);
        if (slot.has_references() || slot.has_byrefs()) && !offset.is_multiple_of(plan.rules.pointer()) {
            return Err(Rule::MisalignedReference);
        }
        *placement = Placement { offset, rule: Rule::ExplicitOffset };
    }
    if plan.rules.has(Quirk::PointersUnchecked) { Ok(()) } else { check_overlap(plan, shape) }
}

pub(super) fn object_size(bytes: u64, rules: Rules) -> (u64, Rule) {
    ((2 * rules.pointer() + bytes).next_multiple_of(ALLOCATION_UNIT), Rule::ObjectSize)
}
