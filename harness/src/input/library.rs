//! The declarations that the inputs come to on one runtime, and where each type really lives.

use std::sync::Mutex;

use rustc_hash::FxHashSet;

use crate::model::{Corpus, Declaration, Name, Runtime, Scope, Type, framework};
use crate::probe::host::UserAssembly;
use crate::stop::lock;

pub struct Library {
    pub corpus: Corpus,
    /// The types that were asked for: those named with `--type`, or else all of the inputs' own.
    pub subjects: Vec<Type>,
    pub assemblies: Vec<UserAssembly>,
    pub(super) builtin: &'static Corpus,
    /// Those of `corpus` that were read from the runtime's own assemblies.
    pub(super) of_framework: FxHashSet<Name>,
    /// Those of `corpus` that are measured in the user's assemblies.
    pub(super) in_place: FxHashSet<Name>,
    notes: Mutex<Vec<String>>,
}

impl Library {
    pub fn empty(runtime: Runtime) -> Self {
        let (corpus, subjects, assemblies, of_framework, in_place, notes) = Default::default();
        Self { corpus, subjects, assemblies, builtin: framework::declarations(runtime), of_framework, in_place, notes }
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
        !self.assemblies.is_empty() && self.in_place.is_empty()
    }

    pub fn is_copy(&self, declaration: &Declaration) -> bool {
        !self.is_in_place(declaration)
            && self.assemblies.iter().any(|it| Some(&it.name) == declaration.assembly.as_ref())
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

    /// Settles whether the runtime is given the user's assemblies, or copies written from their declarations.
    pub(super) fn prepare_to_measure(&mut self, runtime: Runtime) {
        let loadable =
            |assembly: &UserAssembly| assembly.platform == "any" || assembly.platform == runtime.identifier();
        let obstacle =
            self.assemblies.iter().find(|assembly| !loadable(assembly)).map(|assembly| assembly.name.clone());
        if let Some(name) = &obstacle {
            self.note(format!(
                "{name} is built for another platform than {runtime}, so copies of the types were measured"
            ));
        }
        // Mono would run code of the user's assemblies as it looks at their types.
        if obstacle.is_some() || runtime.is_mono() {
            self.in_place.clear();
        }
        let loses_it = |it: &Declaration| it.ready_to_run && !self.is_resident(it);
        if self.corpus.declarations().iter().any(loses_it) {
            let plain = |it: &Declaration| Declaration { ready_to_run: it.ready_to_run && !loses_it(it), ..it.clone() };
            self.corpus = self.corpus.declarations().iter().map(plain).collect();
            if !runtime.is_mono() {
                self.note(format!(
                    "the input is ReadyToRun, which a measurement of copies on {runtime} cannot reflect: \
                     a derived class's fields may start later than shown, as predict tells"
                ));
            }
        }
    }
}
