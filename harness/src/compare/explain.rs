//! Why two sources differ on a type. The difference is measured; the rule table only puts a name to it.

use super::cause::{Blame, Cause, Departure};
use super::defect::Defect;
use super::harm::Harm;
use super::verdict::{Symptom, Verdict, is_fault};
use super::{Pair, shape};
use crate::model::{Corpus, Declaration, Name, Outcome, Type};
use crate::predict::{Failure, Predictor, Quirk, Rule};
use crate::source::record::Provenance;
use crate::source::{Atlas, Origin, Source};

/// Predicts as the first source, as the second, and as the first with one difference between them undone.
pub struct Explainer<'a> {
    pair: &'a Pair,
    local: &'a Corpus,
    from: Predictor<'a>,
    to: Predictor<'a>,
    steps: Vec<(Step, Predictor<'a>, Predictor<'a>)>,
}

#[derive(Clone, Copy)]
enum Step {
    Flip(Quirk),
    VectorWidth,
    Declarations,
}

impl<'a> Explainer<'a> {
    pub fn new(pair: &'a Pair, local: &'a Corpus) -> Self {
        let (from, to) = (&pair.from, &pair.to);
        let on = |source: &'a Source, rules| Predictor::with_rules(source.scope(local), rules);
        let flips = Quirk::ALL.iter().filter(|&&quirk| from.rules.has(quirk) != to.rules.has(quirk));
        let mut steps: Vec<_> =
            flips.map(|&it| (Step::Flip(it), on(from, from.rules.flipped(it)), on(to, to.rules.flipped(it)))).collect();
        let (before, after) = (from.rules.vector_bytes, to.rules.vector_bytes);
        steps.push((
            Step::VectorWidth,
            on(from, from.rules.with_vector_bytes(after)),
            on(to, to.rules.with_vector_bytes(before)),
        ));
        steps.push((Step::Declarations, on(to, from.rules), on(from, to.rules)));
        Self { pair, local, from: from.predictor(local), to: to.predictor(local), steps }
    }

    /// The cause of a difference. `atlases` hold what each source said of the type, and of some within it.
    pub fn cause(&self, ty: &Type, symptom: Symptom, atlases: &[Atlas<'_>; 2]) -> Cause {
        let [from, to] = atlases.each_ref().map(|atlas| atlas.outcome(ty));
        if let Some(cause) = self.hazard(ty, [from, to]) {
            return cause;
        }
        match symptom {
            Symptom::Crash | Symptom::Hang => return self.fault(symptom, [from, to]),
            Symptom::Added | Symptom::Removed => return Cause::Presence(symptom),
            _ => {}
        }
        let harm = Harm::of(symptom);
        match self.defect(ty, atlases).or_else(|| self.explain(ty, harm, from, to)) {
            Some(cause) => cause,
            None if self.pair.can_shrink() => Cause::New(symptom, shape::outline(&self.pair.to.scope(self.local), ty)),
            None => Cause::Changed(ty.clone(), harm),
        }
    }

    /// The documented defect behind a runtime's answer, where that is not what its rules give.
    fn hazard(&self, ty: &Type, [from, to]: [&Outcome; 2]) -> Option<Cause> {
        let met = |source: &Source, predictor: &Predictor<'_>, answer: &Outcome| {
            if self.pair.unaided || !matches!(source.origin, Origin::Runtime(_)) || *answer == Outcome::Absent {
                return None;
            }
            let verdict = self.pair.judge(ty, &predictor.outcome(ty, source.view), answer);
            matches!(verdict, Verdict::Different(_))
                .then(|| predictor.hazard_behind(answer, ty, source.runtime, source.view))?
        };
        let (hazard, blame) = match (met(&self.pair.from, &self.from, from), met(&self.pair.to, &self.to, to)) {
            (Some(before), Some(now)) if before == now => (now, Blame::Both),
            (_, Some(now)) => (now, Blame::To),
            // The known defect of one side must not hide an unknown crash of the other.
            (_, None) if is_fault(to) => return None,
            // Some defects strike by chance, so one good answer does not show that they are gone.
            (Some(before), None) if self.to.hazard(ty, self.pair.to.runtime, self.pair.to.view) == Some(before) => {
                (before, Blame::From)
            }
            (Some(before), None) => (before, Blame::Mended),
            (None, None) => return None,
        };
        Some(Cause::Hazard(hazard, blame))
    }

    fn fault(&self, symptom: Symptom, [from, to]: [&Outcome; 2]) -> Cause {
        let blame = match (is_fault(from), is_fault(to)) {
            (true, true) => Blame::Both,
            (false, _) => Blame::To,
            _ if self.pair.is_check() || !matches!(to, Outcome::Loaded(_) | Outcome::Refused(_)) => Blame::From,
            _ => Blame::Mended,
        };
        Cause::Fault(symptom, [from, to].iter().any(|it| matches!(it, Outcome::Refused(_))), blame)
    }

