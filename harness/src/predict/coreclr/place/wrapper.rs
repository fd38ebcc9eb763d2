//! Tells whether a struct is a [`Wrapper`].

use crate::model::{Field, Primitive, Scope, Type, Unmanaged};
use crate::predict::coreclr::facts::{FieldShape, UnplacedType, Wrapper};
use crate::predict::place::Placed;
use crate::predict::quirk::Quirk;

/// Case: `Shrunk.HoldsWrappedInt`.
pub fn of(ty: &UnplacedType<'_>, placed: &Placed) -> Option<Wrapper> {
    if !ty.rules.has(Quirk::WrappersArePrimitives) || !ty.is_struct() || placed.size.bytes != 4 {
        return None;
    }
    let ([field], [shape]) = (ty.declaration.fields.as_slice(), ty.fields) else { return None };
    let primitive = match shape {
        FieldShape::Scalar(it @ (Primitive::Int | Primitive::UInt | Primitive::NInt | Primitive::NUInt)) => *it,
        FieldShape::Pointer => Primitive::NUInt,
        _ => shape.wrapped_primitive()?,
    };
    let is_generic = !ty.declaration.parameters.is_empty();
    let held = shape.as_struct().and_then(|held| held.facts.wrapper);
    let is_passed_as_struct = is_generic || has_own_marshalling(field) || held.is_some_and(|it| it.is_passed_as_struct);
    let is_marshalled_as_struct = is_passed_as_struct && ty.rules.has(Quirk::OldFieldMarshallers);
    Some(Wrapper { primitive, is_passed_as_struct, is_marshalled_as_struct })
}

/// Whether a wrapper's field has a `MarshalAs` that keeps marshalling from taking the wrapper for that field.
pub fn has_own_marshalling(field: &Field) -> bool {
    field.marshal.is_some_and(|marshal| marshal.native != Unmanaged::Struct || matches!(field.ty, Type::Primitive(_)))
}

/// A wrapper, then the type of its one field, and so on down to the integer or the pointer.
pub fn layers(scope: &Scope<'_>, wrapper: &Type) -> impl Iterator<Item = Type> {
    std::iter::successors(Some(wrapper.clone()), |outer| Some(scope.members(outer).pop()?.ty.into_owned()))
}
