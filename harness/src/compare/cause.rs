//! Why two sources differ on a type. The difference is measured; the rule table only puts a name to it.

use serde::{Deserialize, Serialize};

use super::defect::Defect;
use super::verdict::{Symptom, Verdict};
use super::{Pair, shape};
use crate::model::{Corpus, Declaration, Name, Outcome, Type};
use crate::predict::{Effect, Failure, Hazard, Predictor, Quirk, Rule};
use crate::source::record::Provenance;
use crate::source::{Atlas, Origin, Source};

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Cause {
    /// An entry of the table, and whether it is the second source that it holds for.
    Entry(Quirk, bool),
    /// Mono departs from this rule of CoreCLR's.
    Mono(Rule),
    VectorWidth,
    /// This type is not declared alike on both sides.
    Declaration(Name),
    Defect(Defect),
    /// A runtime defect that is documented.
    Hazard(Hazard),
    /// A crash or a hang, and whether the other side refuses the type.
    Fault(Symptom, bool),
    /// A type came or went.
    Presence(Symptom),
    /// A recorded type changed, and no entry says why.
    Changed(Type),
    /// Nothing explains it. The outline of the type is a first guess at which others share its cause.
    New(Symptom, String),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum FindingKind {
    /// The rule table has no entry for it.
    New,
    Crash,
    Timeout,
    RuntimeDefect,
    /// A type was added, removed or declared otherwise.
    Changed,
    Explained,
}

impl Cause {
    pub fn kind(&self) -> FindingKind {
        match self {
            Self::Entry(..) | Self::Mono(_) | Self::VectorWidth => FindingKind::Explained,
            Self::Declaration(_) | Self::Presence(_) | Self::Changed(_) => FindingKind::Changed,
            Self::Defect(_) | Self::Hazard(_) => FindingKind::RuntimeDefect,
            Self::Fault(Symptom::Hang, _) => FindingKind::Timeout,
            Self::Fault(..) => FindingKind::Crash,
            Self::New(..) => FindingKind::New,
        }
    }

    /// Whether a smaller type still shows this cause. Its outline may change as it shrinks, and so may what moves.
    pub fn is_shown_by(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::New(before, _), Self::New(after, _)) => {
                before == after || (*before >= Symptom::Fields && *after >= Symptom::Fields)
            }
            _ => self == other,
        }
    }

    /// A name that stays the same from run to run, unless it has to come from the shrunk shape.
    pub fn id(&self) -> Option<String> {
        Some(match self {
            Self::Entry(quirk, _) => quirk.name().to_owned(),
            Self::Mono(rule) => format!("mono-{}", rule.name()),
            Self::VectorWidth => "vector-width".to_owned(),
            Self::Declaration(name) => format!("declaration-{}", shape::digest(name)),
            Self::Hazard(hazard) => hazard.name().to_owned(),
            Self::Defect(defect) => defect.name().to_owned(),
            Self::Fault(symptom, refused) => {
                format!(
                    "{}{}",
                    if *symptom == Symptom::Hang { "hang" } else { "crash" },
                    if *refused { "-instead-of-refusal" } else { "" }
                )
            }
            Self::Presence(symptom) => format!("types-{symptom:?}").to_lowercase(),
            Self::Changed(ty) => format!("changed-{}", shape::digest(&ty.to_string())),
            Self::New(..) => return None,
        })
    }

    /// `example` describes the repro, for a cause that has no other name.
    pub fn title(&self, example: &str) -> String {
        match self {
            Self::Entry(quirk, now) => {
                let note = quirk.note();
                let what = if note.effect == Effect::Moves { "Laying out" } else { "Checking" };
                format!("{what} {}, the runtime now {}", note.subject, if *now { note.there } else { note.elsewhere })
            }
            Self::Mono(rule) => format!("Only on CoreCLR: {}", lower_first(rule.sentence().trim_end_matches('.'))),
            Self::VectorWidth => "Vector<T> has another width".to_owned(),
            Self::Declaration(name) => format!("{name} is declared with other fields or attributes"),
            Self::Hazard(hazard) => hazard.title().to_owned(),
            Self::Defect(defect) => defect.title().to_owned(),
            Self::Fault(symptom, refused) => {
                let what = if *symptom == Symptom::Hang { "hangs" } else { "fails" };
                format!(
                    "The process {what} on a type that {}",
                    if *refused { "should just be refused" } else { "it should answer for" }
                )
            }
            Self::Presence(Symptom::Added) => "Types were added".to_owned(),
            Self::Presence(_) => "Types were removed".to_owned(),
            Self::Changed(ty) => format!("{} changed", ty.metadata_name()),
            Self::New(..) => example.to_owned(),
        }
    }
}

