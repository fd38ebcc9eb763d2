//! Finds the types that may trigger the defects `load-order` and `float-load-order`.
//!
//! A struct such as `struct Tree { Bag<Tree> Kids; }` is laid out with a stand-in for its field's type. If a small
//! struct that holds `Tree` is laid out before the real `Bag<Tree>` has been loaded, the runtime follows a null pointer.

use std::hash::Hash;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::model::{Declaration, Name, Primitive, Scope, Type, View, limits, walk};
use crate::predict::coreclr::marshal::registers;
use crate::predict::coreclr::state::Loader;
use crate::predict::load::names_trigger;
use crate::predict::load::self_reference::{names_itself, self_naming_within, stand_ins};

/// Generics can expand for ever, so the search ends after this many types for each that it started from.
const MOST_TYPES: usize = 2_000;

pub fn is_at_risk(loader: &mut Loader<'_>, ty: &Type, view: View) -> bool {
    !at_risk(loader, std::slice::from_ref(ty), view).is_empty()
}

/// On arm64 the runtime looks into a struct of any size, but only into those of its fields that are all floating-point.
pub fn names_holder_of_floats(loader: &mut Loader<'_>, ty: &Type, _: View) -> bool {
    names_trigger(loader, "a holder of floats", ty, |loader, used| {
        let scope = loader.scope;
        scope.is_struct(used) && self_naming_within(scope, used).any(|part| has_only_floats(scope, &part))
    })
}

fn has_only_floats(scope: &Scope<'_>, ty: &Type) -> bool {
    let is_float = |ty: &Type| match ty {
        Type::Primitive(it) | Type::FixedBuffer(it, _) => matches!(it, Primitive::Float | Primitive::Double),
        _ => false,
    };
    scope.held_types(ty).iter().filter(|held| !is_vector_register(scope, held)).all(|held| {
        let members = scope.members(held);
        !members.is_empty() && members.iter().all(|member| is_float(&member.ty) || scope.is_struct(&member.ty))
    })
}

/// It counts as floating-point, although its own fields are integers. The wider vectors are made of `Vector64`s.
fn is_vector_register(scope: &Scope<'_>, ty: &Type) -> bool {
    let name = scope.declaration(ty).and_then(Declaration::core_name);
    matches!(name, Some("System.Runtime.Intrinsics.Vector64`1" | "System.Numerics.Vector`1"))
}

/// Those of `types` whose measuring loads a small struct that holds a struct that names itself.
pub fn at_risk<'t>(loader: &mut Loader<'_>, types: &'t [Type], view: View) -> Vec<&'t Type> {
    let scope = loader.scope;
    // A quick search over declarations rules nearly every type out, before the slow one over instantiations.
    let suspect_names = names_that_lead_to_self_reference(scope, types);
    let is_suspect = |ty: &Type| ty.mentions(|name| suspect_names.contains(name)) && limits::allow_search(ty, 0);
    let mut suspects: Vec<&Type> = types.iter().filter(|ty| is_suspect(ty)).collect();
    let starts = suspects.iter().flat_map(|ty| loaded_to_measure(scope, ty)).filter(is_suspect).collect();
    let fatal = types_that_lead_to_small_holder(loader, starts, view, is_suspect);
    suspects.retain(|ty| loaded_to_measure(scope, ty).iter().any(|it| fatal.contains(it)));
    suspects
}

/// The type, and the types of its fields: taking a field's address loads its type, even if that is a class.
fn loaded_to_measure(scope: &Scope<'_>, ty: &Type) -> Vec<Type> {
    let fields = scope.members(ty).into_iter().map(|member| member.ty.into_owned());
    fields.chain([ty.clone()]).collect()
}

/// The declarations that `types` use, and that lead to a struct that names itself. Mostly there are none.
fn names_that_lead_to_self_reference<'a>(scope: &Scope<'a>, types: &[Type]) -> FxHashSet<&'a Name> {
    let used = scope.declarations_used_by(types);
    let self_naming: Vec<&Name> = used.iter().filter(|it| names_itself(scope, it)).map(|it| &it.name).collect();
    if self_naming.is_empty() {
        return FxHashSet::default();
    }
    let mut users: FxHashMap<&Name, Vec<&Name>> = FxHashMap::default();
    for user in used {
        let mut needed: Vec<&Declaration> = scope.enclosing(user).into_iter().collect();
        user.types().for_each(|ty| ty.walk(&mut |part| needed.extend(scope.declaration(part))));
        for declaration in needed {
            users.entry(&declaration.name).or_default().push(&user.name);
        }
    }
    with_all_their_users(self_naming, users)
}

fn types_that_lead_to_small_holder(
    loader: &mut Loader<'_>,
    starts: Vec<Type>,
    view: View,
    is_suspect: impl Fn(&Type) -> bool,
) -> FxHashSet<Type> {
    let (scope, most) = (loader.scope, MOST_TYPES * starts.len());
    let mut users: FxHashMap<Type, Vec<Type>> = FxHashMap::default();
    let loaded = walk::depth_first(starts, |ty, next| {
        for used in loaded_with(scope, ty, view).into_iter().filter(&is_suspect) {
            users.entry(used.clone()).or_default().push(ty.clone());
            next.push(used);
        }
    });
    let holders = loaded.take(most).filter(|ty| is_small_holder(loader, ty)).collect();
    with_all_their_users(holders, users)
}

/// Only marshalling follows references and pointers.
fn loaded_with(scope: &Scope<'_>, ty: &Type, view: View) -> Vec<Type> {
    let mut loaded = match view {
        View::Managed => scope.named_outside_references(ty),
        View::Marshalled => scope.named_by(ty),
    };
    loaded.extend(stand_ins(scope, ty));
    loaded
}

/// Whether this is a small struct with a struct within it that names itself.
fn is_small_holder(loader: &mut Loader<'_>, ty: &Type) -> bool {
    loader.shape(ty).is_ok_and(|shape| registers::is_small_struct(&shape))
        && self_naming_within(loader.scope, ty).next().is_some()
}

/// `users` has, for each item, those that use it directly.
fn with_all_their_users<T: Clone + Eq + Hash>(items: Vec<T>, mut users: FxHashMap<T, Vec<T>>) -> FxHashSet<T> {
    walk::depth_first(items, |item, next| next.extend(users.remove(item).unwrap_or_default())).collect()
}
