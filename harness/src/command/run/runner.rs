//! Runs one comparison. Batches are compared in parallel, and their results taken in order, so that a run repeats.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, SyncSender};
use std::time::Instant;

use rayon::iter::{ParallelBridge, ParallelIterator};

use itertools::Itertools;

use super::budget::Budget;
use super::collect::Collector;
use super::plan::Plan;
use super::tally::{self, Tally};
use super::work::Work;
use super::write_up::{Replay, Writer};
use crate::command::compare::{Pair, generics};
use crate::command::console::{Progress, counted, some_of};
use crate::command::error::{Error, Result};
use crate::command::probe::Health;
use crate::command::report::{Comparison, Finding, Side};
use crate::command::source::Source;
use crate::command::stop;
use crate::model::Type;
use crate::predict::Rule;

const UNMEASURED_NAMED: usize = 20;

/// Is called with all that has been found so far, whenever there is a new finding.
type OnFinding<'a> = &'a mut dyn FnMut(&Comparison, &[Finding]) -> Result<()>;

pub struct Run<'a> {
    pub pair: &'a Pair,
    pub plan: &'a Plan,
    pub workers: &'a rayon::ThreadPool,
    pub budget: Budget,
    pub replay: Replay<'a>,
    /// The command that repeats the run.
    pub command: String,
    pub on_finding: OnFinding<'a>,
    /// In a release, the findings of the comparisons before this one. Types that are like one of them are not shrunk.
    pub earlier: Option<&'a [Finding]>,
}

impl Run<'_> {
    /// Whatever goes wrong, what was found until then is kept, and the comparison says why it is incomplete.
    pub fn compare(self, blank: Comparison) -> (Comparison, Vec<Finding>) {
        let Self { pair, plan, workers, budget, replay, command, on_finding, earlier } = self;
        let started = Instant::now();
        let (is_halted, has_lost_listed_types) = Default::default();
        let batches = Batches { pair, plan, work: Work::new(pair, plan), budget, is_halted, has_lost_listed_types };
        let mut results = Results {
            comparison: with_sources(blank, pair),
            collector: Collector::new(
                Writer { pair, has_users_types: plan.has_users_types(), replay, command },
                earlier,
            ),
            on_finding,
            taken: 0,
            changed_in_framework: Vec::new(),
            failure: None,
        };
        let (sender, receiver) = mpsc::sync_channel(workers.current_num_threads());
        workers.in_place_scope(|scope| {
            scope.spawn(|_| batches.compare_all(sender));
            results.take_all(receiver, &batches);
        });
        if plan.shard.index == 1 {
            results.compare_generics(pair, plan);
        }
        let (mut comparison, findings) = results.finish(&batches);
        comparison.seconds = (started.elapsed().as_secs_f64() * 10.0).round() / 10.0;
        (comparison, findings)
    }
}

fn with_sources(mut comparison: Comparison, pair: &Pair) -> Comparison {
    comparison.from = Some(Side::of(&pair.from));
    comparison.to = Some(Side::of(&pair.to));
    comparison.fingerprint = (comparison.shard_count > 1).then(|| pair.fingerprint());
    if pair.from.kind.rules_of().is_some() {
        let applicable = Rule::ALL.iter().filter(|rule| rule.applies(pair.from.rules, pair.from.view));
        comparison.coverage = applicable.map(|rule| (rule.name().to_owned(), 0)).collect();
    }
    comparison
}

fn note_on_framework(changed: &[String]) -> Option<String> {
    let (types, names) = (counted(changed.len() as u64, "type"), some_of(changed));
    (!changed.is_empty())
        .then(|| format!("only the framework's private fields differ, and none of yours moves, in {types}: {names}"))
}

struct Compared {
    index: u64,
    /// How many types the batch has.
    types: u64,
    tally: Result<Tally>,
}

/// The side of a run that the workers share.
struct Batches<'a> {
    pair: &'a Pair,
    plan: &'a Plan,
    work: Work<'a>,
    budget: Budget,
    is_halted: AtomicBool,
    /// The deadline has cut off a batch of them.
    has_lost_listed_types: AtomicBool,
}

impl Batches<'_> {
    fn compare_all(&self, sender: SyncSender<Compared>) {
        let indices = (0..self.work.batches()).take_while(|&index| self.may_start(index));
        // The receiver outlives every sender, so sending cannot fail.
        indices.par_bridge().for_each_with(sender, |sender, index| _ = sender.send(self.compare(index)));
    }

    fn may_start(&self, index: u64) -> bool {
        let is_in_time = self.work.is_listed(index) || self.budget.has_room();
        is_in_time && !self.is_halted.load(Ordering::Relaxed) && self.dying_source().is_none()
    }

    fn compare(&self, index: u64) -> Compared {
        let batch = self.work.batch(index);
        let compare = || tally::compare(self.pair, &batch, self.plan);
        let mut tally = stop::check().and_then(|()| self.budget.timed(compare));
        if self.budget.has_cut_off() {
            tally = Ok(Tally { unmeasured: Vec::new(), ..tally.unwrap_or_default() });
            self.has_lost_listed_types.fetch_or(self.work.is_listed(index), Ordering::Relaxed);
        }
        Compared { index, types: batch.subjects.len() as u64, tally }
    }

    /// A source whose processes failed so often that it is asked no more.
    fn dying_source(&self) -> Option<&Source> {
        self.pair.sources().into_iter().find(|source| source.kind.health().is_some_and(Health::has_given_up))
    }
}

