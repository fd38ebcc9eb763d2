//! Types that need themselves in order to load.
//!
//! Before CoreCLR lays a type out, it loads the structs that the base class and the fields name, generic arguments
//! included, even those that nothing holds. A type that this leads back to does not load. Classes and arrays are not
//! followed, and neither are the arguments of an instantiation, which are loaded already. So it is all decided by the
//! declarations, whatever their arguments and whichever is loaded first.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::shape::Failure;
use super::{Predictor, Quirk, Rule};
use crate::model::{Declaration, Field, Primitive, Storage, Type, limits};

impl Predictor<'_> {
    /// Refuses a declaration that is in a cycle, or leads to one, and names the field that does.
    pub(super) fn check_cycles(&self, declaration: &Declaration) -> Result<(), Failure> {
        // Any cycle has one of these in it, and the type that has it is part of each of the others.
        let may_close_a_cycle = !declaration.statics.is_empty() || declaration.types().any(|ty| !ty.parts().is_empty());
        if may_close_a_cycle && !self.rules.has(Quirk::Mono) { self.follow(declaration) } else { Ok(()) }
    }

    fn follow(&self, declaration: &Declaration) -> Result<(), Failure> {
        let key = (self.scope.number(declaration), &Type::Object);
        let circular = || Failure::Refused(Rule::NeedsItself, declaration.name.clone());
        self.remember(&self.acyclic, key, circular, || self.follow_members(declaration).map(Rc::new)).map(drop)
    }

    fn follow_members(&self, declaration: &Declaration) -> Result<(), Failure> {
        let blame = |member: &str, failure: Failure| match failure {
            Failure::Refused(rule, _) => Failure::Refused(rule, format!("{}.{member}", declaration.name).into()),
            other => other,
        };
        if let Some(base) = &declaration.base {
            self.follow_named(base, None)?;
        }
        // Cases: `Cycles.Tree`, `Cycles.Left`.
        let may_name_itself = Some(declaration).filter(|_| self.rules.has(Quirk::StructNamesItself));
        for field in declaration.fields.iter().filter(|field| self.is_value_type(&field.ty)) {
            self.follow_named(&field.ty, may_name_itself).map_err(|failure| blame(&field.name, failure))?;
        }
        // Cases: `Cycles.Colour`, `Cycles.Origin`.
        for field in declaration.statics.iter().filter(|_| self.rules.has(Quirk::StaticsLoadFirst)) {
            if self.is_value_type(&field.ty) && !declaration.is(&field.ty) {
                self.follow_named(&field.ty, None).map_err(|failure| blame(&field.name, failure))?;
            }
        }
        Ok(())
    }

    /// `owner` is the struct that may stand as an argument here, if there is one.
    fn follow_named(&self, ty: &Type, owner: Option<&Declaration>) -> Result<(), Failure> {
        for argument in ty.parts().iter().filter(|argument| self.is_value_type(argument)) {
            match owner.filter(|owner| owner.is(argument)) {
                // Case: `Cycles.HeldWithin`.
                Some(owner) if self.holds(ty, argument) => {
                    return Err(Failure::Refused(Rule::NeedsItself, owner.name.clone()));
                }
                Some(_) => {}
                None => self.follow_named(argument, owner)?,
            }
        }
        self.scope.declaration(ty).map_or(Ok(()), |declaration| self.follow(declaration))
    }

    /// The types of the fields in which a struct names itself, as the runtime lays them out: with a byte in its place.
    /// Cases: `Cycles.RefusedOverStandIn`, `Defects.OverStandIn`.
    pub(super) fn fields_over_stand_in(&self, owner: &Declaration, arguments: &[Type]) -> Vec<Type> {
        let over_stand_in = |field: &Field| {
            let mut ty = field.ty.clone();
            ty.rewrite(&mut |part| {
                if owner.is(part) {
                    *part = Primitive::Byte.into();
                }
            });
            ty.substitute(arguments).into_owned()
        };
        self.fields_that_name_their_struct(owner).map(over_stand_in).collect()
    }

    pub(super) fn fields_that_name_their_struct<'d>(
        &'d self,
        owner: &'d Declaration,
    ) -> impl Iterator<Item = &'d Field> {
        owner.fields.iter().filter(|field| owner.kind.is_struct() && self.has_argument(&field.ty, owner))
    }

    /// Whether `ty` is a struct with `owner` for an argument, or for an argument of a struct that is one.
    fn has_argument(&self, ty: &Type, owner: &Declaration) -> bool {
        ty.parts().iter().any(|argument| owner.is(argument) || self.has_argument(argument, owner))
            && matches!(self.scope.storage(ty), Storage::Struct(_))
    }

    pub(super) fn is_value_type(&self, ty: &Type) -> bool {
        self.scope.declaration(ty).is_some_and(|declaration| declaration.kind.is_value_type())
    }

    /// Whether `part` lies by value within `whole`, at any depth.
    fn holds(&self, whole: &Type, part: &Type) -> bool {
        let (mut pending, mut seen) = (vec![whole.clone()], FxHashSet::default());
        while let Some(ty) = pending.pop().filter(|ty| limits::exceeded(ty, 0, seen.len()).is_none()) {
            if ty == *part {
                return true;
            }
            pending.extend(self.scope.ingredients(&ty).into_iter().filter(|it| seen.insert(it.clone())));
        }
        false
    }
}
