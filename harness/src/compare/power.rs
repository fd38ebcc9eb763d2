//! The harness's power: how soon random types show that an entry of the table is wrong, or set a defect off.

use std::collections::BTreeMap;

use super::Pair;
use super::cause::Cause;
use super::explain::Explainer;
use super::verdict::Verdict;
use super::work::{Plan, Work};
use crate::error::Result;
use crate::model::Type;
use crate::predict::{Hazard, Predictor, Quirk};
use crate::source::{Atlas, Question};

/// What there is to catch.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Quarry {
    /// A predictor that has this entry the wrong way round.
    Flipped(Quirk),
    Defect(Hazard),
}

/// How many of the plan's generated types a `check` has asked about when it first catches each. Curated ones are left out.
/// It stops once it has all that are `wanted`.
pub fn first_catches(pair: &Pair, plan: &Plan, wanted: &[Quarry]) -> Result<BTreeMap<Quarry, u64>> {
    let (work, mut catches, mut asked) = (Work::new(pair, plan), BTreeMap::new(), 0);
    for batch in (0..work.batches()).filter(|&index| !work.is_listed(index)).map(|index| work.batch(index)) {
        if wanted.iter().all(|quarry| catches.contains_key(quarry)) {
            break;
        }
        let question = Question::new(&batch.local, &batch.subjects);
        let [predicted, measured] = [&pair.from, &pair.to].map(|source| -> Result<Atlas<'_>> {
            let answers = batch.subjects.iter().cloned().zip(source.answer(&question)?);
            Ok(Atlas::of_answers(source, &batch.local, answers))
        });
        let atlases = [predicted?, measured?];
        let explainer = Explainer::new(pair, &batch.local);
        let flip = |quirk: Quirk| Predictor::with_rules(pair.from.scope(&batch.local), pair.from.rules.flipped(quirk));
        let wrong: Vec<(Quarry, Predictor<'_>)> =
            Quirk::ALL.iter().map(|&it| (Quarry::Flipped(it), flip(it))).collect();
        for ty in &batch.subjects {
            asked += u64::from(matches!(ty, Type::Named(_, arguments) if arguments.is_empty()));
            let measured = atlases[1].outcome(ty);
            if let Verdict::Different(symptom) = pair.judge(ty, atlases[0].outcome(ty), measured) {
                if let Cause::Hazard(hazard, _) = explainer.cause(ty, symptom, &atlases) {
                    catches.entry(Quarry::Defect(hazard)).or_insert(asked);
                }
                continue;
            }
            for (quarry, predictor) in &wrong {
                let is_caught = || pair.judge(ty, &predictor.outcome(ty, pair.to.view), measured) != Verdict::Same;
                // A difference in a type that has a defect's trigger would be excused.
                if !catches.contains_key(quarry)
                    && is_caught()
                    && predictor.hazard_behind(measured, ty, pair.to.runtime, pair.to.view).is_none()
                {
                    catches.insert(*quarry, asked);
                }
            }
        }
    }
    Ok(catches)
}
