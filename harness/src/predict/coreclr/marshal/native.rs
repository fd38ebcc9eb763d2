//! A type's marshalled layout, which the runtime calls its native layout.

use std::rc::Rc;

use crate::model::{Scope, Type};
use crate::predict::failure::Failure;
use crate::predict::place::{Extent, Placement};
use crate::predict::rule::Rule;

#[derive(Debug)]
pub struct NativeLayout {
    pub extent: Extent,
    pub size_rule: Rule,
    /// The size before an inline array repeats its field.
    pub unrepeated_size: u64,
    /// The type's own fields.
    pub fields: Vec<(Placement, NativeField)>,
    pub base: Option<Rc<NativeLayout>>,
    /// The first field, inherited or its own, that cannot be marshalled.
    pub unmarshallable_field: Option<Failure>,
    pub errors: Errors,
}

/// The room that a field takes in native memory, and the rule behind that.
#[derive(Clone, Copy, Debug)]
pub struct NativeField {
    pub extent: Extent,
    pub rule: Rule,
}

impl NativeField {
    /// The runtime gives a field that it cannot marshal one byte, and goes on.
    pub const UNMARSHALLABLE: Self = Self { extent: Extent { size: 1, alignment: 1 }, rule: Rule::Unmarshallable };

    pub fn new(extent: Extent, rule: Rule) -> Self {
        Self { extent, rule }
    }

    /// The struct or the class whose own marshalled layout lies within this field, which is of type `ty`.
    pub fn embedded_type<'t>(self, scope: &Scope<'_>, ty: &'t Type) -> Option<&'t Type> {
        match (ty, self.rule) {
            (Type::Array(element, _), Rule::NativeByValue) if scope.is_struct(element) => Some(element),
            (Type::Named(..), Rule::NativeEmbedded) => Some(ty),
            _ => None,
        }
    }
}

/// The exceptions that the runtime throws while it works a marshalled layout out.
///
/// It mostly skips that work for an embedded type that is blittable, and so does not meet that type's exceptions.
#[derive(Clone, Debug, Default)]
pub struct Errors {
    /// The first that it meets for this type.
    pub own: Option<Failure>,
    /// The first that it meets if it looks into every embedded type.
    pub anywhere: Option<Failure>,
}

impl Errors {
    pub fn add(&mut self, later: Self) {
        self.own = self.own.take().or(later.own);
        self.anywhere = self.anywhere.take().or(later.anywhere);
    }
}
