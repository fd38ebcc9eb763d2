//! Finds the case that is most like a shrunk one, but on which the sources agree.

use super::case::Case;
use super::edits::{Edit, edits};
use super::search::Search;
use super::trial::{Trial, try_together};
use crate::command::compare::{Pair, Verdict};
use crate::command::error::Result;

const CANDIDATES: usize = 200;

/// Of the edits that make the sources agree, the one that leaves the most as it was.
pub fn find(pair: &Pair, search: &Search<'_>, case: &Case) -> Result<Option<Edit>> {
    let corpus = case.corpus();
    let scope = pair.to.scope(&corpus);
    let sound = |(edited, _): &Edit| {
        edited != case && edited.subject == case.subject && search.is_sound(edited, &edited.corpus(), true)
    };
    let near: Vec<Edit> = edits(case, &scope).filter(sound).take(CANDIDATES).collect();
    let trials = try_together(pair, &near.iter().map(|(edited, _)| edited).collect::<Vec<&Case>>(), search.symptom)?;
    let agreed =
        near.into_iter().zip(trials).filter(|(_, trial)| trial.verdict == Verdict::Same && trial.cause.is_none());
    let distance = |((edited, words), trial): &(Edit, Trial)| {
        let only_a_number = words.starts_with("set ") || words.starts_with("put ");
        let retyped = edited.declarations.iter().zip(&case.declarations).any(|(a, b)| !a.types().eq(b.types()));
        let resized = (
            edited.field_count().abs_diff(case.field_count()),
            edited.declarations.len().abs_diff(case.declarations.len()),
        );
        (trial.outcomes[1].layout().is_none(), resized, only_a_number, retyped)
    };
    Ok(agreed.min_by_key(distance).map(|(edit, _)| edit))
}
