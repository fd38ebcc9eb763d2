//! What the runtime does once it has placed a `LayoutKind.Sequential` or `Explicit` type's fields.

use super::{early_loads, field};
use crate::predict::coreclr::marshal::layout;
use crate::predict::coreclr::state::Loader;
use crate::predict::failure::Failure;
use crate::predict::load::DeclaredType;
use crate::predict::rule::Rule;

/// A marshalled size that is too large keeps the type from loading.
pub fn marshal_at_load(loader: &mut Loader<'_>, ty: DeclaredType<'_>) -> Result<(), Failure> {
    early_loads::check_wrappers(loader, ty)?;
    let own = ty.to_type();
    let shared = field::as_seen(loader, &own);
    match layout::build(loader, DeclaredType { arguments: shared.parts(), ..ty }) {
        Ok(native) if native.is_too_large() => Err(Failure::of_type(Rule::SizeOverflows, ty.declaration)),
        _ => Ok(()),
    }
}
