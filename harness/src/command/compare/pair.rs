//! Two sources to compare.

use std::collections::BTreeMap;

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::kind::ComparisonKind;
use super::terms::Terms;
use super::verdict::{Verdict, judge};
use crate::command::digest::digest;
use crate::command::error::Result;
use crate::command::probe::Health;
use crate::command::record::{Generic, Recording};
use crate::command::source::{Exceptions, Layouts, Question, Source, generics_of};
use crate::model::{Facet, Name, Outcome, Runtime, Scope, Type, View};

/// In `check`, `from` is a predictor.
pub struct Pair {
    pub name: String,
    pub from: Source,
    pub to: Source,
    /// No quirk or defect is named as a cause, so all differences are grouped by what their shrunk types look like.
    pub unaided: bool,
    /// Crashes that no defect explains are shrunk one by one, which is slow, in place of sharing a finding.
    pub tells_faults_apart: bool,
    pub kind: ComparisonKind,
    pub exceptions: [Exceptions; 2],
    /// The generic types of each side. Only a lock has any.
    pub generics: [BTreeMap<Name, Generic>; 2],
}

impl Pair {
    /// Where one source has only what the `Marshal` class says, the other is asked for no more.
    pub fn new(name: String, from: Source, to: Source, unaided: bool) -> Self {
        let knows_calls = from.knows_calls && to.knows_calls;
        let kind = match [&from, &to].map(Source::abilities) {
            [from, _] if from.is_predictor => ComparisonKind::Check,
            [from, to] if from.takes_new_types && to.takes_new_types => ComparisonKind::Diff,
            _ => ComparisonKind::Lock,
        };
        // Only a runtime can be asked anew for the `Marshal` class's exception. The others have kept the call's.
        let has_other_exceptions = |source: &Source| {
            source.view == View::Marshalled && source.knows_calls && !knows_calls && !source.abilities().loads_types
        };
        let exceptions = [&from, &to]
            .map(|it| if has_other_exceptions(it) { Exceptions::Untold } else { it.abilities().exceptions });
        let (from, to) = (Source { knows_calls, ..from }, Source { knows_calls, ..to });
        let generics = if kind == ComparisonKind::Lock { [&from, &to].map(generics_of) } else { Default::default() };
        Self { name, from, to, unaided, tells_faults_apart: false, kind, exceptions, generics }
    }

    pub fn sources(&self) -> [&Source; 2] {
        [&self.from, &self.to]
    }

    /// The recordings that `inspect` wrote.
    pub(super) fn dumps(&self) -> Vec<&Recording> {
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

    /// Whether `from` is our predictor, with the rules of the runtime that it is checked against.
    pub fn predicts_with_own_rules(&self) -> bool {
        self.from.kind.rules_of().is_some() && self.from.rules == self.to.rules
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

    pub fn terms(&self, ty: &Type) -> Terms {
        let names = self.kind.looks_into_framework() || !self.to.is_framework(ty);
        Terms {
            kind: self.kind,
            view: self.to.view,
            names,
            alignment: self.kind.looks_at(Facet::Alignment),
            exceptions: self.exceptions,
        }
    }

    pub fn judge(&self, ty: &Type, from: &Outcome, to: &Outcome) -> Verdict {
        judge(from, to, &self.terms(ty))
    }

    pub fn answers(&self, question: &Question<'_>) -> Result<[Vec<Outcome>; 2]> {
        let question = Question { alignment: self.kind.looks_at(Facet::Alignment), ..*question };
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
        !self.to.is_framework(ty)
            && (self.takes_instantiations()
                || ty.parts().is_empty()
                || (self.kind == ComparisonKind::Lock && self.is_in_use(ty)))
    }

    /// Whether both sides have this instantiation as a subject, because their code uses it.
    pub fn is_in_use(&self, ty: &Type) -> bool {
        self.sources().iter().all(|source| source.is_in_use(ty))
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
            let Source { label, version, library, .. } = source;
            format!("{label} {version:?}\n{}\n{}", library.corpus, source.subjects().iter().format("\n"))
        };
        digest(&(describe(&self.from) + &describe(&self.to)))
    }
}
