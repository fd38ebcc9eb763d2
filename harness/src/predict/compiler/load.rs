//! How the compilers lay one type out. They need only its base class and the structs in its fields.

use super::facts::{Facts, FieldShape, Images, Shape, UnplacedType};
use super::marshal::native::NativeType;
use super::place::place;
use crate::model::{Declaration, Engine, Scope, unqualified};
use crate::predict::load::{self, Cache, DeclaredType, EngineLoader, LoadResult};
use crate::predict::place::Placed;
use crate::predict::quirk::Quirk;
use crate::predict::rule::Rule;
use crate::predict::rules::Rules;

/// The framework's structs that have `NonVersionableAttribute`, which is a promise that their layout never changes.
const NON_VERSIONABLE: [&str; 12] = [
    "System.ByReference",
    "System.Collections.Immutable.ImmutableArray`1",
    "System.Decimal",
    "System.Guid",
    "System.Nullable`1",
    "System.ReadOnlySpan`1",
    "System.Runtime.InteropServices.NFloat",
    "System.RuntimeFieldHandle",
    "System.RuntimeMethodHandle",
    "System.RuntimeTypeHandle",
    "System.Span`1",
    "System.TypedReference",
];

#[derive(Default)]
pub struct Compiler {
    pub(super) native_types: Cache<NativeType>,
    /// The types that are known to load, together with all that they lead to.
    pub(super) loadable: rustc_hash::FxHashSet<crate::model::Type>,
}

pub type Loader<'a> = load::Loader<'a, Compiler>;

impl EngineLoader for Compiler {
    type Facts = Facts;

    fn largest_element(rules: Rules) -> u64 {
        if rules.has(Quirk::LargestElementRefused) { 65_534 } else { 65_535 }
    }
    const KEEPS_DEPENDENCIES: bool = false;

    fn build(loader: &mut Loader<'_>, ty: DeclaredType<'_>) -> LoadResult<Shape> {
        let (scope, declaration) = (loader.scope, ty.declaration);
        let base = ty.base().map(|base| loader.shape(&base)).transpose()?;
        let fields = loader.field_shapes(ty)?;
        let starts_aligned = loader.rules.engine == Engine::ReadyToRun
            && base.as_ref().is_some_and(|base| involves_other_image(scope, declaration, base));
        loader.finish(ty, base, fields, |unplaced| {
            check_inheritance(scope, unplaced)?;
            let placed = place(unplaced, starts_aligned)?;
            let facts = facts(scope, ty.number, unplaced, &placed);
            Ok((placed, facts))
        })
    }
}

fn check_inheritance(scope: &Scope<'_>, ty: &UnplacedType<'_>) -> Result<(), Rule> {
    let Some(base) = ty.base.map(|base| scope.numbered(base.number)) else { return Ok(()) };
    if !ty.declaration.has_layout() || ty.declaration.layout_kind() == base.layout_kind() {
        return Ok(());
    }
    if !base.has_layout() {
        return Err(Rule::AutoParent);
    }
    // From .NET 9 ilc takes such a class. crossgen2 still leaves it to the JIT, unless its fields are reordered anyway.
    let is_reordered = !ty.is_explicit() && ty.has_references();
    let is_left_to_jit = ty.rules.engine == Engine::ReadyToRun && !is_reordered;
    if is_left_to_jit || ty.rules.has(Quirk::OneLayoutKindPerFamily) { Err(Rule::MixedFamily) } else { Ok(()) }
}

fn facts(scope: &Scope<'_>, number: usize, ty: &UnplacedType<'_>, placed: &Placed) -> Facts {
    let UnplacedType { declaration, base, fields, .. } = *ty;
    let structs = || fields.iter().filter_map(FieldShape::as_struct);
    let images = structs().fold(Images::One(number), |images, held| images.and(held.facts.images, scope));
    Facts {
        depends_on_other_image: structs().chain(base).any(|part| involves_other_image(scope, declaration, part)),
        largest_field: structs().map(Shape::bytes).max().unwrap_or(0),
        is_or_holds_auto: !declaration.has_layout() || structs().any(|held| held.facts.is_or_holds_auto),
        last_reference: last_reference(fields, placed),
        // Case: `Precompiled.OptionalVector`.
        images: if is_non_versionable(declaration) { Images::None } else { images },
    }
}

fn last_reference(fields: &[FieldShape], placed: &Placed) -> Option<u64> {
    let within =
        |field: &FieldShape| if field.is_reference() { Some(0) } else { field.as_struct()?.facts.last_reference };
    let offsets = fields.iter().zip(&placed.placements).filter_map(|(field, at)| Some(at.offset + within(field)?));
    Some(offsets.max()? + (placed.repeats - 1) * placed.stride())
}

fn involves_other_image(scope: &Scope<'_>, owner: &Declaration, part: &Shape) -> bool {
    part.facts.depends_on_other_image || !scope.numbered(part.number).shares_image_with(owner)
}

fn is_non_versionable(declaration: &Declaration) -> bool {
    let is_inline_array = |name: &str| name.starts_with("System.Runtime.CompilerServices.InlineArray");
    declaration.of_framework
        && (NON_VERSIONABLE.contains(&unqualified(&declaration.name))
            || declaration.core_name().is_some_and(is_inline_array))
}
