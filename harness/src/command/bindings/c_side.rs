//! The shapes of a header's structs.

use std::rc::Rc;

use super::shape::{Content, Member, Scalar, Shape};
use crate::command::header::{CElement, CField, CKind, Header};
use crate::model::{Primitive, Type};

/// In the order of [`Header::structs`].
pub fn shapes(header: &Header) -> Vec<Rc<Shape>> {
    let mut shapes: Vec<Rc<Shape>> = Vec::new();
    for of in &header.structs {
        let members = of.fields.iter().flat_map(|field| members(field, &shapes)).collect();
        shapes.push(Rc::new(Shape { size: of.size, alignment: Some(of.alignment), may_skip_fields: false, members }));
    }
    shapes
}

/// The fields of an anonymous struct or union are its owner's own.
fn members(field: &CField, shapes: &[Rc<Shape>]) -> Vec<Member> {
    let (start, held) = (field.bit_offset / 8, field.element.held.map(|index| &shapes[index]));
    if let Some(anonymous) = held.filter(|_| field.name.is_empty()) {
        let moved = |it: &Member| Member { bytes: start + it.bytes.start..start + it.bytes.end, ..it.clone() };
        return anonymous.members.iter().map(moved).collect();
    }
    let (end, spelling) = match field.bits {
        Some(bits) => ((field.bit_offset + bits).div_ceil(8), format!("{} : {bits}", field.spelling)),
        None => (start + field.element.size * field.length.unwrap_or(1), field.spelling.clone()),
    };
    let content = held.map_or(Content::Scalar(scalar(field)), |shape| Content::Struct(shape.clone()));
    let (name, csharp_type) = (field.name.clone(), csharp_type(&field.element));
    let width = if field.bits.is_some() { end - start } else { field.element.size };
    let (bytes, length) = (start..end, field.length);
    vec![Member { name, bytes, length, is_cut_short: false, width, content, spelling, csharp_type }]
}

fn scalar(field: &CField) -> Scalar {
    match field.element.kind {
        _ if field.bits.is_some() => Scalar::BitField,
        CKind::Integer | CKind::Long | CKind::NativeInteger => Scalar::Integer,
        CKind::Pointer => Scalar::Pointer,
        CKind::Float => Scalar::Float,
        CKind::Struct | CKind::Other => Scalar::Bytes,
    }
}

/// One that is right on every platform, where there is such a type.
fn csharp_type(element: &CElement) -> Option<Type> {
    let primitive = match (element.kind, element.is_signed) {
        (CKind::Long, true) => return Some(Type::named("System.Runtime.InteropServices.CLong")),
        (CKind::Long, false) => return Some(Type::named("System.Runtime.InteropServices.CULong")),
        (CKind::Pointer, _) | (CKind::NativeInteger, true) => Primitive::NInt,
        (CKind::NativeInteger, false) => Primitive::NUInt,
        (CKind::Float, _) if element.size == 4 => Primitive::Float,
        (CKind::Float, _) => Primitive::Double,
        (CKind::Integer, is_signed) => integer(element.size, is_signed)?,
        (CKind::Struct | CKind::Other, _) => return None,
    };
    Some(primitive.into())
}

pub fn integer(size: u64, is_signed: bool) -> Option<Primitive> {
    use Primitive::*;
    let of_sign = if is_signed { [SByte, Short, Int, Long] } else { [Byte, UShort, UInt, ULong] };
    of_sign.into_iter().find(|integer| u64::from(integer.size(0)) == size)
}
