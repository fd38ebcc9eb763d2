//! Runs one comparison. Batches are compared in parallel, and their results taken in order, so that a run repeats.

use std::collections::BTreeMap;
use std::sync::mpsc::{self, Receiver};
use std::time::Instant;

use itertools::Itertools;

use super::batches::{Batches, Compared, CutOff};
use super::budget::Budget;
use super::collect::Collector;
use super::plan::Plan;
use super::tally::Tally;
use super::write_up::{Replay, Writer};
use crate::command::compare::{Pair, generics};
use crate::command::console::{Progress, counted, some_of};
use crate::command::error::{Error, Result};
use crate::command::explain::FindingKind;
use crate::command::probe::Health;
use crate::command::report::{Comparison, Finding, Side};
use crate::command::stop;
use crate::model::Type;
use crate::predict::Rule;

const UNMEASURED_NAMED: usize = 20;
const UNTRACED_HANG: &str =
    "a process hung, and the time was up before the type was found; give a longer --time, or a shorter --timeout";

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
    /// Whether it is incomplete if the time is up before a hang has been traced to a type.
    pub must_trace_hangs: bool,
}

impl Run<'_> {
    /// Whatever goes wrong, what was found until then is kept, and the comparison says why it is incomplete.
    pub fn compare(self, blank: Comparison) -> (Comparison, Vec<Finding>) {
        let Self { pair, plan, workers, budget, replay, command, on_finding, earlier, must_trace_hangs } = self;
        let started = Instant::now();
        let batches = Batches::new(pair, plan, budget);
        let mut results = Results {
            comparison: with_sources(blank, pair),
            collector: Collector::new(
                Writer { pair, has_users_types: plan.has_users_types(), replay, command },
                earlier,
            ),
            on_finding,
            taken: 0,
            first_cut_off: None,
            has_untraced_hang: false,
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
        results.has_untraced_hang &= must_trace_hangs;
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

/// The side of a run that adds the batches up.
struct Results<'a> {
    comparison: Comparison,
    collector: Collector<'a>,
    on_finding: OnFinding<'a>,
    /// How many groups have been taken.
    taken: u64,
    /// The first group of the first batch that the deadline cut off.
    first_cut_off: Option<u64>,
    has_untraced_hang: bool,
    changed_in_framework: Vec<String>,
    failure: Option<Error>,
}

impl Results<'_> {
    fn take_all(&mut self, receiver: Receiver<Compared>, batches: &Batches<'_>) {
        let total = (!batches.work.is_endless()).then(|| batches.work.groups());
        let progress = Progress::start(&batches.pair.name, total);
        let mut waiting = BTreeMap::new();
        for compared in receiver {
            waiting.insert(compared.groups.start, compared);
            while let Some(next) = waiting.remove(&self.taken) {
                self.taken = next.groups.end;
                if let Err(error) = self.take(next) {
                    batches.halt();
                    self.failure.get_or_insert(error);
                }
                progress.advance_to(self.taken, self.comparison.checked, self.comparison.different);
            }
        }
    }

    fn take(&mut self, compared: Compared) -> Result<()> {
        self.first_cut_off = self.first_cut_off.or(compared.cut_off.map(|_| compared.groups.start));
        self.has_untraced_hang |= compared.cut_off == Some(CutOff::InSearchOfHang);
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
        let has_lost_types = self.taken < work.groups() || comparison.unmeasured > 0;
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
            let wanted = if work.is_endless() { work.listed_groups() } else { work.groups() };
            comparison.cut_short = self.first_cut_off.unwrap_or(self.taken) < wanted;
        }
        let findings = self.collector.finish();
        // A run that has found one hang says more by that.
        if self.has_untraced_hang && findings.iter().all(|it| it.kind != FindingKind::Timeout) {
            comparison.incomplete.push(format!("{}: {UNTRACED_HANG}", pair.name));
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
        (comparison, findings)
    }
}
