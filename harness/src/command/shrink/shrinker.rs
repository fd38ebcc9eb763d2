//! Shrinks cases against the live sources. Cases that are shrunk together share each question that the sources are asked.

use std::time::{Duration, Instant};

use itertools::{Itertools, izip};

use super::case::Case;
use super::edits::Edit;
use super::search::Search;
use super::symptom::Symptom;
use super::trial::{Trial, try_afresh, try_lists};
use super::twin;
use crate::command::compare::Pair;
use crate::command::error::Result;
use crate::command::explain::{Blame, Cause};
use crate::model::Outcome;

const FEWEST_TOGETHER: usize = 4;
const MOST_TOGETHER: usize = 128;
const PATIENCE_FOR_EACH: Duration = Duration::from_secs(120);
const LONGEST_PATIENCE: Duration = Duration::from_secs(480);
/// Each step of shrinking a crash or a hang costs new processes.
const PATIENCE_WITH_FAULTS: Duration = Duration::from_secs(15);

/// A case that the sources differ on.
pub struct Difference<'a> {
    pub case: &'a Case,
    pub cause: &'a Cause,
    pub outcomes: &'a [Outcome; 2],
}

pub struct Shrunk {
    pub case: Case,
    pub cause: Cause,
    pub outcomes: [Outcome; 2],
    /// The nearest case on which the sources agree.
    pub twin: Option<Edit>,
}

/// A case that no edit makes any smaller. It has been tried only among others, or only been predicted.
pub struct Smallest<'a> {
    pub case: Case,
    search: Search<'a>,
}

/// How many cases are best shrunk together. Unless questions are dear it is one, so that each finding is out at once.
/// It grows with those that are `done`, so that a run that is soon stopped has some findings all the same.
pub fn cases_at_once(pair: &Pair, done: usize) -> usize {
    let are_dear = pair.sources().iter().any(|source| source.abilities().starts_for_each_question);
    if are_dear { (8 * done).clamp(FEWEST_TOGETHER, MOST_TOGETHER) } else { 1 }
}

/// It leaves out a case whose copy does not show the cause. Whatever stops the shrinking, the findings stand unshrunk.
pub fn shrink<'a>(pair: &'a Pair, differences: &[Difference<'a>]) -> Vec<Smallest<'a>> {
    let symptom = |it: &Difference<'_>| Symptom::of(it.outcomes);
    let groups = differences.chunk_by(|one, next| [one, next].map(symptom) == [Symptom::Answer; 2]);
    let searches = groups.filter_map(|group| forgiving(pair, || shrink_together(pair, group, symptom(&group[0]))));
    searches.flatten().map(|search| Smallest { case: search.case.lettered(), search }).collect()
}

fn shrink_together<'a>(pair: &'a Pair, differences: &[Difference<'a>], symptom: Symptom) -> Result<Vec<Search<'a>>> {
    let patience = LONGEST_PATIENCE.min(PATIENCE_FOR_EACH * differences.len() as u32);
    let deadline = Instant::now() + if symptom == Symptom::Fault { PATIENCE_WITH_FAULTS } else { patience };
    let searches = differences.iter().map(|it| Search::new(pair, it.case, it.cause, symptom)).collect_vec();
    let of_copies = try_lists(pair, searches.iter().map(|search| vec![&search.case]), symptom)?;
    let shows = |(search, trials): &(Search<'_>, Vec<Trial>)| trials.iter().any(|trial| search.is_shown_by(trial));
    let mut searches = searches.into_iter().zip(of_copies).filter(shows).map(|(search, _)| search).collect_vec();
    loop {
        let proposed: Vec<Vec<Case>> = searches.iter_mut().map(|search| search.propose(deadline)).collect();
        if proposed.iter().all(Vec::is_empty) {
            return Ok(searches);
        }
        let trials = try_lists(pair, proposed.iter().map(|candidates| candidates.iter().collect()), symptom)?;
        for (search, candidates, trials) in izip!(&mut searches, proposed, trials) {
            search.learn(candidates, &trials);
        }
    }
}

impl<'a> Smallest<'a> {
    /// The one that it was shrunk for.
    pub fn cause(&self) -> &'a Cause {
        self.search.cause
    }

    /// Nothing, if it does not show the cause in a fresh process.
    pub fn confirm(self, pair: &Pair) -> Option<Shrunk> {
        let Self { case, search } = self;
        let trial =
            forgiving(pair, || try_afresh(pair, &case, search.symptom))?.filter(|trial| search.is_shown_by(trial))?;
        // Sources that are wrong alike agree already.
        let has_no_twin = search.symptom != Symptom::Answer || search.cause.blame() == Some(Blame::Alike);
        let twin = if has_no_twin { None } else { forgiving(pair, || twin::find(pair, &search, &case))? };
        Some(Shrunk { case, cause: trial.cause?, outcomes: trial.outcomes, twin })
    }
}

/// The crashes that shrinking brings about are not held against a source.
pub(super) fn forgiving<T>(pair: &Pair, work: impl FnOnce() -> Result<T>) -> Option<T> {
    pair.healths().for_each(|health| health.forgive(true));
    let result = work();
    pair.healths().for_each(|health| health.forgive(false));
    result.ok()
}
