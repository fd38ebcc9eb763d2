//! What a P/Invoke passes: a struct by `ref` and a class as a pointer, or a struct by value if marshalling is disabled.

use super::field::LARGEST_STRUCT;
use super::layout::layout_of;
use super::stubs::Stub;
use super::{arrival, managed, marshal_class, pointers, stubs, way_back};
use crate::model::{Declaration, Passing, Type};
use crate::predict::blittability::FIELDS_ONLY;
use crate::predict::coreclr::core31;
use crate::predict::coreclr::facts::Shape;
use crate::predict::coreclr::state::Loader;
use crate::predict::failure::Failure;
use crate::predict::load::{complete, names_trigger};
use crate::predict::place::{MEBIBYTE, Size};
use crate::predict::quirk::Quirk;
use crate::predict::rule::Rule;
use crate::predict::rules::Rules;
use crate::predict::trace::Trace;

const LONGEST_QUICK_INLINE_ARRAY: i32 = 1024;
const LARGEST_STATIC_IN_32_BITS: u64 = 64 * MEBIBYTE;

pub fn trace(loader: &mut Loader<'_>, ty: &Type) -> Result<Trace, Failure> {
    let Some(declaration) = loader.scope.declaration(ty) else {
        return Err(Failure::Refused(Rule::NoNativeLayout, ty.metadata_name().into()));
    };
    let shape = complete::load(loader, ty)?;
    let refuse = |rule: Rule| Err(Failure::of_type(rule, declaration));
    // The runtime takes a wrapper for the integer in it. Cases: `Shrunk.WrappedInt`, `Shrunk.WrappedWithBadMarshalAs`.
    if shape.facts.wrapper.is_some_and(|wrapper| !wrapper.is_passed_as_struct) {
        return Ok(as_in_memory(loader, &shape));
    }
    if declaration.core_name().is_some_and(|name| FIELDS_ONLY.contains(&name)) {
        return refuse(Rule::GenericParameter);
    }
    if is_marshalling_disabled(declaration, loader.rules) {
        return without_marshalling(loader, ty, &shape);
    }
    if !shape.facts.is_sequential_or_explicit {
        return refuse(Rule::NoNativeLayout);
    }
    let has_old_marshallers = loader.rules.has(Quirk::OldFieldMarshallers);
    let size = if has_old_marshallers { core31::call::size_as_parameter(loader, ty, &shape)? } else { shape.bytes() };
    if shape.is_struct && size > LARGEST_STRUCT {
        return refuse(Rule::TooLargeToPass);
    }
    let may_be_generic = shape.is_struct && shape.facts.is_blittable() && !loader.rules.has(Quirk::GenericsNeverPassed);
    if !ty.parts().is_empty() && !may_be_generic {
        return refuse(Rule::GenericParameter);
    }
    if shape.facts.is_blittable() { pinned(loader, ty, &shape) } else { converted(loader, ty, &shape) }
}

pub fn is_too_costly(loader: &mut Loader<'_>, ty: &Type) -> bool {
    (converts_long_inline_array(loader, ty) || may_exhaust_32_bits(loader, ty)) && !passes_only_in_call(loader, ty)
}

/// Then the `Marshal` class cannot answer in a call's place. Case: `Defects.GenericWithHugeStatic<int>`.
fn passes_only_in_call(loader: &mut Loader<'_>, ty: &Type) -> bool {
    trace(loader, ty).is_ok() && marshal_class::trace(loader, ty).is_err()
}

/// A call allocates the static fields of the types that it uses, and they are never freed. Case: `Defects.HugeStatic`.
fn may_exhaust_32_bits(loader: &mut Loader<'_>, ty: &Type) -> bool {
    let is_huge = |shape: &Shape| shape.is_struct && shape.bytes() > LARGEST_STATIC_IN_32_BITS;
    loader.rules.pointer_size() == 4
        && names_trigger(loader, "a huge static", ty, |loader, used| {
            let mut statics = loader.scope.declaration(used).into_iter().flat_map(|it| &it.statics);
            statics.any(|field| loader.shape(&field.ty.substitute(used.parts())).is_ok_and(|it| is_huge(&it)))
        })
}

