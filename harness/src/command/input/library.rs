//! The declarations that the inputs come to on one runtime.

use std::borrow::Cow;
use std::sync::LazyLock;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::assemblies::Assemblies;
use super::notebook::Notebook;
use super::selection::Selection;
use crate::command::generate::{FRAMEWORK_ROOTS, novelties};
use crate::command::host::{NativeCalls, Positions, SourceType};
use crate::model::{Corpus, Declaration, Kind, Name, Runtime, Scope, Type, framework, is_compiler_made};

pub struct Library {
    pub corpus: Corpus,
    pub(super) builtin: &'static Corpus,
    /// The framework's structs and base classes that C# can use.
    pub(super) public: Cow<'static, [Name]>,
    /// The framework structs of another runtime for which it has only a plain struct with the same fields.
    stand_ins: FxHashSet<Name>,
    pub(super) sources: Sources,
    pub assemblies: Assemblies,
    pub selection: Selection,
    /// They are read only on request.
    pub native_calls: NativeCalls,
    pub notes: Notebook,
}

/// What is known of the declarations that were read from C#.
#[derive(Default)]
pub(super) struct Sources {
    pub types: FxHashMap<Name, SourceType>,
    /// The first error that kept any source from being compiled.
    pub compile_error: Option<String>,
}

impl Library {
    pub fn empty(runtime: Runtime) -> Self {
        Self {
            corpus: Corpus::default(),
            builtin: framework::declarations(runtime),
            public: Cow::Borrowed(&framework::of(runtime).public),
            stand_ins: FxHashSet::default(),
            sources: Sources::default(),
            assemblies: Assemblies::default(),
            selection: Selection::default(),
            native_calls: NativeCalls::default(),
            notes: Notebook::default(),
        }
    }

    /// Of declarations that were read from a process. `framework` has the names of its runtime's own assemblies.
    pub fn of_process(runtime: Runtime, declarations: &[Declaration], framework: &FxHashSet<Name>) -> Self {
        let mut library = Self::empty(runtime);
        for declaration in declarations {
            let has_assembly = declaration.missing.is_none();
            let of_framework = has_assembly && declaration.assembly.as_ref().is_some_and(|it| framework.contains(it));
            library.add_imported(declaration.clone(), of_framework);
        }
        library
    }

    /// For a library that has the whole of the real framework. An embedded declaration would stand in for a type that
    /// this release has removed.
    pub fn forget_embedded_framework(&mut self) {
        static NOTHING: LazyLock<Corpus> = LazyLock::new(Corpus::default);
        self.builtin = &NOTHING;
    }

    pub(super) fn add_imported(&mut self, declaration: Declaration, of_framework: bool) {
        // The attribute is about an assembly's own P/Invokes, and a user's are not in the framework.
        let disable_runtime_marshalling = declaration.disable_runtime_marshalling && !of_framework;
        self.corpus.insert(Declaration { of_framework, disable_runtime_marshalling, ..declaration });
    }

