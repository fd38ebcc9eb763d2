//! What every source has, and what each kind of source has to provide.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::command::error::Result;
use crate::command::host::TypesToLoad;
use crate::command::input::Library;
use crate::command::probe::{Death, Descriptor, Health, Identity, PinnedBuild, Ran};
use crate::command::record::{Provenance, Recording};
use crate::model::{Corpus, Outcome, Patched, Runtime, Scope, Type, View};
use crate::predict::{Answer, Predictor, Rules};

pub struct Source {
    /// What reports call it.
    pub label: String,
    pub runtime: Runtime,
    /// The version that was measured, or that a prediction was asked for.
    pub version: Option<String>,
    /// The predictor's rules for what this source says.
    pub rules: Rules,
    pub view: View,
    /// Its marshalled layouts are those of calls. Otherwise they are only what the `Marshal` class says.
    pub knows_calls: bool,
    pub library: Arc<Library>,
    pub kind: Box<dyn SourceKind>,
}

/// One kind of source. Most have no use for most of the methods that have defaults.
pub trait SourceKind: Send + Sync {
    fn abilities(&self) -> Abilities;

    fn provenance(&self) -> Provenance;

    /// An outcome for each subject of the question.
    fn answer(&self, source: &Source, question: &Question<'_>, view: View) -> Result<Vec<Outcome>>;

    /// If it is our own predictor, the runtime whose rules it was asked to use.
    fn rules_of(&self) -> Option<Runtime> {
        None
    }

    /// The saved layouts that it answers from.
    fn recording(&self) -> Option<&Recording> {
        None
    }

    /// What the runtime that it asks says of itself.
    fn identity(&self) -> Option<&Identity> {
        None
    }

    fn pinned_build(&self) -> Option<&PinnedBuild> {
        None
    }

    /// How the processes that it starts have fared.
    fn health(&self) -> Option<&Health> {
        None
    }

    /// Each type that one of its processes has failed on so far.
    fn deaths(&self) -> Vec<Death> {
        Vec::new()
    }

    /// Whether it answers for a copy of the type, or of a type that it is made of.
    fn is_copy(&self, _: &Source, _: &Scope<'_>, _: &Type) -> bool {
        false
    }

    /// Those of `types` that would spoil a batch, and so cost a new process or a compile each.
    fn to_ask_alone<'t>(&self, _: &Source, _local: &Corpus, _types: &'t [Type], _: View) -> Vec<&'t Type> {
        Vec::new()
    }

    /// What comes of a C# program on its runtime, if it has one.
    fn run(&self, _program: &str) -> Result<Option<Ran>> {
        Ok(None)
    }

    /// For each type, what the runtime's `FieldDesc`s hold.
    fn descriptors(&self, _: &Source, types: &[Type]) -> Result<Vec<Option<Vec<Descriptor>>>> {
        Ok(vec![None; types.len()])
    }
}

/// What a source can do. A comparison goes by this and by the optional methods of [`SourceKind`], and never asks what
/// kind of source it has.
#[derive(Clone, Copy)]
pub struct Abilities {
    /// It works its answers out. To compare it with a runtime is a `check`.
    pub is_predictor: bool,
    /// A real runtime loads each type as it is asked about, so the runtime's defects can show.
    pub loads_types: bool,
    /// It can answer for a type that was made up just now, as shrinking needs.
    pub takes_new_types: bool,
    /// It can answer for generic instantiations and arrays, which have no declaration of their own.
    pub takes_instantiations: bool,
    /// Its answers should follow our rules, so a quirk can explain why they differ from another source's.
    pub follows_our_rules: bool,
    /// It is a program that is started anew for each question, so few large questions are far quicker than many small ones.
    pub starts_for_each_question: bool,
    pub exceptions: Exceptions,
}

/// What a source's refusals say of the exception that is thrown.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Exceptions {
    /// One that names none is a refusal to load.
    Told,
    /// One that names none may be any.
    ToldIfNamed,
    Untold,
}