/// The runtime compiles code for each element of an inline array that it converts, in a time that grows with the
/// square of their number: 15 seconds for 8,192.
fn converts_long_inline_array(loader: &mut Loader<'_>, ty: &Type) -> bool {
    let scope = loader.scope;
    let is_long = |ty: &Type| scope.declaration(ty).and_then(|it| it.inline_array) > Some(LONGEST_QUICK_INLINE_ARRAY);
    needed_stubs(loader, ty).iter().any(|stub| is_long(&stub.ty))
}

/// Those that the runtime sets out to make for a call, whether or not it then refuses one.
pub fn needed_stubs(loader: &mut Loader<'_>, ty: &Type) -> Vec<Stub> {
    let is_converted = loader.scope.declaration(ty).is_some_and(|it| !is_marshalling_disabled(it, loader.rules))
        && managed::is_converted(loader, ty);
    if is_converted { stubs::for_type(loader, ty).unwrap_or_default() } else { Vec::new() }
}

fn is_marshalling_disabled(declaration: &Declaration, rules: Rules) -> bool {
    declaration.disable_runtime_marshalling && !rules.has(Quirk::MarshallingAlwaysOn)
}

fn without_marshalling(loader: &mut Loader<'_>, ty: &Type, shape: &Shape) -> Result<Trace, Failure> {
    let facts = &shape.facts;
    let is_auto = !facts.is_sequential_or_explicit || facts.contains.auto_struct;
    if !shape.is_struct || shape.has_references || is_auto || facts.contains.never_by_value {
        return Err(Failure::of_type(Rule::NeedsMarshalling, loader.declaration(ty)?));
    }
    pointers::check_by_value(loader, ty, shape)?;
    Ok(Trace { order_rule: Rule::MarshallingDisabled, ..as_in_memory(loader, shape) })
}

fn as_in_memory(loader: &Loader<'_>, shape: &Shape) -> Trace {
    let mut trace = Trace::of_shape(loader.scope, shape);
    trace.set_call(Passing::AsIs, Vec::new());
    trace
}

fn pinned(loader: &mut Loader<'_>, ty: &Type, shape: &Shape) -> Result<Trace, Failure> {
    let native = layout_of(loader, ty)?;
    let mut trace = as_in_memory(loader, shape);
    // An object may have more room than native code is told of.
    let bytes = if shape.is_struct { shape.bytes() } else { shape.facts.native_extent.size };
    trace.set_size(Size::new(bytes, if bytes == native.extent.size { native.size_rule } else { trace.size_rule }));
    trace.marshalling_rules = native.all_fields().map(|field| field.form.rule).collect();
    Ok(trace)
}

fn converted(loader: &mut Loader<'_>, ty: &Type, shape: &Shape) -> Result<Trace, Failure> {
    let native = layout_of(loader, ty)?;
    if loader.rules.has(Quirk::OldFieldMarshallers) {
        core31::call::check_conversion(loader, ty)?;
    } else if loader.rules.has(Quirk::RefusedWhileConverting) {
        managed::check(loader, ty)?;
        stubs::check(loader, ty)?;
    } else {
        stubs::check(loader, ty)?;
        managed::check(loader, ty)?;
    }
    way_back::check(loader, ty)?;
    let order_rule = if shape.facts.is_explicit { Rule::DeclaredExplicit } else { Rule::DeclaredSequential };
    let mut trace = Trace::new(order_rule, Size::new(native.extent.size, native.size_rule));
    let placements: Vec<_> = native.all_fields().map(|field| field.placement).collect();
    trace.add_fields(loader.scope.fields_of(ty).into_iter().map(|field| field.name), &placements);
    trace.marshalling_rules = native.all_fields().map(|field| field.form.rule).collect();
    trace.set_call(Passing::Converted, arrival::of_fields(loader, ty, &native));
    Ok(trace)
}
