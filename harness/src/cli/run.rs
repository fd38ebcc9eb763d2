//! What `check` and `diff` share: the options of a run, its budget of time, and its report.

use std::cell::RefCell;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use clap::Args;

use super::options::{self, InputOptions, STACK_BYTES};
use super::{Status, complain, show};
use crate::compare::summary::{self, Comparison, Finding, Report};
use crate::compare::{Budget, Pair, Plan, Run, Shard, digest, known};
use crate::error::{Error, Result};
use crate::generate::{self, Generator};
use crate::input::Inputs;
use crate::model::Type;
use crate::probe::{Probe, Target};
use crate::report::folder::Folder;
use crate::report::terminal;
use crate::{console, stop};

pub const DEFAULT_COUNT: u64 = 10_000;
/// Far beyond any run, and small enough that no sum of counts overflows.
pub const LARGEST_COUNT: u64 = 1 << 48;
const GRACE: Duration = Duration::from_secs(2);

#[derive(Args)]
#[command(next_help_heading = "Run options")]
pub struct RunOptions {
    /// The seed of the generated types [default: drawn, and printed]
    #[arg(long, value_name = "N", conflicts_with = "exhaustive")]
    seed: Option<u64>,
    /// How many types to generate [default: 10000, or as many as --time allows]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(..=LARGEST_COUNT))]
    count: Option<u64>,
    /// Refuse to run unless the generator has this version, since another gives a seed other types
    #[arg(long, value_name = "N")]
    generator: Option<u32>,
    /// Take every small type over a small alphabet, in place of random ones
    #[arg(long, conflicts_with_all = ["paths", "framework"])]
    exhaustive: bool,
    /// Take every type of the runtime's own assemblies
    #[arg(long)]
    framework: bool,
    /// End within this time, such as 30m, shrinking included
    #[arg(long, value_name = "TIME", value_parser = options::duration)]
    time: Option<Duration>,
    /// Do only part i of n of the run; `report` merges the parts
    #[arg(long, value_name = "i/n")]
    shard: Option<Shard>,
    /// How many probes work at once on each runtime [default: one for each core]
    #[arg(long, short, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    jobs: Option<u16>,
    /// Write report.json, report.md, report.html, junit.xml and findings/ here
    #[arg(long, short, value_name = "DIR")]
    out: Option<PathBuf>,
    /// A TOML file of known differences, which are listed but do not fail the run
    #[arg(long, value_name = "FILE")]
    known: Option<PathBuf>,
    /// How long a probe may be silent before it counts as hung [default: 10s, or 30s under QEMU]
    #[arg(long, value_name = "TIME", value_parser = options::duration)]
    pub timeout: Option<Duration>,
    /// Name no cause from the rule table: group all by their shrunk shapes, as for a release that has no rules
    #[arg(long)]
    pub unaided: bool,
}

/// A comparison that is yet to be set up, which is when its runtimes start.
pub struct Job<'a> {
    pub name: String,
    /// The options that ask for this comparison alone.
    pub words: Vec<String>,
    pub open: Opener<'a>,
}

/// Takes the inputs, and the types that were named among them.
type Opener<'a> = Box<dyn Fn(&Inputs, &[String]) -> Result<Pair> + 'a>;

pub struct Session<'a> {
    pub verb: &'static str,
    pub input: &'a InputOptions,
    pub options: &'a RunOptions,
    /// The options that ask for all of the comparisons.
    pub words: Vec<String>,
    /// The types come from recordings, so none is generated even when there is no input.
    pub recorded: bool,
}

impl RunOptions {
    fn jobs(&self) -> usize {
        self.jobs.map_or(std::thread::available_parallelism().map_or(1, NonZeroUsize::get), usize::from)
    }

    pub fn start_probe(&self, target: &Target) -> Result<Arc<Probe>> {
        Probe::start_to_measure(target, self.timeout, self.jobs())
    }

    fn asks_to_generate(&self) -> bool {
        self.seed.is_some() || self.count.is_some() || self.generator.is_some() || self.exhaustive
    }

    /// On its own, `--type` names a framework type. With a seed or a count it picks out a generated or a curated one.
    pub fn has_input(&self, input: &InputOptions) -> bool {
        self.framework || !input.paths.is_empty() || (!input.types.is_empty() && !self.asks_to_generate())
    }
}