#[derive(Clone, Copy)]
pub struct Question<'a> {
    /// Declarations beyond the source's library.
    pub local: &'a Corpus,
    pub subjects: &'a [Type],
    /// Whether the alignments of structs are wanted.
    pub alignment: bool,
    /// Only a process that has been asked nothing else will do.
    pub fresh: bool,
    /// Whether marshalled layouts are to be those of calls, and not only what the `Marshal` class says.
    pub calls: bool,
    /// If it is known already, the only subjects that may have to be asked alone. The search for them takes time.
    pub at_risk: Option<&'a [Type]>,
    /// The types whose static fields are to be touched. Each list is an order, and gets a process of its own.
    pub touched: &'a [Vec<Type>],
}

impl<'a> Question<'a> {
    pub fn new(local: &'a Corpus, subjects: &'a [Type]) -> Self {
        Self { local, subjects, alignment: false, fresh: false, calls: true, at_risk: None, touched: &[] }
    }
}

impl Source {
    pub fn abilities(&self) -> Abilities {
        self.kind.abilities()
    }

    pub fn patched(&self) -> Patched {
        Patched::new(self.runtime, self.version.as_deref())
    }

    pub fn answer(&self, question: &Question<'_>) -> Result<Vec<Outcome>> {
        self.answer_in(self.view, question)
    }

    pub fn answer_in(&self, view: View, question: &Question<'_>) -> Result<Vec<Outcome>> {
        if view == View::Managed || (question.calls && self.knows_calls) {
            return self.kind.answer(self, question, view);
        }
        let outcomes = self.kind.answer(self, &Question { calls: false, ..*question }, view)?;
        Ok(outcomes.into_iter().map(Outcome::without_call).collect())
    }

    pub fn scope<'a>(&'a self, local: &'a Corpus) -> Scope<'a> {
        self.library.scope().with(local)
    }

    pub fn predictor<'a>(&'a self, local: &'a Corpus) -> Predictor<'a> {
        Predictor::with_rules(self.scope(local), self.rules)
    }

    pub fn has_users_types(&self) -> bool {
        !self.library.selection.subjects.is_empty()
    }

