//! How CoreCLR loads one type.

use super::facts::{Facts, FieldShape, Shape};
use super::marshal::layout::base_extent;
use super::place::{BaseClass, place};
use super::state::{CoreClr, Loader};
use super::{core31, cycles};
use crate::model::Scope;
use crate::predict::failure::Failure;
use crate::predict::load::{DeclaredType, EngineLoader, LoadResult, constraints};
use crate::predict::quirk::Quirk;
use crate::predict::rule::Rule;
use crate::predict::rules::Rules;

impl EngineLoader for CoreClr {
    type Facts = Facts;

    fn largest_element(_: Rules) -> u64 {
        65_535
    }

    fn build(loader: &mut Loader<'_>, ty: DeclaredType<'_>) -> LoadResult<Shape> {
        let (scope, declaration) = (loader.scope, ty.declaration);
        if loader.gets_com_base(declaration) && declaration.has_layout() {
            return Err(Failure::of_type(Rule::BadComImport, declaration));
        }
        let base = loader.base_shape(ty)?;
        let base_class = describe_base(loader, ty, base.as_deref())?;
        let fields = loader.field_shapes(ty)?;
        let cycle_of_static_field = match cycles::check(loader, declaration) {
            Err(failure) if !cycles::is_of_static_field(&failure, declaration) => return Err(failure),
            checked => checked,
        };
        constraints::check(scope, loader.rules, ty)?;

        let mut structs = fields.iter().filter_map(FieldShape::as_struct);
        let depends_on_other_image =
            base_class.depends_on_other_image || structs.any(|held| involves_other_image(scope, ty, held));
        let shape = loader.finish(ty, base, fields, |unplaced| {
            let (placed, facts) = place(unplaced, &base_class)?;
            Ok((placed, Facts { depends_on_other_image, ..facts }))
        });
        // The runtime comes to static fields only after this refusal, which has another exception.
        if !matches!(shape, Err(Failure::Refused(Rule::OddAlignment, _))) {
            cycle_of_static_field?;
        }
        if let Ok(shape) = &shape {
            cycles::check_holder(loader, ty, shape)?;
        }
        if loader.rules.has(Quirk::MarshalledAtLoad) { core31::load::marshal_at_load(loader, ty, shape) } else { shape }
    }
}

fn describe_base(loader: &mut Loader<'_>, ty: DeclaredType<'_>, base: Option<&Shape>) -> Result<BaseClass, Failure> {
    let Some(base) = base.filter(|_| ty.declaration.base.is_some()) else { return Ok(BaseClass::default()) };
    let mut marshalled = None;
    if base.facts.is_sequential_or_explicit && loader.rules.has(Quirk::MarshalledAtLoad) {
        marshalled = base_extent(loader, ty)?;
    }
    Ok(BaseClass { depends_on_other_image: involves_other_image(loader.scope, ty, base), marshalled })
}

/// Whether a base class or a struct field of `owner` is from another image, or depends on one.
fn involves_other_image(scope: &Scope<'_>, owner: DeclaredType<'_>, part: &Shape) -> bool {
    part.facts.depends_on_other_image || !scope.numbered(part.number).shares_image_with(owner.declaration)
}
