//! The triggers of the defects with which CoreCLR builds a wrong GCDesc.

use super::state::Loader;
use crate::model::{Declaration, Kind, LayoutKind, Scope, Type};

/// A `ref` field does not count.
fn has_references(scope: &Scope<'_>, ty: &Type) -> bool {
    let has_reference_field = |ty: &Type| scope.members(ty).iter().any(|member| scope.is_reference(&member.ty));
    scope.held_types(ty).iter().any(has_reference_field)
}

fn is_explicit(scope: &Scope<'_>, ty: &Type) -> bool {
    scope.declaration(ty).is_some_and(|declaration| declaration.layout_kind() == LayoutKind::Explicit)
}

pub fn is_explicit_below_references(scope: &Scope<'_>, ty: &Type) -> bool {
    is_explicit(scope, ty) && scope.base(ty).is_some_and(|base| has_references(scope, &base))
}

/// This goes by declarations, since the damage is done before the runtime would refuse the class for something else.
pub fn is_explicit_and_has_references_like_its_base(scope: &Scope<'_>, ty: &Type) -> bool {
    let Some(declaration) = scope.declaration(ty) else { return false };
    let mut own_fields = declaration.fields.iter().map(|field| field.ty.substitute(ty.parts()));
    is_explicit_below_references(scope, ty)
        && own_fields.any(|field| scope.is_reference(&field) || has_references(scope, &field))
}

/// The check for overlap also makes the GCDesc, and it sees one element of a ref struct: see `place/overlap.rs`.
pub fn has_unfollowed_elements(scope: &Scope<'_>, ty: &Type) -> bool {
    let is_long_ref_struct =
        |it: &Declaration| it.kind == Kind::RefStruct && it.inline_array.is_some_and(|length| length > 1);
    let loses_references =
        |held: &Type| scope.declaration(held).is_some_and(is_long_ref_struct) && has_references(scope, held);
    is_explicit(scope, ty) && scope.held_types(ty).iter().any(loses_references)
}

/// Such a class gets one series for the whole object, if its base classes have no fields.
pub fn has_only_references_after_padding(loader: &mut Loader<'_>, ty: &Type) -> bool {
    let scope = loader.scope;
    let has_no_data =
        |held: &Type| scope.members(held).iter().all(|it| scope.is_reference(&it.ty) || scope.is_struct(&it.ty));
    let Ok(shape) = loader.shape(ty) else { return false };
    shape.base.as_ref().is_some_and(|base| base.field_count() == 0)
        && shape.has_references
        && shape.placed.placements.iter().all(|placement| placement.offset > 0)
        && !is_explicit(scope, ty)
        && scope.held_types(ty).iter().all(has_no_data)
}
