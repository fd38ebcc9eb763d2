//! Runs the comparisons of a `check` or a `diff`, one after another, into one report.

use std::time::{Duration, Instant};

use super::output::{Status, complain, conclude};
use super::run_options::{RunOptions, admit_generator};
use super::run_request::{RunRequest, with_exact_builds};
use super::{options, record_again};
use crate::command::compare::Pair;
use crate::command::error::{Error, Result};
use crate::command::generate::Generator;
use crate::command::input::Inputs;
use crate::command::report::folder::Folder;
use crate::command::report::{Comparison, Finding, Report};
use crate::command::run::{Budget, Plan, Run};
use crate::command::{console, stop};
use crate::model::Type;

/// How long after `--time` is up the work is cut off.
const GRACE: Duration = Duration::from_secs(1);
/// The share of the time in which batches begin. The rest is for shrinking what the last of them find.
const WORKING_SHARE: f64 = 0.95;

/// A comparison whose runtimes have not been started yet.
pub struct Job<'a> {
    pub name: String,
    /// The options that ask for this comparison alone.
    pub words: Vec<String>,
    pub open: Opener<'a>,
}

/// Takes the inputs, and the types that were named among them.
type Opener<'a> = Box<dyn Fn(&Inputs, &[String]) -> Result<Pair> + 'a>;

pub fn run(request: &RunRequest<'_>, jobs: &[Job<'_>]) -> Result<Status> {
    let mut runner = JobRunner::prepare(request)?;
    for (done, job) in jobs.iter().enumerate() {
        match runner.open(job) {
            Ok(pair) => runner.compare(job, &pair, jobs.len() - done),
            Err(error @ Error::Input { .. }) => {
                // What the runtimes before this one showed is not lost.
                if done > 0 {
                    runner.add_incomplete(job, format!("{}: the input is bad", job.name));
                    runner.conclude()?;
                }
                return Err(error);
            }
            Err(error) if error.is_stop() => runner.add_incomplete(job, format!("{}: {error}", job.name)),
            Err(error) => {
                complain(&error);
                runner.add_incomplete(job, error.to_string());
            }
        }
    }
    runner.conclude()
}

struct JobRunner<'a> {
    request: &'a RunRequest<'a>,
    /// The options that ask for all of the comparisons, with the exact builds of those that have started.
    words: Vec<String>,
    plan: Plan,
    inputs: Inputs,
    workers: rayon::ThreadPool,
    /// When `--time` is up.
    end: Option<Instant>,
    output: Output,
}

impl<'a> JobRunner<'a> {
    fn prepare(request: &'a RunRequest<'a>) -> Result<Self> {
        let options = request.options;
        let end = options.time.map(|time| Instant::now() + time);
        let plan = request.plan();
        if plan.generator.is_some() {
            admit_generator(options.generator, request.input.view())?;
        }
        let inputs = request.input.read(options.framework)?.with_types_of_dump(request.of_dump);
        warn_of_doubtful_options(options, &plan);
        let report = request.blank_report(&plan)?;
        let folder = options.out.as_deref().map(Folder::create).transpose()?;
        let workers = options.workers()?;
        options::announce(report.seed, options.seed);
        Ok(Self {
            request,
            words: request.words.clone(),
            plan,
            inputs,
            workers,
            end,
            output: Output { report, folder },
        })
    }

    /// Starts the job's runtimes. The first use of one builds its probe, so this may take all the time that is left.
    fn open(&mut self, job: &Job<'_>) -> Result<Pair> {
        stop::set_deadline(self.end.map(|end| end + GRACE));
        stop::check()?;
        let named_inputs = if self.plan.generator.is_some() { &[][..] } else { &self.plan.only };
        let pair = (job.open)(&self.inputs, named_inputs)?;
        self.words = with_exact_builds(&self.words, &pair);
        self.output.report.command = self.request.whole_command(&self.plan, &self.words);
        self.output.report.record_again = record_again::command(self.request, &self.plan, &pair);
        self.output.save_so_far(&self.blank(job), &[])?;
        Ok(pair)
    }

    /// Each of the `jobs_left`, of which this is one, gets an equal share of the time that is left.
    fn compare(&mut self, job: &Job<'_>, pair: &Pair, jobs_left: usize) {
        let share = self.end.map(|end| end.saturating_duration_since(Instant::now()) / jobs_left as u32);
        stop::bring_deadline_forward(share.map(|share| Instant::now() + share + GRACE));
        let (blank, words) = (self.blank(job), with_exact_builds(&job.words, pair));
        let run = Run {
            pair,
            plan: &self.plan,
            workers: &self.workers,
            budget: Budget::from_now(share.map(|share| share.mul_f64(WORKING_SHARE))),
            replay: &|types: &[Type], count: u64| self.request.replay(&self.plan, &words, types, count),
            command: self.output.report.command.clone(),
            earlier: None,
            must_trace_hangs: true,
            on_finding: &mut |so_far: &Comparison, findings: &[Finding]| self.output.save_so_far(so_far, findings),
        };
        let (comparison, findings) = run.compare(blank);
        self.output.report.take_in(comparison, findings);
    }

    fn add_incomplete(&mut self, job: &Job<'_>, reason: String) {
        let comparison = Comparison { incomplete: vec![reason], ..self.blank(job) };
        self.output.report.take_in(comparison, Vec::new());
    }

    fn blank(&self, job: &Job<'_>) -> Comparison {
        Comparison {
            name: job.name.clone(),
            shards: vec![self.plan.shard.index],
            shard_count: self.plan.shard.of,
            partial: !self.plan.only.is_empty() || !self.plan.patterns.is_empty(),
            ..Comparison::default()
        }
    }

    fn conclude(self) -> Result<Status> {
        conclude(&self.output.report, self.output.folder)
    }
}

struct Output {
    /// It has the comparisons that have ended.
    report: Report,
    folder: Option<Folder>,
}

impl Output {
    /// Writes the report with a comparison that is still going on, so that a run that is killed leaves its findings.
    fn save_so_far(&mut self, comparison: &Comparison, findings: &[Finding]) -> Result<()> {
        let Some(folder) = &mut self.folder else { return Ok(()) };
        let incomplete = vec!["the run had not ended when this was written".to_owned()];
        let mut so_far = Report { incomplete, ..self.report.clone() };
        so_far.take_in(comparison.clone(), findings.to_vec());
        folder.write(&so_far)
    }
}

fn warn_of_doubtful_options(options: &RunOptions, plan: &Plan) {
    if plan.generator.is_none() && options.asks_to_generate() {
        console::warn(
            "no types are generated with an input or --framework, so --seed, --count and --generator have no effect",
        );
    }
    if plan.generator.is_some() && !plan.patterns.excluded.is_empty() {
        console::warn("--exclude has no effect, since there is no input");
    }
    if plan.shard.of > 1 && options.seed.is_none() && plan.generator.and_then(Generator::seed).is_some() {
        console::warn("shards merge only if they have the same --seed, and this one has drawn its own");
    }
}
