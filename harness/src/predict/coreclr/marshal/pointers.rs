//! Marshalling a pointer field loads the type that it points to, which loading the field's owner does not.

use super::native::NativeField;
use crate::model::Type;
use crate::predict::coreclr::facts::Shape;
use crate::predict::coreclr::place::wrapper;
use crate::predict::coreclr::state::Loader;
use crate::predict::failure::Failure;
use crate::predict::load::complete::refusal;
use crate::predict::quirk::Quirk;
use crate::predict::rule::Rule;

/// Why the target of a field of this type does not load, if marshalling the field loads it.
/// Cases: `Shrunk.PointsToUnloadable`, `Shrunk.HoldsRefToUnloadable`.
pub fn target_refusal(loader: &mut Loader<'_>, ty: &Type, form: Option<NativeField>) -> Option<Failure> {
    let scope = loader.scope;
    match ty {
        Type::Pointer(target) => {
            // A `MarshalAs` that does not suit the pointer is noticed first. Case: `Shrunk.HoldsPointerAsString`.
            let loads_any_target = form.is_some() && loader.rules.has(Quirk::PointerFieldsLoadWhole);
            if loads_any_target || scope.is_struct(target) { refusal(loader, ty) } else { None }
        }
        Type::ByRef(_) => refusal(loader, ty),
        Type::Named(..) => {
            // Only a wrapper is a struct that is marshalled as it is.
            let is_wrapper = scope.is_struct(ty) && form.is_some_and(|form| form.rule == Rule::NativeAsIs);
            if !is_wrapper {
                return None;
            }
            let pointer = wrapper::layers(scope, ty).find(|layer| matches!(layer, Type::Pointer(_)))?;
            refusal(loader, &pointer)
        }
        _ => None,
    }
}

/// On x86 the JIT may pass a struct of just one pointer in a register, and loads the target as it looks at that field.
/// Cases: `Shrunk.PassesPointerToUnloadable`, `Shrunk.PassesRefToUnloadable`.
pub fn check_by_value(loader: &mut Loader<'_>, ty: &Type, shape: &Shape) -> Result<(), Failure> {
    let scope = loader.scope;
    if loader.rules.pointer_size() != 4 || shape.bytes() != 4 {
        return Ok(());
    }
    match wrapper::layers(scope, ty).find(|layer| !scope.is_struct(layer) || scope.members(layer).len() != 1) {
        Some(pointer @ (Type::Pointer(_) | Type::ByRef(_))) => refusal(loader, &pointer).map_or(Ok(()), Err),
        _ => Ok(()),
    }
}