/// The side of a run that adds the batches up.
struct Results<'a> {
    comparison: Comparison,
    collector: Collector<'a>,
    on_finding: OnFinding<'a>,
    /// How many batches have been taken.
    taken: u64,
    changed_in_framework: Vec<String>,
    failure: Option<Error>,
}

impl Results<'_> {
    fn take_all(&mut self, receiver: Receiver<Compared>, batches: &Batches<'_>) {
        let total = (!batches.work.is_endless()).then(|| batches.work.batches());
        let progress = Progress::start(&batches.pair.name, total);
        let mut waiting = BTreeMap::new();
        for compared in receiver {
            waiting.insert(compared.index, compared);
            while let Some(next) = waiting.remove(&self.taken) {
                self.taken += 1;
                if let Err(error) = self.take(next) {
                    batches.is_halted.store(true, Ordering::Relaxed);
                    self.failure.get_or_insert(error);
                }
                progress.advance(self.comparison.checked, self.comparison.different);
            }
        }
    }

    fn take(&mut self, compared: Compared) -> Result<()> {
        let tally = compared.tally.inspect_err(|_| self.comparison.unmeasured += compared.types)?;
        self.add_figures(&tally);
        let mut written = Ok(());
        let mut left = tally.groups.into_iter().peekable();
        while left.peek().is_some() {
            let groups = left.by_ref().take(self.collector.groups_at_once()).collect_vec();
            let is_news = self.collector.add(&groups);
            // After a stop, the last report is about to be written anyway.
            if is_news && written.is_ok() && stop::check().is_ok() {
                written = (self.on_finding)(&self.comparison, &self.collector.findings);
            }
        }
        written
    }

    fn compare_generics(&mut self, pair: &Pair, plan: &Plan) {
        let names =
            generics::names(pair).into_iter().filter(|&name| plan.picks(&Type::named(name.clone()))).collect_vec();
        if !names.is_empty() && !generics::are_recorded(pair) {
            let types = counted(names.len() as u64, "generic type");
            let note = format!(
                "not compared, since a recording is from before those were in one: {types}; record again to guard them"
            );
            return self.comparison.notes.push(note);
        }
        self.comparison.checked += names.len() as u64;
        for change in names.into_iter().filter_map(|name| generics::change(pair, name)) {
            self.comparison.different += 1;
            self.collector.add_generic(change);
        }
    }

    fn add_figures(&mut self, tally: &Tally) {
        self.changed_in_framework.extend(tally.changed_in_framework.iter().cloned());
        let comparison = &mut self.comparison;
        comparison.checked += tally.checked;
        comparison.different += tally.different;
        comparison.defective += tally.defective;
        comparison.declined += tally.declined;
        tally.not_checked.iter().for_each(|(reason, &types)| comparison.let_go(reason, types));
        comparison.no_prediction += tally.no_prediction;
        comparison.left_to_jit += tally.left_to_jit;
        comparison.unseen += tally.unseen;
        comparison.unmeasured += tally.unmeasured.len() as u64;
        comparison.waived.extend(tally.waived.iter().cloned());
        let room = UNMEASURED_NAMED.saturating_sub(comparison.unmeasured_types.len());
        for (ty, why) in tally.unmeasured.iter().take(room) {
            comparison.unmeasured_types.push(format!("{}: {why}", ty.metadata_name()));
        }
        for (rule, &count) in Rule::ALL.iter().zip(&tally.coverage).filter(|(_, count)| **count > 0) {
            *comparison.coverage.entry(rule.name().to_owned()).or_default() += count;
        }
    }

    fn finish(self, batches: &Batches<'_>) -> (Comparison, Vec<Finding>) {
        let (pair, work, mut comparison) = (batches.pair, &batches.work, self.comparison);
        // A source that gives up only after its last answer has cost the run nothing.
        let has_lost_types = self.taken < work.batches() || comparison.unmeasured > 0;
        let why_incomplete = match (self.failure, batches.dying_source().filter(|_| has_lost_types)) {
            (Some(error), _) => Some(format!("{}: {error}", pair.name)),
            (None, Some(source)) => {
                Some(format!("{} kept dying, so its part of the run was ended early", source.label))
            }
            (None, None) => None,
        };
        if let Some(reason) = why_incomplete {
            comparison.incomplete.push(reason);
            comparison.unmeasured += work.types_from(self.taken);
        } else {
            let has_types_left = self.taken < work.batches() || batches.budget.has_cut_off();
            comparison.cut_short =
                (has_types_left && !work.is_endless()) || batches.has_lost_listed_types.load(Ordering::Relaxed);
        }
        for losses in pair.healths().map(Health::losses) {
            comparison.timeouts += losses.timeouts;
            comparison.crashes += losses.crashes;
        }
        comparison.notes.extend(pair.notes().into_iter().chain(work.notes.iter().cloned()));
        comparison.notes.extend(note_on_framework(&self.changed_in_framework));
        comparison
            .incomplete
            .extend(pair.sources().iter().flat_map(|it| &it.library.notes.omissions).unique().cloned());
        (comparison, self.collector.finish())
    }
}
