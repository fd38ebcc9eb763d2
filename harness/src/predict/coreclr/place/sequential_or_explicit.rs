//! A type that declares `LayoutKind.Sequential` or `Explicit`. The runtime may still reorder a sequential one.

use super::base_class::{self, BaseClass};
use super::field_extent::field_extent;
use super::{auto, explicit};
use crate::predict::coreclr::facts::{Contains, Facts, FieldShape, UnplacedType};
use crate::predict::place::{Extent, Placed, ordered};
use crate::predict::quirk::Quirk;
use crate::predict::rule::Rule;

/// This also fills in the facts that only such a type has.
pub fn place(ty: &UnplacedType<'_>, base: &BaseClass, facts: &mut Facts) -> Result<Placed, Rule> {
    if ty.base.is_some_and(|base| !base.facts.is_sequential_or_explicit) {
        return Err(Rule::AutoParent);
    }
    let mut reordering = if facts.is_explicit { None } else { reason_to_reorder(ty, facts.contains) };
    facts.is_managed_sequential = !facts.is_explicit && reordering.is_none();
    // Up to .NET 9 a blittable type keeps its order, whatever reason there is to change it. The quirk is named for the
    // only such reason that is left from .NET 7: a `LayoutKind.Explicit` base class.
    if facts.is_blittable() && ty.rules.has(Quirk::ExplicitParentKeepsOrder) {
        reordering = None;
    }
    if ty.rules.has(Quirk::OrderedBeforeReordering) {
        return place_in_order_first(ty, base, reordering, facts);
    }
    let placed = match reordering {
        Some(reason) => {
            // `Pack` has no effect here, but still has to be valid.
            ordered::pack(ty.declaration)?;
            auto::place(ty, base, reason)?
        }
        None => keep_order(ty, in_order(ty, base, facts)?, facts)?,
    };
    facts.native_extent = placed.extent();
    Ok(placed)
}

/// Up to .NET 9 the runtime always starts by laying the fields out in order. If it then reorders them, the type keeps
/// the alignment from that first attempt, and is refused if that attempt was.
fn place_in_order_first(
    ty: &UnplacedType<'_>,
    base: &BaseClass,
    reordering: Option<Rule>,
    facts: &mut Facts,
) -> Result<Placed, Rule> {
    let first_attempt = in_order(ty, base, facts)?;
    if first_attempt.size.bytes > u32::MAX.into() {
        return Err(Rule::SizeOverflows);
    }
    facts.native_extent = first_attempt.extent();
    match reordering {
        Some(reason) => Ok(Placed { alignment: first_attempt.alignment, ..auto::place(ty, base, reason)? }),
        None => keep_order(ty, first_attempt, facts),
    }
}

fn in_order(ty: &UnplacedType<'_>, base: &BaseClass, facts: &mut Facts) -> Result<Placed, Rule> {
    let extent = |field: &FieldShape| {
        let primitive = if facts.is_blittable() { field.marshalled_primitive() } else { field.wrapped_primitive() };
        if primitive.is_some() { Extent::scalar(4) } else { field_extent(field, ty.rules) }
    };
    // From .NET 10 every alignment is looked at before any offset is. Case: `Shrunk.OddFieldAfterMissingOffset`.
    if facts.is_explicit && !ty.rules.has(Quirk::OrderedBeforeReordering) {
        let pack = ordered::pack(ty.declaration)?;
        ty.fields.iter().try_for_each(|field| ordered::packed_alignment(extent(field), pack).map(drop))?;
    }
    let placed = ordered::place(ty.declaration, base_class::as_first_member(ty, base), ty.fields.iter().map(extent))?;
    facts.is_zero_sized = placed.size.rule == Rule::EmptyTakesAByte;
    Ok(placed)
}

fn keep_order(ty: &UnplacedType<'_>, in_order: Placed, facts: &Facts) -> Result<Placed, Rule> {
    if facts.is_explicit { explicit::finish(ty, in_order, facts.is_blittable()) } else { Ok(in_order) }
}

/// Cases: `Textbook.Labelled`, `Reported.Sample`, `Reported.Row`, `Shrunk.BelowExplicit`.
fn reason_to_reorder(ty: &UnplacedType<'_>, contains: Contains) -> Option<Rule> {
    let has = |quirk: Quirk| ty.rules.has(quirk);
    let keeps_order_only_if_blittable = (contains.auto_struct && has(Quirk::AutoFieldReorders))
        || (contains.explicit_struct && has(Quirk::ExplicitFieldReorders))
        || (contains.function_pointer && has(Quirk::FunctionPointerReorders))
        || (!ty.is_struct() && has(Quirk::ClassNeedsBlittable));
    if ty.has_references() {
        Some(Rule::ReferencesForceAuto)
    } else if ty.base.is_some_and(|base| base.facts.is_explicit) {
        Some(Rule::ParentForcesAuto)
    } else if keeps_order_only_if_blittable {
        Some(Rule::UnblittableForcesAuto)
    } else if ty.base.is_some_and(|base| !base.facts.is_managed_sequential) {
        Some(Rule::ParentForcesAuto)
    } else {
        None
    }
}
