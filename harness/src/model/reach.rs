//! Follows declarations from a type to all that it is made of, or names.

use rustc_hash::{FxHashMap, FxHashSet};

use super::declaration::Declaration;
use super::limits;
use super::scope::Scope;
use super::types::Type;

impl Scope<'_> {
    /// The types, and all that they are made of. With `named`, also all that those name in any way.
    /// Generics can expand for ever, so it stops at a limit.
    pub fn reachable<'t>(&self, types: impl IntoIterator<Item = &'t Type>, named: bool) -> Vec<Type> {
        const MOST: usize = 2_000;
        let mut found: Vec<Type> = types.into_iter().cloned().collect();
        let (mut seen, most): (FxHashSet<Type>, usize) = (found.iter().cloned().collect(), MOST * found.len());
        let mut next = 0;
        while let Some(current) = found.get(next).filter(|_| next < most) {
            let more = if named { self.named_by(current, true) } else { self.ingredients(current) };
            found.extend(more.into_iter().filter(|it| it.count_parts() < 100 && seen.insert(it.clone())));
            next += 1;
        }
        found
    }

    /// The types that a runtime may load along with this one: its base class, its fields' types and its arguments.
    /// Without `references`, a field counts only if it is of a value type.
    pub fn named_by(&self, ty: &Type, references: bool) -> Vec<Type> {
        let members = self.declaration(ty).into_iter().flat_map(|owner| {
            let is_above = |it: &Type| owner.base.as_ref() == Some(it) || owner.interface_arguments.contains(it);
            owner.types().filter(move |it| references || self.is_value_type(it) || is_above(it))
        });
        let mut named: Vec<Type> = members.map(|it| it.substitute(ty.parts()).into_owned()).collect();
        named.extend(ty.parts().iter().cloned());
        // The runtime loads a generic type's definition too, and may load the type that encloses it.
        let declaration = self.declaration(ty).filter(|it| it.core_name().is_none());
        let enclosing = declaration.and_then(|it| self.enclosing(it));
        named.extend(declaration.into_iter().chain(enclosing).map(Declaration::open_type));
        named
    }

    /// The subjects and all that they are made of, each once, parts first. An error names the subject at fault.
    pub fn closure<'t>(&self, subjects: impl IntoIterator<Item = &'t Type>) -> Result<Vec<Type>, (&'t Type, String)> {
        let mut walk = Walk { scope: self, heights: FxHashMap::default(), order: Vec::new(), instantiations: 0 };
        for subject in subjects {
            walk.instantiations = 0;
            walk.visit(subject, 0).map_err(|problem| (subject, problem))?;
        }
        Ok(walk.order)
    }
}

struct Walk<'a> {
    scope: &'a Scope<'a>,
    /// How deep the nesting goes below each type. One that is being visited has no height yet.
    heights: FxHashMap<Type, Option<usize>>,
    order: Vec<Type>,
    instantiations: usize,
}

impl Walk<'_> {
    fn visit(&mut self, ty: &Type, depth: usize) -> Result<usize, String> {
        let known = match self.heights.get(ty) {
            Some(None) => return Err(format!("{ty} contains itself")),
            known => known.copied().flatten(),
        };
        if let Some(limit) = limits::exceeded(ty, depth + known.unwrap_or(0), self.instantiations) {
            return Err(limit);
        }
        if let Some(height) = known {
            return Ok(height);
        }
        if self.scope.declaration(ty).is_some_and(|it| it.fields.len() > limits::FIELDS) {
            return Err(format!("{ty} has more than {} fields, which is the limit", limits::FIELDS));
        }
        self.heights.insert(ty.clone(), None);
        self.instantiations += usize::from(!ty.parts().is_empty());
        let mut height = 0;
        for ingredient in self.scope.ingredients(ty) {
            height = height.max(1 + self.visit(&ingredient, depth + 1)?);
        }
        self.heights.insert(ty.clone(), Some(height));
        self.order.push(ty.clone());
        Ok(height)
    }
}
