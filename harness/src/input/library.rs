//! The declarations that the inputs come to on one runtime, and where each type really lives.

use std::sync::Mutex;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::model::{Corpus, Declaration, Name, Runtime, Scope, Type, framework};
use crate::probe::host::UserAssembly;
use crate::stop::lock;

pub struct Library {
    pub corpus: Corpus,
    /// The types that were asked for: those named with `--type`, or else all of the inputs' own.
    pub subjects: Vec<Type>,
    pub assemblies: Vec<UserAssembly>,
    /// The derived classes of ReadyToRun assemblies that were copied, as they are in the copies.
    pub without_ready_to_run: Corpus,
    pub(super) builtin: &'static Corpus,
    /// Those of `corpus` that were read from the runtime's own assemblies.
    pub(super) of_framework: FxHashSet<Name>,
    /// Those of `corpus` that are measured in the user's assemblies, or in copies of those files.
    pub(super) in_place: FxHashSet<Name>,
    /// Those of `assemblies` that the runtime cannot load as they are, by name.
    unloadable: FxHashMap<Name, UserAssembly>,
    notes: Mutex<Vec<String>>,
}

impl Library {
    pub fn empty(runtime: Runtime) -> Self {
        Self {
            corpus: Corpus::default(),
            subjects: Vec::new(),
            assemblies: Vec::new(),
            without_ready_to_run: Corpus::default(),
            builtin: framework::declarations(runtime),
            of_framework: FxHashSet::default(),
            in_place: FxHashSet::default(),
            unloadable: FxHashMap::default(),
            notes: Mutex::default(),
        }
    }

    pub fn scope(&self) -> Scope<'_> {
        Scope::new([&self.corpus, self.builtin])
    }

    pub fn is_framework(&self, declaration: &Declaration) -> bool {
        let is_builtin =
            || self.builtin.get(&declaration.name).is_some_and(|builtin| std::ptr::eq(builtin, declaration));
        declaration.assembly.is_some() && (is_builtin() || self.of_framework.contains(&declaration.name))
    }

    /// A repro's types have no assembly, and may have the names of the user's.
    pub fn is_in_place(&self, declaration: &Declaration) -> bool {
        declaration.assembly.is_some() && self.in_place.contains(&declaration.name)
    }

    pub fn has_copies(&self) -> bool {
        self.unloadable.values().any(|assembly| assembly.copy)
    }

    pub fn is_copy(&self, declaration: &Declaration) -> bool {
        self.unloadable_assembly(declaration).is_some_and(|assembly| assembly.copy)
    }

    /// The assembly that a type is in, if the runtime cannot load that as it is.
    pub fn unloadable_assembly(&self, declaration: &Declaration) -> Option<&UserAssembly> {
        self.unloadable.get(declaration.assembly.as_ref()?).filter(|_| self.is_in_place(declaration))
    }

    /// Whether it is loaded from its own assembly, and not written anew from its declaration.
    pub fn is_resident(&self, declaration: &Declaration) -> bool {
        self.is_framework(declaration) || self.is_in_place(declaration)
    }

    /// Something that a reader of the results must know.
    pub fn note(&self, note: String) {
        let mut notes = lock(&self.notes);
        if !notes.contains(&note) {
            notes.push(note);
        }
    }

    pub fn notes(&self) -> Vec<String> {
        lock(&self.notes).clone()
    }

    /// A corpus may use a framework type that is newer than the runtime. That is a missing dependency, and no bad input.
    pub(super) fn declare_absent_framework_types(&mut self, runtime: Runtime) {
        let newest = framework::declarations(Runtime::host(Runtime::NEWEST)).declarations();
        let is_absent =
            |it: &&Declaration| self.scope().get(&it.name).is_none() && !self.corpus.declarations().is_empty();
        let missing = |it: &Declaration| Declaration {
            missing: Some(format!("{runtime} does not have it").into()),
            ..Declaration::new(it.name.clone(), it.kind)
        };
        let absent: Vec<Declaration> = newest.iter().filter(is_absent).map(missing).collect();
        self.corpus.extend(absent);
    }

    /// Takes note of the assemblies that the runtime cannot be given as they are.
    pub(super) fn prepare_to_measure(&mut self, runtime: Runtime) {
        let unloadable = self.assemblies.iter().filter(|it| it.copy || it.obstacle.is_some());
        self.unloadable = unloadable.map(|it| (it.name.clone(), it.clone())).collect();

        let copies: Vec<&Declaration> = self.corpus.declarations().iter().filter(|it| self.is_copy(it)).collect();
        let names: Vec<&Name> = copies.iter().filter_map(|it| it.assembly.as_ref()).unique().collect();
        let which = match names.as_slice() {
            [] => return,
            [only] => format!("{only} is"),
            [first, second] => format!("{first} and {second} are"),
            [first, others @ ..] => format!("{first} and {} other assemblies are", others.len()),
        };
        self.note(format!("{which} built for another platform than {runtime}, so copies of the types were measured"));
        let derived = copies.into_iter().filter(|it| it.ready_to_run && it.base.is_some());
        self.without_ready_to_run = derived.map(|it| Declaration { ready_to_run: false, ..it.clone() }).collect();
    }
}