    /// A way in which a runtime's answer contradicts itself.
    fn defect(&self, ty: &Type, atlases: &[Atlas<'_>; 2]) -> Option<Cause> {
        let found = atlases.each_ref().map(|atlas| {
            let is_live = atlas.source.provenance() == Provenance::Measured && atlas.source.takes_any_type();
            is_live.then(|| Defect::find(atlas, ty))?
        });
        match found {
            [Some(before), Some(now)] if before == now => Some(Cause::Defect(now, Blame::Both)),
            [_, Some(now)] => Some(Cause::Defect(now, Blame::To)),
            [before, None] => Some(Cause::Defect(before?, Blame::Mended)),
        }
    }

    /// The cause that the table expects a type to show, before anything is measured.
    pub fn expects(&self, ty: &Type) -> Option<Cause> {
        let (from, to) = (self.from.outcome(ty, self.pair.to.view), self.to.outcome(ty, self.pair.to.view));
        let Verdict::Different(symptom) = self.pair.judge(ty, &from, &to) else { return None };
        self.explain(ty, Harm::of(symptom), &from, &to)
    }

    /// Whether one step accounts for all that the table expects to change, so that the type shows a single cause.
    pub fn has_one_cause(&self, ty: &Type) -> bool {
        let same = |first: &Predictor<'_>, second: &Predictor<'_>| {
            self.pair.judge(ty, &first.outcome(ty, self.pair.to.view), &second.outcome(ty, self.pair.to.view))
                == Verdict::Same
        };
        self.steps.iter().any(|(_, forward, back)| same(forward, &self.to) && same(back, &self.from))
    }

    fn explain(&self, ty: &Type, harm: Harm, from: &Outcome, to: &Outcome) -> Option<Cause> {
        let agrees = |predictor: &Predictor<'_>, answer: &Outcome| {
            self.pair.judge(ty, &predictor.outcome(ty, self.pair.to.view), answer) == Verdict::Same
        };
        let foreign = matches!(self.pair.from.origin, Origin::External(_));
        if self.pair.unaided || foreign || !agrees(&self.from, from) || !agrees(&self.to, to) {
            return None;
        }
        // Best is a step that accounts for all of the change; failing that, the first that accounts for any.
        let whole = self.steps.iter().find(|(_, forward, back)| agrees(forward, to) && agrees(back, from));
        let (step, ..) = whole
            .or_else(|| self.steps.iter().find(|(_, forward, _)| agrees(forward, to)))
            .or_else(|| self.steps.iter().find(|(_, forward, back)| !agrees(forward, from) || !agrees(back, to)))?;
        match *step {
            Step::Flip(Quirk::Mono) => self.departure(ty).map(|(rule, departure)| Cause::Mono(rule, departure, harm)),
            Step::Flip(quirk) => Some(Cause::Entry(quirk, harm)),
            Step::VectorWidth => Some(Cause::VectorWidth(harm)),
            Step::Declarations => self.redeclared(ty).map(|name| Cause::Declaration(name, harm)),
        }
    }

    /// The first rule at which Mono and CoreCLR part, for a type.
    fn departure(&self, ty: &Type) -> Option<(Rule, Departure)> {
        let (coreclr, mono) =
            if self.pair.to.rules.has(Quirk::Mono) { (&self.from, &self.to) } else { (&self.to, &self.from) };
        let view = self.pair.to.view;
        // A framework struct within the type is where the two part, if they do there already.
        self.pair.to.scope(self.local).closure([ty]).ok()?.iter().find_map(|part| {
            match (coreclr.trace(part, view), mono.trace(part, view)) {
                (Ok(ours), Ok(theirs)) => {
                    Some((ours.first_departure(&theirs, part == ty)?, Departure::PlacesOtherwise))
                }
                (Err(Failure::Refused(rule, _)), Ok(_)) => Some((rule, Departure::Accepts)),
                (Ok(_), Err(Failure::Refused(rule, _))) => Some((rule, Departure::Refuses)),
                _ => None,
            }
        })
    }

    /// The first type within this one whose new declaration, on its own, changes the answer.
    fn redeclared(&self, ty: &Type) -> Option<Name> {
        let (from, view) = (&self.pair.from, self.pair.to.view);
        let (before, after) = (from.scope(self.local), self.pair.to.scope(self.local));
        let matters = |new: &&Declaration| {
            let swapped = Corpus::from_iter([(*new).clone()]);
            let outcome = Predictor::with_rules(before.with(&swapped), from.rules).outcome(ty, view);
            matches!(self.pair.judge(ty, &self.from.outcome(ty, view), &outcome), Verdict::Different(_))
        };
        let closure = after.closure([ty]).ok()?;
        let changed =
            closure.iter().filter_map(|part| after.declaration(part)).filter(|new| before.get(&new.name) != Some(new));
        Some(changed.clone().find(matters).or(changed.clone().next_back())?.name.clone())
    }
}
