//! The declarations that the inputs come to on one runtime, and where each type really lives.

use std::sync::Mutex;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::command::generate::FRAMEWORK_ROOTS;
use crate::command::host::{SourceType, UserAssembly};
use crate::command::stop::lock;
use crate::model::{Corpus, Declaration, Kind, Name, Runtime, Scope, Type, framework};

pub struct Library {
    pub corpus: Corpus,
    /// The types that were asked for: those of `--type` and `--match`, or else all of the inputs' own.
    pub subjects: Vec<Type>,
    /// This many of the subjects were named one by one. They come first, in the order in which they are to be loaded.
    pub(super) named: usize,
    /// The inputs' own types.
    pub(super) own: Vec<Name>,
    /// For a name that several of them have, the qualified names of all but the first.
    pub(super) namesakes: FxHashMap<Name, Vec<Name>>,
    /// Those that would be subjects if they were not generic.
    pub generic_types: Vec<Name>,
    pub static_classes: FxHashSet<Name>,
    /// The parts of the input that could not be read, each as a note.
    pub omissions: Vec<String>,
    /// Those of `corpus` that were read from C#.
    pub(super) sources: FxHashMap<Name, SourceType>,
    pub(super) compile_error: Option<String>,
    pub assemblies: Vec<UserAssembly>,
    /// The derived classes of ReadyToRun assemblies that were copied, as they are in the copies.
    pub without_ready_to_run: Corpus,
    pub(super) builtin: &'static Corpus,
    /// Those of `corpus` that were read from the runtime's own assemblies.
    of_framework: FxHashSet<Name>,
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
            named: 0,
            own: Vec::new(),
            namesakes: FxHashMap::default(),
            generic_types: Vec::new(),
            static_classes: FxHashSet::default(),
            omissions: Vec::new(),
            sources: FxHashMap::default(),
            compile_error: None,
            assemblies: Vec::new(),
            without_ready_to_run: Corpus::default(),
            builtin: framework::declarations(runtime),
            of_framework: FxHashSet::default(),
            in_place: FxHashSet::default(),
            unloadable: FxHashMap::default(),
            notes: Mutex::default(),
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

    pub(super) fn add_imported(&mut self, declaration: Declaration, of_framework: bool) {
        self.of_framework.extend(of_framework.then(|| declaration.name.clone()));
        // The attribute is about an assembly's own P/Invokes, and a user's are not in the framework.
        let disable_runtime_marshalling = declaration.disable_runtime_marshalling && !of_framework;
        self.corpus.insert(Declaration { of_framework, disable_runtime_marshalling, ..declaration });
    }

    pub fn scope(&self) -> Scope<'_> {
        Scope::new([&self.corpus, self.builtin])
    }

    /// The types that `--type` named before this one.
    pub fn named_before(&self, ty: &Type) -> &[Type] {
        &self.subjects[..self.named().iter().position(|subject| subject == ty).unwrap_or(0)]
    }

    /// The types that `--type` named.
    pub fn named(&self) -> &[Type] {
        &self.subjects[..self.named]
    }

    /// The error in a type's source that keeps it from being read.
    pub fn flaw_of<'a>(&self, declaration: &'a Declaration) -> Option<&'a Name> {
        declaration.missing.as_ref().filter(|_| self.sources.contains_key(&declaration.name))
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
    pub fn has_own_assembly(&self, declaration: &Declaration) -> bool {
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

    /// A corpus may use a framework type that this runtime lacks. That is a missing dependency, and no bad input.
    pub(super) fn declare_absent_framework_types(&mut self, runtime: Runtime) {
        let (scope, mut undeclared) = (self.scope(), FxHashSet::default());
        for ty in self.corpus.declarations().iter().flat_map(Declaration::types) {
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
        self.without_ready_to_run =
            derived.map(|it| Declaration { ready_to_run: false, composite: None, ..it.clone() }).collect();
    }
}
