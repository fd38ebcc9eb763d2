//! .NET Core 3.1 works out a type's marshalled layout while it loads the type. For that it loads further types, at a
//! time when the first is not finished. This finds out whether those load.

use rustc_hash::FxHashSet;

use crate::model::{Declaration, LayoutKind, Scope, Type, Unmanaged, limits};
use crate::predict::coreclr::place::wrapper;
use crate::predict::coreclr::state::{CoreClr, Loader};
use crate::predict::failure::Failure;
use crate::predict::load::{DeclaredType, LoaderState};
use crate::predict::quirk::Quirk;
use crate::predict::rule::Rule;

/// Loads the class or the array in a field. That fails too if it needs a type that is not finished, such as the field's
/// owner. The field then cannot be marshalled, but the owner still loads.
/// Cases: `Shrunk.BelowWithUnloadable`, `Cycles.NeededByItsElement`, `Shrunk.BelowEmbeddingCycle`.
pub fn load_reference(loader: &mut Loader<'_>, owner: DeclaredType<'_>, field: &Type) -> Result<(), Failure> {
    let is_reference = matches!(field, Type::Array(..) | Type::Named(..)) && !loader.scope.is_value_type(field);
    if is_reference && loader.rules.has(Quirk::OldFieldMarshallers) {
        try_loading(loader, owner, std::slice::from_ref(field))?;
    }
    Ok(())
}

/// The structs in a type's static fields are loaded before the type is finished. Case: `Shrunk.StaticEmbedsItsOwner`.
pub fn load_statics(loader: &mut Loader<'_>, owner: DeclaredType<'_>) {
    for field in &owner.declaration.statics {
        let held = field.ty.substitute(owner.arguments);
        if keeps_runtimes_order(loader) && loader.scope.is_struct(&held) && !loader.is_laying_out(&held) {
            // A refusal is kept, and found again with the type's other dependencies.
            _ = loader.shape(&held);
        }
    }
}

/// A type's marshalled layout depends on which others are not finished as it loads, so it has to be loaded when the
/// runtime does that. This matters only in a cycle, so long chains of references are left alone.
fn keeps_runtimes_order(loader: &Loader<'_>) -> bool {
    !loader.state.engine.is_trial && loader.has_room_to_spare()
}

/// On x86, a field that is a wrapper is loaded together with the types that it names. If one of those fails to load,
/// or needs the field's owner, the owner does not load. Cases: `Shrunk.SmallAroundPointer`, `Cycles.Twig`.
pub fn check_wrappers(loader: &mut Loader<'_>, owner: DeclaredType<'_>) -> Result<(), Failure> {
    let named = named_by_wrappers(loader, owner.declaration, owner.arguments);
    try_loading(loader, owner, &named)
}

/// The types may lead back to one that `loader` has not finished, so they are first gone through with a new loader.
fn try_loading(loader: &mut Loader<'_>, owner: DeclaredType<'_>, types: &[Type]) -> Result<(), Failure> {
    if loader.state.engine.is_trial || types.is_empty() {
        return Ok(());
    }
    let mut state = LoaderState::new(CoreClr { is_trial: true, ..CoreClr::default() });
    let trial = &mut Loader::new(loader.scope, loader.rules, &mut state);
    let needed = needed_to_lay_out(trial, types);
    for ty in &needed {
        if shares_layout_with(trial.scope, ty, owner) {
            return Err(Failure::of_type(Rule::NeedsItself, owner.declaration));
        }
        if loader.is_laying_out(ty) {
            loader.state.engine.loaded_too_late.insert(owner.number);
            return Err(Failure::of_type(Rule::NeedsItself, owner.declaration));
        }
        check_cycle_of_wrappers(trial, ty)?;
    }
    // Case: `Shrunk.BelowRefusedInCycle`.
    if keeps_runtimes_order(loader) { lay_out_all(loader, &needed) } else { lay_out_all(trial, &needed) }
}

fn lay_out_all(loader: &mut Loader<'_>, types: &[Type]) -> Result<(), Failure> {
    for ty in types {
        let failure = match ty {
            Type::Array(element, _) => loader.element_size(element).err(),
            _ => loader.shape(ty).err(),
        };
        failure.filter(Failure::is_refusal).map_or(Ok(()), Err)?;
    }
    Ok(())
}