impl Session<'_> {
    pub fn run(&self, jobs: &[Job<'_>]) -> Result<Status> {
        let (options, started) = (self.options, Instant::now());
        let plan = self.plan();
        if plan.generator.is_some() {
            admit_generator(options.generator)?;
        }
        let inputs = self.input.read(options.framework)?;
        if plan.generator.is_none() && options.asks_to_generate() {
            console::warn(
                "no types are generated when there is an input, so --seed, --count and --generator have no effect",
            );
        }
        if plan.shard.of > 1 && options.seed.is_none() && plan.generator.and_then(Generator::seed).is_some() {
            console::warn("shards merge only if they have the same --seed, and this one has drawn its own");
        }
        let mut report = self.blank_report(&plan)?;
        let folder = options.out.as_deref().map(Folder::create).transpose()?.map(RefCell::new);
        // One more, which makes the next batch while the others wait for their probes.
        let workers = rayon::ThreadPoolBuilder::new()
            .num_threads(options.jobs() + 1)
            .stack_size(STACK_BYTES)
            .build()
            .map_err(Error::unavailable)?;
        options::announce(report.seed, options.seed);
        for (done, job) in jobs.iter().enumerate() {
            let Shard { index, of } = plan.shard;
            let blank = Comparison {
                name: job.name.clone(),
                shards: vec![index],
                shard_count: of,
                partial: !plan.only.is_empty(),
                ..Comparison::default()
            };
            let on_finding = |comparison: &Comparison, findings: &[Finding]| {
                let Some(folder) = &folder else { return Ok(()) };
                let mut so_far = Report {
                    incomplete: vec!["the run had not ended when this was written".to_owned()],
                    ..report.clone()
                };
                so_far.take_in(comparison.clone(), findings.to_vec());
                folder.borrow_mut().write(&so_far)
            };
            let wanted = if plan.generator.is_some() { &[][..] } else { &plan.only };
            // A runtime's first use builds its probe, which a share of the time may be too short for.
            stop::set_deadline(options.time.map(|time| started + time + GRACE));
            let opened = stop::check()
                .and_then(|()| (job.open)(&inputs, wanted))
                .and_then(|pair| on_finding(&blank, &[]).map(|()| pair));
            let (comparison, findings) = match opened {
                Ok(pair) => {
                    // Each comparison gets an equal part of the time that is left.
                    let left = |time: Duration| time.saturating_sub(started.elapsed());
                    let share = options.time.map(|time| left(time) / (jobs.len() - done) as u32);
                    stop::bring_deadline_forward(share.map(|share| Instant::now() + share + GRACE));
                    let replay = |types: &[Type], count: u64| self.replay(&plan, job, types, count);
                    Run {
                        pair: &pair,
                        plan: &plan,
                        workers: &workers,
                        budget: Budget::from_now(share),
                        replay: &replay,
                        on_finding: &on_finding,
                    }
                    .compare(blank)
                }
                Err(error @ Error::Input { .. }) if done == 0 => return Err(error),
                // What the runtimes before it showed is not lost.
                Err(error @ Error::Input { .. }) => {
                    report.take_in(
                        Comparison { incomplete: vec![format!("{}: the input is bad", job.name)], ..blank },
                        Vec::new(),
                    );
                    conclude(&report, folder.map(RefCell::into_inner))?;
                    return Err(error);
                }
                Err(error) => {
                    let is_stop = error.is_stop();
                    if !is_stop {
                        complain(&error);
                    }
                    (
                        Comparison {
                            incomplete: vec![if is_stop {
                                format!("{}: {error}", job.name)
                            } else {
                                error.to_string()
                            }],
                            ..blank
                        },
                        Vec::new(),
                    )
                }
            };
            report.take_in(comparison, findings);
        }
        conclude(&report, folder.map(RefCell::into_inner))
    }

    fn plan(&self) -> Plan {
        let RunOptions { seed, count, exhaustive, time, shard, .. } = *self.options;
        let generates = !self.recorded && !self.options.has_input(self.input);
        let generator = generates.then(|| Generator::new(exhaustive, seed));
        let count = generator.map_or(count, |it| it.count(count)).or(time.is_none().then_some(DEFAULT_COUNT));
        Plan { generator, count, only: self.input.types.clone(), shard: shard.unwrap_or(Shard::WHOLE) }
    }

    /// The options that say which types there are.
    fn corpus_words(&self, plan: &Plan, count: Option<u64>) -> Vec<String> {
        let mut words = self.input.words();
        if plan.generator.is_some() {
            words.extend(["--generator".to_owned(), generate::VERSION.to_string()]);
        }
        match plan.generator {
            Some(Generator::Random { seed }) => words.extend(["--seed".to_owned(), seed.to_string()]),
            Some(Generator::Exhaustive) => words.push("--exhaustive".to_owned()),
            None => words.extend(self.options.framework.then(|| "--framework".to_owned())),
        }
        words.extend(
            count
                .filter(|_| plan.generator.is_some())
                .into_iter()
                .flat_map(|count| ["--count".to_owned(), count.to_string()]),
        );
        words.extend(self.options.unaided.then(|| "--unaided".to_owned()));
        words
    }

    fn command(&self, parts: &[Vec<String>]) -> String {
        format!("clrlayout {} {}", self.verb, shell_words::join(parts.concat()))
    }

    fn replay(&self, plan: &Plan, job: &Job<'_>, types: &[Type], count: u64) -> String {
        let name = |ty: &Type| if plan.generator.is_some() { ty.metadata_name() } else { ty.to_string() };
        let named = types.iter().flat_map(|ty| ["--type".to_owned(), name(ty)]).collect();
        self.command(&[self.corpus_words(plan, Some(count)), job.words.clone(), named])
    }

    fn blank_report(&self, plan: &Plan) -> Result<Report> {
        let options = self.options;
        let option = |name: &str, value: Option<String>| value.map_or(Vec::new(), |value| vec![name.to_owned(), value]);
        let mut parts = vec![self.corpus_words(plan, plan.count)];
        parts.extend(plan.only.iter().map(|name| option("--type", Some(name.clone()))));
        let run = digest(&format!("{} {} {parts:?}", env!("CARGO_PKG_VERSION"), generate::VERSION));
        let time = |time: Option<Duration>| time.map(|time| humantime::format_duration(time).to_string());
        parts.extend([
            self.words.clone(),
            option("--time", time(options.time)),
            option("--timeout", time(options.timeout)),
        ]);
        parts.push(option("--known", options.known.as_deref().map(options::path_word)));
        parts.push(option("--shard", options.shard.map(|Shard { index, of }| format!("{index}/{of}"))));
        Ok(Report {
            format: summary::FORMAT,
            clrlayout: env!("CARGO_PKG_VERSION").to_owned(),
            command: self.command(&parts),
            seed: plan.generator.and_then(Generator::seed),
            generator: generate::VERSION,
            marshalled: self.input.marshal,
            framework: options.framework,
            known_file: options.known.as_deref().map(|path| path.display().to_string()),
            run,
            known: options.known.as_deref().map(known::read).transpose()?.unwrap_or_default(),
            ..Report::default()
        })
    }
}

