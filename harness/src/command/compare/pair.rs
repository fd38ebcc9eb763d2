//! Two sources to compare.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::harm::RunKind;
use super::verdict::{self, Strictness, Symptom, Verdict};
use crate::command::console::{counted, grouped};
use crate::command::digest::digest;
use crate::command::error::Result;
use crate::command::probe::Health;
use crate::command::record::Recording;
use crate::command::source::{Layouts, Question, Source};
use crate::model::{Outcome, Runtime, Scope, Type, View};

/// In `check`, `from` is a predictor.
pub struct Pair {
    pub name: String,
    pub from: Source,
    pub to: Source,
    /// No quirk or defect is named as a cause, so all differences are grouped by what their shrunk types look like.
    pub unaided: bool,
}

impl Pair {
    /// Where one source has only what the `Marshal` class says, the other is asked for no more.
    pub fn new(name: String, from: Source, to: Source, unaided: bool) -> Self {
        let knows_calls = from.knows_calls && to.knows_calls;
        Self { name, from: Source { knows_calls, ..from }, to: Source { knows_calls, ..to }, unaided }
    }

    pub fn sources(&self) -> [&Source; 2] {
        [&self.from, &self.to]
    }

    /// The recordings that `inspect` wrote.
    fn dumps(&self) -> Vec<&Recording> {
        self.sources().into_iter().filter_map(|it| it.kind.recording()).filter(|it| it.is_of_dump()).collect()
    }

    /// The types that either was given or, if one is a dump, those that both have a layout for.
    pub fn subjects(&self) -> Vec<&Type> {
        let dumps = self.dumps();
        if dumps.is_empty() {
            return self.to.subjects().iter().chain(self.from.subjects()).unique().collect();
        }
        let of_from: FxHashSet<&Type> = self.from.subjects().iter().collect();
        let has_layout = |ty: &&Type| dumps.iter().all(|dump| dump.get(ty).is_some_and(|line| line.size.is_some()));
        self.to.subjects().iter().filter(|ty| of_from.contains(ty)).filter(has_layout).collect()
    }

    pub fn is_check(&self) -> bool {
        self.from.abilities().is_predictor
    }

    pub fn run_kind(&self) -> RunKind {
        RunKind { check: self.is_check(), marshalled: self.to.view == View::Marshalled }
    }

    pub fn can_shrink(&self) -> bool {
        self.sources().iter().all(|source| source.abilities().takes_new_types)
    }

    /// One side was saved earlier, so the two may be of different builds of the types.
    pub fn is_lock(&self) -> bool {
        !self.can_shrink()
    }

    pub fn compiles_each_question(&self) -> bool {
        self.sources().into_iter().any(Source::compiles_each_question)
    }

    /// The runtime of a side whose code is compiled ahead of time.
    pub fn precompiled_runtime(&self) -> Option<Runtime> {
        [self.to.runtime, self.from.runtime].into_iter().find(|runtime| runtime.engine.is_precompiled())
    }

    pub fn takes_instantiations(&self) -> bool {
        self.sources().iter().all(|source| source.abilities().takes_instantiations)
    }

    /// The runtimes that have to understand a type for it to be compared.
    pub fn runtimes(&self) -> Vec<Runtime> {
        [self.from.runtime, self.to.runtime].into_iter().chain(self.from.kind.rules_of()).collect()
    }

    /// As [`Self::judge_answers`], and it is a difference too if precompiled code is newly at odds with the runtime.
    pub fn judge(&self, ty: &Type, from: &Outcome, to: &Outcome) -> Verdict {
        let [was, is] = [from, to].map(|outcome| outcome.of_runtime_at_odds().is_some());
        match self.judge_answers(ty, from, to) {
            Verdict::Same if was != is || (is && self.is_check()) => Verdict::Different(Symptom::AtOdds),
            verdict => verdict,
        }
    }

