//! The user's assemblies, and whether a runtime gets each type from its own, from a copy of that, or written anew.

use std::sync::Mutex;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::command::host::{self, Positions, UserAssembly};
use crate::command::stop::lock;
use crate::model::{Corpus, Declaration, Name, Runtime, unqualified};

#[derive(Default)]
pub struct Assemblies {
    pub files: Vec<UserAssembly>,
    /// The derived classes of ReadyToRun assemblies that were copied, as they are in the copies.
    pub without_ready_to_run: Corpus,
    /// The types that are measured in these files, or in copies of them.
    pub(super) in_place: FxHashSet<Name>,
    /// The files that the runtime cannot load as they are, by name.
    unloadable: FxHashMap<Name, UserAssembly>,
    /// By assembly and then by type, for those that have been asked about. It takes a while to find them.
    positions: Mutex<FxHashMap<Name, FxHashMap<Name, Positions>>>,
}

impl Assemblies {
    /// Whether it is loaded from its own assembly, and not written anew from its declaration.
    pub fn has_own(&self, declaration: &Declaration) -> bool {
        declaration.is_framework() || self.is_in_place(declaration)
    }

    /// A repro's types have no assembly, and may have the names of the user's.
    pub fn is_in_place(&self, declaration: &Declaration) -> bool {
        declaration.assembly.is_some() && self.in_place.contains(&declaration.name)
    }

    pub(super) fn positions_of(&self, declaration: &Declaration) -> Option<Positions> {
        let file = self.files.iter().find(|it| Some(&it.name) == declaration.assembly.as_ref())?;
        let locate = || host::locate(file.original.as_ref().unwrap_or(&file.path)).unwrap_or_default();
        lock(&self.positions)
            .entry(file.name.clone())
            .or_insert_with(locate)
            .get(unqualified(&declaration.name))
            .cloned()
    }

    pub fn has_copies(&self) -> bool {
        self.unloadable.values().any(|assembly| assembly.copy)
    }

    pub fn is_copy(&self, declaration: &Declaration) -> bool {
        self.unloadable(declaration).is_some_and(|assembly| assembly.copy)
    }

    /// The assembly that a type is in, if the runtime cannot load that as it is.
    pub fn unloadable(&self, declaration: &Declaration) -> Option<&UserAssembly> {
        self.unloadable.get(declaration.assembly.as_ref()?).filter(|_| self.is_in_place(declaration))
    }

    /// Takes note of the files that a runtime cannot be given as they are. `corpus` has their types.
    pub(super) fn prepare_to_measure(&mut self, corpus: &Corpus) {
        let unloadable = self.files.iter().filter(|it| it.copy || it.obstacle.is_some());
        self.unloadable = unloadable.map(|it| (it.name.clone(), it.clone())).collect();
        let derived =
            corpus.declarations().iter().filter(|it| self.is_copy(it) && it.ready_to_run && it.base.is_some());
        self.without_ready_to_run =
            derived.map(|it| Declaration { ready_to_run: false, composite: None, ..it.clone() }).collect();
    }

    pub(super) fn note_on_copies(&self, corpus: &Corpus, runtime: Runtime) -> Option<String> {
        let copies = corpus.declarations().iter().filter(|it| self.is_copy(it));
        let names: Vec<&Name> = copies.filter_map(|it| it.assembly.as_ref()).unique().collect();
        let which = match names.as_slice() {
            [] => return None,
            [only] => format!("{only} is"),
            [first, second] => format!("{first} and {second} are"),
            [first, others @ ..] => format!("{first} and {} other assemblies are", others.len()),
        };
        Some(format!("{which} built for another platform than {runtime}, so copies of the types were measured"))
    }
}
