//! Runs one comparison: batches in parallel, their results taken in order so that a run repeats exactly.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc;
use std::time::Instant;

use rayon::iter::{ParallelBridge, ParallelIterator};

use super::Pair;
use super::budget::Budget;
use super::collect::Collector;
use super::summary::{Comparison, Finding};
use super::tally::{self, Tally};
use super::work::{Plan, Work};
use crate::console::Progress;
use crate::error::{Error, Result};
use crate::model::{Type, View};
use crate::predict::Rule;
use crate::probe::Health;
use crate::source::{Origin, Source};
use crate::stop;

const UNMEASURED_NAMED: usize = 20;

pub struct Run<'a> {
    pub pair: &'a Pair,
    pub plan: &'a Plan,
    pub workers: &'a rayon::ThreadPool,
    pub budget: Budget,
    /// The command that replays some types, given how many must be generated to reach them.
    pub replay: &'a dyn Fn(&[Type], u64) -> String,
    /// Called with all so far whenever there is a new finding.
    pub on_finding: &'a dyn Fn(&Comparison, &[Finding]) -> Result<()>,
}

impl Run<'_> {
    /// Whatever goes wrong, what was found until then is kept, and the comparison says why it is incomplete.
    pub fn compare(&self, mut comparison: Comparison) -> (Comparison, Vec<Finding>) {
        let (pair, started) = (self.pair, Instant::now());
        let work = Work::new(pair, self.plan);
        let mut collector = Collector::new(pair, self.plan.generator.is_none(), self.replay);
        let progress = Progress::start(&pair.name, Some(work.batches()).filter(|_| !work.is_endless()));
        (comparison.from, comparison.to) = (Some(super::side(&pair.from)), Some(super::side(&pair.to)));
        comparison.fingerprint = (comparison.shard_count > 1).then(|| pair.fingerprint());
        if matches!(pair.from.origin, Origin::Predictor(_)) {
            let applicable =
                Rule::ALL.iter().filter(|rule| rule.applies(pair.from.rules, pair.from.view == View::Marshalled));
            comparison.coverage = applicable.map(|rule| (rule.name().to_owned(), 0)).collect();
        }

        let (halted, budget) = (AtomicBool::new(false), &self.budget);
        let given_up =
            || [&pair.from, &pair.to].into_iter().find(|source| source.health().is_some_and(Health::has_given_up));
        let may_start = |&batch: &u64| {
            let in_time = work.is_listed(batch) || budget.has_room();
            in_time && !halted.load(Ordering::Relaxed) && given_up().is_none()
        };
        let (mut taken, mut failure) = (0, None);
        let (done, results) = mpsc::sync_channel(self.workers.current_num_threads());
        self.workers.in_place_scope(|scope| {
            scope.spawn(|_| {
                (0..work.batches()).take_while(may_start).par_bridge().for_each_with(done, |done, index| {
                    let batch = work.batch(index);
                    let tally =
                        stop::check().and_then(|()| budget.timed(|| tally::compare(pair, &batch, &self.plan.only)));
                    let _ = done.send((index, tally.map_err(|error| (error, batch.subjects.len() as u64))));
                });
            });
            let mut early = BTreeMap::new();
            for (index, result) in results {
                early.insert(index, result);
                while let Some(result) = early.remove(&taken) {
                    taken += 1;
                    let result = result.map_err(|(error, lost)| {
                        comparison.unmeasured += lost;
                        error
                    });
                    if let Err(error) = result.and_then(|tally| self.take(tally, &mut comparison, &mut collector)) {
                        halted.store(true, Ordering::Relaxed);
                        failure.get_or_insert(error);
                    }
                    progress.advance(comparison.checked, comparison.different);
                }
            }
        });

        let dying = given_up()
            .map(|source: &Source| format!("{} kept dying, so its part of the run was ended early", source.label));
        if let Some(reason) = failure.map(|error: Error| format!("{}: {error}", pair.name)).or(dying) {
            comparison.incomplete.push(reason);
            comparison.unmeasured += work.types_from(taken);
        } else {
            comparison.cut_short = taken < work.batches() && !work.is_endless();
        }
        for losses in pair.healths().map(Health::losses) {
            comparison.timeouts += losses.timeouts;
            comparison.crashes += losses.crashes;
        }
        comparison.notes.extend(pair.notes());
        comparison.seconds = (started.elapsed().as_secs_f64() * 10.0).round() / 10.0;
        (comparison, collector.findings)
    }

    fn take(&self, tally: Tally, comparison: &mut Comparison, collector: &mut Collector<'_>) -> Result<()> {
        comparison.checked += tally.checked;
        comparison.different += tally.different;
        comparison.waived.extend(tally.waived);
        comparison.declined += tally.declined;
        comparison.unmeasured += tally.unmeasured.len() as u64;
        let room = UNMEASURED_NAMED.saturating_sub(comparison.unmeasured_types.len());
        comparison
            .unmeasured_types
            .extend(tally.unmeasured.iter().take(room).map(|(ty, why)| format!("{}: {why}", ty.metadata_name())));
        for (rule, count) in Rule::ALL.iter().zip(tally.coverage).filter(|(_, count)| *count > 0) {
            *comparison.coverage.entry(rule.name().to_owned()).or_default() += count;
        }
        let mut written = Ok(());
        for (cause, suspect) in tally.suspects {
            if collector.excuses(&cause) {
                comparison.different -= suspect.names.len() as u64;
                comparison.defective += suspect.names.len() as u64;
            }
            // After a stop the last report is about to be written anyway.
            if collector.add(cause, &suspect) && written.is_ok() && stop::check().is_ok() {
                written = (self.on_finding)(comparison, &collector.findings);
            }
        }
        written
    }
}
