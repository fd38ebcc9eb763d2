//! What the compilers check before they compile a method that uses a type. It is less than CoreCLR checks: a struct
//! in a field only has to be laid out, and nothing of what it names in turn has to load.

use super::load::Loader;
use crate::model::{Declaration, Engine, Type, limits, walk};
use crate::predict::failure::Failure;
use crate::predict::load::{DeclaredType, constraints};
use crate::predict::quirk::Quirk;
use crate::predict::rule::Rule;

/// To see how `Equals` can compare a struct, ilc makes an array with an element for each of its bytes.
pub(super) const LARGEST_COMPARED_STRUCT: u64 = (1 << 31) - 64;

pub fn check(loader: &mut Loader<'_>, ty: &Type) -> Result<(), Failure> {
    let mut needed = Vec::new();
    check_one(loader, ty, &mut needed)?;
    let mut checked = 0;
    let loadable = walk::try_depth_first(needed, |next, pending| {
        if loader.state.engine.loadable.contains(next) || !limits::allow_search(next, checked) {
            return Ok(());
        }
        checked += 1;
        match check_one(loader, next, pending) {
            // A type that we have no declaration of most likely loads, and no offset depends on it.
            Err(Failure::Unknown(_)) => Ok(()),
            result => result,
        }
    })?;
    loader.state.engine.loadable.extend(loadable);
    Ok(())
}

/// The same, but that none of the types that it names has to load.
pub fn check_alone(loader: &mut Loader<'_>, ty: &Type) -> Result<(), Failure> {
    check_one(loader, ty, &mut Vec::new())
}

/// Adds the further types that have to load to `pending`.
fn check_one(loader: &mut Loader<'_>, ty: &Type, pending: &mut Vec<Type>) -> Result<(), Failure> {
    match ty {
        Type::Array(element, _) => _ = loader.element_size(element)?,
        Type::Named(..) => check_declared(loader, ty, pending)?,
        _ => {}
    }
    pending.extend_from_slice(ty.parts());
    Ok(())
}

fn check_declared(loader: &mut Loader<'_>, ty: &Type, pending: &mut Vec<Type>) -> Result<(), Failure> {
    let scope = loader.scope;
    let shape = loader.shape(ty)?;
    let declared = DeclaredType::of(scope, loader.declaration(ty)?, ty);
    let declaration = declared.declaration;
    if loader.rules.engine == Engine::NativeAot {
        check_statics(loader, declared)?;
    }
    if shape.is_struct && shape.bytes() > LARGEST_COMPARED_STRUCT && loader.rules.has(Quirk::LargestStructsRefused) {
        return Err(Failure::of_type(Rule::SizeOverflows, declaration));
    }
    if loader.rules.has(Quirk::ArrayOfItselfRefused) && is_below_array_of_itself(declaration) {
        return Err(Failure::of_type(Rule::BelowArrayOfItself, declaration));
    }
    if let Some(argument) = ty.parts().iter().find(|argument| !argument.can_be_generic_argument()) {
        return Err(Failure::Refused(Rule::BadArgument, argument.metadata_name().into()));
    }
    constraints::check(scope, loader.rules, declared)?;
    let interface_arguments = declaration.interface_arguments.iter().map(|argument| argument.substitute(ty.parts()));
    pending.extend(declared.base().into_iter().chain(interface_arguments).map(std::borrow::Cow::into_owned));
    Ok(())
}

/// crossgen2 leaves static fields to the runtime.
fn check_statics(loader: &mut Loader<'_>, ty: DeclaredType<'_>) -> Result<(), Failure> {
    for field in &ty.declaration.statics {
        match loader.field_shape(&field.ty.substitute(ty.arguments)) {
            Ok(shape) if shape.is_byref_like() => {
                return Err(Failure::of_field(Rule::StrayRef, ty.declaration, &field.name));
            }
            Ok(_) | Err(Failure::Unknown(_)) => {}
            Err(failure) => return Err(failure),
        }
    }
    Ok(())
}

/// The compilers take a generic type over its own parameters for its definition, of which there can be no array.
/// Case: `Precompiled.BelowArrayOfItself`.
fn is_below_array_of_itself(declaration: &Declaration) -> bool {
    let mut is_found = false;
    for inherited in declaration.base.iter().chain(&declaration.interface_arguments) {
        inherited.walk(&mut |part| {
            is_found |= matches!(part, Type::Array(element, _) | Type::Pointer(element) if declaration.is(element));
        });
    }
    is_found && !declaration.parameters.is_empty()
}
