//! Whether Mono gives native code a type's bytes as they are. It goes by the fields' types, and not by `MarshalAs`.

use crate::model::Primitive;
use crate::predict::blittability::Blocker;
use crate::predict::place::{FieldShape, UnplacedType};

/// Mono needs to know little of a type beyond what every shape has.
#[derive(Debug)]
pub struct Facts {
    pub blocker: Option<Blocker>,
}

impl Facts {
    pub fn of(ty: &UnplacedType<'_, Self>) -> Self {
        let blocker = if !ty.is_sequential_or_explicit() && (!ty.fields.is_empty() || !ty.is_struct()) {
            Some(Blocker::AutoLayout)
        } else if ty.base.is_some_and(|base| base.facts.blocker.is_some()) {
            Some(Blocker::BaseClass)
        } else {
            ty.fields.iter().position(|field| !is_field_blittable(field)).map(Blocker::Field)
        };
        Self { blocker }
    }
}

fn is_field_blittable(field: &FieldShape<Facts>) -> bool {
    match field {
        FieldShape::Reference | FieldShape::ByRef | FieldShape::Scalar(Primitive::Bool | Primitive::Char) => false,
        FieldShape::Struct(held) => held.facts.blocker.is_none(),
        _ => true,
    }
}