/// A trial starts no further one, so it would not see that a type's own wrappers lead back to it.
/// Case: `Shrunk.HoldsPointerIntoCycle`.
fn check_cycle_of_wrappers(trial: &mut Loader<'_>, ty: &Type) -> Result<(), Failure> {
    let scope = trial.scope;
    let Some(declaration) = scope.declaration(ty) else { return Ok(()) };
    let owner = DeclaredType::of(scope, declaration, ty);
    let named = named_by_wrappers(trial, declaration, owner.arguments);
    if needed_to_lay_out(trial, &named).iter().any(|needed| shares_layout_with(scope, needed, owner)) {
        return Err(Failure::of_type(Rule::NeedsItself, declaration));
    }
    Ok(())
}

/// Instantiations that differ only in arguments that are reference types are laid out once.
fn shares_layout_with(scope: &Scope<'_>, ty: &Type, owner: DeclaredType<'_>) -> bool {
    let Type::Named(name, arguments) = ty else { return false };
    let are_alike =
        |(ours, theirs): (&Type, &Type)| ours == theirs || (scope.is_reference(ours) && scope.is_reference(theirs));
    *name == owner.declaration.name && owner.arguments.iter().zip(arguments).all(are_alike)
}

/// The types, and all that is loaded in order to lay them out.
fn needed_to_lay_out(loader: &mut Loader<'_>, types: &[Type]) -> Vec<Type> {
    let scope = loader.scope;
    let (mut pending, mut seen, mut needed) = (types.to_vec(), FxHashSet::default(), Vec::new());
    while let Some(ty) = pending.pop() {
        if !limits::allow_search(&ty, needed.len()) {
            break;
        }
        if !seen.insert(ty.clone()) {
            continue;
        }
        let is_array = matches!(ty, Type::Array(..));
        pending.extend(ty.parts().iter().filter(|part| is_array || scope.is_value_type(part)).cloned());
        pending.extend(scope.base_and_structs(&ty));
        if let Some(declaration) = scope.declaration(&ty) {
            let statics = declaration.statics.iter().map(|field| field.ty.substitute(ty.parts()).into_owned());
            pending.extend(statics.filter(|held| scope.is_value_type(held)));
            pending.extend(named_by_wrappers(loader, declaration, ty.parts()));
        }
        needed.push(ty);
    }
    needed
}

/// The generic arguments of the wrappers in a type's fields, and what the pointers in those wrappers point to.
fn named_by_wrappers(loader: &mut Loader<'_>, owner: &Declaration, arguments: &[Type]) -> Vec<Type> {
    let scope = loader.scope;
    let mut named = Vec::new();
    if owner.layout_kind() == LayoutKind::Auto || !loader.rules.has(Quirk::WrappersArePrimitives) {
        return named;
    }
    // The runtime lays a generic type out over `__Canon` for each reference type, which is as good as `object` here.
    // Case: `Cycles.Owner`.
    let shared = |argument: &Type| if scope.is_reference(argument) { Type::Object } else { argument.clone() };
    let arguments: Vec<Type> = arguments.iter().map(shared).collect();
    for field in &owner.fields {
        let held = field.ty.substitute(&arguments);
        let is_wrapper = scope.is_value_type(&held) && loader.shape(&held).is_ok_and(|it| it.facts.wrapper.is_some());
        if !is_wrapper {
            continue;
        }
        for argument in field.ty.parts() {
            argument.walk(&mut |part| named.push(part.substitute(&arguments).into_owned()));
        }
        if field.marshal.is_none_or(|marshal| marshal.native == Unmanaged::Struct) {
            named.extend(target_within(scope, &held));
        }
    }
    named
}

/// What the pointer in a wrapper points to. The runtime does not look into a generic struct for one.
/// Case: `Shrunk.HoldsGenericAroundPointer`.
fn target_within(scope: &Scope<'_>, wrapper: &Type) -> Option<Type> {
    let is_plain_struct = |layer: &Type| matches!(layer, Type::Named(_, arguments) if arguments.is_empty());
    match wrapper::layers(scope, wrapper).find(|layer| !is_plain_struct(layer))? {
        Type::Pointer(target) => Some(final_target(*target)),
        _ => None,
    }
}

fn final_target(ty: Type) -> Type {
    match ty {
        Type::Pointer(target) => final_target(*target),
        other => other,
    }
}
