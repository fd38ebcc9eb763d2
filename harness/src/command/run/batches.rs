//! The side of a run that the workers share: it cuts batches off the work, and compares them.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::SyncSender;

use rayon::iter::{ParallelBridge, ParallelIterator};

use super::batch::Batch;
use super::budget::Budget;
use super::plan::Plan;
use super::tally::{self, Tally};
use super::work::Work;
use crate::command::compare::Pair;
use crate::command::error::{Error, Result};
use crate::command::probe::Health;
use crate::command::source::Source;
use crate::command::stop;

pub(super) struct Compared {
    pub groups: Range<u64>,
    /// How many types the batch has.
    pub types: u64,
    pub tally: Result<Tally>,
    pub cut_off: Option<CutOff>,
}

/// The deadline came before a batch of generated types was through. Those with no answer count as not begun.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum CutOff {
    AtWork,
    /// A process had hung, no known defect accounts for that, and the type had not been found yet.
    InSearchOfHang,
}

pub(super) struct Batches<'a> {
    pub pair: &'a Pair,
    pub work: Work<'a>,
    plan: &'a Plan,
    budget: Budget,
    is_halted: AtomicBool,
}

impl<'a> Batches<'a> {
    pub fn new(pair: &'a Pair, plan: &'a Plan, budget: Budget) -> Self {
        Self { pair, work: Work::new(pair, plan), plan, budget, is_halted: AtomicBool::new(false) }
    }

    pub fn compare_all(&self, sender: SyncSender<Compared>) {
        let mut first = 0;
        // A batch is sized only when a worker is ready for it.
        let ranges = std::iter::from_fn(|| self.next_range(first).inspect(|groups| first = groups.end));
        // The receiver outlives every sender, so sending cannot fail.
        ranges.par_bridge().for_each_with(sender, |sender, groups| _ = sender.send(self.compare(groups)));
    }

    pub fn halt(&self) {
        self.is_halted.store(true, Ordering::Relaxed);
    }

    /// A source whose processes failed so often that it is asked no more.
    pub fn dying_source(&self) -> Option<&Source> {
        self.pair.sources().into_iter().find(|source| source.kind.health().is_some_and(Health::has_given_up))
    }

    /// The user's types and the framework's are all wanted, so only the deadline ends those.
    fn next_range(&self, first: u64) -> Option<Range<u64>> {
        let is_generating = self.plan.generator.is_some();
        let is_over = is_generating && self.budget.is_used_up();
        if is_over || self.is_halted.load(Ordering::Relaxed) || self.dying_source().is_some() {
            return None;
        }
        let full = self.work.groups_per_batch();
        let most = if is_generating && self.plan.is_timed { self.budget.groups_that_fit(full) } else { full };
        self.work.range_from(first, most)
    }

    fn compare(&self, groups: Range<u64>) -> Compared {
        let batch = self.work.batch(groups.clone());
        let compare = || tally::compare(self.pair, &batch, self.plan);
        let mut tally = stop::check().and_then(|()| self.budget.timed(groups.end - groups.start, compare));
        let cut_off = self.cut_off(&batch, &tally);
        if cut_off.is_some() {
            tally = Ok(Tally { unmeasured: Vec::new(), ..tally.unwrap_or_default() });
        }
        Compared { groups, types: batch.subjects.len() as u64, tally, cut_off }
    }

    fn cut_off(&self, batch: &Batch, tally: &Result<Tally>) -> Option<CutOff> {
        let is_unfinished = tally.as_ref().map_or_else(Error::is_stop, |tally| !tally.unmeasured.is_empty());
        if !is_unfinished || self.plan.generator.is_none() || !matches!(stop::check(), Err(Error::OutOfTime)) {
            return None;
        }
        let has_hang = self.pair.sources().into_iter().any(|source| has_unaccounted_hang(source, batch));
        Some(if has_hang { CutOff::InSearchOfHang } else { CutOff::AtWork })
    }
}

fn has_unaccounted_hang(source: &Source, batch: &Batch) -> bool {
    let suspects = source.kind.health().map_or_else(Vec::new, |health| health.suspects_of_hang(&batch.subjects));
    !suspects.is_empty() && !source.may_fail_by_chance(&batch.local, &suspects, source.view)
}
