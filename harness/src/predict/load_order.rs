//! The types that may set off the defect `load-order`.
//!
//! A struct such as `struct Tree { Bag<Tree> Kids; }` is laid out with a stand-in for its field's type. If a small
//! struct that holds it is laid out before the real `Bag<Tree>` has been loaded, the runtime follows a null pointer.

use std::hash::Hash;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Predictor;
use crate::model::{Declaration, Name, Type, View, limits};

/// The runtime looks into a struct of up to this size, to choose the registers that pass it.
const LARGEST_IN_REGISTERS: u64 = 16;
/// Generics can expand for ever, so the search from each subject ends after this many types.
const MOST_TYPES: usize = 2_000;

impl Predictor<'_> {
    /// Those of `subjects` that lead to a small struct with a struct within it that names itself.
    pub(crate) fn at_risk_of_load_order<'t>(&self, subjects: &'t [Type], view: View) -> Vec<&'t Type> {
        let near = self.names_near_one_that_names_itself(subjects);
        let is_near = |ty: &Type| names_any(ty, &near) && limits::exceeded(ty, 0, 0).is_none();
        let near_subjects: Vec<&Type> = subjects.iter().filter(|ty| is_near(ty)).collect();
        let starts = near_subjects.iter().flat_map(|ty| self.loaded_to_measure(ty)).filter(is_near).collect();
        let fatal = self.those_that_lead_to_a_holder(starts, view, is_near);
        near_subjects.into_iter().filter(|ty| self.loaded_to_measure(ty).iter().any(|it| fatal.contains(it))).collect()
    }

    /// The type, and the types of its fields: taking a field's address loads its type, even if that is a class.
    fn loaded_to_measure(&self, ty: &Type) -> Vec<Type> {
        let fields = self.scope.members(ty).into_iter().map(|member| member.ty.into_owned());
        fields.chain([ty.clone()]).collect()
    }

    fn those_that_lead_to_a_holder(
        &self,
        starts: Vec<Type>,
        view: View,
        is_near: impl Fn(&Type) -> bool,
    ) -> FxHashSet<Type> {
        let mut leading_to: FxHashMap<Type, Vec<Type>> = starts.into_iter().map(|ty| (ty, Vec::new())).collect();
        let mut pending: Vec<Type> = leading_to.keys().cloned().collect();
        let most = MOST_TYPES * pending.len();
        let mut holders = Vec::new();
        while let Some(ty) = pending.pop().filter(|_| leading_to.len() <= most) {
            for next in self.loaded_with(&ty, view).into_iter().filter(&is_near) {
                if !leading_to.contains_key(&next) {
                    pending.push(next.clone());
                }
                leading_to.entry(next).or_default().push(ty.clone());
            }
            if self.holds_one_that_names_itself(&ty) {
                holders.push(ty);
            }
        }
        with_all_that_lead_to(holders, leading_to)
    }

    /// The declarations that `subjects` use, and that lead to a struct that names itself. Mostly there are none.
    fn names_near_one_that_names_itself<'s>(&'s self, subjects: &[Type]) -> FxHashSet<&'s Name> {
        let used = self.scope.declarations_used_by(subjects);
        let naming: Vec<&Name> = used.iter().filter(|it| self.names_itself(it)).map(|it| &it.name).collect();
        if naming.is_empty() {
            return FxHashSet::default();
        }
        let mut users: FxHashMap<&Name, Vec<&Name>> = FxHashMap::default();
        for user in used {
            let mut note = |declaration: Option<&'s Declaration>| {
                if let Some(declaration) = declaration {
                    users.entry(&declaration.name).or_default().push(&user.name);
                }
            };
            user.types().for_each(|ty| ty.walk(&mut |part| note(self.scope.declaration(part))));
            note(self.scope.enclosing(user));
        }
        with_all_that_lead_to(naming, users)
    }

    /// Only marshalling follows references and pointers.
    fn loaded_with(&self, ty: &Type, view: View) -> Vec<Type> {
        let mut loaded = self.scope.named_by(ty, view == View::Marshalled);
        if let Some(declaration) = self.scope.declaration(ty) {
            loaded.extend(self.fields_over_stand_in(declaration, ty.parts()));
        }
        loaded
    }

    /// Whether this is a small struct with a struct within it that names itself.
    fn holds_one_that_names_itself(&self, ty: &Type) -> bool {
        let is_small = self.shape(ty).is_ok_and(|shape| shape.is_struct && shape.bytes <= LARGEST_IN_REGISTERS);
        let names_itself = |part: &Type| self.scope.declaration(part).is_some_and(|it| self.names_itself(it));
        is_small && self.scope.reachable([ty], false).iter().skip(1).any(names_itself)
    }

    fn names_itself(&self, declaration: &Declaration) -> bool {
        self.fields_that_name_their_struct(declaration).next().is_some()
    }
}

/// `leading_to` has, for each item, those that lead straight to it.
fn with_all_that_lead_to<T: Eq + Hash>(mut pending: Vec<T>, mut leading_to: FxHashMap<T, Vec<T>>) -> FxHashSet<T> {
    let mut found = FxHashSet::default();
    while let Some(item) = pending.pop() {
        pending.extend(leading_to.remove(&item).unwrap_or_default());
        found.insert(item);
    }
    found
}

fn names_any(ty: &Type, names: &FxHashSet<&Name>) -> bool {
    let mut found = false;
    ty.walk(&mut |part| found |= matches!(part, Type::Named(name, _) if names.contains(name)));
    found
}
