//! For a call, the runtime writes no stubs. It has chosen each field's marshaller while it loaded the type, for which it
//! only laid the field's class or element type out. It loads the rest of that type as a call converts the field.

use crate::model::{Scope, Type, walk};
use crate::predict::coreclr::facts::Shape;
use crate::predict::coreclr::marshal::layout::layout_of;
use crate::predict::coreclr::marshal::managed::check_within_element;
use crate::predict::coreclr::state::Loader;
use crate::predict::failure::Failure;
use crate::predict::load::complete;

/// The size that counts against the limit for a parameter: the larger of the two.
pub fn size_as_parameter(loader: &mut Loader<'_>, ty: &Type, shape: &Shape) -> Result<u64, Failure> {
    Ok(shape.bytes().max(layout_of(loader, ty)?.extent.size))
}

/// Cases: `Shrunk.EmbedsUnloadableClass`, `Shrunk.EmbedsUnloadableElements`, `Shrunk.EmbedsWhatEmbedsUnloadable`.
pub fn check_conversion(loader: &mut Loader<'_>, ty: &Type) -> Result<(), Failure> {
    let scope = loader.scope;
    // Each type that is converted, and whether it lies within a `ByValArray`.
    let converted = walk::try_depth_first([(ty.clone(), false)], |(ty, is_in_array), next| {
        let native = layout_of(loader, ty)?;
        // The elements of a `ByValArray` are refused only now. Case: `Shrunk.EmbedsUnmarshallableElements`.
        native.refusal().map_or(Ok(()), Err)?;
        for (member, field) in scope.members(ty).iter().zip(native.all_fields()) {
            if let Some(refusal) = loaded_for(scope, &member.ty).and_then(|it| complete::refusal(loader, &it)) {
                return Err(refusal);
            }
            if *is_in_array {
                check_within_element(scope, member)?;
            }
            let is_in_array = *is_in_array || matches!(*member.ty, Type::Array(..));
            next.extend(field.form.embedded_type(scope, &member.ty).map(|embedded| (embedded.clone(), is_in_array)));
        }
        Ok(())
    });
    converted.map(drop)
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
