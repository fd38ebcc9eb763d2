//! Runs one part of a release, as the `diff` that would repeat it.

use std::time::{Duration, Instant};

use semver::Version;

use super::parts::{PARTS, Part, Types};
use crate::command::cli::diff::Diff;
use crate::command::cli::options::InputOptions;
use crate::command::cli::run_options::RunOptions;
use crate::command::cli::run_request::RunRequest;
use crate::command::compare::Pair;
use crate::command::error::{Error, Result};
use crate::command::input::Inputs;
use crate::command::launch::Route;
use crate::command::probe::Framework;
use crate::command::release::framework;
use crate::command::report::release::Release;
use crate::command::report::{Comparison, Finding};
use crate::command::run::{Budget, Run};
use crate::command::toolchain::{feed, sdk};
use crate::command::{host, stop};
use crate::model::{Build, Type, View};

const TIME_IS_UP: &str = "the time was up";

/// Why a part has no comparison.
pub enum Unmade {
    /// It cannot be had, which is no failure.
    LeftOut(String),
    Failed(Error),
}

impl From<Error> for Unmade {
    fn from(error: Error) -> Self {
        if matches!(error, Error::OutOfTime) { Self::LeftOut(TIME_IS_UP.to_owned()) } else { Self::Failed(error) }
    }
}

type Compared = (Comparison, Vec<Finding>);

pub struct PartRunner<'a> {
    versions: &'a [Version; 2],
    /// What all parts have in common.
    options: RunOptions,
    end: Instant,
    workers: rayon::ThreadPool,
    pub release: Release,
}

impl<'a> PartRunner<'a> {
    pub fn new(versions: &'a [Version; 2], options: RunOptions, end: Instant) -> Result<Self> {
        let [since, version] = versions.each_ref().map(Version::to_string);
        let release = Release { version, since, ..Release::default() };
        Ok(Self { versions, workers: options.workers()?, options, end, release })
    }

    /// Runs the first of the parts that are left, in its share of the time.
    pub fn run(&mut self, left: &[Part]) -> std::result::Result<Compared, Unmade> {
        let (part, [since, version]) = (left[0], self.versions);
        let builds = [part.build(since).map_err(Unmade::LeftOut)?, part.build(version).map_err(Unmade::LeftOut)?];
        Route::find(builds[1].runtime).map_err(|error| Unmade::LeftOut(error.to_string()))?;
        // The first use of a build fetches it, which may take all the time that is left.
        stop::set_deadline(Some(self.end));
        stop::check()?;
        // If the first cannot be had, opening it says which versions there are.
        if let Some(why) = (left.len() < PARTS.len()).then(|| unpublished(&builds)).flatten() {
            return Err(Unmade::LeftOut(why));
        }
        let mut diff = self.diff(part, &builds);
        let pair = Pair { tells_faults_apart: true, ..diff.open_alone(part.name())? };
        let (comparison, findings) = match part.types {
            Types::Framework => self.compare_frameworks(&mut diff, &pair, &builds)?,
            Types::Generated(..) => self.compare(&diff, &pair, self.share(left)),
        };
        if comparison.checked == 0 && comparison.incomplete.is_empty() {
            stop::check()?;
        }
        Ok((comparison, findings))
    }

    fn share(&self, left: &[Part]) -> Duration {
        let weights: u32 = left.iter().map(|it| it.weight).sum();
        self.end.saturating_duration_since(Instant::now()) * left[0].weight / weights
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
            RunRequest { verb: "diff", input: &diff.input, options: &diff.run, words, recorded: false, of_dump: &[] };
        let plan = request.plan();
        stop::bring_deadline_forward(Some(Instant::now() + time));
        let run = Run {
            pair,
            plan: &plan,
            workers: &self.workers,
            budget: Budget::cutting_off_after(time),
            replay: &|types: &[Type], count: u64| request.replay(&plan, &request.words, types, count),
            command: request.whole_command(&plan, &request.words),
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
            false => self.compare(
                diff,
                &diff.open_alone(pair.name.clone())?,
                self.end.saturating_duration_since(Instant::now()),
            ),
        };
        (comparison.checked, comparison.notes) = (changes.compared, Vec::new());
        Ok((comparison, findings))
    }
}

/// Says so if the sources answer, and lack one of the builds.
fn unpublished(builds: &[Build; 2]) -> Option<String> {
    builds.iter().find_map(|build @ Build { runtime, .. }| {
        let (version, published) = (build.exact_version()?, feed::published(sdk::find().ok()?, *runtime).ok()?);
        let package = format!("{} {version} for {}", runtime.engine.name(), runtime.identifier());
        (!published.contains(version)).then(|| format!("no NuGet source has {package}"))
    })
}
