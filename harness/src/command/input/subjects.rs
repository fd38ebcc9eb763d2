//! Chooses the types that a command is about: those that `--type` and `--match` name, or else all of the inputs' own.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::inputs::{Inputs, Reading};
use super::library::Library;
use super::names::not_found;
use super::resolve;
use crate::command::error::{Error, Result};
use crate::command::host::{self, Bodies};
use crate::model::{Declaration, Kind, Name, Type, is_compiler_made, unqualified};

impl Inputs {
    /// The library with its subjects. It is read again if they lie beyond what the inputs need.
    pub(super) fn with_subjects<'a>(&'a self, reading: &mut Reading<'a>, wanted: &[String]) -> Result<Library> {
        let mut library = self.assemble(reading)?;
        if self.is_empty() && !self.patterns.matching.is_empty() {
            library = self.with_matches_in_framework(reading)?;
        }
        let mut types: Vec<Type> = Vec::new();
        let mut unresolved = resolve::known_names(wanted, &mut types, &library)?;
        if self.may_be_compiler_made(&unresolved) {
            self.request_of(reading)?.bodies = Bodies::Named;
            library = self.assemble(reading)?;
            unresolved = resolve::known_names(wanted, &mut types, &library)?;
        }
        if !unresolved.is_empty() {
            // They may be anywhere in the framework or the references, so those have to be read now.
            let request = match self.request_of(reading) {
                // With no .NET at hand, a name that is not known to be the framework's is most likely a slip.
                Err(Error::Unavailable { .. }) if !self.is_empty() && library.builtin.get(&unresolved[0]).is_none() => {
                    let builtin = library.builtin.declarations().iter().map(|declaration| &declaration.name);
                    return Err(not_found(&unresolved[0], library.selection.own.iter().chain(builtin)));
                }
                request => request?,
            };
            let available = host::names(request)?;
            let roots = resolve::other_names(&mut types, &unresolved, &available, &library);
            request.roots.extend(roots.map_err(|error| with_compile_error(error, request.bodies, &library))?);
            let own = library.selection.own;
            library = self.assemble(reading)?;
            library.selection.own = own;
        }

        let named: Vec<Type> = types.into_iter().map(|ty| resolve::into_subject(ty, &library.scope())).try_collect()?;
        let (mut listed, generic) = self.listed(&library, wanted);
        library.selection.in_use = self.in_use(&library, wanted).filter(|ty| !named.contains(ty)).cloned().collect();
        listed.extend(library.selection.in_use.iter().cloned().sorted());
        library.selection.subjects =
            named.iter().chain(listed.iter().filter(|ty| !named.contains(ty))).cloned().collect();
        library.selection.subjects.extend(self.found_in_dump(&library, wanted));
        (library.selection.named, library.selection.generic_types) = (named.len(), generic);
        for name in library.selection.own.iter().filter(|name| unqualified(name) != name.as_str()) {
            library.selection.namesakes.entry(unqualified(name).into()).or_default().push(name.clone());
        }
        Ok(library)
    }

    pub(super) fn names_in_dump(&self) -> Vec<Name> {
        self.of_dump.iter().flat_map(Type::names).unique().cloned().collect()
    }

    /// The further types of a dump that are declared here. With an input, the framework's own are not wanted.
    fn found_in_dump(&self, library: &Library, wanted: &[String]) -> Vec<Type> {
        let (scope, listed): (_, FxHashSet<&Type>) = (library.scope(), library.selection.subjects.iter().collect());
        let is_users = |name: &Name| scope.get(name).is_some_and(|it| !it.is_framework());
        let is_picked = |ty: &&Type| self.patterns.picks(ty, wanted);
        let is_found = |ty: &&Type| scope.declares_all_in(ty) && scope.validate_type(ty, 0, None).is_ok();
        let further = self.of_dump.iter().filter(is_picked).filter(|ty| !listed.contains(ty)).filter(is_found);
        further.filter(|ty| self.is_empty() || ty.mentions(is_users)).cloned().collect()
    }

    /// With no input, a pattern picks among the framework's types.
    fn with_matches_in_framework<'a>(&'a self, reading: &mut Reading<'a>) -> Result<Library> {
        let request = self.request_of(reading)?;
        let mut names = host::names(request)?.in_assemblies;
        names.retain(|name| self.patterns.matches(&Type::named(name.clone())));
        request.roots.extend(names.clone());
        let mut library = self.assemble(reading)?;
        library.selection.own = names;
        Ok(library)
    }

    /// Whether a name may be that of a closure or of a method in the source, so that its bodies have to be compiled.
    fn may_be_compiler_made(&self, unresolved: &[Name]) -> bool {
        let is_method = |name: &str| {
            let simple = name.rsplit(['.', '+']).next().and_then(|last| last.split('`').next()).unwrap_or(name);
            let calls = ["(", " (", "<"].map(|after| format!(" {simple}{after}"));
            self.sources.iter().any(|source| calls.iter().any(|call| source.text.contains(call)))
        };
        !self.sources.is_empty() && unresolved.iter().any(|name| name.contains('<') || is_method(name))
    }

    /// Nobody has asked for these, so one that could have no answer is left out.
    fn in_use<'a>(&'a self, library: &'a Library, wanted: &'a [String]) -> impl Iterator<Item = &'a Type> {
        let scope = library.scope();
        // A recording does not tell namesakes apart within an instantiation, and the compiler renumbers its own types.
        let is_unsteady = |name: &Name| unqualified(name) != name || is_compiler_made(&Type::named(name.clone()));
        let is_whole = move |ty: &Type| {
            let is_missing = |name: &Name| scope.get(name).is_none_or(|it| it.missing.is_some());
            let is_known = |part: &Type| !part.mentions(is_missing);
            let is_valid = is_known(ty) && scope.validate_type(ty, 0, None).is_ok();
            is_valid && scope.closure([ty]).is_ok_and(|parts| parts.iter().all(is_known))
        };
        library.selection.instantiations.iter().filter(move |ty| {
            let has_definition = ty.names().first().is_some_and(|name| library.generic_definition(name).is_some());
            has_definition && self.patterns.picks(ty, wanted) && !ty.mentions(is_unsteady) && is_whole(ty)
        })
    }

    /// The inputs' own types that are wanted without being named, and the generic ones among them, which have no layout yet.
    fn listed(&self, library: &Library, wanted: &[String]) -> (Vec<Type>, Vec<Name>) {
        let scope = library.scope();
        let is_picked = |name: &&Name| self.patterns.picks(&Type::named((*name).clone()), wanted);
        let picked = || library.selection.own.iter().filter(is_picked).filter_map(|name| scope.get(name));
        let has_instances = |it: &&Declaration| matches!(it.kind, Kind::Class | Kind::Struct | Kind::RefStruct);
        // One whose source has an error is listed too, to be told of.
        let is_flawed = |it: &Declaration| library.flaw_of(it).is_some();
        let listed = picked().filter(|it| it.is_subject() || (is_flawed(it) && has_instances(it)));
        let generic = picked().filter(has_instances).filter(|it| !it.parameters.is_empty());
        (listed.map(|it| Type::named(it.name.clone())).collect(), generic.map(|it| it.name.clone()).collect())
    }
}

/// A state machine is not there if its method does not compile.
fn with_compile_error(error: Error, bodies: Bodies, library: &Library) -> Error {
    match library.sources.compile_error.as_ref().filter(|_| bodies == Bodies::Named) {
        Some(first) => {
            error.with_help(format!("only a method that compiles has a state machine; the first error is {first}"))
        }
        None => error,
    }
}
