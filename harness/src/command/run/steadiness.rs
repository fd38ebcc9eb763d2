//! Finds the answers that do not repeat in a fresh process. A diff lets no other go.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::answers::Answers;
use super::batch::Batch;
use crate::command::compare::{Terms, judge};
use crate::command::error::Result;
use crate::command::explain::Explainer;
use crate::command::source::{Layouts, Question};
use crate::model::{Facet, Type};

type Unsteady = FxHashMap<Type, Vec<Facet>>;

/// For those of `differing` that a runtime answers otherwise when it is asked again, the facets in which it does.
pub fn unsteady_facets(answers: &Answers<'_>, explainer: &Explainer<'_>, differing: &[&Type]) -> Result<Unsteady> {
    let (batch, mut all) = (answers.batch, Unsteady::default());
    for (index, side) in answers.sides.iter().enumerate().filter(|(_, side)| side.source.abilities().loads_types) {
        // An answer that the predictor gives too is no accident, which spares most batches a process.
        let is_doubtful = |ty: &&&Type| !explainer.account(index, ty, side.outcome(ty)).is_foreseen();
        let doubtful = differing.iter().filter(is_doubtful).map(|&ty| ty.clone()).collect_vec();
        let mut unsteady = ask_again(side, batch, &doubtful)?;
        // It may repeat only after the types that came before it.
        if !unsteady.is_empty() {
            let mut in_whole_batch = ask_again(side, batch, &batch.subjects)?;
            in_whole_batch.retain(|ty, _| unsteady.contains_key(ty));
            unsteady = in_whole_batch;
        }
        unsteady.into_iter().for_each(|(ty, facets)| all.entry(ty).or_default().extend(facets));
    }
    Ok(all)
}

fn ask_again(side: &Layouts<'_>, batch: &Batch, types: &[Type]) -> Result<Unsteady> {
    if types.is_empty() {
        return Ok(Unsteady::default());
    }
    let (source, terms) = (side.source, Terms::strict(side.source.view));
    let again =
        source.answer(&Question { fresh: true, touched: &batch.touched, ..Question::new(&batch.local, types) })?;
    let facets = types.iter().zip(again).map(|(ty, again)| {
        (ty.clone(), judge(side.outcome(ty), &again, &terms).differences().iter().map(|it| it.facet).collect_vec())
    });
    Ok(facets.filter(|(_, facets)| !facets.is_empty()).collect())
}
