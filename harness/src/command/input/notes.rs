//! What a reader has to know about how the inputs were read.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::library::Library;
use super::names;
use crate::command::console::first_of;
use crate::model::{Declaration, Kind, Name, Type, is_compiler_made, unqualified};

impl Library {
    /// What was assumed about the source of a type and of all that it is made of, and what that source lacks.
    pub fn assumptions_about(&self, ty: &Type) -> Vec<String> {
        if self.sources.types.is_empty() {
            return Vec::new();
        }
        let scope = self.scope();
        let parts = scope.closure([ty]).unwrap_or_default();
        // An enum is no part of its own, but its underlying type can be in doubt too.
        let members = parts.iter().flat_map(|part| scope.members(part)).filter_map(|it| scope.declaration(&it.ty));
        let enums = members.filter(|it| it.kind == Kind::Enum);
        let declarations = [ty].into_iter().chain(&parts).filter_map(|part| scope.declaration(part)).chain(enums);
        declarations
            .filter_map(|it| self.sources.types.get(&it.name))
            .flat_map(|it| &it.notes)
            .unique()
            .cloned()
            .collect()
    }

    /// Tells a type from its namesakes in the inputs' other assemblies, since they are all printed alike.
    pub fn note_on_namesakes(&self, ty: &Type) -> Option<String> {
        let declaration = self.scope().declaration(ty).filter(|_| !is_compiler_made(ty))?;
        let name = unqualified(&declaration.name);
        let qualified = self.selection.namesakes.get(name)?;
        let others = [name].into_iter().chain(qualified.iter().map(Name::as_str)).filter(|it| *it != declaration.name);
        let options = others.map(|other| format!("--type '{other}'")).join(" or ");
        Some(format!("this is the one in {}; for its namesake, ask with {options}", declaration.assembly.as_ref()?))
    }

    /// For a report, which has no place for each type's own.
    pub fn note_on_assumptions(&self) -> Option<String> {
        let first = self.selection.subjects.iter().find_map(|ty| self.assumptions_about(ty).into_iter().next())?;
        Some(format!("the source leaves some things open, and `predict` names them for each type; for one, {first}"))
    }

    /// Names a few of the generic types that nothing closes, and says how to ask about one.
    pub fn note_on_generic_types(&self) -> Option<String> {
        const MOST_NAMED: usize = 8;
        let scope = self.scope();
        let closed: FxHashSet<&Name> = self.selection.in_use.iter().map(|ty| ty.names()[0]).collect();
        let open = self.selection.generic_types.iter().filter(|name| !closed.contains(name));
        let written = open.filter(|name| !is_compiler_made(&Type::named((*name).clone())));
        let types: Vec<&Declaration> = written.filter_map(|name| scope.get(name)).collect();
        let example = names::example_of(types.first()?);
        let listed = first_of(&types.iter().map(|it| names::with_parameters(it)).collect_vec(), MOST_NAMED, ", ");
        Some(format!("left out {listed}: a generic type needs its arguments, as in --type '{example}'"))
    }
}
