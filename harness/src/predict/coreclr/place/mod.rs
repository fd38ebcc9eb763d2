//! How CoreCLR places a type's fields. All of it is pure.

mod auto;
mod base_class;
pub mod blittable;
mod explicit;
mod field_extent;
pub mod limits;
mod mixed_up_filler;
mod sequential_or_explicit;
mod special;
pub mod wrapper;

pub use self::base_class::BaseClass;
use self::field_extent::field_extent;
use super::facts::{Contains, Facts, FieldShape, UnplacedType};
use crate::model::Primitive;
use crate::predict::place::{Placed, extended, inline_array, intrinsic};
use crate::predict::quirk::Quirk;
use crate::predict::rule::Rule;
use crate::predict::rules::Rules;

pub fn place(ty: &UnplacedType<'_>, base: &BaseClass) -> Result<(Placed, Facts), Rule> {
    ty.refuse_if_generic_and_explicit()?;
    if ty.has_byref_like_field && !ty.is_byref_like() {
        return Err(Rule::StrayRef);
    }
    limits::check_field_count(ty)?;
    if ty.rules.has(Quirk::InlineArrayCheckedFirst) {
        inline_array::length(ty.declaration, ty.rules)?;
    }

    let mut facts = declared_facts(ty);
    let mut placed = if facts.is_sequential_or_explicit && ty.is_extended() {
        place_extended(ty, &mut facts)?
    } else if facts.is_sequential_or_explicit {
        sequential_or_explicit::place(ty, base, &mut facts)?
    } else {
        auto::place(ty, base, Rule::DeclaredAuto)?
    };
    limits::check(ty, &placed)?;
    facts.size_overflows = limits::size_overflows(ty, &placed);
    facts.wrapper = wrapper::of(ty, &placed);

    special::repeat_inline_array(ty, &mut placed, &mut facts)?;
    special::adjust_core_type(ty, &mut placed, &mut facts);
    placed.is_checked_by_field = ty.is_byref_like() && ty.rules.has(Quirk::RefStructsCheckedByField);
    facts.byref_remainders = explicit::byref_remainders(ty, &placed);
    Ok((placed, facts))
}

fn place_extended(ty: &UnplacedType<'_>, facts: &mut Facts) -> Result<Placed, Rule> {
    extended::check(ty, facts.contains.auto_struct)?;
    let placed = extended::place(ty.declaration.layout_kind(), ty.fields.iter().map(|it| field_extent(it, ty.rules)));
    facts.native_extent = placed.extent();
    Ok(placed)
}

/// Where a struct lands in `struct { byte Before; T Value; }`.
pub fn offset_after_a_byte(value: FieldShape, rules: Rules) -> Option<u64> {
    // Mostly that is its alignment, and the holder need not be laid out.
    let alignment = field_extent(&value, rules).alignment;
    let may_be_reordered = rules.has(Quirk::AutoFieldReorders) || rules.has(Quirk::StructFieldsTakeWholePointers);
    if alignment.is_power_of_two() && !may_be_reordered {
        return Some(alignment);
    }
    let fields = [FieldShape::Scalar(Primitive::Byte), value];
    let (holder, _) = place(&UnplacedType::alignment_holder(rules, &fields), &BaseClass::default()).ok()?;
    Some(holder.placements[1].offset)
}

/// The facts that do not depend on where the fields go.
fn declared_facts(ty: &UnplacedType<'_>) -> Facts {
    let mut contains = Contains { never_by_value: intrinsic::is_never_by_value(ty.declaration), ..Contains::default() };
    for field in ty.fields {
        contains.function_pointer |= matches!(field, FieldShape::FunctionPointer);
        let Some(held) = field.as_struct().map(|shape| &shape.facts) else { continue };
        if held.wrapper.is_none() {
            contains.auto_struct |= held.contains.auto_struct || !held.is_sequential_or_explicit;
            contains.explicit_struct |= held.contains.explicit_struct || held.is_explicit;
            contains.never_by_value |= held.contains.never_by_value;
            contains.function_pointer |= held.contains.function_pointer;
        }
    }
    Facts {
        is_sequential_or_explicit: ty.is_sequential_or_explicit(),
        is_explicit: ty.is_explicit(),
        blocker: blittable::blocker(ty),
        is_decimal: ty.declaration.core_name() == Some("System.Decimal"),
        contains,
        ..Facts::default()
    }
}
