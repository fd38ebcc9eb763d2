//! The triggers of the defects that show as a type loads.

use crate::model::{Declaration, Kind, LayoutKind, Storage, Type, View};
use crate::predict::coreclr::facts::{FieldShape, Shape};
use crate::predict::coreclr::place::limits::{OFFSET_BITS, last_offset};
use crate::predict::coreclr::state::Loader;
use crate::predict::failure::Failure;
use crate::predict::load::{complete, names_trigger};
use crate::predict::rule::Rule;

pub fn mixes_up_back_fill(loader: &mut Loader<'_>, ty: &Type, _: View) -> bool {
    let Ok(shape) = loader.shape(ty) else { return false };
    shape.with_bases().flat_map(|level| &level.placed.placements).any(|it| it.rule == Rule::MixedUpFiller)
}

/// A `FieldDesc` takes this offset to mean that the field's data is elsewhere in its module.
const BIG_RVA: u64 = (1 << OFFSET_BITS) - 6;

/// Whether a class is too large, and the gap after its base class has room for a field at [`BIG_RVA`], or at an offset
/// that wraps to that. Cases: `Defects.ReservedOffset`, `Defects.FillsGapAtWrappedOffset`.
pub fn names_gap_at_reserved_offset(loader: &mut Loader<'_>, ty: &Type, _: View) -> bool {
    names_trigger(loader, "gap at a reserved offset", ty, |loader, used| {
        let base = loader.scope.base(used).and_then(|base| loader.shape(&base).ok());
        base.is_some_and(|it| (BIG_RVA - 1..=BIG_RVA).contains(&(it.bytes() % (1 << OFFSET_BITS))))
            && matches!(loader.shape(used), Err(Failure::Refused(Rule::TooLarge | Rule::SizeOverflows, _)))
    })
}

/// The offsets beyond the last are a `FieldDesc`'s marks, such as the one for a field that has yet to be placed. A type
/// that loads gets one only by wrapping. Case: `Defects.WrapsOntoMark`.
pub fn names_offset_wrapped_onto_mark(loader: &mut Loader<'_>, ty: &Type, _: View) -> bool {
    let last = last_offset(loader.rules);
    names_trigger(loader, "offset wrapped onto a mark", ty, |loader, used| {
        loader.shape(used).is_ok_and(|it| it.placed.placements.iter().any(|placement| placement.offset > last))
    })
}

pub fn has_wide_thread_static(loader: &mut Loader<'_>, ty: &Type, _: View) -> bool {
    let scope = loader.scope;
    let is_wide =
        |field: &Type| matches!(scope.storage(&field.substitute(ty.parts())), Storage::Scalar(it) if it.size(8) == 8);
    scope.declaration(ty).is_some_and(|it| it.statics.iter().any(|field| field.thread_static && is_wide(&field.ty)))
}

pub fn names_generic_default_cycle(loader: &mut Loader<'_>, ty: &Type, _: View) -> bool {
    let scope = loader.scope;
    let reached = |types: &[Type]| scope.declarations_reached(types, |it| !it.is_framework() && !it.compiled);
    let closes_cycle = |interface: &Declaration| {
        scope
            .overriders(interface)
            .iter()
            .filter(|it| it.method.is_static && it.method.generic.is_some())
            .any(|it| reached(it.overridden.owner.parts()).iter().any(|reached| reached.name == interface.name))
    };
    reached(std::slice::from_ref(ty)).into_iter().any(|it| it.kind == Kind::Interface && closes_cycle(it))
}

pub fn holds_overflowed_size(loader: &mut Loader<'_>, ty: &Type, _: View) -> bool {
    loader.scope.held_types(ty).iter().any(|held| loader.shape(held).is_ok_and(|it| it.facts.size_overflows))
}

pub fn is_refused_late_within_a_cycle(loader: &mut Loader<'_>, ty: &Type, _: View) -> bool {
    // An array loads if its element does. Case: `Defects.HoldsNestedInHalfLoaded[]`.
    let ty = ty.innermost_element();
    let is_refused_late = loader.shape(ty).is_ok() && complete::load(loader, ty).is_err();
    is_refused_late && loader.scope.named_types(ty).iter().any(|used| is_nested_in_a_refused_cycle(loader, used))
}

/// Whether a type is nested in one that is refused, and either of the two leads back to itself.
fn is_nested_in_a_refused_cycle(loader: &mut Loader<'_>, ty: &Type) -> bool {
    let scope = loader.scope;
    let leads_back = |start: &Type| {
        let needed = scope.named_types(start);
        needed.iter().skip(1).any(|it| scope.named_by(it).contains(start))
    };
    scope.enclosing_types(ty).any(|outer| {
        complete::load(loader, &outer).is_err_and(|it| it.is_refusal()) && (leads_back(&outer) || leads_back(ty))
    })
}

/// The check for overlap asks a struct with no references for its GCDesc, which it does not have.
pub fn names_data_in_ref_union(loader: &mut Loader<'_>, ty: &Type, _: View) -> bool {
    names_trigger(loader, "data in a ref union", ty, |loader, used| {
        let is_explicit = loader.declaration(used).is_ok_and(|it| it.layout_kind() == LayoutKind::Explicit);
        let held = loader.scope.base_and_structs(used);
        is_explicit && held.iter().any(|part| loader.shape(part).is_ok_and(|it| is_ref_struct_with_plain_struct(&it)))
    })
}

fn is_ref_struct_with_plain_struct(shape: &Shape) -> bool {
    let is_or_has_one =
        |held: &Shape| if held.is_byref_like { is_ref_struct_with_plain_struct(held) } else { !held.has_references };
    shape.is_byref_like && shape.fields.iter().filter_map(FieldShape::as_struct).any(is_or_has_one)
}