/// Refuses a command that was written for another generator, which would be given other types than it means.
pub fn admit_generator(asked: Option<u32>) -> Result<()> {
    let Some(asked) = asked.filter(|&asked| asked != generate::VERSION) else { return Ok(()) };
    let problem = format!(
        "this command is for generator {asked}, and this clrlayout has generator {}, which makes other types",
        generate::VERSION
    );
    Err(Error::input(problem)
        .with_help("use the clrlayout that wrote the command, or give the finding's repro in findings/ as the input"))
}

/// Writes and shows a finished report. It is shown even if it cannot be written, so that nothing is lost.
pub fn conclude(report: &Report, mut folder: Option<Folder>) -> Result<Status> {
    let written = folder.as_mut().map_or(Ok(()), |folder| folder.write(report));
    let place: Option<&Path> = folder.as_ref().filter(|_| written.is_ok()).map(Folder::path);
    match show(&terminal::render(report, place)) {
        // The exit status still tells a reader that left early how the run went.
        Err(Error::Io(error)) if error.kind() == std::io::ErrorKind::BrokenPipe => written,
        shown => written.and(shown),
    }?;
    Ok(match (report.complete, report.has_failures()) {
        (false, _) => Status::Incomplete,
        (true, true) => Status::Different,
        (true, false) => Status::Done,
    })
}
