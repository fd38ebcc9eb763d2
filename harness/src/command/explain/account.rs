//! Holds one source's answer against what is known of its runtime: its rules, and its defects.

use crate::command::compare::{Terms, Verdict, judge};
use crate::command::source::{Exceptions, Source};
use crate::model::anatomy::Anatomy;
use crate::model::exception::{TYPE_LOAD, named_in};
use crate::model::{DeathKind, Facet, Outcome, Patched, Statics, Type, View};
use crate::predict::{Answer, Defect, Predictor};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Account {
    /// It is what the rules give.
    Sound,
    /// It is exactly the answer that this defect causes.
    Exact(&'static Defect),
    /// It differs from the prediction only where this defect makes the answer arbitrary.
    Arbitrary(&'static Defect),
    Unexplained,
}

impl Account {
    pub fn defect(self) -> Option<&'static Defect> {
        match self {
            Self::Exact(defect) | Self::Arbitrary(defect) => Some(defect),
            Self::Sound | Self::Unexplained => None,
        }
    }

    pub fn is_foreseen(self) -> bool {
        matches!(self, Self::Sound | Self::Exact(_))
    }
}

pub struct Accountant<'a> {
    pub predictor: Predictor<'a>,
    runtime: Patched,
    knows_calls: bool,
    terms: Terms,
    /// It knows which types a death needed first.
    source: Option<&'a Source>,
}

/// An answer, and how it stands to the prediction.
struct Evidence<'a> {
    ty: &'a Type,
    answer: &'a Outcome,
    verdict: Verdict,
}

impl<'a> Accountant<'a> {
    pub fn new(predictor: Predictor<'a>, runtime: Patched, view: View) -> Self {
        Self { predictor, runtime, knows_calls: true, terms: Terms::strict(view), source: None }
    }

    /// `predictor` has the source's rules, or others to try in their place.
    pub fn of(source: &'a Source, predictor: Predictor<'a>) -> Self {
        let knows_calls = source.knows_calls || source.view == View::Managed;
        // A prediction has the exception of a call, if there is one.
        let exceptions =
            [if knows_calls { Exceptions::Told } else { Exceptions::Untold }, source.abilities().exceptions];
        let accountant = Self::new(predictor, source.patched(), source.view);
        Self { knows_calls, source: Some(source), terms: Terms { exceptions, ..accountant.terms }, ..accountant }
    }

    pub fn predict(&self, ty: &Type) -> Outcome {
        let outcome = self.predictor.outcome(ty, self.terms.view);
        if self.knows_calls { outcome } else { outcome.without_call() }
    }

    pub fn account(&self, ty: &Type, answer: &Outcome) -> Account {
        if !answer.is_answer() && !answer.is_fault() {
            return Account::Unexplained;
        }
        let predicted = self.predict(ty);
        let evidence = Evidence { ty, answer, verdict: self.verdict(ty, &predicted, answer) };
        let is_as_predicted = evidence.verdict == Verdict::Same;
        let is_foreseen_flaw = predicted.is_corrupt() || predicted.of_runtime_at_odds().is_some();
        if is_as_predicted && !is_foreseen_flaw {
            return Account::Sound;
        }
        match self.defect(&evidence, true) {
            Some(defect) => Account::Exact(defect),
            None if is_as_predicted => Account::Sound,
            None => {
                let defect = self.defect(&evidence, false).or_else(|| self.defect_of_earlier_type(&evidence));
                defect.map_or(Account::Unexplained, Account::Arbitrary)
            }
        }
    }

