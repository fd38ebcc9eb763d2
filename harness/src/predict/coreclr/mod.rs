//! CoreCLR: which algorithm a type gets, and what the runtime singles out by name.

mod auto;
mod blittable;
mod explicit;

use super::ordered::{self, Extent};
use super::shape::{Blueprint, LARGEST_SIZE, MEBIBYTE, Shape, Slot, Traits, last_offset};
use super::{Quirk, Rule, Rules};
use crate::model::{Field, Kind, Primitive, Type, Unmanaged};

pub(super) use blittable::{is_unicode, suits};

/// What a type's layout needs to know of its parent, beyond the parent's shape.
#[derive(Default)]
pub(super) struct Lineage {
    /// The parent is in another assembly, or rests on one.
    pub foreign: bool,
    /// The parent's marshalled extent, where the rules ask for it.
    pub native: Option<Extent>,
}

pub(super) fn lay_out(plan: &Blueprint<'_>, lineage: &Lineage, shape: &mut Shape) -> Result<(), Rule> {
    if plan.declaration.kind != Kind::RefStruct && plan.slots.iter().any(Slot::is_byref_like) {
        return Err(Rule::StrayRef);
    }
    let inherited = std::iter::successors(plan.parent, |parent| parent.parent.as_deref()).map(|it| it.placements.len());
    if plan.slots.len() + inherited.sum::<usize>() > u16::MAX.into() {
        return Err(Rule::TooLarge);
    }
    if shape.traits.has_layout {
        with_layout(plan, lineage, shape)?;
    } else {
        auto::lay_out(plan, Rule::DeclaredAuto, lineage, shape)?;
    }
    if shape.placements.iter().any(|placement| placement.offset > last_offset(plan.rules)) {
        return Err(Rule::TooLarge);
    }
    check_size(plan, shape)?;
    check_nullable(plan)?;
    shape.traits.mistakable_filler = plan.parent.is_some() && auto::has_mistakable_filler(plan, shape);
    shape.traits.wraps = wraps(plan, shape);
    let is_opaque =
        |(field, slot): (&Field, &Slot)| hides_what_it_holds(field) || slot.wrapped(true) != slot.wrapped(false);
    shape.traits.opaque_to_marshallers = plan.rules.has(Quirk::OldFieldMarshallers)
        && (!plan.declaration.parameters.is_empty() || plan.fields().any(is_opaque));
    repeat_inline_array(plan, shape)?;
    single_out(plan, shape);
    Ok(())
}

/// Case: `Shrunk.BeyondTwoGibibytes`.
fn check_size(plan: &Blueprint<'_>, shape: &mut Shape) -> Result<(), Rule> {
    let is_limited = plan.is_struct() && plan.rules.has(Quirk::StructSizeLimit);
    if shape.bytes > if is_limited { LARGEST_SIZE } else { u32::MAX.into() } {
        return Err(Rule::SizeOverflows);
    }
    let size = if plan.is_struct() { shape.bytes } else { object_size(shape.bytes, plan.rules).0 };
    shape.traits.overflows = size > LARGEST_SIZE;
    Ok(())
}

/// A 32-bit method table has 24 bits for the size of a `Nullable<T>`'s value. Case: `Shrunk.NullableTooLarge`.
fn check_nullable(plan: &Blueprint<'_>) -> Result<(), Rule> {
    let is_limited =
        plan.rules.has(Quirk::NullableSizeLimit) && plan.declaration.core_name() == Some("System.Nullable`1");
    if is_limited && plan.slots.iter().any(|slot| slot.size(plan.rules) >= 16 * MEBIBYTE) {
        return Err(Rule::TooLarge);
    }
    Ok(())
}

fn with_layout(plan: &Blueprint<'_>, lineage: &Lineage, shape: &mut Shape) -> Result<(), Rule> {
    if plan.parent.is_some_and(|parent| !parent.traits.has_layout) {
        return Err(Rule::AutoParent);
    }
    let (blittable, explicit) = (blittable::is_blittable(plan), shape.traits.explicit);
    let reason = if explicit { None } else { reason_to_reorder(plan, &shape.traits) };
    (shape.traits.blittable, shape.traits.sequential) = (blittable, !explicit && reason.is_none());
    let reason = reason.filter(|_| !(blittable && plan.rules.has(Quirk::ExplicitParentKeepsOrder)));
    if let Some(reason) = reason.filter(|_| !plan.rules.has(Quirk::OrderedBeforeReordering)) {
        ordered::pack(plan.declaration)?;
        return auto::lay_out(plan, reason, lineage, shape);
    }
    let start = lineage.native.unwrap_or_else(|| inherited(plan));
    let field = |slot: &Slot| slot.wrapped(blittable).map_or_else(|| extent(slot, plan.rules), |_| Extent::scalar(4));
    let ordered = ordered::place(plan.declaration, start, plan.slots.iter().map(field), &mut shape.placements)?;
    shape.traits.zero_sized = ordered.zero_sized;
    let in_order = Extent { size: ordered.size.0, alignment: ordered.alignment };
    match reason {
        None if explicit => explicit::lay_out(plan, ordered, shape)?,
        None => shape.finish(ordered.size, ordered.alignment, Rule::DeclaredSequential),
        Some(reason) => {
            auto::lay_out(plan, reason, lineage, shape)?;
            shape.alignment = ordered.alignment;
        }
    }
    if plan.rules.has(Quirk::OrderedBeforeReordering) {
        shape.blitted = in_order;
    }
    Ok(())
}

