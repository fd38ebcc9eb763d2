//! Runs one part of a release, as the `diff` that would repeat it.

use std::time::{Duration, Instant};

use super::parts::{Part, Types};
use crate::command::cli::diff::Diff;
use crate::command::cli::options::InputOptions;
use crate::command::cli::run_options::RunOptions;
use crate::command::cli::run_request::RunRequest;
use crate::command::compare::Pair;
use crate::command::error::Result;
use crate::command::input::Inputs;
use crate::command::probe::Framework;
use crate::command::release::framework;
use crate::command::report::release::Release;
use crate::command::report::{Comparison, Finding};
use crate::command::run::{Budget, Run};
use crate::command::{host, stop};
use crate::model::{Build, Type, View};

const LONGEST_FOR_EACH_WEIGHT: Duration = Duration::from_secs(45);
/// The share of a part's time in which batches begin. A release has many findings, and the rest is for shrinking them.
const WORKING_SHARE: f64 = 0.75;

type Compared = (Comparison, Vec<Finding>);

pub struct PartRunner {
    /// What all parts have in common.
    options: RunOptions,
    end: Instant,
    workers: rayon::ThreadPool,
    pub release: Release,
    /// Those of the parts that have run.
    pub findings: Vec<Finding>,
}

impl PartRunner {
    pub fn new(release: Release, options: RunOptions, end: Instant) -> Result<Self> {
        Ok(Self { workers: options.workers()?, options, end, release, findings: Vec::new() })
    }

    /// The part gets this share of the time that is left once its builds have started.
    pub fn run(&mut self, part: Part, builds: &[Build; 2], share: f64) -> Result<Comparison> {
        // The first use of a build fetches it, which may take all the time that is left.
        stop::set_deadline(Some(self.end));
        stop::check()?;
        let mut diff = self.diff(part, builds);
        let pair = Pair { tells_faults_apart: true, ..diff.open_alone(part.name())? };
        let (comparison, findings) = match part.types {
            Types::Framework => self.compare_frameworks(&mut diff, &pair, builds)?,
            Types::Generated(..) => self.compare(&diff, &pair, self.time_for(part, share)),
        };
        if comparison.checked == 0 && comparison.incomplete.is_empty() {
            stop::check()?;
        }
        self.findings.extend(findings);
        Ok(comparison)
    }

    /// With a fixed number of types, a part that has stalled on one does not get all that the others have left.
    fn time_for(&self, part: Part, share: f64) -> Duration {
        let most = if self.options.time.is_some() { Duration::MAX } else { LONGEST_FOR_EACH_WEIGHT * part.weight };
        self.time_left().mul_f64(share).min(most)
    }

    fn time_left(&self) -> Duration {
        self.end.saturating_duration_since(Instant::now())
    }

    fn diff(&self, part: Part, [from, to]: &[Build; 2]) -> Diff {
        let (marshal, run) = match part.types {
            Types::Generated(view, count) => {
                let count = self.options.time.is_none().then_some(count);
                (view == View::Marshalled, RunOptions { count, ..self.options.clone() })
            }
            Types::Framework => (false, RunOptions { framework: true, seed: None, ..self.options.clone() }),
        };
        Diff {
            input: InputOptions { marshal, ..InputOptions::default() },
            from: from.to_string(),
            to: to.to_string(),
            run,
        }
    }

    fn compare(&self, diff: &Diff, pair: &Pair, time: Duration) -> Compared {
        let words = vec!["--from".to_owned(), diff.from.clone(), "--to".to_owned(), diff.to.clone()];
        let request =
            RunRequest { verb: "diff", input: &diff.input, options: &diff.run, words, recordings: &[], of_dump: &[] };
        let plan = request.plan();
        stop::bring_deadline_forward(Some(Instant::now() + time));
        let run = Run {
            pair,
            plan: &plan,
            workers: &self.workers,
            budget: Budget::from_now(Some(time.mul_f64(WORKING_SHARE))),
            replay: &|types: &[Type], count: u64| request.replay(&plan, &request.words, types, count),
            command: request.whole_command(&plan, &request.words),
            earlier: Some(&self.findings),
            // A release must get through all of its parts, and lists the processes that hung.
            must_trace_hangs: false,
            on_finding: &mut |_, _| Ok(()),
        };
        run.compare(Comparison { name: pair.name.clone(), shards: vec![1], shard_count: 1, ..Comparison::default() })
    }

    /// Only what a program would notice is written up.
    fn compare_frameworks(&mut self, diff: &mut Diff, pair: &Pair, builds: &[Build; 2]) -> Result<Compared> {
        let [earlier, later] = builds.clone().map(Framework::of_build);
        let public = host::public_types(&Inputs::default().request(&later)?)?;
        self.release.new_marks = framework::new_marks([&earlier.folder()?, &later.folder()?])?;
        self.release.new_structs = framework::new_structs(pair, &public)?;
        let changes = framework::changes(pair, &public)?;
        self.release.private_changes = changes.private.iter().map(Type::metadata_name).collect();

        diff.input.types = changes.noticeable.iter().map(Type::metadata_name).collect();
        let (mut comparison, findings) = match changes.noticeable.is_empty() {
            true => (Comparison { name: pair.name.clone(), ..Comparison::default() }, Vec::new()),
            false => self.compare(diff, &diff.open_alone(pair.name.clone())?, self.time_left()),
        };
        if comparison.unmeasured > 0 {
            let names = diff.input.types.join(", ");
            comparison.incomplete.push(format!("these changes were not all written up: {names}"));
        }
        (comparison.checked, comparison.unmeasured) = (changes.compared, changes.unmeasured);
        comparison.notes.clear();
        Ok((comparison, findings))
    }
}
