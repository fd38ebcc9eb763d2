//! Compares one batch.

use std::collections::BTreeMap;

use super::roots::{self, CauseGroup, cause_in_a_lock};
use super::work::Batch;
use crate::command::compare::lock::Lock;
use crate::command::compare::{Pair, Verdict, is_compiler_made};
use crate::command::error::Result;
use crate::command::explain::Cause;
use crate::command::source::Question;
use crate::model::{Outcome, Type, View};
use crate::predict::{Failure, Rule, Trace};

#[derive(Default)]
pub struct Tally {
    pub checked: u64,
    pub different: u64,
    pub declined: u64,
    pub left_to_jit: u64,
    pub unseen: u64,
    /// Each type that could not be compared, and why.
    pub unmeasured: Vec<(Type, String)>,
    /// How often each rule decided something, in the order of [`Rule::ALL`].
    pub coverage: Vec<u64>,
    /// The ids of the differences that a lock does not count.
    pub waived: Vec<String>,
    pub groups: BTreeMap<Cause, CauseGroup>,
}

/// `named` are the types that `--type` asks for.
pub fn compare(pair: &Pair, batch: &Batch, named: &[String]) -> Result<Tally> {
    let question = Question {
        alignment: pair.is_check() && batch.wants_alignment,
        ..Question::new(&batch.local, &batch.subjects)
    };
    let (from, coverage) = match pair.from.kind.rules_of() {
        Some(_) => predict_and_count(pair, batch),
        None => (pair.from.answer(&question)?, Vec::new()),
    };
    let to = pair.to.answer(&question)?;
    let mut tally = Tally { coverage, ..Tally::default() };
    let lock =
        if pair.is_lock() { Lock::of(pair, &batch.local, &loaded(batch, [&from, &to]))? } else { Lock::default() };
    let mut differing = Vec::new();
    for ((ty, from), to) in batch.subjects.iter().zip(&from).zip(&to) {
        let by_offsets = pair.judge(ty, from, to);
        let verdict = lock.revise(ty, by_offsets.clone());
        // What a compiler makes comes, goes and is renumbered with the bodies of methods.
        let is_left_out = pair.is_lock() && is_compiler_made(ty) && !named.contains(&ty.metadata_name());
        if let Verdict::Different(symptom) = by_offsets
            && (is_left_out || verdict == Verdict::Same)
        {
            tally.waived.extend(cause_in_a_lock(ty, symptom).name());
        }
        match verdict {
            _ if is_left_out => {}
            // That the JIT agrees is no evidence of what precompiled code does.
            Verdict::Same if from.is_left_to_jit() || to.is_left_to_jit() => tally.left_to_jit += 1,
            // Nor is the `Marshal` class of what a call does.
            Verdict::Same if from.is_unseen() || to.is_unseen() => tally.unseen += 1,
            Verdict::Same => tally.checked += 1,
            Verdict::Different(_) => differing.push(ty),
            Verdict::Unmeasured(why) => tally.unmeasured.push((ty.clone(), why)),
            Verdict::Declined => tally.declined += 1,
        }
    }
    tally.different = differing.len() as u64;
    tally.checked += tally.different;
    if !differing.is_empty() {
        tally.groups = roots::group_by_cause(pair, batch, &lock, &differing, [from, to])?;
    }
    Ok(tally)
}

/// The types that both sides have a layout for.
fn loaded(batch: &Batch, answers: [&[Outcome]; 2]) -> Vec<Type> {
    let has_layouts = |index: usize| answers.iter().all(|side| side[index].layout().is_some());
    batch.subjects.iter().enumerate().filter(|(index, _)| has_layouts(*index)).map(|(_, ty)| ty.clone()).collect()
}

/// Our predictor's answers, and how often each rule decided something in them.
fn predict_and_count(pair: &Pair, batch: &Batch) -> (Vec<Outcome>, Vec<u64>) {
    let (predictor, mut counts) = (pair.from.predictor(&batch.local), vec![0; Rule::ALL.len()]);
    let mut count = |traced: std::result::Result<Trace, Failure>| {
        match &traced {
            Ok(trace) => trace.deciding_rules().for_each(|rule| counts[rule as usize] += 1),
            Err(Failure::Refused(rule, _)) => counts[*rule as usize] += 1,
            Err(_) => {}
        }
        traced.map_or_else(Outcome::from, Outcome::from)
    };
    let predict = |ty: &Type| match count(predictor.trace(ty, pair.from.view)) {
        of_call if pair.from.view == View::Marshalled => {
            of_call.against_marshal_class(count(predictor.marshal_class(ty)))
        }
        outcome => outcome,
    };
    (batch.subjects.iter().map(predict).collect(), counts)
}