    /// Those of the types that have a known defect which can give such an answer.
    pub fn with_defect_giving<'a>(
        &'a self,
        is_such: fn(&Answer) -> bool,
        local: &'a Corpus,
        types: &'a [Type],
        view: View,
    ) -> impl Iterator<Item = &'a Type> {
        let predictor = self.predictor(local);
        types.iter().filter(move |ty| predictor.defect_giving(ty, self.patched(), view, is_such).is_some())
    }

    /// Whether one of the types has a known defect that kills a process, or hangs it, by chance.
    pub fn may_fail_by_chance(&self, local: &Corpus, types: &[Type], view: View) -> bool {
        self.with_defect_giving(Answer::is_chance_failure, local, types, view).next().is_some()
    }

    pub fn provenance(&self) -> Provenance {
        self.kind.provenance()
    }

    /// The runtime whose rules are used, if that is not the runtime that the source speaks of.
    pub fn fallback_runtime(&self) -> Option<Runtime> {
        self.kind.rules_of().map(Runtime::verified).filter(|&rules| rules != self.runtime)
    }

    /// What the compilers do for one platform says too little of another for a prediction to pass without a word.
    pub fn note_if_unverified(&self) -> Option<String> {
        let nearest = self.fallback_runtime().filter(|it| it.engine.is_precompiled())?;
        let is_own = self.kind.rules_of() == Some(self.runtime);
        is_own.then(|| {
            format!("predictions for {} are unverified; the nearest that are verified are for {nearest}", self.runtime)
        })
    }

    /// Whether it would say so if the collector's map of a type were wrong.
    pub fn reads_gc_maps(&self) -> bool {
        let is_dump = self.kind.recording().is_some_and(Recording::is_of_dump);
        self.runtime.engine.runs_on_coreclr() && self.provenance() == Provenance::Measured && !is_dump
    }

    /// A question takes a second or so, however small it is.
    pub fn compiles_each_question(&self) -> bool {
        self.abilities().loads_types && self.runtime.engine.is_precompiled()
    }

    /// The types that it was given, in a recording or as an input.
    pub fn subjects(&self) -> &[Type] {
        self.kind.recording().map_or(&self.library.selection.subjects, |recording| &recording.subjects)
    }

    /// Whether it is one of those only because the input uses that instantiation.
    pub fn is_in_use(&self, ty: &Type) -> bool {
        match self.kind.recording() {
            Some(recording) => recording.get(ty).is_some_and(|line| line.in_use),
            None => self.library.selection.in_use.contains(ty),
        }
    }

    pub fn is_framework(&self, ty: &Type) -> bool {
        self.library.scope().declaration(ty).is_some_and(|declaration| declaration.is_framework())
    }

    pub fn is_copy(&self, scope: &Scope<'_>, ty: &Type) -> bool {
        self.kind.is_copy(self, scope, ty)
    }

    pub fn to_ask_alone<'t>(&self, local: &Corpus, types: &'t [Type]) -> Vec<&'t Type> {
        self.kind.to_ask_alone(self, local, types, self.view)
    }

    pub fn descriptors(&self, types: &[Type]) -> Result<Vec<Option<Vec<Descriptor>>>> {
        self.kind.descriptors(self, types)
    }

    /// The types to load first, in order, for a process to fail on this one as it last did. Mostly there are none.
    pub fn loaded_before(&self, ty: &Type) -> Vec<Type> {
        self.kind.deaths().into_iter().find(|death| death.subject == *ty).map_or(Vec::new(), |death| death.before)
    }

    /// For a kind that goes by declarations: has `ask` answer for the subjects that are declared. The rest are absent.
    pub(super) fn ask_if_declared(
        &self,
        question: &Question<'_>,
        view: View,
        ask: impl FnOnce(&TypesToLoad<'_>) -> Result<Vec<Outcome>>,
    ) -> Result<Vec<Outcome>> {
        let scope = &self.scope(question.local);
        let without_asking = |ty: &Type| match scope.declaration(ty).and_then(|it| self.library.flaw_of(it)) {
            Some(flaw) => Some(Outcome::Unknown(flaw.to_string())),
            None => (!scope.declares_all_in(ty)).then_some(Outcome::Absent),
        };
        fill_in(question.subjects, question.subjects.iter().map(without_asking).collect(), |subjects| {
            let alignment = question.alignment && view == View::Managed;
            ask(&TypesToLoad {
                scope,
                subjects,
                has_own_assembly: &|it| self.library.assemblies.has_own(it),
                alignment,
            })
        })
    }
}

/// For each subject, its outcome if it is among those that have been answered.
pub(super) fn known_of<'t>(
    subjects: &[Type],
    answered: impl Iterator<Item = (&'t Type, Outcome)>,
) -> Vec<Option<Outcome>> {
    let answered: FxHashMap<&Type, Outcome> = answered.collect();
    subjects.iter().map(|ty| answered.get(ty).cloned()).collect()
}

/// `known` has an outcome for some of the subjects. `ask` is given the others, all at once.
pub(super) fn fill_in(
    subjects: &[Type],
    known: Vec<Option<Outcome>>,
    ask: impl FnOnce(&[Type]) -> Result<Vec<Outcome>>,
) -> Result<Vec<Outcome>> {
    if known.iter().all(Option::is_none) {
        return ask(subjects);
    }
    let unknown = subjects.iter().zip(&known).filter(|(_, outcome)| outcome.is_none());
    let mut answers = ask(&unknown.map(|(ty, _)| ty.clone()).collect::<Vec<Type>>())?.into_iter();
    Ok(known.into_iter().map(|outcome| outcome.or_else(|| answers.next()).unwrap_or(Outcome::Absent)).collect())
}
