//! Compares one batch, and counts each of its types under one heading.

use std::collections::BTreeMap;

use super::answers::Answers;
use super::batch::Batch;
use super::chance_deaths::try_survivors_again;
use super::plan::Plan;
use super::roots::{self, CauseGroup, cause_in_a_lock};
use super::steadiness::unsteady_facets;
use crate::command::compare::{ComparisonKind, Flaw, Harm, Pair, Verdict};
use crate::command::error::Result;
use crate::command::explain::{Account, Cause, Explainer};
use crate::command::report::UNREPEATABLE;
use crate::model::{Outcome, Type, is_compiler_made};

#[derive(Default)]
pub struct Tally {
    pub checked: u64,
    pub different: u64,
    pub defective: u64,
    pub declined: u64,
    pub no_prediction: u64,
    pub left_to_jit: u64,
    pub unseen: u64,
    /// How many types had an answer that was let go, by the id of the defect or [`UNREPEATABLE`].
    pub not_checked: BTreeMap<&'static str, u64>,
    /// Each type that could not be compared, and why.
    pub unmeasured: Vec<(Type, String)>,
    pub coverage: Vec<u64>,
    /// The ids of the differences that a lock does not count.
    pub waived: Vec<String>,
    /// The user's classes that differ only in what is private to the framework.
    pub changed_in_framework: Vec<String>,
    pub groups: BTreeMap<Cause, CauseGroup>,
}

pub fn compare(pair: &Pair, batch: &Batch, plan: &Plan) -> Result<Tally> {
    let (answers, explainer) = (Answers::ask(pair, batch)?, Explainer::new(pair, &batch.local));
    let mut counter = Counter { pair, plan, answers, explainer, tally: Tally::default() };
    let mut notable: Vec<&Type> = batch.subjects.iter().filter(|ty| counter.count_unless_notable(ty)).collect();
    if pair.kind != ComparisonKind::Check {
        try_survivors_again(&mut counter.answers, &notable)?;
        counter.let_go_unsteady(&mut notable)?;
    }
    if !notable.is_empty() {
        counter.answers.add_types_within(&notable)?;
        counter.count_by_cause(&notable);
    }
    Ok(Tally { coverage: counter.answers.coverage, no_prediction: batch.no_prediction, ..counter.tally })
}

struct Counter<'a> {
    pair: &'a Pair,
    plan: &'a Plan,
    answers: Answers<'a>,
    explainer: Explainer<'a>,
    tally: Tally,
}

