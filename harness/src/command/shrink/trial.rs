//! Puts cases to the live sources.

use compact_str::format_compact;

use super::case::Case;
use super::symptom::Symptom;
use crate::command::compare::{Pair, Verdict};
use crate::command::error::Result;
use crate::command::explain::{Cause, Explainer, Observation};
use crate::command::source::Question;
use crate::model::{Corpus, Outcome, Type};

/// No more cases than this go into one assembly.
pub const MOST_CASES: usize = 1024;

pub struct Trial {
    pub verdict: Verdict,
    pub cause: Option<Cause>,
    pub outcomes: [Outcome; 2],
}

/// In a process that has been asked nothing else, and under the case's own names.
pub fn try_afresh(pair: &Pair, case: &Case, symptom: Symptom) -> Result<Option<Trial>> {
    Ok(ask(pair, &case.corpus(), &[case.load_order()], true, symptom)?.pop())
}

/// Tries the cases of several lists at once, and gives a list of trials for each.
pub fn try_lists<'a>(
    pair: &Pair,
    lists: impl Iterator<Item = Vec<&'a Case>>,
    symptom: Symptom,
) -> Result<Vec<Vec<Trial>>> {
    let lists: Vec<Vec<&Case>> = lists.collect();
    let mut trials = Vec::new();
    for cases in lists.concat().chunks(MOST_CASES) {
        trials.extend(try_together(pair, cases, symptom)?);
    }
    let mut trials = trials.into_iter();
    Ok(lists.iter().map(|list| trials.by_ref().take(list.len()).collect()).collect())
}

/// Each case gets a namespace, so that all fit in one assembly.
pub fn try_together(pair: &Pair, cases: &[&Case], symptom: Symptom) -> Result<Vec<Trial>> {
    let (mut corpus, mut orders) = (Corpus::default(), Vec::new());
    for (number, case) in cases.iter().enumerate() {
        let apart = case.renamed(|_, declaration| format_compact!("Candidate{number}.{}", declaration.name));
        orders.push(apart.load_order());
        corpus.extend(apart.declarations);
    }
    ask(pair, &corpus, &orders, false, symptom)
}

/// Each order ends in the subject of its case.
fn ask(pair: &Pair, local: &Corpus, orders: &[Vec<Type>], fresh: bool, symptom: Symptom) -> Result<Vec<Trial>> {
    let subjects = orders.concat();
    let sides = pair.layouts(&Question {
        fresh,
        touched: if symptom == Symptom::MisplacedStatic { orders } else { &[] },
        ..Question::new(local, &subjects)
    })?;
    let explainer = Explainer::new(pair, local);
    let trial = |ty: &Type| {
        let outcomes = sides.each_ref().map(|side| side.outcome(ty).clone());
        let verdict = pair.judge(ty, &outcomes[0], &outcomes[1]);
        let cause = explainer.cause(Observation { ty, verdict: &verdict, sides: &sides });
        Trial { verdict, cause, outcomes }
    };
    Ok(orders.iter().filter_map(|order| order.last()).map(trial).collect())
}
