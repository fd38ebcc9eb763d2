//! Whether native code can be given a type's bytes as they are. On older runtimes that decides its layout too.

use crate::model::{CharSet, Field, Primitive, Unmanaged};
use crate::predict::blittability::Blocker;
use crate::predict::coreclr::facts::{FieldShape, UnplacedType};
use crate::predict::quirk::Quirk;
use crate::predict::rules::Rules;

/// A type is blittable if there is none.
pub fn blocker(ty: &UnplacedType<'_>) -> Option<Blocker> {
    if !ty.is_sequential_or_explicit() {
        Some(Blocker::AutoLayout)
    } else if ty.is_extended() {
        None
    } else if ty.base.is_some_and(|base| !base.facts.is_blittable()) {
        Some(Blocker::BaseClass)
    } else {
        ty.declared_fields().position(|(field, shape)| !is_field_blittable(ty, field, shape)).map(Blocker::Field)
    }
}

fn is_field_blittable(ty: &UnplacedType<'_>, field: &Field, shape: &FieldShape) -> bool {
    let rules = ty.rules;
    let marshal_as = field.marshal.map(|marshal| marshal.native);
    if let Some(primitive) = shape.marshalled_primitive() {
        return match marshal_as {
            None => true,
            Some(native) if rules.has(Quirk::OldFieldMarshallers) => native == Unmanaged::Struct,
            Some(native) => native.leaves_alone(primitive),
        };
    }
    match (shape, marshal_as) {
        (FieldShape::Reference | FieldShape::ByRef | FieldShape::Scalar(Primitive::Bool), _) => false,
        (FieldShape::Scalar(Primitive::Char), None) => is_unicode(ty.declaration.charset, rules),
        (FieldShape::Scalar(Primitive::Float), Some(native)) if rules.has(Quirk::FloatBlitsAsR8) => {
            native == Unmanaged::R8
        }
        (FieldShape::Scalar(primitive), Some(native)) => native.leaves_alone(*primitive),
        (FieldShape::FunctionPointer, _) if rules.has(Quirk::FunctionPointerUnmarshallable) => false,
        (FieldShape::FunctionPointer, Some(Unmanaged::FunctionPtr)) => true,
        (FieldShape::Struct(held), None | Some(Unmanaged::Struct)) => {
            held.facts.is_blittable() && !held.facts.is_decimal
        }
        _ => marshal_as.is_none(),
    }
}

pub fn is_unicode(charset: CharSet, rules: Rules) -> bool {
    charset == CharSet::Unicode || (charset == CharSet::Auto && rules.has(Quirk::AutoCharSetIsUnicode))
}
