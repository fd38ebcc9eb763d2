//! CoreCLR: which algorithm a type gets, and what the runtime singles out by name.

mod auto;
mod blittable;
mod explicit;

use super::ordered::{self, Extent, Ordered};
use super::shape::{Blueprint, LAST_OFFSET, Shape, Slot, Traits};
use super::{Quirk, Rule, Rules};
use crate::model::Kind;

pub(super) use blittable::{is_unicode, suits};

/// What a type's layout needs to know of its parent, beyond the parent's shape.
#[derive(Default)]
pub(super) struct Lineage {
    /// The parent is in another assembly, or rests on one.
    pub foreign: bool,
    /// The parent's marshalled extent, where the rules ask for it.
    pub native: Option<Extent>,
}

pub(super) fn lay_out(plan: &Blueprint<'_>, mut traits: Traits, lineage: &Lineage) -> Result<Shape, Rule> {
    if plan.declaration.kind != Kind::RefStruct && plan.slots.iter().any(Slot::is_byref_like) {
        return Err(Rule::StrayRef);
    }
    let mut shape = if traits.has_layout {
        if plan.parent.is_some_and(|parent| !parent.traits.has_layout) {
            return Err(Rule::AutoParent);
        }
        let fields = plan.slots.iter().map(|slot| extent(slot, plan.rules));
        let ordered = ordered::place(plan.declaration, lineage.native.unwrap_or_else(|| inherited(plan)), fields)?;
        traits.blittable = blittable::is_blittable(plan);
        traits.zero_sized = ordered.zero_sized;
        traits.sequential = !traits.explicit && reason_to_reorder(plan, traits).is_none();
        with_layout(plan, traits, ordered, lineage)?
    } else {
        auto::lay_out(plan, Rule::DeclaredAuto, lineage)?
    };
    if shape.placements.iter().any(|placement| placement.offset > LAST_OFFSET) || shape.bytes > i32::MAX as u64 {
        return Err(Rule::TooLarge);
    }
    shape.traits = traits;
    repeat_inline_array(plan, &mut shape)?;
    single_out(plan, &mut shape);
    Ok(shape)
}

fn with_layout(plan: &Blueprint<'_>, traits: Traits, ordered: Ordered, lineage: &Lineage) -> Result<Shape, Rule> {
    if traits.explicit {
        return explicit::lay_out(plan, traits, ordered);
    }
    let saved_by_blittability = traits.blittable && plan.rules.has(Quirk::ExplicitParentKeepsOrder);
    match reason_to_reorder(plan, traits).filter(|_| !saved_by_blittability) {
        None => Ok(Shape::new(ordered.placements, ordered.size, ordered.alignment, Rule::DeclaredSequential)),
        // The alignment that it would have had in order stays with it.
        Some(reason) => Ok(Shape { alignment: ordered.alignment, ..auto::lay_out(plan, reason, lineage)? }),
    }
}

/// Cases: `Textbook.Labelled`, `Reported.Sample`, `Reported.Row`, `Shrunk.BelowExplicit`.
fn reason_to_reorder(plan: &Blueprint<'_>, traits: Traits) -> Option<Rule> {
    let unless_blittable = [
        (Quirk::AutoFieldReorders, traits.holds_auto),
        (Quirk::ExplicitFieldReorders, traits.holds_explicit),
        (Quirk::FunctionPointerReorders, traits.holds_function_pointer),
        (Quirk::ClassNeedsBlittable, !plan.is_struct()),
    ];
    if traits.references {
        Some(Rule::ReferencesForceAuto)
    } else if plan.parent.is_some_and(|parent| parent.traits.explicit) {
        Some(Rule::ParentForcesAuto)
    } else if unless_blittable.iter().any(|&(quirk, met)| met && plan.rules.has(quirk)) {
        Some(Rule::UnblittableForcesAuto)
    } else {
        plan.parent.filter(|parent| !parent.traits.sequential).map(|_| Rule::ParentForcesAuto)
    }
}

/// A layout parent, as the first member of its child. Case: `Reported.Child`.
fn inherited(plan: &Blueprint<'_>) -> Extent {
    plan.parent.map_or(Extent::NOTHING, |parent| {
        let Traits { sequential, explicit, blittable, zero_sized, .. } = parent.traits;
        let passes_alignment = sequential || (explicit && blittable);
        Extent { size: if zero_sized { 0 } else { parent.bytes }, alignment: if passes_alignment { parent.alignment } else { 1 } }
    })
}

/// A field, as a sequential or explicit type sees it.
pub(super) fn extent(slot: &Slot, rules: Rules) -> Extent {
    match slot.shape() {
        None => Extent::scalar(slot.size(rules)),
        Some(shape) if rules.has(Quirk::StructFieldsTakeWholePointers) => {
            Extent { size: shape.bytes, alignment: if shape.traits.has_layout { shape.alignment } else { rules.pointer() } }
        }
        Some(shape) => Extent { size: shape.bytes, alignment: if shape.traits.references { rules.pointer() } else { shape.alignment } },
    }
}

/// Cases: `Reported8.Bucket`, `Reported8.Quad`, `Shrunk.HugeInlineArray`.
fn repeat_inline_array(plan: &Blueprint<'_>, shape: &mut Shape) -> Result<(), Rule> {
    let Some(length) = super::inline_length(plan.declaration, plan.rules)? else { return Ok(()) };
    let limited = shape.algorithm != Rule::DeclaredSequential || plan.rules.has(Quirk::InlineArrayLimit);
    (shape.bytes, shape.repeats, shape.size_rule) = (shape.bytes * length, length, Rule::InlineArray);
    if shape.bytes > if limited { LAST_OFFSET } else { i32::MAX as u64 } { Err(Rule::TooLarge) } else { Ok(()) }
}

fn single_out(plan: &Blueprint<'_>, shape: &mut Shape) {
    let Some(name) = plan.declaration.core_name() else { return };
    if name == "System.Numerics.Vector`1" {
        (shape.bytes, shape.size_rule) = (plan.rules.vector_bytes.into(), Rule::VectorWidth);
    }
    shape.alignment = intrinsic_alignment(name, plan.rules).unwrap_or(shape.alignment);
}

/// Case: `Reported8.Wide`.
pub(super) fn intrinsic_alignment(core_name: &str, rules: Rules) -> Option<u64> {
    let alignment = match core_name.strip_prefix("System.")? {
        "Int128" | "UInt128" | "Runtime.Intrinsics.Vector128`1" => 16,
        "Runtime.Intrinsics.Vector256`1" => 32,
        "Runtime.Intrinsics.Vector512`1" => 64,
        _ => return None,
    };
    Some(if rules.has(Quirk::VectorsAlignTo16) { 16 } else { alignment })
}

/// Cases: `Textbook.Nothing`, `Textbook.Ledger`.
pub(super) fn object_size(bytes: u64, rules: Rules) -> (u64, Rule) {
    match bytes {
        0 => (3 * rules.pointer(), Rule::MinimumObject),
        _ => (2 * rules.pointer() + bytes.next_multiple_of(rules.pointer()), Rule::ObjectSize),
    }
}
