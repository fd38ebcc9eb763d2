//! A type that is about to be loaded.

use std::borrow::Cow;

use crate::model::{Declaration, Field, Scope, Type};

/// A declaration, with its generic arguments if it takes any.
#[derive(Clone, Copy)]
pub struct DeclaredType<'a> {
    /// The declaration's number in the scope.
    pub number: usize,
    pub declaration: &'a Declaration,
    pub arguments: &'a [Type],
}

impl<'a> DeclaredType<'a> {
    /// `declaration` is that of `ty`.
    pub fn of(scope: &Scope<'_>, declaration: &'a Declaration, ty: &'a Type) -> Self {
        Self { number: scope.number(declaration), declaration, arguments: ty.parts() }
    }

    pub fn to_type(self) -> Type {
        Type::Named(self.declaration.name.clone(), self.arguments.into())
    }

    pub fn base(self) -> Option<Cow<'a, Type>> {
        Some(self.declaration.base.as_ref()?.substitute(self.arguments))
    }

    pub fn type_of(self, field: &'a Field) -> Cow<'a, Type> {
        match field.ty {
            Type::Parameter(index) if usize::from(index) < self.arguments.len() => {
                Cow::Borrowed(&self.arguments[usize::from(index)])
            }
            _ => field.ty.substitute(self.arguments),
        }
    }

    /// Whether it is not generic, or is a generic type over its own parameters.
    pub fn is_definition(self) -> bool {
        (0..).zip(self.arguments).all(|(index, argument)| *argument == Type::Parameter(index))
    }
}
