//! The types that set off the defect `load-order`, and what to load first so that they do not.
//!
//! A struct such as `struct Tree { Bag<Tree> Kids; }` is laid out with a stand-in for its field's type. If a small
//! struct that holds it is laid out before the real `Bag<Tree>` has been loaded, the runtime follows a null pointer.

use rustc_hash::FxHashSet;

use super::{Predictor, Quirk};
use crate::model::{Declaration, Field, Name, Primitive, Storage, Type};

/// The runtime looks into a struct of up to this size, to choose the registers that pass it.
const LARGEST_IN_REGISTERS: u64 = 16;

impl<'a> Predictor<'a> {
    /// Whether this is a small struct with a struct within it that names itself.
    pub(super) fn holds_one_that_names_itself(&self, ty: &Type) -> bool {
        !self.those_that_name_themselves_within(ty).is_empty()
    }

    /// Whether the types lead to a generic definition that sets the defect off, which no order of loading prevents.
    pub(crate) fn kill_in_any_order(&self, types: &[&Type]) -> bool {
        let reachable = self.scope.reachable(types.iter().copied(), true);
        let mut open = reachable.iter().filter(|ty| ty.has_parameter());
        open.any(|ty| self.those_that_name_themselves_within(ty).iter().any(Type::has_parameter))
    }

    fn those_that_name_themselves_within(&self, ty: &Type) -> Vec<Type> {
        if !self.shape(ty).is_ok_and(|shape| shape.is_struct && shape.bytes <= LARGEST_IN_REGISTERS) {
            return Vec::new();
        }
        let names_itself = |part: &Type| self.scope.declaration(part).is_some_and(|it| self.names_itself(it));
        self.scope.reachable([ty], false).into_iter().skip(1).filter(names_itself).collect()
    }

    /// Those of `subjects` that lead to a struct that names itself. It is quick where there is none.
    pub(crate) fn near_one_that_names_itself<'t>(&self, subjects: &'t [Type]) -> Vec<&'t Type> {
        let mut near: FxHashSet<&Name> =
            self.scope.declarations().filter(|it| self.names_itself(it)).map(|it| &it.name).collect();
        let is_near = |ty: &Type, near: &FxHashSet<&Name>| {
            let mut found = false;
            ty.walk(&mut |part| found |= matches!(part, Type::Named(name, _) if near.contains(name)));
            found
        };
        let mut before = 0;
        while near.len() > before {
            before = near.len();
            for declaration in self.scope.declarations() {
                if declaration.types().any(|ty| is_near(ty, &near)) {
                    near.insert(&declaration.name);
                }
            }
        }
        subjects.iter().filter(|ty| before > 0 && is_near(ty, &near)).collect()
    }

    /// The types to load, in this order, after which none of `subjects` can set the defect off.
    pub(crate) fn to_load_first(&self, subjects: &[&Type]) -> Vec<Type> {
        let (mut first, mut seen) = (Vec::new(), FxHashSet::default());
        for ty in self.scope.reachable(subjects.iter().copied(), true) {
            self.add_innermost_first(&ty, &mut seen, &mut first);
        }
        first
    }

    fn add_innermost_first(&self, ty: &Type, seen: &mut FxHashSet<Type>, first: &mut Vec<Type>) {
        let Storage::Struct(declaration) = self.scope.storage(ty) else { return };
        if !seen.insert(ty.clone()) || self.shape(ty).is_err() {
            return;
        }
        for argument in ty.parts() {
            self.add_innermost_first(argument, seen, first);
        }
        let (naming, others): (Vec<&Field>, Vec<&Field>) =
            declaration.fields.iter().partition(|field| self.has_argument(&field.ty, declaration));
        let as_laid_out = naming.iter().flat_map(|field| with_stand_ins(&field.ty, declaration));
        let statics = declaration.statics.iter().filter(|_| self.rules.has(Quirk::StaticsLoadFirst)).map(|it| &it.ty);
        for needed in others.iter().map(|field| &field.ty).chain(statics).cloned().chain(as_laid_out) {
            self.add_innermost_first(&needed.substitute(ty.parts()), seen, first);
        }
        if !ty.has_parameter() && ty.parts().iter().all(|argument| self.can_be_laid_out(argument)) {
            first.extend(naming.iter().map(|field| field.ty.substitute(ty.parts()).into_owned()));
        }
    }

    fn can_be_laid_out(&self, ty: &Type) -> bool {
        !matches!(self.scope.storage(ty), Storage::Struct(_))
            || (self.shape(ty).is_ok() && ty.parts().iter().all(|argument| self.can_be_laid_out(argument)))
    }

    fn names_itself(&self, declaration: &Declaration) -> bool {
        declaration.kind.is_struct() && declaration.fields.iter().any(|field| self.has_argument(&field.ty, declaration))
    }

    /// Whether `ty` is a struct with `owner` for an argument, or for an argument of a struct that is one.
    fn has_argument(&self, ty: &Type, owner: &Declaration) -> bool {
        ty.parts().iter().any(|argument| owner.is(argument) || self.has_argument(argument, owner))
            && matches!(self.scope.storage(ty), Storage::Struct(_))
    }
}

/// A field's type as the runtime lays it out: over a reference, and then over a byte, in place of its owner.
fn with_stand_ins(ty: &Type, owner: &Declaration) -> [Type; 2] {
    [Type::Object, Primitive::Byte.into()].map(|stand_in| {
        let mut ty = ty.clone();
        ty.rewrite(&mut |part| {
            if owner.is(part) {
                *part = stand_in.clone();
            }
        });
        ty
    })
}
