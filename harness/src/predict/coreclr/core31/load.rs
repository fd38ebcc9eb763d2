//! What the runtime does once it has placed a `LayoutKind.Sequential` or `Explicit` type's fields.

use super::{early_loads, field};
use crate::predict::coreclr::facts::Shape;
use crate::predict::coreclr::marshal::layout;
use crate::predict::coreclr::state::Loader;
use crate::predict::failure::Failure;
use crate::predict::load::{DeclaredType, LoadResult};
use crate::predict::rule::Rule;

/// A marshalled size that is too large keeps the type from loading, even before a misplaced reference does.
pub fn marshal_at_load(loader: &mut Loader<'_>, ty: DeclaredType<'_>, placed: LoadResult<Shape>) -> LoadResult<Shape> {
    let is_marshalled = match &placed {
        Ok(shape) => shape.facts.is_sequential_or_explicit,
        Err(failure) => matches!(failure, Failure::Refused(Rule::MisalignedReference | Rule::OverlappedReference, _)),
    };
    match is_marshalled.then(|| marshal(loader, ty)) {
        Some(Err(failure)) if placed.is_ok() || failure.is_refusal() => Err(failure),
        _ => placed,
    }
}

fn marshal(loader: &mut Loader<'_>, ty: DeclaredType<'_>) -> Result<(), Failure> {
    early_loads::check_wrappers(loader, ty)?;
    let own = ty.to_type();
    let shared = field::as_seen(loader, &own);
    match layout::build(loader, DeclaredType { arguments: shared.parts(), ..ty }) {
        Ok(native) if native.is_too_large() => Err(Failure::of_type(Rule::SizeOverflows, ty.declaration)),
        _ => Ok(()),
    }
}