    pub fn scope(&self) -> Scope<'_> {
        Scope::new([&self.corpus, self.builtin])
    }

    pub fn public_framework_types(&self) -> &[Name] {
        &self.public
    }

    /// So that a diff can show what is special about a struct that this runtime lacks.
    pub fn add_stand_ins_for(&mut self, newer: &Self) {
        let theirs = newer.scope();
        let added = novelties::structs(&self.scope(), &theirs, &newer.public)
            .into_iter()
            .filter(|it| self.scope().get(&it.name).is_none());
        let stand_ins: Vec<Declaration> = added.filter_map(|it| novelties::stand_in(&theirs, it)).collect();
        self.stand_ins.extend(stand_ins.iter().map(|it| it.name.clone()));
        self.corpus.extend(stand_ins);
    }

    /// In a run of generated types, these are the declarations of a framework that was read, if one was.
    pub fn read_declarations(&self) -> Option<&Corpus> {
        Some(&self.corpus).filter(|it| it.declarations().len() > self.stand_ins.len())
    }

    pub fn stand_in_for(&self, ty: &Type) -> Option<&Declaration> {
        self.scope().declaration(ty).filter(|it| self.stand_ins.contains(&it.name))
    }

    /// A copy of a type must load as the type does. So where only variance or an interface of the framework meets a
    /// bound, neither of which is read, the bound goes.
    pub(super) fn drop_unproved_bounds(&mut self) {
        loop {
            let (scope, mut unproved) = (self.scope(), FxHashSet::default());
            let declared =
                self.corpus.declarations().iter().flat_map(|it| it.all_types().map(move |ty| (ty, Some(it))));
            for (written, owner) in declared.chain(self.selection.in_use.iter().map(|ty| (ty, None))) {
                written.walk(&mut |ty| {
                    unproved.extend(scope.declaration(ty).filter(|it| it.compiled && !scope.meets_bounds(ty, owner)));
                });
            }
            let without: Vec<Declaration> =
                unproved.into_iter().map(|it| Declaration { bounds: Vec::new(), ..it.clone() }).collect();
            if without.is_empty() {
                return;
            }
            self.corpus.extend(without);
        }
    }

    /// The inputs' own, whether or not they were asked for.
    pub fn own_types(&self) -> impl Iterator<Item = &Declaration> {
        self.selection.own.iter().filter_map(|name| self.corpus.get(name))
    }

    /// Whether any type was read from source, or from an assembly of the user's.
    pub fn has_users_code(&self) -> bool {
        !self.assemblies.in_place.is_empty() || !self.sources.types.is_empty()
    }

    /// A generic class or struct that a person wrote, in source or in one of the user's assemblies.
    pub(super) fn generic_definition(&self, name: &Name) -> Option<&Declaration> {
        let is_users = self.assemblies.in_place.contains(name) || self.sources.types.contains_key(name);
        let is_written = !is_compiler_made(&Type::named(name.clone())) && !self.selection.static_classes.contains(name);
        let declaration = self.corpus.get(name).filter(|it| is_users && is_written && !it.parameters.is_empty())?;
        (declaration.kind.is_struct() || declaration.kind == Kind::Class).then_some(declaration)
    }

    pub fn all_generic_definitions(&self) -> impl Iterator<Item = &Declaration> {
        self.corpus.declarations().iter().filter_map(|it| self.generic_definition(&it.name))
    }

    /// Those among the types that were asked for.
    pub fn generic_definitions(&self) -> impl Iterator<Item = &Declaration> {
        self.selection.generic_types.iter().filter_map(|name| self.generic_definition(name))
    }

    /// Where a type of the user's is declared, if its source or a PDB tells.
    pub fn positions_of(&self, ty: &Type) -> Option<Positions> {
        let declaration = self.scope().declaration(ty)?;
        match self.sources.types.get(&declaration.name) {
            Some(in_source) => in_source.positions.clone(),
            None => self.assemblies.positions_of(declaration),
        }
    }

    /// The error in a type's source that keeps it from being read.
    pub fn flaw_of<'a>(&self, declaration: &'a Declaration) -> Option<&'a Name> {
        declaration.missing.as_ref().filter(|_| self.sources.types.contains_key(&declaration.name))
    }

    /// The embedded types that people use most, and what those are made of. The others have been trimmed too far to
    /// be shown, and their names are not reserved.
    pub(super) fn common_framework_names(&self) -> Vec<&'static Name> {
        let scope = Scope::new([self.builtin]);
        let roots: Vec<Type> =
            FRAMEWORK_ROOTS.iter().filter_map(|it| scope.get(it)).map(Declaration::open_type).collect();
        let parts = scope.closure(&roots).unwrap_or_default();
        let members = parts.iter().flat_map(|ty| scope.members(ty)).filter_map(|it| scope.declaration(&it.ty));
        let enums = members.filter(|it| it.kind == Kind::Enum);
        parts.iter().filter_map(|ty| scope.declaration(ty)).chain(enums).map(|it| &it.name).unique().collect()
    }

    /// A corpus may use a framework type that this runtime lacks. That is a missing dependency, and no bad input.
    pub(super) fn declare_absent_framework_types(&mut self, runtime: Runtime) {
        let (scope, mut undeclared) = (self.scope(), FxHashSet::default());
        for ty in self.corpus.declarations().iter().flat_map(Declaration::all_types) {
            ty.walk(&mut |part| match part {
                Type::Named(name, _) if scope.get(name).is_none() => _ = undeclared.insert(name.clone()),
                _ => {}
            });
        }
        for name in undeclared.into_iter().sorted() {
            let elsewhere = Runtime::all_verified().into_iter().find_map(|it| framework::declarations(it).get(&name));
            self.corpus.extend(elsewhere.map(|it| Declaration {
                missing: Some(format!("{runtime} does not have it").into()),
                ..Declaration::new(name, it.kind)
            }));
        }
    }
}