    /// Whether the two say the same.
    pub fn judge_answers(&self, ty: &Type, from: &Outcome, to: &Outcome) -> Verdict {
        let is_check = self.is_check();
        let overflows = |outcome: &Outcome| outcome.layout().is_some_and(|it| it.overflows);
        match verdict::judge(from, to, Strictness { alignment: is_check, names: true, standing: is_check }) {
            // A size that wraps around is a defect, even where the predictor knows that it will.
            Verdict::Same if is_check && overflows(from) && !overflows(to) => Verdict::Different(Symptom::Size),
            Verdict::Different(Symptom::Fields) if !is_check && self.to.is_framework(ty) => {
                verdict::judge(from, to, Strictness { alignment: false, names: false, standing: false })
            }
            verdict => verdict,
        }
    }

    pub fn answers(&self, question: &Question<'_>) -> Result<[Vec<Outcome>; 2]> {
        let question = Question { alignment: self.is_check(), ..*question };
        Ok([self.from.answer(&question)?, self.to.answer(&question)?])
    }

    /// The same answers, to be looked up by type.
    pub fn layouts<'a>(&'a self, question: &Question<'a>) -> Result<[Layouts<'a>; 2]> {
        let [from, to] = self.answers(question)?;
        let by_type = |source: &'a Source, outcomes: Vec<Outcome>| {
            Layouts::of_answers(source, question.local, question.subjects.iter().cloned().zip(outcomes))
        };
        Ok([by_type(&self.from, from), by_type(&self.to, to)])
    }

    /// Whether a type that was not asked for may be blamed for a change in one that was.
    pub fn may_be_root(&self, ty: &Type) -> bool {
        !self.to.is_framework(ty) && (self.takes_instantiations() || ty.parts().is_empty())
    }

    /// The types whose layouts go into this one's. A recording can tell, where there is no declaration.
    pub fn base_and_structs(&self, scope: &Scope<'_>, ty: &Type) -> Vec<Type> {
        match self.to.kind.recording() {
            Some(recording) if scope.declaration(ty).is_none() => recording.base_and_structs(ty),
            _ => scope.base_and_structs(ty),
        }
    }

    pub fn healths(&self) -> impl Iterator<Item = &Health> {
        self.sources().into_iter().filter_map(|source| source.kind.health())
    }

    /// A digest of the two sources and their types, which the shards of one run share.
    pub fn fingerprint(&self) -> String {
        let describe = |source: &Source| {
            format!("{}\n{}\n{}", source.label, source.library.corpus, source.subjects().iter().format("\n"))
        };
        digest(&(describe(&self.from) + &describe(&self.to)))
    }

    /// What a reader of the results has to know.
    pub fn notes(&self) -> Vec<String> {
        let of_inputs = self.sources().into_iter().flat_map(|source| source.library.notes());
        let assumed = self.sources().into_iter().filter_map(|source| source.library.note_on_assumptions());
        let generic = self.to.library.note_on_generic_types().filter(|_| self.dumps().is_empty());
        of_inputs
            .chain(assumed)
            .chain(generic)
            .chain(self.note_on_rules())
            .chain(self.note_on_calls())
            .chain(self.note_on_dump())
            .unique()
            .collect()
    }

    fn note_on_calls(&self) -> Option<String> {
        let advice = if self.is_lock() { "; record again to lock that" } else { "" };
        (self.to.view == View::Marshalled && !self.to.knows_calls).then(|| {
            format!(
                "this compares what Marshal.SizeOf and OffsetOf say, which is not always what a call passes{advice}"
            )
        })
    }

    fn note_on_dump(&self) -> Option<String> {
        let dump = *self.dumps().first()?;
        let (shared, all) = (grouped(self.subjects().len() as u64), counted(dump.subjects.len() as u64, "type"));
        Some(format!(
            "a dump has only the types that were in use; both sides have {shared} of the {all} in {}",
            dump.file
        ))
    }

    fn note_on_rules(&self) -> Option<String> {
        let (rules, runtime) = (self.from.fallback_runtime()?, self.from.runtime);
        Some(if self.from.kind.rules_of() == Some(runtime) {
            format!("there are no rules for {runtime} itself, so it was predicted with those of {rules}")
        } else {
            format!("predicted with the rules of {rules}")
        })
    }
}
