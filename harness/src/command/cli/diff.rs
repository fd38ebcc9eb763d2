//! `diff`: two runtimes or recordings against each other.

use std::path::Path;
use std::sync::Arc;

use clap::Args;
use itertools::Itertools;
use semver::Version;

use super::comparisons::{self, Job};
use super::options::{self, InputOptions};
use super::output::Status;
use super::run_options::RunOptions;
use super::run_request::RunRequest;
use crate::command::compare::Pair;
use crate::command::error::{Error, Result};
use crate::command::input::{Inputs, Library};
use crate::command::probe::{Framework, Target};
use crate::command::record::Recording;
use crate::command::source::{Source, measured, recorded};
use crate::model::{Runtime, Type, View};

#[derive(Args)]
#[command(after_help = "With no INPUT and no recording, it takes the curated corpus and --count generated types.")]
pub struct Diff {
    #[command(flatten)]
    pub input: InputOptions,
    /// A runtime such as net10.0 or 10.0.13, the path of a dotnet or corerun, or a recording (what measure or inspect prints with --format json)
    #[arg(long, value_name = "SOURCE")]
    pub from: String,
    /// The same, to compare with
    #[arg(long, value_name = "SOURCE")]
    pub to: String,
    #[command(flatten)]
    pub run: RunOptions,
}

/// What `--from` or `--to` names.
#[derive(Clone)]
enum Argument {
    Live(Target),
    /// The file's name, and its layouts for one runtime.
    Recorded(String, Arc<Recording>),
}

impl Argument {
    fn runtime(&self) -> Option<Runtime> {
        match self {
            Self::Live(Target::Named(build)) => Some(build.runtime),
            Self::Live(Target::Path(_)) => None,
            Self::Recorded(_, recording) => Some(recording.runtime),
        }
    }

    fn version(&self) -> Option<String> {
        match self {
            Self::Live(Target::Named(build)) => build.exact_version().map(Version::to_string),
            Self::Live(Target::Path(_)) => None,
            Self::Recorded(_, recording) => recording.version.clone(),
        }
    }

    /// Whether the two are of one runtime and, if either side has several versions of that, of one version.
    fn is_like(&self, other: &Self, sides: [&[Self]; 2]) -> bool {
        let has_several = |side: &[Self]| side.iter().filter(|it| it.runtime() == self.runtime()).count() > 1;
        self.runtime() == other.runtime() && (!sides.into_iter().any(has_several) || self.version() == other.version())
    }

    /// Its runtime, with the version if there is one.
    fn build_name(&self) -> String {
        let version = self.version().map(|version| format!(" ({version})")).unwrap_or_default();
        self.runtime().map_or(self.word(), |runtime| format!("{runtime}{version}"))
    }

    fn recording(&self) -> Option<&Recording> {
        if let Self::Recorded(_, recording) = self { Some(recording) } else { None }
    }

    fn types_of_dump(&self) -> Option<&[Type]> {
        Some(&self.recording().filter(|it| it.is_of_dump())?.subjects)
    }

    fn word(&self) -> String {
        match self {
            Self::Live(target) => target.to_string(),
            Self::Recorded(file, _) => options::path_word(Path::new(file)),
        }
    }

    fn label(&self) -> String {
        match self {
            Self::Live(target) => target.to_string(),
            Self::Recorded(file, recording) => {
                format!("{file} ({} for {})", recording.provenance().word(), recording.name())
            }
        }
    }
}

impl Diff {
    pub fn run(self) -> Result<Status> {
        let (from, to) = (self.sides(&self.from)?, self.sides(&self.to)?);
        let pairs = pair_up(&from, &to)?;
        let recordings = pairs[0].iter().filter(|side| matches!(side, Argument::Recorded(..))).count();
        let of_dump = pairs[0].iter().find_map(Argument::types_of_dump).filter(|_| recordings == 1);
        if recordings == 1 && of_dump.is_none() && !self.run.has_input(&self.input) {
            return Err(Error::input("a runtime needs the types themselves to be compared with a recording")
                .with_help("give the input that was recorded"));
        }
        let words = vec!["--from".to_owned(), pairs[0][0].word(), "--to".to_owned(), pairs[0][1].word()];
        let mut jobs: Vec<Job<'_>> = pairs.iter().map(|[from, to]| self.job(from, to, &words)).collect();
        if recordings == 2 && from.len() + to.len() > 2 {
            jobs.extend(jobs_for_missing(&from, &to).chain(jobs_for_missing(&to, &from)));
        }
        let recordings = &from.iter().chain(&to).filter_map(Argument::recording).collect_vec();
        let of_dump = of_dump.unwrap_or_default();
        let request = RunRequest { verb: "diff", input: &self.input, options: &self.run, words, recordings, of_dump };
        comparisons::run(&request, &jobs)
    }

