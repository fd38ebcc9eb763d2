//! A type's marshalled layout, which the runtime calls its native layout.

use std::cmp::Ordering;
use std::ops::Range;
use std::rc::Rc;

use crate::model::{Scope, Type};
use crate::predict::failure::Failure;
use crate::predict::place::{Extent, Placement};
use crate::predict::rule::Rule;

/// A marshalled size has to be below this.
pub const SIZE_LIMIT: u64 = 0x7FFF_FFF0;

#[derive(Debug)]
pub struct NativeLayout {
    pub extent: Extent,
    pub size_rule: Rule,
    /// The size before an inline array repeats its field.
    pub unrepeated_size: u64,
    /// For an inline array, how the number of elements that it has room for compares with its length.
    pub room: Ordering,
    /// The type's own fields.
    pub fields: Vec<PlacedField>,
    pub base: Option<Rc<NativeLayout>>,
    /// It is one of the core library's vector types.
    pub is_vector: bool,
    /// The first field, inherited or its own, that cannot be marshalled.
    pub unmarshallable_field: Option<Failure>,
    /// What the runtime throws as it works this layout out. For a blittable type it mostly skips that work.
    pub exception: Option<Failure>,
}

impl NativeLayout {
    pub fn is_too_large(&self) -> bool {
        self.extent.size >= SIZE_LIMIT
    }

    /// Why the runtime does not convert the type.
    pub fn refusal(&self) -> Option<Failure> {
        self.exception.as_ref().or(self.unmarshallable_field.as_ref()).cloned()
    }

    /// The structs and classes whose own marshalled layouts lie within this one, which is that of `ty`.
    pub fn embedded_types(&self, scope: &Scope<'_>, ty: &Type) -> Vec<Type> {
        let fields = scope.members(ty).into_iter().zip(self.all_fields());
        fields.filter_map(|(member, field)| field.form.embedded_type(scope, &member.ty).cloned()).collect()
    }

    /// Inherited ones come first.
    pub fn all_fields(&self) -> impl Iterator<Item = &PlacedField> {
        let levels: Vec<&Self> = std::iter::successors(Some(self), |level| level.base.as_deref()).collect();
        levels.into_iter().rev().flat_map(|level| &level.fields)
    }
}

#[derive(Debug)]
pub struct PlacedField {
    pub placement: Placement,
    pub form: NativeField,
    /// The layout of the struct or the class that lies within the field.
    pub embedded: Option<Rc<NativeLayout>>,
}

impl PlacedField {
    pub fn bytes(&self) -> Range<u64> {
        self.placement.offset..self.placement.offset + self.form.extent.size
    }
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
