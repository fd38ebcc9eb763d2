//! Mono, both stand-alone and as .NET's runtime for WebAssembly.

mod blittable;
pub mod defects;
mod load;
mod place;

pub(super) use self::load::{Loader, Mono};
use super::algorithm::Algorithm;
use super::blittability::Blocker;
use super::failure::Failure;
use super::load::{LoaderState, complete};
use super::place::FieldShape;
use super::quirk::Quirk;
use super::rules::Rules;
use super::trace::{Trace, narrow};
use crate::model::{Scope, Type, View};

impl Algorithm for LoaderState<Mono> {
    fn trace(&mut self, scope: &Scope<'_>, rules: Rules, ty: &Type, view: View) -> Result<Trace, Failure> {
        let loader = &mut Loader::new(scope, rules, self);
        match (view, ty) {
            (View::Marshalled, _) => Err(Failure::Unknown("marshalled layout is known for CoreCLR only".into())),
            (View::Managed, Type::Array(element, _)) => trace_array(loader, element),
            (View::Managed, _) => trace_type(loader, ty),
        }
    }

    fn blocker(&mut self, scope: &Scope<'_>, rules: Rules, ty: &Type) -> Result<Option<Blocker>, Failure> {
        Ok(Loader::new(scope, rules, self).shape(ty)?.facts.blocker)
    }
}

/// Mono needs only the types that the layout depends on, so the type's other dependencies are not loaded.
fn trace_type(loader: &mut Loader<'_>, ty: &Type) -> Result<Trace, Failure> {
    let shape = loader.shape(ty)?;
    let mut trace = Trace::of_shape(loader.scope, &shape);
    if loader.rules.has(Quirk::SixteenBitOffsets) {
        for field in &mut trace.layout.fields {
            let wrapped = defects::in_sixteen_bits(field.offset, shape.is_struct);
            trace.layout.is_corrupt |= wrapped != field.offset;
            field.offset = wrapped;
        }
    }
    if shape.is_struct {
        trace.layout.alignment = place::offset_after_a_byte(FieldShape::Struct(shape), loader.rules).map(narrow);
    } else {
        trace.set_object_size(place::object_size(shape.bytes(), loader.rules));
    }
    Ok(trace)
}

/// An array has a pointer to its bounds, then its length, and then its elements.
fn trace_array(loader: &mut Loader<'_>, element: &Type) -> Result<Trace, Failure> {
    complete::load_any(loader, element)?;
    let pointer = loader.rules.pointer_size();
    Ok(Trace::of_array(pointer, 2 * pointer, loader.element_size(element)?, pointer))
}
