//! Whether Mono gives native code a type's bytes as they are. It goes by the fields' types, and not by `MarshalAs`.

use crate::model::Primitive;
use crate::predict::blittability::Blocker;
use crate::predict::place::{FieldShape, UnplacedType};

/// Mono needs to know little of a type beyond what every shape has.
#[derive(Debug)]
pub struct Facts {
    pub blocker: Option<Blocker>,
    /// It is `LayoutKind.Auto`, or has such a struct in its fields at any depth. Mono overlooks a generic one,
    /// and one with no fields at all.
    pub is_or_holds_auto: bool,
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
        // Case: `Extended.HoldsEmptyAuto`.
        let has_fields = !ty.fields.is_empty() || !ty.declaration.statics.is_empty();
        let is_auto = (!ty.declaration.has_layout() && has_fields) || holds_auto(ty);
        Self { blocker, is_or_holds_auto: is_auto && ty.declaration.parameters.is_empty() }
    }
}

pub fn holds_auto(ty: &UnplacedType<'_, Facts>) -> bool {
    ty.fields.iter().filter_map(FieldShape::as_struct).any(|held| held.facts.is_or_holds_auto)
}

fn is_field_blittable(field: &FieldShape<Facts>) -> bool {
    match field {
        FieldShape::Reference | FieldShape::ByRef | FieldShape::Scalar(Primitive::Bool | Primitive::Char) => false,
        FieldShape::Struct(held) => held.facts.blocker.is_none(),
        _ => true,
    }
}
