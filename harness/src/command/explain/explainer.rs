//! Finds the cause of a difference or a flaw. What happened, and in which direction, is measured. The predictor and the
//! table of defects only put a name to it.

use super::account::Account;
use super::cause::{Blame, Cause};
use super::describe;
use super::distinction::Distinctions;
use crate::command::compare::{ComparisonKind, Flaw, Harm, Pair, Verdict};
use crate::command::source::Layouts;
use crate::model::{Corpus, Facet, Outcome, Type};
use crate::predict::Defect;

pub struct Explainer<'a> {
    pair: &'a Pair,
    local: &'a Corpus,
    distinctions: Distinctions<'a>,
}

/// A type that both sources have answered for.
#[derive(Clone, Copy)]
pub struct Observation<'a> {
    pub ty: &'a Type,
    pub verdict: &'a Verdict,
    /// What each source said of the type, and of some types within it.
    pub sides: &'a [Layouts<'a>; 2],
}

impl<'a> Observation<'a> {
    pub fn answers(self) -> [&'a Outcome; 2] {
        self.sides.each_ref().map(|side| side.outcome(self.ty))
    }

    fn flaws(self) -> [Option<Flaw>; 2] {
        self.sides.each_ref().map(|side| Flaw::of(side, self.ty))
    }
}

impl<'a> Explainer<'a> {
    pub fn new(pair: &'a Pair, local: &'a Corpus) -> Self {
        Self { pair, local, distinctions: Distinctions::new(pair, local) }
    }

    /// Nothing, if the answers agree and nothing is wrong with them.
    pub fn cause(&self, seen: Observation<'_>) -> Option<Cause> {
        if !seen.verdict.is_reached() || self.is_refused_for_another_rule(seen) {
            return None;
        }
        self.misbehaviour(seen).or_else(|| self.change(seen))
    }

    /// Whether a type breaks several rules, and the runtime came to another first than our predictor did.
    pub fn is_refused_for_another_rule(&self, seen: Observation<'_>) -> bool {
        seen.verdict.is_only_another_exception()
            && self.pair.predicts_with_own_rules()
            && self.account(1, seen.ty, seen.answers()[1]) == Account::Sound
    }

    /// The cause that the predictor expects a type to show, before anything is measured.
    pub fn expects(&self, ty: &Type) -> Option<Cause> {
        let answers = [self.distinctions.from.predict(ty), self.distinctions.to.predict(ty)];
        let verdict = self.pair.judge(ty, &answers[0], &answers[1]);
        let [from, to] = answers.map(|answer| [(ty.clone(), answer)]);
        let sides = [(&self.pair.from, from), (&self.pair.to, to)];
        let sides = &sides.map(|(source, answer)| Layouts::of_answers(source, self.local, answer));
        self.cause(Observation { ty, verdict: &verdict, sides })
    }

    pub fn has_one_cause(&self, ty: &Type) -> bool {
        self.distinctions.has_one_cause(ty)
    }

    pub fn reproduces(&self, seen: Observation<'_>) -> bool {
        self.distinctions.reproduces(seen.ty, seen.answers())
    }

    /// How the answer of side 0 or 1 stands to what is known of its runtime.
    pub fn account(&self, side: usize, ty: &Type, answer: &Outcome) -> Account {
        [&self.distinctions.from, &self.distinctions.to][side].account(ty, answer)
    }

    /// The cause, if it is that a runtime crashes, contradicts itself or meets a defect.
    pub fn misbehaviour(&self, seen: Observation<'_>) -> Option<Cause> {
        if self.pair.kind == ComparisonKind::Check {
            self.misbehaviour_in_check(seen)
        } else {
            self.misbehaviour_in_diff(seen)
        }
    }

    /// The cause, if it is that the sources follow other rules or have other declarations.
    pub fn change(&self, seen: Observation<'_>) -> Option<Cause> {
        let first = seen.verdict.differences().first()?;
        let mut members = self.pair.to.scope(self.local).members(seen.ty).into_iter();
        Some(if first.harm.comes_or_goes() {
            Cause::Presence(first.harm)
        } else if let Some(stand_in) = members.find_map(|it| self.pair.from.library.stand_in_for(&it.ty)) {
            Cause::Newcomer(stand_in.name.clone())
        } else {
            self.of_rules(seen, first.facet, first.harm)
        })
    }

    fn of_rules(&self, seen: Observation<'_>, facet: Facet, harm: Harm) -> Cause {
        let may_be_named = !self.pair.unaided && !seen.verdict.differences().is_empty();
        match may_be_named.then(|| self.distinctions.cause(seen.ty, harm, seen.answers())).flatten() {
            Some(cause) => cause,
            None if self.pair.kind.can_shrink() => {
                Cause::New(facet, harm, describe::outline(&self.pair.to.scope(self.local), seen.ty))
            }
            None => Cause::Changed(seen.ty.clone(), harm),
        }
    }

