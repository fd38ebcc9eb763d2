//! The harness's power: how soon random types show that the predictor has a quirk wrong, or trigger a defect.

use std::collections::BTreeMap;

use super::plan::Plan;
use super::work::Work;
use crate::command::compare::{Pair, Verdict};
use crate::command::error::Result;
use crate::command::explain::{Cause, Explainer};
use crate::command::source::{Layouts, Question};
use crate::model::Type;
use crate::predict::{Defect, Predictor, Quirk};

/// What there is to catch.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Mistake {
    /// A predictor that has this quirk the wrong way round.
    Flipped(Quirk),
    Defect(Defect),
}

impl Mistake {
    pub fn can_be_timed(self) -> bool {
        match self {
            // The types that show these end a compile, and a run of the default length has none.
            Self::Flipped(Quirk::LargestStructsRefused | Quirk::UnloadableFieldEndsCompile) => false,
            Self::Defect(defect) if defect.ends_compile() => false,
            // These are predicted, and have no second layout to be at odds with.
            Self::Defect(Defect::MarshalledBaseIgnored | Defect::EmbeddingCycle) => false,
            // It shows only where the runtime happens to read beyond the heap.
            Self::Defect(Defect::EmbeddedClassOverrun) => false,
            // About one type in 7,000 shows each, so a default run often misses them.
            Self::Defect(Defect::UnfollowedElements | Defect::FollowedPadding) => false,
            Self::Defect(defect) => !defect.comes_by_chance(),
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
        let question = Question::new(&batch.local, &batch.subjects);
        let [predicted, measured] = pair.sources().map(|source| -> Result<Layouts<'_>> {
            let answers = batch.subjects.iter().cloned().zip(source.answer(&question)?);
            Ok(Layouts::of_answers(source, &batch.local, answers))
        });
        let sides = [predicted?, measured?];
        let explainer = Explainer::new(pair, &batch.local);
        let flip = |quirk: Quirk| Predictor::with_rules(pair.from.scope(&batch.local), pair.from.rules.flipped(quirk));
        let wrong: Vec<(Mistake, Predictor<'_>)> =
            Quirk::ALL.iter().map(|&it| (Mistake::Flipped(it), flip(it))).collect();
        for ty in &batch.subjects {
            asked += u64::from(matches!(ty, Type::Named(_, arguments) if arguments.is_empty()));
            let measured = sides[1].outcome(ty);
            if let Verdict::Different(symptom) = pair.judge(ty, sides[0].outcome(ty), measured) {
                if let Cause::Defect(defect, _) = explainer.cause(ty, symptom, &sides) {
                    catches.entry(Mistake::Defect(defect)).or_insert(asked);
                }
                continue;
            }
            for (mistake, predictor) in &wrong {
                let is_caught =
                    || pair.judge_answers(ty, &predictor.outcome(ty, pair.to.view), measured) != Verdict::Same;
                // A difference in a type that has a defect's trigger would be excused.
                if !catches.contains_key(mistake)
                    && is_caught()
                    && predictor.defect_behind(measured, ty, pair.to.runtime, pair.to.view).is_none()
                {
                    catches.insert(*mistake, asked);
                }
            }
        }
    }
    Ok(catches)
}
