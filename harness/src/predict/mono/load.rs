//! How Mono loads one type.

use super::blittable::Facts;
use super::place::place;
use crate::model::Type;
use crate::predict::load::{self, DeclaredType, EngineLoader, LoadResult, constraints};
use crate::predict::place::{FieldShape, Shape};
use crate::predict::rules::Rules;

pub struct Mono;

pub type Loader<'a> = load::Loader<'a, Mono>;

impl EngineLoader for Mono {
    type Facts = Facts;

    fn largest_element(_: Rules) -> u64 {
        u64::MAX
    }

    fn build(loader: &mut Loader<'_>, ty: DeclaredType<'_>) -> LoadResult<Shape<Facts>> {
        let base = loader.base_shape(ty)?;
        let mut fields = loader.field_shapes(ty)?;
        // Mono treats a `ref string` field as a `string` field.
        for (field, shape) in ty.declaration.fields.iter().zip(&mut fields) {
            if let Type::ByRef(target) = &field.ty
                && loader.scope.is_reference(&target.substitute(ty.arguments))
            {
                *shape = FieldShape::Reference;
            }
        }
        // Mono checks the definition too, in which a field of a generic parameter counts as a reference.
        if ty.declaration.layout_kind().is_extended() && !ty.is_definition() {
            loader.shape(&ty.declaration.open_type())?;
        }
        constraints::check(loader.scope, loader.rules, ty)?;
        loader.finish(ty, base, fields, |unplaced| Ok((place(unplaced)?, Facts::of(unplaced))))
    }
}