impl Counter<'_> {
    /// A type is notable if the sources differ on it, or if something is wrong with what both say.
    fn count_unless_notable(&mut self, ty: &Type) -> bool {
        let (verdict, of_framework) = self.answers.verdicts(ty);
        let is_left_out = !self.pair.kind.looks_at_compiler_made_types()
            && is_compiler_made(ty)
            && !self.plan.only.contains(&ty.metadata_name());
        if self.pair.kind == ComparisonKind::Lock && (is_left_out || verdict == Verdict::Same) {
            self.waive(ty);
        }
        if let Some(verdict) = of_framework.filter(|_| self.plan.has_users_types() && !is_left_out) {
            self.note_change_in_framework(ty, &verdict);
        }
        let seen = self.answers.observation(ty, &verdict);
        let [from, to] = seen.answers();
        match &verdict {
            _ if is_left_out => {}
            Verdict::Different(_) if self.explainer.is_refused_for_another_rule(seen) => self.tally.checked += 1,
            Verdict::Different(_) => return true,
            Verdict::Same if self.is_flawed_alike(ty, [from, to]) => return true,
            // That the JIT agrees is no evidence of what precompiled code does.
            Verdict::Same if from.is_left_to_jit() || to.is_left_to_jit() => self.tally.left_to_jit += 1,
            // Nor is the `Marshal` class of what a call does.
            Verdict::Same if from.is_unseen() || to.is_unseen() => self.tally.unseen += 1,
            Verdict::Same => self.tally.checked += 1,
            Verdict::Unmeasured(why) => match self.arbitrary_defect(ty) {
                Some(id) => self.let_go(id),
                None => self.tally.unmeasured.push((ty.clone(), why.clone())),
            },
            Verdict::Declined => self.tally.declined += 1,
            Verdict::Unsteady => self.let_go(UNREPEATABLE),
        }
        false
    }

    fn waive(&mut self, ty: &Type) {
        let [from, to] = self.answers.of(ty);
        if let Some(first) = self.pair.judge(ty, from, to).differences().first() {
            self.tally.waived.extend(cause_in_a_lock(ty, first.harm).name());
        }
    }

    fn note_change_in_framework(&mut self, ty: &Type, verdict: &Verdict) {
        let cause = self.explainer.change(self.answers.observation(ty, verdict));
        self.tally.waived.extend(cause.and_then(|it| it.name()));
        self.tally.changed_in_framework.push(ty.csharp_name());
    }

    /// A type that was declared anew is reported for that, and may have its known flaw all the same.
    fn waive_flaw_behind_change(&mut self, ty: &Type) {
        let verdict = self.answers.verdict(ty);
        if self.answers.lock.is_redeclared(ty, &verdict) {
            let cause = self.explainer.misbehaviour(self.answers.observation(ty, &verdict));
            self.tally.waived.extend(cause.filter(|it| it.harm() != Harm::Mended).and_then(|it| it.name()));
        }
    }

    /// Searching a layout for a contradiction takes time. A prediction says if it has one, and generated types that two
    /// runtimes lay out alike are for a check to look into.
    fn is_flawed_alike(&self, ty: &Type, [from, to]: [&Outcome; 2]) -> bool {
        let has_flaw = || self.answers.sides.iter().any(|side| Flaw::of(side, ty).is_some());
        match self.pair.kind {
            _ if to.is_fault() || to.wrong_gc_map().is_some() || to.misplaced_static().is_some() => true,
            ComparisonKind::Check => from.is_corrupt() || to.of_runtime_at_odds().is_some(),
            ComparisonKind::Diff | ComparisonKind::Lock => self.plan.has_users_types() && has_flaw(),
        }
    }

    /// In a check, the id of the defect that makes the runtime's answer arbitrary where it is not as predicted.
    fn arbitrary_defect(&self, ty: &Type) -> Option<&'static str> {
        let may_let_go = self.pair.kind == ComparisonKind::Check && !self.pair.unaided;
        match may_let_go.then(|| self.explainer.account(1, ty, self.answers.of(ty)[1]))? {
            Account::Arbitrary(defect) => Some(defect.id),
            _ => None,
        }
    }

    fn let_go(&mut self, reason: &'static str) {
        *self.tally.not_checked.entry(reason).or_default() += 1;
    }

    /// Takes the types out that differ only where an answer does not repeat.
    fn let_go_unsteady(&mut self, notable: &mut Vec<&Type>) -> Result<()> {
        let differing: Vec<&Type> =
            notable.iter().copied().filter(|ty| self.answers.verdict(ty) != Verdict::Same).collect();
        self.answers.unsteady = unsteady_facets(&self.answers, &self.explainer, &differing)?;
        notable.retain(|ty| !self.answers.unsteady.contains_key(ty) || self.count_unless_notable(ty));
        Ok(())
    }

    fn count_by_cause(&mut self, notable: &[&Type]) {
        let groups = roots::group_by_cause(&self.answers, &self.explainer, notable);
        if self.pair.kind == ComparisonKind::Lock {
            notable.iter().for_each(|ty| self.waive_flaw_behind_change(ty));
        }
        let mut arbitrary: Vec<&'static str> = Vec::new();
        for (cause, group) in &groups {
            if self.plan.has_users_types() || !cause.is_excused_in_generated_types(self.pair.kind) {
                self.tally.different += group.types.len() as u64;
                continue;
            }
            for ty in &group.types {
                match self.arbitrary_defect(ty) {
                    Some(id) => arbitrary.push(id),
                    None => self.tally.defective += 1,
                }
            }
        }
        self.tally.checked += (notable.len() - arbitrary.len()) as u64;
        arbitrary.into_iter().for_each(|id| self.let_go(id));
        self.tally.groups = groups;
    }
}