    fn defect(&self, side: usize, seen: Observation<'_>) -> Option<&'static Defect> {
        if self.pair.unaided { None } else { self.account(side, seen.ty, seen.answers()[side]).defect() }
    }

    fn misbehaviour_in_check(&self, seen: Observation<'_>) -> Option<Cause> {
        let [of_predictor, of_runtime] = seen.flaws();
        // Another predictor need not foresee such a flaw, but has to be right about the rest.
        let is_beside_layout = of_runtime.is_some_and(|flaw| flaw == Flaw::AtOdds || flaw.own_facet().is_some());
        let is_only_flaw = !is_beside_layout || seen.verdict.differs_only_in(Facet::BESIDE_LAYOUT);
        let is_excusable = of_predictor.is_none() && (is_only_flaw || self.pair.predicts_with_own_rules());
        if let Some(defect) = self.defect(1, seen).filter(|_| is_excusable) {
            return Some(Cause::Defect(defect, Blame::To, Harm::Corrupts));
        }
        match (of_predictor, of_runtime) {
            (_, Some(Flaw::AtOdds)) if !is_only_flaw => None,
            (None, Some(_)) if !is_only_flaw && self.defect(1, seen).is_some() => None,
            (None, Some(flaw)) => Some(self.unnamed(seen, flaw, Blame::To)),
            (Some(_), Some(flaw)) => Some(self.unnamed(seen, flaw, Blame::Alike)),
            (Some(flaw), None) => Some(self.unnamed(seen, flaw, Blame::From)),
            (None, None) => None,
        }
    }

    fn misbehaviour_in_diff(&self, seen: Observation<'_>) -> Option<Cause> {
        let flaws @ [before, now] = seen.flaws();
        let Some(first) = seen.verdict.differences().first() else {
            // What only one side can show is so on the other too.
            let flaw = now.or(before)?;
            return Some(self.named(seen, flaw, self.defect(1, seen).or_else(|| self.defect(0, seen)), Blame::Alike));
        };
        if first.harm.comes_or_goes() {
            return None;
        }
        let defects = [0, 1].map(|side| self.defect(side, seen));
        // A defect must not hide a change that the rules account for, if both sides have it or one refuses the type.
        let is_old_news = (defects[0].is_some() && defects[0] == defects[1]) || flaws == [Some(Flaw::AtOdds); 2];
        let is_about_loading = flaws == [None; 2] && first.facet == Facet::Loading;
        if (is_old_news || is_about_loading)
            && !matches!(first.facet, Facet::GcMap | Facet::Statics)
            && self.reproduces(seen)
        {
            return None;
        }
        match (before, now, defects) {
            (_, Some(flaw), [_, defect]) => {
                Some(self.named(seen, flaw, defect, if before == now { Blame::Both } else { Blame::To }))
            }
            (Some(flaw), None, _) if flaw.own_facet().is_some_and(|own| own != first.facet) => None,
            (Some(flaw), None, [defect, _]) => {
                let would_show = seen.answers()[1].is_answer()
                    && (flaw.own_facet() != Some(Facet::GcMap) || self.pair.to.reads_gc_maps());
                Some(self.named(seen, flaw, defect, if would_show { Blame::Mended } else { Blame::From }))
            }
            (None, None, [_, Some(defect)]) => Some(Cause::Defect(defect, Blame::To, first.harm)),
            (None, None, [defect, None]) => Some(Cause::Defect(defect?, Blame::From, first.harm)),
        }
    }

    fn named(&self, seen: Observation<'_>, flaw: Flaw, defect: Option<&'static Defect>, blame: Blame) -> Cause {
        defect.map_or_else(|| self.unnamed(seen, flaw, blame), |defect| Cause::Defect(defect, blame, blame.harm(flaw)))
    }

    /// For a flaw that no documented defect accounts for.
    fn unnamed(&self, seen: Observation<'_>, flaw: Flaw, blame: Blame) -> Cause {
        match flaw {
            Flaw::Crash | Flaw::Hang => {
                let is_told_apart = self.pair.tells_faults_apart && matches!(blame, Blame::To | Blame::Mended);
                let outline = is_told_apart.then(|| describe::outline(&self.pair.to.scope(self.local), seen.ty));
                Cause::Fault(flaw, seen.answers().iter().any(|it| it.refusal().is_some()), outline, blame)
            }
            Flaw::Contradiction(contradiction) => Cause::Contradiction(contradiction, blame),
            Flaw::AtOdds => self.of_rules(seen, Facet::Precompiled, blame.harm(flaw)),
        }
    }
}
