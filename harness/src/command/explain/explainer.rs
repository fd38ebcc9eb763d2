//! Finds the cause of a difference. The difference itself is measured: the predictor only puts a name to it.

use super::cause::{Blame, Cause, Departure};
use super::contradiction::Contradiction;
use super::describe;
use crate::command::compare::verdict::{self, Strictness, is_fault};
use crate::command::compare::{Harm, Pair, Symptom, Verdict};
use crate::command::source::{Layouts, Source};
use crate::model::{Corpus, Declaration, Name, Outcome, Type};
use crate::predict::{Defect, Failure, Predictor, Quirk, Rule, Rules, Trace};

pub struct Explainer<'a> {
    pair: &'a Pair,
    local: &'a Corpus,
    /// Each predicts what one of the sources says.
    from: Predictor<'a>,
    to: Predictor<'a>,
    swaps: Vec<Swap<'a>>,
}

/// One thing in which the two sources differ.
#[derive(Clone, Copy)]
enum Distinction {
    Engine,
    Quirk(Quirk),
    VectorWidth,
    Declarations,
}

/// Predicts what each source would say if it were like the other in one respect.
struct Swap<'a> {
    distinction: Distinction,
    from: Predictor<'a>,
    to: Predictor<'a>,
}

impl<'a> Explainer<'a> {
    pub fn new(pair: &'a Pair, local: &'a Corpus) -> Self {
        let (from, to) = (&pair.from, &pair.to);
        let swap = |distinction: Distinction| Swap {
            distinction,
            from: made_like(from, to, distinction, local),
            to: made_like(to, from, distinction, local),
        };
        let swaps = distinctions(from.rules, to.rules).into_iter().map(swap).collect();
        Self { pair, local, from: from.predictor(local), to: to.predictor(local), swaps }
    }

