//! The harness's power: how soon random types show that the predictor has a quirk wrong, or trigger a defect.

use std::collections::BTreeMap;

use super::plan::Plan;
use super::work::Work;
use crate::command::compare::Pair;
use crate::command::error::Result;
use crate::command::explain::{Account, Accountant};
use crate::command::source::Question;
use crate::model::Type;
use crate::predict::{Defect, Predictor, Quirk, Rules};

/// The defects that a run of the default length cannot be expected to show.
const UNTIMED: [&str; 8] = [
    // The types that show these end a compile, and such a run has none.
    "statics-in-overlap-check",
    "by-val-array-cycle",
    // The one is predicted, and the other has no prediction, so neither has a second answer to differ from.
    "marshalled-base-ignored",
    "embedding-cycle",
    // These show only in some processes.
    "embedded-class-overrun",
    "empty-last-field",
    // About one type in 7,000 shows each.
    "unfollowed-elements",
    "followed-padding",
];

/// What there is to catch.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Mistake {
    /// A predictor that has this quirk the wrong way round.
    Flipped(Quirk),
    Defect(&'static Defect),
}

impl Mistake {
    pub fn can_be_timed(self) -> bool {
        match self {
            // The types that show these end a compile, and a run of the default length has none.
            Self::Flipped(Quirk::LargestStructsRefused | Quirk::UnloadableFieldEndsCompile) => false,
            Self::Defect(defect) => !UNTIMED.contains(&defect.id),
            Self::Flipped(_) => true,
        }
    }
}

/// How many of the plan's generated types a `check` has asked about when it first catches each. Curated ones are left out.
/// It stops once it has all that are `wanted`.
pub fn first_catches(pair: &Pair, plan: &Plan, wanted: &[Mistake]) -> Result<BTreeMap<Mistake, u64>> {
    let (work, mut catches, mut asked) = (Work::new(pair, plan), BTreeMap::new(), 0);
    for batch in (0..work.batches()).filter(|&index| !work.is_listed(index)).map(|index| work.batch(index)) {
        if wanted.iter().all(|mistake| catches.contains_key(mistake)) {
            break;
        }
        let answers = pair.to.answer(&Question::new(&batch.local, &batch.subjects))?;
        let with_rules =
            |rules: Rules| Accountant::of(&pair.to, Predictor::with_rules(pair.to.scope(&batch.local), rules));
        let right = with_rules(pair.to.rules);
        let flip = |&quirk: &Quirk| (Mistake::Flipped(quirk), with_rules(pair.to.rules.flipped(quirk)));
        let wrong: Vec<(Mistake, Accountant<'_>)> = Quirk::ALL.iter().map(flip).collect();
        for (ty, answer) in batch.subjects.iter().zip(&answers) {
            asked += u64::from(matches!(ty, Type::Named(_, arguments) if arguments.is_empty()));
            let account = right.account(ty, answer);
            if let Some(defect) = account.defect() {
                catches.entry(Mistake::Defect(defect)).or_insert(asked);
            }
            for (mistake, accountant) in wrong.iter().filter(|_| account.is_foreseen()) {
                if !catches.contains_key(mistake) && accountant.account(ty, answer) == Account::Unexplained {
                    catches.insert(*mistake, asked);
                }
            }
        }
    }
    Ok(catches)
}
