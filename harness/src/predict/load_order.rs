//! The types that may set off the defect `load-order`.
//!
//! A struct such as `struct Tree { Bag<Tree> Kids; }` is laid out with a stand-in for its field's type. If a small
//! struct that holds it is laid out before the real `Bag<Tree>` has been loaded, the runtime follows a null pointer.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Predictor;
use crate::model::{Declaration, Name, Type, limits};

/// The runtime looks into a struct of up to this size, to choose the registers that pass it.
const LARGEST_IN_REGISTERS: u64 = 16;
/// Generics can expand for ever, so the search from each subject ends after this many types.
const MOST_TYPES: usize = 2_000;

impl Predictor<'_> {
    pub(super) fn is_at_risk_of_load_order(&self, ty: &Type) -> bool {
        !self.at_risk_of_load_order(std::slice::from_ref(ty)).is_empty()
    }

    /// Those of `subjects` that lead to a small struct with a struct within it that names itself.
    pub(crate) fn at_risk_of_load_order<'t>(&self, subjects: &'t [Type]) -> Vec<&'t Type> {
        let near = self.names_near_one_that_names_itself(subjects);
        let is_near = |ty: &Type| names_any(ty, &near) && limits::exceeded(ty, 0, 0).is_none();

        // Go forwards from the subjects, and note which types lead to each.
        let mut pending: Vec<Type> = subjects.iter().filter(|ty| is_near(ty)).cloned().collect();
        let mut led_to_by: FxHashMap<Type, Vec<Type>> = pending.iter().map(|ty| (ty.clone(), Vec::new())).collect();
        let most = MOST_TYPES * pending.len();
        let mut fatal = Vec::new();
        while let Some(ty) = pending.pop().filter(|_| led_to_by.len() <= most) {
            for next in self.loaded_with(&ty).into_iter().filter(is_near) {
                if !led_to_by.contains_key(&next) {
                    pending.push(next.clone());
                }
                led_to_by.entry(next).or_default().push(ty.clone());
            }
            if self.holds_one_that_names_itself(&ty) {
                fatal.push(ty);
            }
        }

        // Then go backwards from the fatal ones.
        let mut at_risk = FxHashSet::default();
        while let Some(ty) = fatal.pop() {
            fatal.extend(led_to_by.remove(&ty).unwrap_or_default());
            at_risk.insert(ty);
        }
        subjects.iter().filter(|ty| at_risk.contains(*ty)).collect()
    }

    /// The declarations that `subjects` use, and that lead to a struct that names itself. Mostly there are none.
    fn names_near_one_that_names_itself<'s>(&'s self, subjects: &[Type]) -> FxHashSet<&'s Name> {
        let used = self.scope.declarations_used_by(subjects);
        let mut near: FxHashSet<&Name> = used.iter().filter(|it| self.names_itself(it)).map(|it| &it.name).collect();
        let mut before = 0;
        while near.len() > before {
            before = near.len();
            for declaration in &used {
                let is_nested_in_one = self.scope.enclosing(declaration).is_some_and(|it| near.contains(&it.name));
                if is_nested_in_one || declaration.types().any(|ty| names_any(ty, &near)) {
                    near.insert(&declaration.name);
                }
            }
        }
        near
    }

    fn loaded_with(&self, ty: &Type) -> Vec<Type> {
        let mut loaded = self.scope.named_by(ty);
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

fn names_any(ty: &Type, names: &FxHashSet<&Name>) -> bool {
    let mut found = false;
    ty.walk(&mut |part| found |= matches!(part, Type::Named(name, _) if names.contains(name)));
    found
}