/// Cases: `Textbook.Labelled`, `Reported.Sample`, `Reported.Row`, `Shrunk.BelowExplicit`.
fn reason_to_reorder(plan: &Blueprint<'_>, traits: &Traits) -> Option<Rule> {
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

/// Case: `Shrunk.HoldsWrappedInt`.
fn wraps(plan: &Blueprint<'_>, shape: &Shape) -> Option<Primitive> {
    match plan.slots {
        _ if !plan.rules.has(Quirk::WrappersArePrimitives) || !plan.is_struct() || shape.bytes != 4 => None,
        [Slot::Scalar(only @ (Primitive::Int | Primitive::UInt | Primitive::NInt | Primitive::NUInt))] => Some(*only),
        [Slot::Pointer] => Some(Primitive::NUInt),
        [only] => only.wrapped(false),
        _ => None,
    }
}

/// Whether a wrapper's one field has a `MarshalAs` that makes marshalling look at the wrapper itself.
pub(super) fn hides_what_it_holds(field: &Field) -> bool {
    field.marshal.is_some_and(|marshal| marshal.native != Unmanaged::Struct || matches!(field.ty, Type::Primitive(_)))
}

/// A layout parent, as the first member of its child. Case: `Reported.Child`.
fn inherited(plan: &Blueprint<'_>) -> Extent {
    plan.parent.map_or(Extent::NOTHING, |parent| {
        let Traits { sequential, explicit, blittable, zero_sized, .. } = parent.traits;
        let passes_alignment = sequential || (explicit && blittable);
        Extent {
            size: if zero_sized { 0 } else { parent.bytes },
            alignment: if passes_alignment { parent.alignment } else { 1 },
        }
    })
}

/// A field, as a sequential or explicit type sees it.
pub(super) fn extent(slot: &Slot, rules: Rules) -> Extent {
    match slot.shape() {
        None => Extent::scalar(slot.size(rules)),
        Some(shape) if rules.has(Quirk::StructFieldsTakeWholePointers) => Extent {
            size: shape.bytes,
            alignment: if shape.traits.has_layout { shape.alignment } else { rules.pointer() },
        },
        Some(shape) => Extent {
            size: shape.bytes,
            alignment: if shape.traits.references { rules.pointer() } else { shape.alignment },
        },
    }
}

/// A struct's offset after one byte, where nothing could make the two change places. It spares laying their holder out.
pub(super) fn plain_alignment(slot: &Slot, rules: Rules) -> Option<u64> {
    let complications = [Quirk::Mono, Quirk::AutoFieldReorders, Quirk::StructFieldsTakeWholePointers];
    let alignment = extent(slot, rules).alignment;
    (alignment.is_power_of_two() && !complications.iter().any(|&quirk| rules.has(quirk))).then_some(alignment)
}

/// Cases: `Reported8.Bucket`, `Reported8.Quad`, `Shrunk.HugeInlineArray`.
fn repeat_inline_array(plan: &Blueprint<'_>, shape: &mut Shape) -> Result<(), Rule> {
    let Some(length) = super::inline_length(plan.declaration, plan.rules)? else { return Ok(()) };
    let is_auto = shape.algorithm != Rule::DeclaredSequential;
    let limit = if is_auto && length > 1 && plan.rules.has(Quirk::SmallAutoInlineArrays) {
        MEBIBYTE
    } else if is_auto || plan.rules.has(Quirk::InlineArrayLimit) {
        last_offset(plan.rules)
    } else {
        u64::MAX
    };
    let bytes = shape.bytes * length;
    if bytes > limit {
        return Err(Rule::TooLarge);
    }
    // With no limit, the product is kept in 32 bits.
    let kept = u64::from(bytes as u32);
    (shape.bytes, shape.blitted.size, shape.size_rule) = (kept, kept, Rule::InlineArray);
    shape.repeats = if kept == bytes { length } else { 1 };
    shape.traits.overflows |= bytes > LARGEST_SIZE;
    if kept == 0 { Err(Rule::SizeOverflows) } else { Ok(()) }
}

fn single_out(plan: &Blueprint<'_>, shape: &mut Shape) {
    let Some(name) = plan.declaration.core_name() else { return };
    if name == "System.Numerics.Vector`1" {
        (shape.bytes, shape.size_rule) = (plan.rules.vector_bytes.into(), Rule::VectorWidth);
    }
    shape.alignment = intrinsic_alignment(name, plan.rules).unwrap_or(shape.alignment);
    if shape.traits.blittable && plan.is_struct() {
        shape.blitted = Extent { size: shape.bytes, alignment: shape.alignment };
    }
}

/// Case: `Reported8.Wide`.
fn intrinsic_alignment(core_name: &str, rules: Rules) -> Option<u64> {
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
