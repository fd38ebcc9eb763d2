//! The search for the smallest form of one case. It proposes candidates, and is told how they fared.

use std::time::Instant;

use rustc_hash::FxHashSet;

use super::case::Case;
use super::edits::edits;
use super::symptom::Symptom;
use super::trial::{MOST_CASES, Trial};
use super::weight::weigh;
use crate::command::compare::Pair;
use crate::command::explain::{Cause, Explainer, FindingKind};
use crate::command::generate::FRAMEWORK_ROOTS;
use crate::model::{Corpus, Name, limits};

/// Candidates in a step's first batch. More would save trips, but the first that still differs makes the rest useless.
const CANDIDATES: usize = 32;

pub struct Search<'a> {
    pair: &'a Pair,
    pub cause: &'a Cause,
    pub symptom: Symptom,
    /// The framework types that the case began with. Others may be private, and no use in a repro.
    original: Vec<Name>,
    /// The smallest so far.
    pub case: Case,
    /// How many of that case's edits have been looked at, and those among them that are still to be tried.
    looked_at: usize,
    waiting: Vec<Case>,
    /// The candidates that have failed in this step, and in the one before it.
    failed: Vec<Case>,
    failed_before: FxHashSet<Case>,
    is_over: bool,
}

impl<'a> Search<'a> {
    pub fn new(pair: &'a Pair, case: &Case, cause: &'a Cause, symptom: Symptom) -> Self {
        let (original, case) = (case.framework_names().cloned().collect(), case.with_identifiers());
        let (failed, failed_before) = Default::default();
        Self {
            pair,
            cause,
            symptom,
            original,
            case,
            looked_at: 0,
            waiting: Vec::new(),
            failed,
            failed_before,
            is_over: false,
        }
    }

    pub fn is_shown_by(&self, trial: &Trial) -> bool {
        trial.cause.as_ref().is_some_and(|cause| self.cause.is_shown_by(cause))
    }

    /// The next candidates to try. There are none once the case is as small as it gets, or the time is up.
    pub fn propose(&mut self, deadline: Instant) -> Vec<Case> {
        // Where each trial costs a compile, the predictor alone leads the way, and only the result is measured.
        let by_prediction = self.is_foreseen() && self.pair.compiles_each_question();
        while !self.is_over {
            let mut candidates = if Instant::now() < deadline { self.next_batch(deadline) } else { Vec::new() };
            match candidates.len() {
                0 => self.is_over = true,
                _ if by_prediction => self.step_to(candidates.remove(0)),
                _ => return candidates,
            }
        }
        Vec::new()
    }

    /// Goes on from the first of the candidates that still shows the cause, if one does.
    pub fn learn(&mut self, mut candidates: Vec<Case>, trials: &[Trial]) {
        match trials.iter().position(|trial| self.is_shown_by(trial)) {
            Some(index) => self.step_to(candidates.swap_remove(index)),
            None => self.failed.extend(candidates),
        }
    }

    fn step_to(&mut self, smaller: Case) {
        (self.case, self.looked_at) = (smaller, 0);
        self.waiting.clear();
        self.failed_before = self.failed.drain(..).collect();
    }

    fn next_batch(&mut self, deadline: Instant) -> Vec<Case> {
        let size = self.candidates_per_batch();
        if self.waiting.is_empty() {
            // The edits that were looked at have to be made again each time, so ever more are taken at once.
            self.waiting = self.next_candidates(size.max(self.failed.len()), deadline);
        }
        self.waiting.drain(..size.min(self.waiting.len())).collect()
    }

    fn next_candidates(&mut self, count: usize, deadline: Instant) -> Vec<Case> {
        let corpus = self.case.corpus();
        let scope = self.pair.to.scope(&corpus);
        let (weight, expressible) = (weigh(&self.case, &scope), self.case.is_expressible(&scope));
        let one_cause = Explainer::new(self.pair, &corpus).has_one_cause(&self.case.subject);
        let worth_trying = |candidate: &Case| {
            let corpus = candidate.corpus();
            // A case that only just overflows the probe's stack would not overflow that of its repro.
            let lighter = || match (weigh(candidate, &self.pair.to.scope(&corpus)), &weight) {
                (Some(new), Some(old)) => new < *old && !(self.symptom == Symptom::Fault && new.creeps_up_on(old)),
                _ => false,
            };
            // The predictor spares the runtimes the candidates that cannot show the cause.
            let expected = || {
                let explainer = Explainer::new(self.pair, &corpus);
                explainer.expects(&candidate.subject).as_ref() == Some(self.cause)
                    && (!one_cause || explainer.has_one_cause(&candidate.subject))
            };
            lighter() && self.is_sound(candidate, &corpus, expressible) && (!self.is_foreseen() || expected())
        };
        let mut looked_at = self.looked_at;
        let candidates = edits(&self.case, &scope)
            .skip(self.looked_at)
            .take_while(|_| Instant::now() < deadline)
            .inspect(|_| looked_at += 1)
            .map(|(candidate, _)| candidate)
            .filter(|it| *it != self.case && !self.failed_before.contains(it) && worth_trying(it))
            .take(count)
            .collect();
        self.looked_at = looked_at;
        candidates
    }

    /// Whether the predictor can tell which cases show the cause.
    fn is_foreseen(&self) -> bool {
        self.cause.kind() == FindingKind::Explained
            || matches!(self.cause, Cause::Defect(it, ..) if it.disagreement().is_some())
    }

    fn candidates_per_batch(&self) -> usize {
        if self.symptom != Symptom::Answer || self.is_foreseen() {
            1
        } else if self.pair.compiles_each_question() {
            MOST_CASES
        } else {
            // The more that have failed, the likelier it is that all will.
            self.failed.len().clamp(CANDIDATES, MOST_CASES)
        }
    }

    pub fn is_sound(&self, candidate: &Case, corpus: &Corpus, must_be_expressible: bool) -> bool {
        let scope = self.pair.to.scope(corpus);
        let askable = self.pair.takes_instantiations() || candidate.subject.parts().is_empty();
        askable
            && candidate
                .framework_names()
                .all(|name| FRAMEWORK_ROOTS.contains(&name.as_str()) || self.original.contains(name))
            && candidate.declarations.iter().all(|declaration| scope.validate(declaration).is_ok())
            && scope.closure(&candidate.load_order()).is_ok()
            && candidate.declarations.iter().all(|it| scope.ancestry(&it.open_type()).count() <= limits::NESTING)
            && (!must_be_expressible || candidate.is_expressible(&scope))
    }
}
