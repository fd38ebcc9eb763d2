//! The harness's power: how soon random types show that the predictor has a quirk wrong, or trigger a defect.

use std::collections::BTreeMap;

use super::plan::{DEFAULT_COUNT, Plan};
use super::work::Work;
use crate::command::compare::{Pair, Terms, Verdict, judge};
use crate::command::error::Result;
use crate::command::explain::{Account, Accountant};
use crate::command::source::Question;
use crate::model::{Corpus, Outcome, Type, View};
use crate::predict::{Answer, Defect, Predictor, Quirk, Rules};

/// The quirks and defects that a `check` of random types cannot be expected to show.
const UNTIMED: [&str; 13] = [
    // The types that show these end a compile, and such a run has none.
    "statics-in-overlap-check",
    "by-val-array-cycle",
    "largest-structs-refused",
    "unloadable-field-ends-compile",
    // These have no prediction to differ from.
    "embedding-cycle",
    "missing-offset-unchecked",
    // Its types have the trigger of `shared-native-layout` too, which lets any answer go.
    "shared-code-converts",
    // These show only in some processes.
    "embedded-class-overrun",
    "empty-last-field",
    // These take a million types or so.
    "reserved-offset",
    "base-class-cycle",
    "small-holder-refused",
    // Its types are for `diff` alone.
    "generic-default-cycle",
];

/// Those that need so much at once that they are given ten times as many types.
const RARE: [&str; 16] = [
    "ansi-safe-arrays-refused",
    "array-of-itself-refused",
    "crowded-union",
    "enclosing-types-load-for-call",
    "float-load-order",
    "followed-padding",
    "inline-array-checked-first",
    "inline-array-overrun",
    "interface-arrays-need-com",
    "largest-element-refused",
    "nested-ref-fields-unchecked",
    "nullable-layout",
    "precompiled-for-avx2",
    "refused-while-converting",
    "room-before-refusal",
    "shared-native-layout",
];

/// What there is to catch.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Mistake {
    /// A predictor that has this quirk the wrong way round.
    Flipped(Quirk),
    Defect(&'static Defect),
}

impl Mistake {
    pub fn name(self) -> &'static str {
        match self {
            Self::Flipped(quirk) => quirk.name(),
            Self::Defect(defect) => defect.id,
        }
    }

    pub fn can_be_timed(self) -> bool {
        !UNTIMED.contains(&self.name())
    }

    pub fn types_allowed(self) -> u64 {
        if RARE.contains(&self.name()) { 10 * DEFAULT_COUNT } else { DEFAULT_COUNT }
    }
}

/// The runtime is asked about this many of the types that may catch a mistake, in each run.
const MOST_SUSPECTS: usize = 40;

/// A generated type that may catch some mistakes.
struct Suspect {
    ty: Type,
    /// How many types the run has by then.
    number: u64,
    mistakes: Vec<Mistake>,
}

