//! To work out a marshalled layout, the runtime loads further types while the first is not finished. This finds out
//! whether those load.

use crate::model::{Declaration, LayoutKind, Scope, Type, Unmanaged, walk};
use crate::predict::coreclr::place::wrapper;
use crate::predict::coreclr::state::{CoreClr, Loader};
use crate::predict::failure::Failure;
use crate::predict::load::{DeclaredType, LoaderState};
use crate::predict::quirk::Quirk;
use crate::predict::rule::Rule;

pub enum EarlyLoad {
    Succeeds,
    /// A type is refused, or needs the one that is not finished.
    Fails,
    /// Another type's reference leads back. Of the two, the one that loads second cannot marshal its field.
    DependsOnOrder,
}

/// Loads the class or the array in a field. If that fails, the field cannot be marshalled, but its owner still loads.
/// Cases: `Shrunk.BelowWithUnloadable`, `Cycles.NeededByItsElement`, `Shrunk.BelowEmbeddingCycle`.
pub fn load_reference(loader: &Loader<'_>, owner: DeclaredType<'_>, field: &Type) -> EarlyLoad {
    let try_it = |trial: &mut Loader<'_>| {
        if try_loading(trial, owner, std::slice::from_ref(field)).is_err() {
            EarlyLoad::Fails
        } else if leads_back(trial, owner, field) {
            EarlyLoad::DependsOnOrder
        } else {
            EarlyLoad::Succeeds
        }
    };
    on_trial(loader, try_it).unwrap_or(EarlyLoad::Succeeds)
}

/// On x86, a field that is a wrapper is loaded together with the types that it names. If one of those fails to load,
/// or needs the field's owner, the owner does not load. Cases: `Shrunk.SmallAroundPointer`, `Cycles.Twig`.
pub fn check_wrappers(loader: &mut Loader<'_>, owner: DeclaredType<'_>) -> Result<(), Failure> {
    let named = named_by_wrappers(loader, owner.declaration, owner.arguments);
    if named.is_empty() {
        return Ok(());
    }
    on_trial(loader, |trial| try_loading(trial, owner, &named)).unwrap_or(Ok(()))
}

pub fn is_loaded_early(scope: &Scope<'_>, field: &Type) -> bool {
    matches!(field, Type::Array(..) | Type::Named(..)) && !scope.is_value_type(field)
}

/// The types may lead back to one that `loader` has not finished, so they are gone through with a new loader.
/// That one starts no further trial.
fn on_trial<T>(loader: &Loader<'_>, work: impl FnOnce(&mut Loader<'_>) -> T) -> Option<T> {
    (!loader.state.engine.is_trial).then(|| {
        let mut state = LoaderState::new(CoreClr { is_trial: true, ..CoreClr::default() });
        work(&mut Loader::new(loader.scope, loader.rules, &mut state))
    })
}

fn try_loading(trial: &mut Loader<'_>, owner: DeclaredType<'_>, types: &[Type]) -> Result<(), Failure> {
    let needed = needed_to_lay_out(trial, types);
    for ty in &needed {
        if shares_layout_with(trial.scope, ty, owner) {
            return Err(Failure::of_type(Rule::NeedsItself, owner.declaration));
        }
        check_cycle_of_wrappers(trial, ty)?;
    }
    lay_out_all(trial, &needed)
}

/// Whether loading `field` comes to its owner by way of the references of other types that are marshalled as they load.
fn leads_back(trial: &mut Loader<'_>, owner: DeclaredType<'_>, field: &Type) -> bool {
    let scope = trial.scope;
    let mut loaded = walk::within_limits([field.clone()], |ty, next| {
        add_needed(trial, ty, next);
        if let Some(declaration) = scope.declaration(ty).filter(|it| it.has_layout()) {
            let fields = declaration.fields.iter().map(|field| field.ty.substitute(ty.parts()).into_owned());
            next.extend(fields.filter(|field| is_loaded_early(scope, field)));
        }
    });
    loaded.any(|ty| shares_layout_with(scope, &ty, owner))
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
    walk::within_limits(types.to_vec(), |ty, next| add_needed(loader, ty, next)).collect()
}

fn add_needed(loader: &mut Loader<'_>, ty: &Type, needed: &mut Vec<Type>) {
    let scope = loader.scope;
    let is_array = matches!(ty, Type::Array(..));
    needed.extend(ty.parts().iter().filter(|part| is_array || scope.is_value_type(part)).cloned());
    needed.extend(scope.base_and_structs(ty));
    if let Some(declaration) = scope.declaration(ty) {
        // Case: `Shrunk.StaticEmbedsItsOwner`.
        let statics = declaration.statics.iter().map(|field| field.ty.substitute(ty.parts()).into_owned());
        needed.extend(statics.filter(|held| scope.is_value_type(held)));
        needed.extend(named_by_wrappers(loader, declaration, ty.parts()));
    }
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
