//! .NET Core 3.1 writes no stubs. It has chosen each field's marshaller while it loaded the type, for which it only laid
//! the field's class or element type out. It loads the rest of that type as a call converts the field.

use rustc_hash::FxHashSet;

use super::layout_of;
use crate::model::{Scope, Type};
use crate::predict::coreclr::state::Loader;
use crate::predict::failure::Failure;
use crate::predict::load::complete;
use crate::predict::rule::Rule;

/// Cases: `Shrunk.EmbedsUnloadableClass`, `Shrunk.EmbedsUnloadableElements`, `Shrunk.EmbedsWhatEmbedsUnloadable`.
pub fn check(loader: &mut Loader<'_>, ty: &Type) -> Result<(), Failure> {
    let scope = loader.scope;
    // Each type that is converted, and whether it lies within a `ByValArray`.
    let mut pending = vec![(ty.clone(), false)];
    let mut seen = FxHashSet::from_iter(pending.clone());
    while let Some((ty, is_in_array)) = pending.pop() {
        let native = layout_of(loader, &ty)?;
        // The elements of a `ByValArray` are refused only now. Case: `Shrunk.EmbedsUnmarshallableElements`.
        native.refusal().map_or(Ok(()), Err)?;
        for (member, field) in scope.members(&ty).iter().zip(native.all_fields()) {
            if let Some(refusal) = loaded_for(scope, &member.ty).and_then(|it| complete::refusal(loader, &it)) {
                return Err(refusal);
            }
            // Elements are converted with no list of handles to release. Case: `Shrunk.EmbedsElementsWithHandle`.
            if is_in_array && scope.derives_from(&member.ty, "System.Runtime.InteropServices.SafeHandle") {
                return Err(Failure::of_field(Rule::Unmarshallable, member.owner, &member.field.name));
            }
            let Some(embedded) = field.form.embedded_type(scope, &member.ty) else { continue };
            let part = (embedded.clone(), is_in_array || matches!(*member.ty, Type::Array(..)));
            if seen.insert(part.clone()) {
                pending.push(part);
            }
        }
    }
    Ok(())
}

/// The type that the marshaller of such a field has kept.
fn loaded_for(scope: &Scope<'_>, field: &Type) -> Option<Type> {
    match field {
        Type::Array(element, _) if scope.is_struct(element) => Some(shared_form(scope, element)),
        Type::Named(..) if scope.is_reference(field) => Some(field.clone()),
        _ => None,
    }
}

/// The instantiation that stands for all those which differ from this one only in arguments that are reference types.
/// That goes for the arguments of its arguments too, since all of those are loaded with it.
fn shared_form(scope: &Scope<'_>, ty: &Type) -> Type {
    let mut shared = ty.clone();
    shared.rewrite(&mut |part| {
        if scope.is_reference(part) {
            *part = Type::Object;
        }
    });
    shared
}
