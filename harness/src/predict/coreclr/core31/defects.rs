//! The triggers of the defects that only .NET Core 3.1 has, or has in a form of its own.

use super::field::is_for_load_order;
use crate::model::{Scope, Type, View};
use crate::predict::coreclr::defects::gc_map::{has_references, is_explicit};
use crate::predict::coreclr::defects::marshal::has_array_of_auto_structs;
use crate::predict::coreclr::marshal::layout::layout_of;
use crate::predict::coreclr::state::Loader;
use crate::predict::load::{complete, names_trigger};
use crate::predict::quirk::Quirk;

pub fn overflows_series(loader: &mut Loader<'_>, ty: &Type, _: View) -> bool {
    names_trigger(loader, "series", ty, |loader, used| is_explicit_and_has_references_like_its_base(loader.scope, used))
}

/// This goes by declarations, since the damage is done before the runtime would refuse the class for something else.
fn is_explicit_and_has_references_like_its_base(scope: &Scope<'_>, ty: &Type) -> bool {
    let Some(declaration) = scope.declaration(ty) else { return false };
    let mut own_fields = declaration.fields.iter().map(|field| field.ty.substitute(ty.parts()));
    is_explicit_below_references(scope, ty)
        && own_fields.any(|field| scope.is_reference(&field) || has_references(scope, &field))
}

pub fn inherits_series(loader: &mut Loader<'_>, ty: &Type, _: View) -> bool {
    loader.scope.ancestry(ty).any(|(level, _)| is_explicit_below_references(loader.scope, &level))
}

fn is_explicit_below_references(scope: &Scope<'_>, ty: &Type) -> bool {
    is_explicit(scope, ty) && scope.base(ty).is_some_and(|base| has_references(scope, &base))
}

pub fn depends_on_load_order(loader: &mut Loader<'_>, ty: &Type, view: View) -> bool {
    let has_no_marshalled_layout = |loader: &mut Loader<'_>| {
        let embedded = loader.scope.embedded_types(ty);
        embedded.iter().any(|used| layout_of(loader, used).is_err_and(|it| is_for_load_order(&it)))
    };
    complete::load_any(loader, ty).is_err_and(|it| is_for_load_order(&it))
        || (view == View::Marshalled && has_no_marshalled_layout(loader))
}

/// Here it is enough that the runtime loads the array's owner.
pub fn names_array_of_auto_structs(loader: &mut Loader<'_>, ty: &Type, _: View) -> bool {
    loader.rules.has(Quirk::MarshalledAtLoad)
        && names_trigger(loader, "auto structs", ty, |loader, used| {
            has_array_of_auto_structs(loader.scope, used, false)
        })
}

/// A later release refuses a reference to a type that does not load, whatever the JIT does.
pub fn is_struct_that_refers_to_refused_type(loader: &mut Loader<'_>, ty: &Type, _: View) -> bool {
    let scope = loader.scope;
    if !loader.rules.has(Quirk::OldFieldMarshallers) || !scope.is_struct(ty) {
        return false;
    }
    let members = scope.held_types(ty).into_iter().flat_map(|held| scope.members(&held));
    members.filter(|it| scope.is_reference(&it.ty)).any(|it| complete::refusal(loader, &it.ty).is_some())
}