    /// Starts a diff that has one runtime on each side.
    pub fn open_alone(&self, name: String) -> Result<Pair> {
        let (from, to) = (Argument::Live(options::target(&self.from)?), Argument::Live(options::target(&self.to)?));
        let pair = (self.job(&from, &to, &[]).open)(&self.input.read(self.run.framework)?, &self.input.types)?;
        Ok(Pair { name, ..pair })
    }

    fn job<'a>(&'a self, from: &'a Argument, to: &'a Argument, words: &[String]) -> Job<'a> {
        let name = || format!("{} to {}", from.label(), to.label());
        let open = move |inputs: &Inputs, wanted: &[String]| {
            let (mut from, to) = (self.open(from, inputs, wanted)?, self.open(to, inputs, wanted)?);
            let generates = !self.run.has_input(&self.input) && to.abilities().takes_new_types;
            if let Some(library) = Arc::get_mut(&mut from.library).filter(|_| generates && to.view == View::Managed) {
                library.add_stand_ins_for(&to.library);
            }
            Ok(Pair::new(name(), from, to, self.run.unaided))
        };
        Job { name: name(), words: words.to_vec(), open: Box::new(open) }
    }

    /// A recording gives one for each runtime in it.
    fn sides(&self, text: &str) -> Result<Vec<Argument>> {
        let path = Path::new(text);
        let is_json =
            path.extension().is_some_and(|it| it.eq_ignore_ascii_case("jsonl") || it.eq_ignore_ascii_case("json"));
        let is_program = || std::path::absolute(path).is_ok_and(|path| which::which(path).is_ok());
        if is_json || (options::runtime(text).is_err() && path.exists() && !path.is_dir() && !is_program()) {
            let recordings = Recording::read(path, self.input.view())?;
            return Ok(recordings
                .into_iter()
                .map(|recording| Argument::Recorded(text.to_owned(), Arc::new(recording)))
                .collect());
        }
        let or_recording = |error: Error| error.with_more_help("for a recording, give the path of its file");
        let side = Argument::Live(options::target(text).map_err(or_recording)?);
        side.runtime().map(|runtime| self.input.admit(runtime)).transpose()?;
        Ok(vec![side])
    }

    fn open(&self, side: &Argument, inputs: &Inputs, wanted: &[String]) -> Result<Source> {
        let (label, view) = (side.label(), self.input.view());
        match side {
            Argument::Live(target) => {
                let probe = self.run.start_probe(target)?;
                let library = inputs.library_to_measure(&probe, wanted)?;
                Ok(measured::source(label, probe, Arc::new(library), view))
            }
            Argument::Recorded(_, recording) => {
                let (runtime, framework) = (recording.runtime, Framework::of_build(recording.runtime.into()));
                let library =
                    if inputs.is_empty() { Library::empty(runtime) } else { inputs.library_for(&framework, wanted)? };
                Ok(recorded::source(label, recording.clone(), Arc::new(library), view))
            }
        }
    }
}

/// A comparison that cannot be made, for each runtime that one recording has and the other lacks.
fn jobs_for_missing<'a>(has: &'a [Argument], lacks: &'a [Argument]) -> impl Iterator<Item = Job<'a>> {
    let missing = has.iter().filter(move |side| lacks.iter().all(|other| !side.is_like(other, [has, lacks])));
    missing.map(|side| {
        let problem =
            format!("{} has layouts for {}, and {} has none", side.word(), side.build_name(), lacks[0].word());
        let open = move |_: &Inputs, _: &[String]| Err(Error::unavailable(&problem));
        Job { name: side.label(), words: Vec::new(), open: Box::new(open) }
    })
}

/// Where a recording holds several runtimes, each is compared with its like on the other side.
fn pair_up(from: &[Argument], to: &[Argument]) -> Result<Vec<[Argument; 2]>> {
    let (alone, all_recorded) =
        (from.len() == 1 && to.len() == 1, from.iter().chain(to).all(|side| matches!(side, Argument::Recorded(..))));
    let pairs = from.iter().cartesian_product(to).filter(|(ours, theirs)| alone || ours.is_like(theirs, [from, to]));
    let pairs: Vec<[Argument; 2]> = pairs.map(|(from, to)| [from.clone(), to.clone()]).collect();
    let leaves_some_out = all_recorded && from.len() > 1 && to.len() > 1 && pairs.len() < from.len().max(to.len());
    if pairs.is_empty() || leaves_some_out {
        let list = |sides: &[Argument]| sides.iter().map(Argument::build_name).join(", ");
        let error = Error::input(format!(
            "there is no telling what to compare: {} has {}, and {} has {}",
            from[0].word(),
            list(from),
            to[0].word(),
            list(to)
        ));
        return Err(error.with_help("record one runtime to a file"));
    }
    Ok(pairs)
}
