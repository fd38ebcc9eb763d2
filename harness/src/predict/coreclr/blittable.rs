//! Whether a type's marshalled form is its form in memory, which on older runtimes decides its layout too.

use super::super::shape::{Blueprint, Slot};
use super::super::{Quirk, Rules};
use crate::model::{CharSet, Field, Primitive, Unmanaged};

pub(super) fn is_blittable(plan: &Blueprint<'_>) -> bool {
    plan.parent.is_none_or(|parent| parent.traits.blittable)
        && plan.fields().all(|(field, slot)| field_is_blittable(plan, field, slot))
}

fn field_is_blittable(plan: &Blueprint<'_>, field: &Field, slot: &Slot) -> bool {
    let native = field.marshal.map(|marshal| marshal.native);
    if let Some(primitive) = slot.wrapped(true) {
        let old = plan.rules.has(Quirk::OldFieldMarshallers);
        return native.is_none_or(|native| if old { native == Unmanaged::Struct } else { suits(primitive, native) });
    }
    match (slot, native) {
        (Slot::Reference | Slot::ByRef | Slot::Scalar(Primitive::Bool), _) => false,
        (Slot::Scalar(Primitive::Char), None) => is_unicode(plan.declaration.charset, plan.rules),
        (Slot::Scalar(Primitive::Float), Some(native)) if plan.rules.has(Quirk::FloatBlitsAsR8) => {
            native == Unmanaged::R8
        }
        (Slot::FunctionPointer, _) if plan.rules.has(Quirk::FunctionPointerUnmarshallable) => false,
        (Slot::Scalar(primitive), Some(native)) => suits(*primitive, native),
        (Slot::Struct(shape), None | Some(Unmanaged::Struct)) => shape.traits.blittable && !shape.traits.decimal,
        (Slot::FunctionPointer, Some(Unmanaged::FunctionPtr)) => true,
        (_, native) => native.is_none(),
    }
}

pub(in crate::predict) fn is_unicode(charset: CharSet, rules: Rules) -> bool {
    charset == CharSet::Unicode || (charset == CharSet::Auto && rules.has(Quirk::AutoCharSetIsUnicode))
}

/// Whether marshalling a primitive as this leaves its bytes alone.
pub(in crate::predict) fn suits(primitive: Primitive, native: Unmanaged) -> bool {
    use {Primitive::*, Unmanaged as As};
    matches!(
        (primitive, native),
        (SByte | Byte, As::I1 | As::U1)
            | (Short | UShort | Char, As::I2 | As::U2)
            | (Int | UInt, As::I4 | As::U4 | As::Error)
            | (Long | ULong, As::I8 | As::U8)
            | (NInt | NUInt, As::SysInt | As::SysUInt)
            | (Float, As::R4)
            | (Double, As::R8)
    )
}