    /// A type that is sound alone can die of the memory that an earlier one has overwritten.
    fn defect_of_earlier_type(&self, evidence: &Evidence<'_>) -> Option<&'static Defect> {
        let earlier = self.source.filter(|_| evidence.answer.is_fault())?.loaded_before(evidence.ty);
        earlier
            .iter()
            .find_map(|ty| self.predictor.defect_giving(ty, self.runtime, self.terms.view, Answer::is_chance_failure))
    }

    /// Where a type leads to several refusals, the predictor does not know which the runtime comes to first, so any
    /// will do. That holds behind precompiled code too. Case: `Defects.HeldOverRefusedStandIn`.
    fn verdict(&self, ty: &Type, predicted: &Outcome, answer: &Outcome) -> Verdict {
        let verdict = judge(predicted, answer, &self.terms);
        let may_be_another_refusal = verdict.is_only_another_exception()
            || (verdict.is_one_difference_in(Facet::Precompiled) && predicted.of_runtime().refusal().is_some());
        if may_be_another_refusal && self.leads_to_refusal(ty, answer.of_runtime()) { Verdict::Same } else { verdict }
    }

    /// Whether the answer is a refusal that is predicted for one of the types that are loaded with this one.
    /// Case: `Defects.OddBeforeMisaligned`.
    fn leads_to_refusal(&self, ty: &Type, answer: &Outcome) -> bool {
        let Some(refusal) = answer.refusal().map(|why| Outcome::Refused(why.to_owned())) else { return false };
        let is_same = |predicted: Outcome| judge(predicted.of_runtime(), &refusal, &self.terms) == Verdict::Same;
        let used = self.predictor.named_types_and_stand_ins(ty);
        let refuses_one_so = |predictor: &Predictor<'_>| used.iter().any(|it| is_same(predictor.predict(it)));
        refuses_one_so(&self.predictor) || refuses_one_so(&self.predictor.without_odd_alignments())
    }

    /// The first that the type triggers, and that causes this answer exactly, or else by making it arbitrary.
    fn defect(&self, evidence: &Evidence<'_>, exactly: bool) -> Option<&'static Defect> {
        let is_such = |caused: &Answer| caused.is_exact() == exactly && self.fits(*caused, evidence);
        self.predictor.defect_giving(evidence.ty, self.runtime, self.terms.view, is_such)
    }

    fn is_half_aligned_thread_static(&self, ty: &Type, misplaced: &Statics) -> bool {
        let Statics::Misaligned { field, alignment: 8, remainder: 4 } = misplaced else { return false };
        let mut statics = self.predictor.scope().declaration(ty).into_iter().flat_map(|it| &it.statics);
        statics.any(|it| it.name == *field && it.thread_static)
    }

    fn fits(&self, caused: Answer, evidence: &Evidence<'_>) -> bool {
        let Evidence { ty, answer, verdict } = evidence;
        let thrown = || answer.refusal().map(|why| named_in(why).pop().unwrap_or(TYPE_LOAD));
        match caused {
            Answer::Predicted => *verdict == Verdict::Same,
            Answer::WrongMap(map_of) => {
                verdict.is_one_difference_in(Facet::GcMap)
                    && self.predictor.wrong_gc_map(map_of, ty).as_ref() == answer.wrong_gc_map()
            }
            Answer::HalfAlignedThreadStatic => {
                verdict.is_one_difference_in(Facet::Statics)
                    && answer.misplaced_static().is_some_and(|it| self.is_half_aligned_thread_static(ty, it))
            }
            Answer::Throws(exception) => verdict.is_one_difference_in(Facet::Loading) && thrown() == Some(exception),
            Answer::Dies(kind) => matches!(answer, Outcome::Crashed(words) if DeathKind::of(words) == kind),
            Answer::LeftToJit => verdict.is_one_difference_in(Facet::Precompiled) && answer.is_left_to_jit(),
            Answer::Arbitrary(facets) => verdict.is_reached() && !answer.is_fault() && verdict.differs_only_in(facets),
            // Managed code throws in place of dying, if what was overwritten leads it to a low address.
            Answer::FailsAtRandom => answer.is_fault() || self.fits(Answer::Throws("NullReferenceException"), evidence),
            Answer::Unpredictable => !verdict.is_reached(),
        }
    }
}