/// How many of the plan's generated types a `check` has come to when it first catches each of the `wanted` mistakes.
///
/// A type can catch a flipped quirk only if that changes its prediction, and a defect only if it has the trigger. So the
/// runtime is asked about those alone, and its answers decide.
pub fn first_catches(pair: &Pair, plan: &Plan, wanted: &[Mistake]) -> Result<BTreeMap<Mistake, u64>> {
    let (work, mut catches) = (Work::new(pair, plan), BTreeMap::new());
    let (mut number, mut tries) = (0, BTreeMap::<Mistake, usize>::new());
    let range_from = |first: u64| work.range_from(first, work.groups_per_batch());
    for groups in std::iter::successors(range_from(work.listed_groups()), |last| range_from(last.end)) {
        let batch = work.batch(groups);
        let is_open = |it: &&Mistake| {
            number < it.types_allowed() && !catches.contains_key(*it) && tries.get(*it) < Some(&MOST_SUSPECTS)
        };
        let judges = Judges::new(pair, &batch.local, wanted.iter().filter(is_open).copied());
        if judges.wrong.is_empty() {
            break;
        }
        let mut suspects = Vec::new();
        for ty in &batch.subjects {
            number = number.max(index_of(ty).unwrap_or(0) + 1);
            let mut mistakes = judges.may_be_caught_by(ty);
            mistakes.retain(|mistake| {
                let tried = tries.entry(*mistake).or_default();
                *tried += 1;
                *tried <= MOST_SUSPECTS
            });
            suspects.extend((!mistakes.is_empty()).then(|| Suspect { ty: ty.clone(), number, mistakes }));
        }
        if suspects.is_empty() {
            continue;
        }
        let subjects: Vec<Type> = suspects.iter().map(|it| it.ty.clone()).collect();
        let answers =
            pair.to.answer(&Question { touched: &batch.touched, ..Question::new(&batch.local, &subjects) })?;
        for (Suspect { ty, number, mistakes }, answer) in suspects.iter().zip(&answers) {
            for &mistake in mistakes.iter().filter(|&&it| judges.is_caught(it, ty, answer)) {
                catches.entry(mistake).or_insert(*number);
            }
        }
    }
    Ok(catches)
}

/// A generated type that is not generic has its index at the end of its name.
fn index_of(ty: &Type) -> Option<u64> {
    let Type::Named(name, arguments) = ty else { return None };
    name.rsplit(|letter: char| !letter.is_ascii_digit()).next()?.parse().ok().filter(|_| arguments.is_empty())
}

struct Judges<'a> {
    view: View,
    right: Accountant<'a>,
    /// For a defect there is no wrong predictor.
    wrong: BTreeMap<Mistake, Option<Accountant<'a>>>,
}

impl<'a> Judges<'a> {
    fn new(pair: &'a Pair, local: &'a Corpus, mistakes: impl Iterator<Item = Mistake>) -> Self {
        let with_rules = |rules: Rules| Accountant::of(&pair.to, Predictor::with_rules(pair.to.scope(local), rules));
        let wrong = mistakes.map(|mistake| match mistake {
            Mistake::Flipped(quirk) => (mistake, Some(with_rules(pair.to.rules.flipped(quirk)))),
            Mistake::Defect(_) => (mistake, None),
        });
        Self { view: pair.to.view, right: with_rules(pair.to.rules), wrong: wrong.collect() }
    }

    fn may_be_caught_by(&self, ty: &Type) -> Vec<Mistake> {
        let (predicted, terms) = (self.right.predict(ty), Terms::strict(self.view));
        let may_be = |(mistake, wrong): &(&Mistake, &Option<Accountant<'_>>)| match (mistake, wrong) {
            (Mistake::Defect(defect), _) => {
                defect.ways.iter().any(|way| self.right.predictor.triggers(way.trigger, ty, self.view))
            }
            (_, wrong) => wrong.as_ref().is_some_and(|it| judge(&it.predict(ty), &predicted, &terms) != Verdict::Same),
        };
        self.wrong.iter().filter(may_be).map(|(mistake, _)| *mistake).collect()
    }

    fn is_caught(&self, mistake: Mistake, ty: &Type, answer: &Outcome) -> bool {
        let account = self.right.account(ty, answer);
        let is_predicted = |defect: &Defect| {
            let mut ways = defect.ways.iter().filter(|way| matches!(way.answers, [Answer::Predicted]));
            account == Account::Sound && ways.any(|way| self.right.predictor.triggers(way.trigger, ty, self.view))
        };
        match (mistake, &self.wrong[&mistake]) {
            (Mistake::Defect(defect), _) => account.defect() == Some(defect) || is_predicted(defect),
            (_, wrong) => {
                account.is_foreseen() && wrong.as_ref().is_some_and(|it| it.account(ty, answer) == Account::Unexplained)
            }
        }
    }
}
