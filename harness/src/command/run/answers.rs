//! What both sources have said of a batch, and the verdict on each type.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::batch::Batch;
use crate::command::compare::lock::Lock;
use crate::command::compare::{ComparisonKind, Pair, Verdict, is_private_to_framework, judge};
use crate::command::error::Result;
use crate::command::explain::Observation;
use crate::command::source::{Layouts, Question, Source};
use crate::model::{Facet, Outcome, Type};
use crate::predict::Rule;

pub struct Answers<'a> {
    pub pair: &'a Pair,
    pub batch: &'a Batch,
    pub sides: [Layouts<'a>; 2],
    pub lock: Lock,
    /// How often each rule decided something in our predictor's answers, in the order of [`Rule::ALL`].
    pub coverage: Vec<u64>,
    /// The facets of some types in which a fresh process has answered otherwise. They are let go.
    pub unsteady: FxHashMap<Type, Vec<Facet>>,
}

impl<'a> Answers<'a> {
    pub fn ask(pair: &'a Pair, batch: &'a Batch) -> Result<Self> {
        let alignment = pair.kind.looks_at(Facet::Alignment) && batch.wants_alignment;
        let at_risk = batch.at_risk.as_deref();
        let question =
            Question { alignment, at_risk, touched: &batch.touched, ..Question::new(&batch.local, &batch.subjects) };
        let (from, coverage) = match pair.from.kind.rules_of() {
            Some(_) => predict_and_count(&pair.from, batch),
            None => (pair.from.answer(&question)?, Vec::new()),
        };
        let sides = [(&pair.from, from), (&pair.to, pair.to.answer(&question)?)].map(|(source, outcomes)| {
            Layouts::of_answers(source, &batch.local, batch.subjects.iter().cloned().zip(outcomes))
        });
        let mut lock = Lock::default();
        if pair.kind.looks_at(Facet::Declaration) {
            let loads = |ty: &&Type| sides.iter().all(|side| side.outcome(ty).layout().is_some());
            lock = Lock::of(pair, &batch.local, &batch.subjects.iter().filter(loads).cloned().collect_vec())?;
        }
        Ok(Self { pair, batch, sides, lock, coverage, unsteady: FxHashMap::default() })
    }

    pub fn of(&self, ty: &Type) -> [&Outcome; 2] {
        self.sides.each_ref().map(|side| side.outcome(ty))
    }

    pub fn verdict(&self, ty: &Type) -> Verdict {
        self.verdicts(ty).0
    }

    /// The verdict and, for a class of the user's in which only the framework's part has changed, the one that is let go.
    pub fn verdicts(&self, ty: &Type) -> (Verdict, Option<Verdict>) {
        let verdict = self.full_verdict(ty);
        if self.is_private_to_framework(ty, &verdict) { (Verdict::Same, Some(verdict)) } else { (verdict, None) }
    }

    fn is_private_to_framework(&self, ty: &Type, verdict: &Verdict) -> bool {
        let is_users = self.batch.local.declarations().is_empty();
        is_users && self.pair.kind != ComparisonKind::Check && is_private_to_framework(&self.sides, ty, verdict)
    }

    fn full_verdict(&self, ty: &Type) -> Verdict {
        let ([from, to], terms) = (self.of(ty), self.pair.terms(ty));
        match (self.lock.revise(ty, judge(from, to, &terms), &terms), self.unsteady.get(ty)) {
            (Verdict::Different(mut differences), Some(facets)) => {
                differences.retain(|it| !facets.contains(&it.facet) && !facets.contains(&Facet::Loading));
                if differences.is_empty() { Verdict::Unsteady } else { Verdict::Different(differences) }
            }
            (verdict, _) => verdict,
        }
    }

    pub fn observation<'o>(&'o self, ty: &'o Type, verdict: &'o Verdict) -> Observation<'o> {
        Observation { ty, verdict, sides: &self.sides }
    }

    /// Asks about the user's types that lie within these, which may belong to other batches.
    pub fn add_types_within(&mut self, types: &[&Type]) -> Result<()> {
        let (pair, local) = (self.pair, &self.batch.local);
        let scope = pair.to.scope(local);
        let mut more = scope.closure(types.iter().copied()).unwrap_or_default();
        if pair.kind == ComparisonKind::Lock {
            more.extend(types.iter().flat_map(|ty| pair.base_and_structs(&scope, ty)));
        }
        let more = more.into_iter().filter(|ty| !self.sides[1].has(ty) && pair.may_be_root(ty)).unique().collect_vec();
        for (side, outcomes) in self.sides.iter_mut().zip(pair.answers(&Question::new(local, &more))?) {
            more.iter().zip(outcomes).for_each(|(ty, outcome)| side.set(ty.clone(), outcome));
        }
        Ok(())
    }
}

fn predict_and_count(source: &Source, batch: &Batch) -> (Vec<Outcome>, Vec<u64>) {
    let (predictor, mut counts) = (source.predictor(&batch.local), vec![0; Rule::ALL.len()]);
    let predict = |ty: &Type| predictor.outcome_and_rules(ty, source.view, |rule| counts[rule as usize] += 1);
    (batch.subjects.iter().map(predict).collect(), counts)
}