    /// The cause of a difference. `sides` have what each source said of the type, and of some types within it.
    pub fn cause(&self, ty: &Type, symptom: Symptom, sides: &[Layouts<'_>; 2]) -> Cause {
        let [from, to] = &self.answers_to_explain(ty, symptom, sides);
        if let Some(cause) = self.defect(ty, from, to).or_else(|| self.at_odds(ty, symptom, from, to)) {
            return cause;
        }
        match symptom {
            Symptom::Crash | Symptom::Hang => return self.fault(symptom, from, to),
            Symptom::Added | Symptom::Removed => return Cause::Presence(symptom),
            _ => {}
        }
        let is_newly_at_odds = to.of_runtime_at_odds().is_some() && from.of_runtime_at_odds().is_none();
        let symptom = if is_newly_at_odds && !self.pair.is_check() { Symptom::AtOdds } else { symptom };
        let harm = Harm::of(symptom);
        match contradiction(ty, sides, [from, to]).or_else(|| self.explain(ty, harm, from, to)) {
            Some(cause) => cause,
            None if self.pair.can_shrink() => {
                Cause::New(symptom, describe::outline(&self.pair.to.scope(self.local), ty))
            }
            None => Cause::Changed(ty.clone(), harm),
        }
    }

    /// A wrong map of the collector's must not hide a change of layout, if it is gone or is old news on both sides.
    fn answers_to_explain(&self, ty: &Type, symptom: Symptom, sides: &[Layouts<'_>; 2]) -> [Outcome; 2] {
        let [from, to] = sides.each_ref().map(|side| side.outcome(ty).clone());
        let is_old_news = || matches!(self.defect(ty, &from, &to), Some(Cause::Defect(_, Blame::Both)));
        let yields = symptom != Symptom::GcMap && (to.wrong_gc_map().is_none() || is_old_news());
        if yields { [from, to].map(Outcome::without_gc_map) } else { [from, to] }
    }

    /// The cause that the predictor expects a type to show, before anything is measured.
    pub fn expects(&self, ty: &Type) -> Option<Cause> {
        let (from, to) = (self.predict(&self.from, ty), self.predict(&self.to, ty));
        let Verdict::Different(symptom) = self.pair.judge(ty, &from, &to) else { return None };
        self.at_odds(ty, symptom, &from, &to).or_else(|| self.explain(ty, Harm::of(symptom), &from, &to))
    }

    /// Whether a single distinction accounts for all that the predictor expects to change in the type.
    pub fn has_one_cause(&self, ty: &Type) -> bool {
        let (from, to) = (self.predict(&self.from, ty), self.predict(&self.to, ty));
        self.swaps.iter().any(|swap| self.gives(&swap.from, ty, &to) && self.gives(&swap.to, ty, &from))
    }

    fn predict(&self, predictor: &Predictor<'_>, ty: &Type) -> Outcome {
        let outcome = predictor.outcome(ty, self.pair.to.view);
        if self.pair.to.knows_calls { outcome } else { outcome.without_call() }
    }

    fn gives(&self, predictor: &Predictor<'_>, ty: &Type, answer: &Outcome) -> bool {
        self.pair.judge_answers(ty, &self.predict(predictor, ty), answer) == Verdict::Same
    }

    fn defect(&self, ty: &Type, from: &Outcome, to: &Outcome) -> Option<Cause> {
        let before = self.defect_behind(&self.pair.from, &self.from, ty, from);
        let now = self.defect_behind(&self.pair.to, &self.to, ty, to);
        if let Some(now) = now {
            return Some(Cause::Defect(now, if before == Some(now) { Blame::Both } else { Blame::To }));
        }
        // The known defect of one side must not hide an unknown one of the other.
        let before = before.filter(|_| !is_fault(to) && to.wrong_gc_map().is_none())?;
        // Some defects strike by chance, so one good answer does not show that they are gone.
        let remains = self.to.defect(ty, self.pair.to.runtime, self.pair.to.view) == Some(before);
        let is_untold = from.wrong_gc_map().is_some() && !self.pair.to.reads_gc_maps();
        Some(Cause::Defect(before, if remains || is_untold { Blame::From } else { Blame::Mended }))
    }

    /// The documented defect behind a runtime's answer, if that answer is not what the runtime's rules give.
    fn defect_behind(&self, source: &Source, predictor: &Predictor<'_>, ty: &Type, answer: &Outcome) -> Option<Defect> {
        if self.pair.unaided || !source.abilities().loads_types || *answer == Outcome::Absent {
            return None;
        }
        match self.pair.judge_answers(ty, &self.predict(predictor, ty), answer) {
            Verdict::Different(_) => predictor.defect_behind(answer, ty, source.runtime, source.view),
            _ => None,
        }
    }

    /// A defect of crossgen2, where one side's precompiled code is at odds with its runtime just as predicted.
    fn at_odds(&self, ty: &Type, symptom: Symptom, from: &Outcome, to: &Outcome) -> Option<Cause> {
        // A predictor that is wrong about such a type is not excused.
        if self.pair.unaided || (self.pair.is_check() && symptom != Symptom::AtOdds) {
            return None;
        }
        let defect = |predictor: &Predictor<'_>, answer: &Outcome| {
            let predicted = self.predict(predictor, ty);
            let strictness = Strictness { alignment: false, names: true, standing: true };
            let is_exact = verdict::judge(&predicted, answer, strictness) == Verdict::Same;
            Some(predictor.disagreement(ty).filter(|_| is_exact)?.defect)
        };
        match [from, to].map(|answer| answer.of_runtime_at_odds().is_some()) {
            [was, true] if !was || self.pair.is_check() => Some(Cause::Defect(defect(&self.to, to)?, Blame::To)),
            [true, false] => Some(Cause::Defect(defect(&self.from, from)?, Blame::Mended)),
            _ => None,
        }
    }

    fn fault(&self, symptom: Symptom, from: &Outcome, to: &Outcome) -> Cause {
        let blame = match (is_fault(from), is_fault(to)) {
            (true, true) => Blame::Both,
            (false, _) => Blame::To,
            _ if self.pair.is_check() || (to.layout().is_none() && to.refusal().is_none()) => Blame::From,
            _ => Blame::Mended,
        };
        Cause::Fault(symptom, [from, to].iter().any(|it| it.refusal().is_some()), blame)
    }

    /// A cause is named only where the predictor reproduces what both sources said.
    fn explain(&self, ty: &Type, harm: Harm, from: &Outcome, to: &Outcome) -> Option<Cause> {
        let follow_our_rules = self.pair.sources().iter().all(|source| source.abilities().follows_our_rules);
        // Where both are at odds alike, nothing in which they differ is the cause.
        let is_same = self.pair.judge_answers(ty, from, to) == Verdict::Same && self.pair.is_check();
        if self.pair.unaided
            || is_same
            || !follow_our_rules
            || !self.gives(&self.from, ty, from)
            || !self.gives(&self.to, ty, to)
        {
            return None;
        }
        match self.best_distinction(ty, from, to)? {
            Distinction::Engine => self.engine_difference(ty, harm),
            Distinction::Quirk(quirk) => Some(Cause::Quirk(quirk, harm)),
            Distinction::VectorWidth => Some(Cause::VectorWidth(harm)),
            Distinction::Declarations => self.redeclared(ty).map(|name| Cause::Declaration(name, harm)),
        }
    }

    /// Best is one that accounts for the whole change both ways, then one that does so forwards, then one that changes
    /// anything at all.
    fn best_distinction(&self, ty: &Type, from: &Outcome, to: &Outcome) -> Option<Distinction> {
        let forwards = |swap: &&Swap<'_>| self.gives(&swap.from, ty, to);
        let both_ways = |swap: &&Swap<'_>| forwards(swap) && self.gives(&swap.to, ty, from);
        let matters = |swap: &&Swap<'_>| !self.gives(&swap.from, ty, from) || !self.gives(&swap.to, ty, to);
        let swaps = || self.swaps.iter();
        let best = swaps().find(both_ways).or_else(|| swaps().find(forwards)).or_else(|| swaps().find(matters))?;
        Some(best.distinction)
    }

    /// The first rule at which one engine departs from the other, in the type or in a framework struct within it.
    fn engine_difference(&self, ty: &Type, harm: Harm) -> Option<Cause> {
        let [from, to] = self.pair.sources().map(|source| source.rules.engine);
        let (standard, other, engine) =
            if to < from { (&self.to, &self.from, from) } else { (&self.from, &self.to, to) };
        let view = self.pair.to.view;
        let starts_aligned = |trace: &Trace| trace.offset_rules.contains(&Rule::ReadyToRunStart);
        let departure = |part: &Type| -> Option<(Rule, Departure)> {
            match (standard.trace(part, view), other.trace(part, view)) {
                (Ok(ours), Ok(theirs)) if starts_aligned(&theirs) && !starts_aligned(&ours) => {
                    Some((Rule::ReadyToRunStart, Departure::Follows))
                }
                // The compilers can end a base class elsewhere, though its own objects have the same size.
                (Ok(ours), Ok(theirs))
                    if part != ty && engine.is_precompiled() && ours.field_bytes != theirs.field_bytes =>
                {
                    Some((ours.first_difference(&theirs).unwrap_or(ours.size_rule), Departure::PlacesOtherwise))
                }
                // What moves inside a part does not matter to its holder.
                (Ok(ours), Ok(theirs)) if part != ty && ours.has_size_of(&theirs) => None,
                (Ok(ours), Ok(theirs)) => Some((ours.first_difference(&theirs)?, Departure::PlacesOtherwise)),
                (Err(Failure::Refused(rule, _)), Ok(_)) => Some((rule, Departure::Accepts)),
                (Ok(_), Err(Failure::Refused(rule, _))) => Some((rule, Departure::Refuses)),
                _ => None,
            }
        };
        let (rule, departure) = self.pair.to.scope(self.local).closure([ty]).ok()?.iter().find_map(departure)?;
        Some(Cause::Engine(engine, rule, departure, harm))
    }

    /// The first type within this one whose new declaration, on its own, changes the answer.
    fn redeclared(&self, ty: &Type) -> Option<Name> {
        let (before, after) = (self.pair.from.scope(self.local), self.pair.to.scope(self.local));
        let matters = |new: &&&Declaration| {
            let swapped = Corpus::from_iter([(**new).clone()]);
            let predictor = Predictor::with_rules(before.with(&swapped), self.pair.from.rules);
            let verdict = self.pair.judge(ty, &self.predict(&self.from, ty), &self.predict(&predictor, ty));
            matches!(verdict, Verdict::Different(_))
        };
        let parts = after.closure([ty]).ok()?;
        let declarations = parts.iter().filter_map(|part| after.declaration(part));
        let changed: Vec<&Declaration> = declarations.filter(|new| before.get(&new.name) != Some(new)).collect();
        Some(changed.iter().find(matters).or(changed.last())?.name.clone())
    }
}

/// In the order in which they are tried as a cause.
fn distinctions(from: Rules, to: Rules) -> Vec<Distinction> {
    let mut distinctions = Vec::new();
    if from.engine != to.engine {
        distinctions.push(Distinction::Engine);
    }
    let quirks = Quirk::ALL.iter().filter(|&&quirk| from.has(quirk) != to.has(quirk));
    distinctions.extend(quirks.map(|&quirk| Distinction::Quirk(quirk)));
    distinctions.extend([Distinction::VectorWidth, Distinction::Declarations]);
    distinctions
}

/// A predictor for `source`, made like `other` in one respect.
fn made_like<'a>(source: &'a Source, other: &'a Source, respect: Distinction, local: &'a Corpus) -> Predictor<'a> {
    let (scope, rules) = match respect {
        Distinction::Engine => (source.scope(local), source.rules.with_engine(other.rules.engine)),
        Distinction::Quirk(quirk) => (source.scope(local), source.rules.flipped(quirk)),
        Distinction::VectorWidth => (source.scope(local), source.rules.with_vector_bytes(other.rules.vector_bytes)),
        Distinction::Declarations => (other.scope(local), source.rules),
    };
    Predictor::with_rules(scope, rules)
}

fn contradiction(ty: &Type, sides: &[Layouts<'_>; 2], answers: [&Outcome; 2]) -> Option<Cause> {
    let find = |index: usize| {
        let side = &sides[index];
        let of_offsets = if side.source.abilities().loads_types { Contradiction::find(side, ty) } else { None };
        of_offsets.or(answers[index].wrong_gc_map().map(|_| Contradiction::GcMap))
    };
    match [0, 1].map(find) {
        [Some(before), Some(now)] if before == now => Some(Cause::Contradiction(now, Blame::Both)),
        [_, Some(now)] => Some(Cause::Contradiction(now, Blame::To)),
        [Some(Contradiction::GcMap), None] if !sides[1].source.reads_gc_maps() => {
            Some(Cause::Contradiction(Contradiction::GcMap, Blame::From))
        }
        [before, None] => Some(Cause::Contradiction(before?, Blame::Mended)),
    }
}
