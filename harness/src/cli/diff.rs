//! `diff`: two runtimes or recordings against each other.

use std::path::Path;
use std::sync::Arc;

use clap::Args;
use itertools::Itertools;

use super::Status;
use super::options::{self, InputOptions};
use super::run::{Job, RunOptions, Session};
use crate::compare::Pair;
use crate::error::{Error, Result};
use crate::input::{Inputs, Library, Site};
use crate::model::Runtime;
use crate::probe::Target;
use crate::source::{Origin, Recording, Source};

#[derive(Args)]
#[command(after_help = "With no INPUT and no recording, it takes the curated corpus and --count generated types.")]
pub struct Diff {
    #[command(flatten)]
    input: InputOptions,
    /// A runtime, the path of a dotnet or corerun, or a recording (what measure --format json prints)
    #[arg(long, value_name = "SOURCE")]
    from: String,
    /// The same, to compare with
    #[arg(long, value_name = "SOURCE")]
    to: String,
    #[command(flatten)]
    run: RunOptions,
}

#[derive(Clone)]
enum Side {
    Live(Target),
    /// The file's name, and its layouts for one runtime.
    Recorded(String, Arc<Recording>),
}

impl Side {
    fn runtime(&self) -> Option<Runtime> {
        match self {
            Self::Live(Target::Named(runtime)) => Some(*runtime),
            Self::Live(Target::Path(_)) => None,
            Self::Recorded(_, recording) => Some(recording.runtime),
        }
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
                format!("{file} ({} for {})", recording.provenance().word(), recording.runtime)
            }
        }
    }
}

impl Diff {
    pub fn run(self) -> Result<Status> {
        let pairs = pair_up(self.sides(&self.from)?, self.sides(&self.to)?)?;
        let recordings = pairs[0].iter().filter(|side| matches!(side, Side::Recorded(..))).count();
        if recordings == 1 && !self.run.has_input(&self.input) {
            return Err(Error::input("a runtime needs the types themselves to be compared with a recording")
                .with_help("give the input that was recorded"));
        }
        let words = vec!["--from".to_owned(), pairs[0][0].word(), "--to".to_owned(), pairs[0][1].word()];
        let jobs = pairs.iter().map(|[from, to]| {
            let name = format!("{} to {}", from.label(), to.label());
            let (this, title) = (&self, name.clone());
            let open = move |inputs: &Inputs, wanted: &[String]| {
                Ok(Pair {
                    name: title.clone(),
                    from: this.open(from, inputs, wanted)?,
                    to: this.open(to, inputs, wanted)?,
                    unaided: this.run.unaided,
                })
            };
            Job { name, words: words.clone(), open: Box::new(open) }
        });
        let session = Session {
            verb: "diff",
            input: &self.input,
            options: &self.run,
            words: words.clone(),
            recorded: recordings > 0,
        };
        session.run(&jobs.collect::<Vec<Job<'_>>>())
    }

    /// A recording gives one for each runtime in it.
    fn sides(&self, text: &str) -> Result<Vec<Side>> {
        let path = Path::new(text);
        let is_json =
            path.extension().is_some_and(|it| it.eq_ignore_ascii_case("jsonl") || it.eq_ignore_ascii_case("json"));
        let is_program = || std::path::absolute(path).is_ok_and(|path| which::which(path).is_ok());
        if is_json || (options::runtime(text).is_err() && path.exists() && !path.is_dir() && !is_program()) {
            let recordings = Recording::read(path, self.input.view())?;
            return Ok(recordings
                .into_iter()
                .map(|recording| Side::Recorded(text.to_owned(), Arc::new(recording)))
                .collect());
        }
        let side = Side::Live(options::target(text)?);
        side.runtime().map(|runtime| self.input.admit(runtime)).transpose()?;
        Ok(vec![side])
    }

    fn open(&self, side: &Side, inputs: &Inputs, wanted: &[String]) -> Result<Source> {
        let (label, view) = (side.label(), self.input.view());
        match side {
            Side::Live(target) => {
                let probe = self.run.start_probe(target)?;
                let library = inputs.library(Site { runtime: probe.runtime, probe: Some(&probe) }, wanted)?;
                Ok(Source::measured(label, probe, Arc::new(library), view))
            }
            Side::Recorded(_, recording) => {
                let runtime = recording.runtime;
                let library = if inputs.is_empty() {
                    Library::empty(runtime)
                } else {
                    inputs.library(Site { runtime, probe: None }, wanted)?
                };
                Ok(Source {
                    label,
                    origin: Origin::Recording(recording.clone()),
                    ..Source::predicted(runtime, Arc::new(library), view)
                })
            }
        }
    }
}

/// Where a recording holds several runtimes, each is compared with its like on the other side.
fn pair_up(from: Vec<Side>, to: Vec<Side>) -> Result<Vec<[Side; 2]>> {
    let (alone, all_recorded) =
        (from.len() == 1 && to.len() == 1, from.iter().chain(&to).all(|side| matches!(side, Side::Recorded(..))));
    let pairs = from.iter().cartesian_product(&to).filter(|(from, to)| alone || from.runtime() == to.runtime());
    let pairs: Vec<[Side; 2]> = pairs.map(|(from, to)| [from.clone(), to.clone()]).collect();
    let leaves_some_out = all_recorded && from.len() > 1 && to.len() > 1 && pairs.len() < from.len().max(to.len());
    if pairs.is_empty() || leaves_some_out {
        let list = |sides: &[Side]| {
            sides.iter().map(|side| side.runtime().map_or(side.word(), |runtime| runtime.to_string())).join(", ")
        };
        let error = Error::input(format!(
            "there is no telling what to compare: {} has {}, and {} has {}",
            from[0].word(),
            list(&from),
            to[0].word(),
            list(&to)
        ));
        return Err(error.with_help("record one runtime to a file"));
    }
    Ok(pairs)
}
