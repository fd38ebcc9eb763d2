//! What a P/Invoke passes: a struct by `ref` and a class as a pointer, or a struct by value if marshalling is disabled.

use super::layout::{blocker, native_type};
use super::{arrival, marshal_class};
use crate::model::{Declaration, Passing, Scope, Type};
use crate::predict::blittability::FIELDS_ONLY;
use crate::predict::compiler::costly::LARGEST_QUICK_FIELD;
use crate::predict::compiler::facts::Shape;
use crate::predict::compiler::load::Loader;
use crate::predict::compiler::loadable::LARGEST_COMPARED_STRUCT;
use crate::predict::failure::Failure;
use crate::predict::place::Placement;
use crate::predict::place::intrinsic::is_never_by_value;
use crate::predict::quirk::Quirk;
use crate::predict::rule::Rule;
use crate::predict::trace::Trace;

const FARTHEST_PASSED_REFERENCE: u64 = 65_535;

pub fn trace(loader: &mut Loader<'_>, ty: &Type) -> Result<Trace, Failure> {
    let Some(declaration) = loader.scope.declaration(ty).filter(|it| it.kind.is_struct() || it.has_layout()) else {
        return marshal_class::trace(loader, ty);
    };
    let refuse = |rule: Rule| Err(Failure::of_type(rule, declaration));
    // Asking the `Marshal` class about such a struct ends the compile. Case: `Shrunk.HugeAndBlittable`.
    if declaration.kind.is_struct() && loader.shape(ty)?.bytes() > LARGEST_COMPARED_STRUCT {
        return refuse(Rule::SizeOverflows);
    }
    if declaration.disable_runtime_marshalling {
        return without_marshalling(loader, ty, declaration);
    }
    if !declaration.has_layout() {
        return refuse(Rule::NoNativeLayout);
    }
    let native = native_type(loader, ty)?;
    if !declaration.kind.is_struct() && ty.parts().is_empty() && is_pinned_class(loader, ty)? {
        let mut trace = Trace { marshalling_rules: native.rules.clone(), ..as_in_memory(loader, ty)? };
        trace.set_size(native.shape.placed.size);
        return Ok(trace);
    }
    // ilc copies even a `decimal`.
    let is_decimal = declaration.core_name() == Some("System.Decimal");
    let is_pinned = declaration.kind.is_struct() && native.blocker.is_none() && !is_decimal;
    if !ty.parts().is_empty() && (!is_pinned || declaration.core_name().is_some_and(|it| FIELDS_ONLY.contains(&it))) {
        return refuse(Rule::GenericParameter);
    }
    if declaration.kind.is_struct() && holds(loader.scope, ty, is_vector_of_t) {
        return refuse(Rule::HoldsVector);
    }
    if is_pinned {
        return Ok(Trace { marshalling_rules: native.rules.clone(), ..as_in_memory(loader, ty)? });
    }
    converted(loader, ty)
}

fn is_pinned_class(loader: &mut Loader<'_>, ty: &Type) -> Result<bool, Failure> {
    Ok(loader.rules.has(Quirk::BlittableClassesPinned) && blocker(loader, ty)?.is_none())
}

/// ilc takes seconds over a method that has a very large struct among its locals.
pub fn is_slow(loader: &mut Loader<'_>, ty: &Type) -> bool {
    let is_large = |shape: &Shape| shape.bytes() > LARGEST_QUICK_FIELD;
    loader.shape(ty).is_ok_and(|it| is_large(&it)) || native_type(loader, ty).is_ok_and(|it| is_large(&it.shape))
}

fn without_marshalling(loader: &mut Loader<'_>, ty: &Type, declaration: &Declaration) -> Result<Trace, Failure> {
    let has_no_fixed_form = |it: &Declaration| {
        !it.has_layout() || is_never_by_value(it) || it.fields.iter().any(|field| matches!(field.ty, Type::ByRef(_)))
    };
    // The caller throws before the P/Invoke can. Case: `Defects.FarReference`.
    if declaration.kind.is_struct() && loader.shape(ty)?.facts.last_reference > Some(FARTHEST_PASSED_REFERENCE) {
        return Err(Failure::of_type(Rule::FarReference, declaration));
    }
    if !declaration.kind.is_struct() || loader.shape(ty)?.has_references || holds(loader.scope, ty, has_no_fixed_form) {
        return Err(Failure::of_type(Rule::NeedsMarshalling, declaration));
    }
    Ok(Trace { order_rule: Rule::MarshallingDisabled, ..as_in_memory(loader, ty)? })
}

fn is_vector_of_t(declaration: &Declaration) -> bool {
    declaration.core_name() == Some("System.Numerics.Vector`1")
}

/// The struct itself counts too.
fn holds(scope: &Scope<'_>, ty: &Type, is_wanted: impl Fn(&Declaration) -> bool) -> bool {
    scope.held_types(ty).iter().filter_map(|held| scope.declaration(held)).any(is_wanted)
}

fn as_in_memory(loader: &mut Loader<'_>, ty: &Type) -> Result<Trace, Failure> {
    let mut trace = Trace::of_shape(loader.scope, &*loader.shape(ty)?);
    trace.set_call(Passing::AsIs, Vec::new());
    Ok(trace)
}

/// An inherited field is listed where `Marshal.OffsetOf` has it. From the first base class for which that throws, it is at 0.
/// Case: `Precompiled.BelowUnconvertible`.
fn converted(loader: &mut Loader<'_>, ty: &Type) -> Result<Trace, Failure> {
    let own = native_type(loader, ty)?;
    if let Some(failure) = &own.inconvertible {
        return Err(failure.clone());
    }
    let mut trace = Trace::new(own.shape.placed.order_rule, own.shape.placed.size);
    let (mut levels, mut is_listed) = (Vec::new(), true);
    for (level, declaration) in loader.scope.ancestry(ty).filter(|(_, it)| !it.fields.is_empty()) {
        let native = native_type(loader, &level)?;
        is_listed &= native.invalid.is_none() || loader.rules.has(Quirk::InvalidFieldsStay);
        levels.push((declaration, native, is_listed));
    }
    for (declaration, native, is_listed) in levels.into_iter().rev() {
        let place = |at: &Placement| if is_listed { *at } else { Placement { offset: 0, ..*at } };
        let placements: Vec<Placement> =
            native.shape.placed.placements[..declaration.fields.len()].iter().map(place).collect();
        trace.add_fields(declaration.fields.iter().map(|field| field.name.clone()), &placements);
        trace.marshalling_rules.extend(&native.rules);
    }
    trace.set_call(Passing::Converted, arrival::of_fields(loader.scope, ty, &own));
    Ok(trace)
}