/// Lowers an article, and leaves a name alone.
fn lower_first(sentence: &str) -> String {
    let first = sentence.split(' ').next().unwrap_or_default();
    let is_name = ["Pack", "Mono", "CharSet", "Vector", "ByVal"].iter().any(|name| first.starts_with(name));
    if is_name { sentence.to_owned() } else { first.to_lowercase() + &sentence[first.len()..] }
}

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
        let measured = atlases
            .iter()
            .filter(|atlas| atlas.source.provenance() == Provenance::Measured && atlas.source.takes_any_type());
        if let Some(hazard) = self.hazard(ty, [from, to]) {
            return Cause::Hazard(hazard);
        }
        match symptom {
            Symptom::Crash | Symptom::Hang => {
                Cause::Fault(symptom, [from, to].iter().any(|it| matches!(it, Outcome::Refused(_))))
            }
            Symptom::Added | Symptom::Removed => Cause::Presence(symptom),
            _ => match measured.filter_map(|atlas| Defect::find(atlas, ty)).next() {
                Some(defect) => Cause::Defect(defect),
                None => self.explain(ty, from, to).unwrap_or_else(|| match self.pair.can_shrink() {
                    true => Cause::New(symptom, shape::outline(&self.pair.to.scope(self.local), ty)),
                    false => Cause::Changed(ty.clone()),
                }),
            },
        }
    }

    /// The documented defect behind a runtime's answer, where that is not what its rules give.
    fn hazard(&self, ty: &Type, answers: [&Outcome; 2]) -> Option<Hazard> {
        let sides = [(&self.pair.from, &self.from), (&self.pair.to, &self.to)].into_iter().zip(answers);
        let mut running =
            sides.filter(|((source, _), _)| !self.pair.unaided && matches!(source.origin, Origin::Runtime(_)));
        running.find_map(|((source, predictor), answer)| {
            let strays =
                matches!(self.pair.judge(ty, &predictor.outcome(ty, source.view), answer), Verdict::Different(_));
            (strays && *answer != Outcome::Absent).then(|| predictor.hazard(ty, source.runtime, source.view))?
        })
    }

    /// The cause that the table expects a type to show, before anything is measured.
    pub fn expects(&self, ty: &Type) -> Option<Cause> {
        let (from, to) = (self.from.outcome(ty, self.pair.to.view), self.to.outcome(ty, self.pair.to.view));
        matches!(self.pair.judge(ty, &from, &to), Verdict::Different(_)).then(|| self.explain(ty, &from, &to))?
    }

    /// Whether one step accounts for all that the table expects to change, so that the type shows a single cause.
    pub fn has_one_cause(&self, ty: &Type) -> bool {
        let same = |first: &Predictor<'_>, second: &Predictor<'_>| {
            self.pair.judge(ty, &first.outcome(ty, self.pair.to.view), &second.outcome(ty, self.pair.to.view))
                == Verdict::Same
        };
        self.steps.iter().any(|(_, forward, back)| same(forward, &self.to) && same(back, &self.from))
    }

    fn explain(&self, ty: &Type, from: &Outcome, to: &Outcome) -> Option<Cause> {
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
            Step::Flip(Quirk::Mono) => self.departure(ty).map(Cause::Mono),
            Step::Flip(quirk) => Some(Cause::Entry(quirk, self.pair.to.rules.has(quirk))),
            Step::VectorWidth => Some(Cause::VectorWidth),
            Step::Declarations => self.redeclared(ty).map(Cause::Declaration),
        }
    }

    /// The first of CoreCLR's rules for a type that Mono does not follow.
    fn departure(&self, ty: &Type) -> Option<Rule> {
        let (coreclr, mono) =
            if self.pair.to.rules.has(Quirk::Mono) { (&self.from, &self.to) } else { (&self.to, &self.from) };
        let view = self.pair.to.view;
        // A framework struct within the type is where the two part, if they do there already.
        self.pair.to.scope(self.local).closure([ty]).ok()?.iter().find_map(|part| {
            match (coreclr.trace(part, view), mono.trace(part, view)) {
                (Ok(ours), Ok(theirs)) => ours.first_departure(&theirs, part == ty),
                (Err(Failure::Refused(rule, _)), Ok(_)) | (Ok(_), Err(Failure::Refused(rule, _))) => Some(rule),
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
