//! Constraints for a web. Drawn at random they would seldom be met, so they are read off the arguments that are given.

use super::Weaver;
use crate::model::{Bound, Constraint, Corpus, Declaration, Kind, Scope, Type};

/// A constraint has to be passed on through this many generic types at most.
const LONGEST_CHAIN: usize = 3;
const TRIES_FOR_A_BOUND: usize = 3;
const FLAGS: [Constraint; 6] =
    [Constraint::Class, Constraint::Struct, Constraint::Unmanaged, Constraint::New, Constraint::Out, Constraint::In];

impl Weaver<'_, '_> {
    pub(super) fn add_constraints(&mut self) {
        for generic in 0..self.web.len() {
            let Declaration { kind, parameters, .. } = &self.web[generic];
            for parameter in 0..if *kind == Kind::Enum { 0 } else { parameters.len() as u16 } {
                if self.builder.chance(self.weights.constraints) {
                    self.add_bound(generic, parameter);
                }
                if self.builder.chance(self.weights.constraints / 3) {
                    let flag = self.builder.pick(&FLAGS);
                    self.attempt(generic, |it| it.constraints[usize::from(parameter)].push(flag));
                }
            }
        }
    }

    fn add_bound(&mut self, generic: usize, parameter: u16) {
        for _ in 0..TRIES_FOR_A_BOUND {
            let Some(ty) = self.bound_for(generic, parameter) else { return };
            if self.attempt(generic, |it| it.bounds.push(Bound { parameter, ty })) {
                return;
            }
        }
    }

    /// Whether or not the arguments meet it.
    pub(super) fn add_any_constraint(&mut self) {
        let Some(generic) = self.web.iter().position(|it| !it.parameters.is_empty()) else { return };
        if self.builder.chance(50) {
            let ty = self.instantiate(0, generic, 0);
            self.web[generic].bounds.push(Bound { parameter: 0, ty });
        } else {
            self.web[generic].constraints[0] = vec![self.builder.pick(&FLAGS)];
        }
    }

    /// Keeps the change only if the web is still sound, and says whether it is.
    fn attempt(&mut self, generic: usize, change: impl FnOnce(&mut Declaration)) -> bool {
        let before = self.web.clone();
        change(&mut self.web[generic]);
        for _ in 0..LONGEST_CHAIN {
            if !self.pass_constraints_on() {
                break;
            }
        }
        let is_sound = self.is_sound();
        if !is_sound {
            self.web = before;
        }
        is_sound
    }

    /// A supertype of one of the parameter's arguments, in terms of the generic type's own parameters.
    fn bound_for(&mut self, generic: usize, parameter: u16) -> Option<Type> {
        let corpus: Corpus = self.web.iter().cloned().collect();
        let scope = Scope::new([&corpus]);
        let mut bounds = Vec::new();
        for owner in &self.web {
            let inherited = scope.supertypes(&owner.open_type());
            for ty in instantiations_in(owner.all_types().chain(&inherited[1..])) {
                if scope.declaration(ty).is_some_and(|it| it.name == self.web[generic].name) {
                    let above = scope.supertypes(&ty.parts()[usize::from(parameter)]);
                    bounds.extend(above.iter().filter_map(|it| in_terms_of(ty.parts(), it)));
                }
            }
        }
        bounds.retain(|bound| *bound != Type::Parameter(parameter));
        // A constraint is mostly there to relate parameters, and not to name one fixed type.
        let weight = |bound: &Type| {
            if matches!(bound, Type::Parameter(_)) { 12 } else { 1 + 2 * u32::from(bound.has_parameter()) }
        };
        let weights: Vec<u32> = bounds.iter().map(weight).collect();
        (!bounds.is_empty()).then(|| bounds.swap_remove(self.builder.weighted(&weights)))
    }

    /// A type that gives its own parameter for a constrained one needs that constraint too. Says whether one got any.
    fn pass_constraints_on(&mut self) -> bool {
        let before = self.web.clone();
        for (owner, was) in self.web.iter_mut().zip(&before) {
            if let Some(enclosing) = before.iter().find(|it| was.enclosing_name() == Some(&it.name)) {
                (owner.constraints, owner.bounds) = (enclosing.constraints.clone(), enclosing.bounds.clone());
            }
            for ty in instantiations_in(was.all_types()) {
                if let Some(generic) = before.iter().find(|it| matches!(ty, Type::Named(name, _) if *name == it.name)) {
                    take_on(owner, generic, ty.parts());
                }
            }
        }
        self.web != before
    }
}

fn take_on(owner: &mut Declaration, generic: &Declaration, arguments: &[Type]) {
    for (theirs, argument) in (0..).zip(arguments) {
        let Type::Parameter(parameter) = *argument else { continue };
        for bound in generic.bounds_of(theirs) {
            let bound = Bound { parameter, ty: bound.substitute(arguments).into_owned() };
            if !owner.bounds.contains(&bound) && bound.ty != *argument {
                owner.bounds.push(bound);
            }
        }
        for &flag in &generic.constraints[usize::from(theirs)] {
            if !matches!(flag, Constraint::In | Constraint::Out) && !owner.has_constraint(parameter, flag) {
                owner.constraints[usize::from(parameter)].push(flag);
            }
        }
    }
}

fn instantiations_in<'t>(types: impl Iterator<Item = &'t Type>) -> Vec<&'t Type> {
    let mut found = Vec::new();
    types.for_each(|ty| ty.walk(&mut |part| found.extend(Some(part).filter(|it| !it.parts().is_empty()))));
    found
}

/// With a parameter for each of the arguments. There is none for a type that has any other parameter in it.
fn in_terms_of(arguments: &[Type], ty: &Type) -> Option<Type> {
    match (arguments.iter().position(|argument| argument == ty), ty) {
        (Some(position), Type::Named(_, own)) if !own.is_empty() || arguments.len() > 1 => {
            Some(Type::Parameter(position as u16))
        }
        _ => within(arguments, ty),
    }
}

fn within(arguments: &[Type], ty: &Type) -> Option<Type> {
    let Type::Named(name, parts) = ty else { return (!ty.has_parameter()).then(|| ty.clone()) };
    let part = |part: &Type| match arguments.iter().position(|argument| argument == part) {
        Some(position) => Some(Type::Parameter(position as u16)),
        None => within(arguments, part),
    };
    Some(Type::Named(name.clone(), parts.iter().map(part).collect::<Option<_>>()?))
}
