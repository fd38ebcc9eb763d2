//! What placing takes.

use std::sync::LazyLock;

use super::shape::{FieldShape, Shape};
use crate::model::{Declaration, Field, Kind, LayoutKind, Primitive};
use crate::predict::rule::Rule;
use crate::predict::rules::Rules;

/// A type whose base class and fields have been laid out already.
pub struct UnplacedType<'a, F> {
    pub rules: Rules,
    pub declaration: &'a Declaration,
    pub base: Option<&'a Shape<F>>,
    /// Its own instance fields, in declaration order.
    pub fields: &'a [FieldShape<F>],
    /// It has a generic parameter among its arguments, outside of any reference type, as a generic definition does.
    pub is_open: bool,
    /// These three are about its own fields, at any depth.
    pub has_own_references: bool,
    pub has_byrefs: bool,
    pub has_byref_like_field: bool,
}

impl<'a, F> UnplacedType<'a, F> {
    pub fn new(
        rules: Rules,
        declaration: &'a Declaration,
        base: Option<&'a Shape<F>>,
        fields: &'a [FieldShape<F>],
        is_open: bool,
    ) -> Self {
        let (mut has_own_references, mut has_byrefs, mut has_byref_like_field) = (false, false, false);
        for field in fields {
            has_own_references |= field.has_references();
            has_byrefs |= field.has_byrefs();
            has_byref_like_field |= field.is_byref_like();
        }
        Self { rules, declaration, base, fields, is_open, has_own_references, has_byrefs, has_byref_like_field }
    }

    /// `struct { byte Before; T Value; }`. The offset of `Value` in it is what we call the alignment of `T`.
    pub fn alignment_holder(rules: Rules, byte_and_value: &'a [FieldShape<F>; 2]) -> Self {
        static HOLDER: LazyLock<Declaration> = LazyLock::new(|| Declaration {
            fields: vec![Field::new("", Primitive::Byte); 2],
            ..Declaration::new("", Kind::RefStruct)
        });
        Self::new(rules, &HOLDER, None, byte_and_value, false)
    }

    pub fn is_struct(&self) -> bool {
        self.declaration.kind.is_value_type()
    }

    pub fn is_byref_like(&self) -> bool {
        self.declaration.kind == Kind::RefStruct
    }

    /// Whether it has any layout but `LayoutKind.Auto`. An open generic type counts as `Auto`, whatever it declares.
    pub fn is_sequential_or_explicit(&self) -> bool {
        self.declaration.has_layout() && !self.is_open
    }

    pub fn is_explicit(&self) -> bool {
        self.declaration.layout_kind() == LayoutKind::Explicit
    }

    pub fn is_extended(&self) -> bool {
        self.declaration.layout_kind().is_extended()
    }

    pub fn declared_fields(&self) -> impl Iterator<Item = (&Field, &FieldShape<F>)> {
        self.declaration.fields.iter().zip(self.fields)
    }

    pub fn base_bytes(&self) -> u64 {
        self.base.map_or(0, Shape::bytes)
    }

    pub fn has_references(&self) -> bool {
        self.base.is_some_and(|base| base.has_references) || self.has_own_references
    }

    pub fn refuse_if_generic_and_explicit(&self) -> Result<(), Rule> {
        if self.is_explicit() && !self.declaration.parameters.is_empty() { Err(Rule::GenericExplicit) } else { Ok(()) }
    }
}
