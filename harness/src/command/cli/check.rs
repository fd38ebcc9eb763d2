//! `check`: a predictor, ours or another, against real runtimes.

use std::sync::Arc;

use clap::Args;

use super::comparisons::{self, Job};
use super::default_runtimes::DefaultRuntimes;
use super::options::{self, InputOptions};
use super::output::Status;
use super::run_options::RunOptions;
use super::run_request::RunRequest;
use crate::command::compare::Pair;
use crate::command::error::Result;
use crate::command::input::Inputs;
use crate::command::probe::Target;
use crate::command::show::Published;
use crate::command::source::{CommandLine, external, measured, predicted};

#[derive(Args)]
#[command(after_help = "With no INPUT, it takes the curated corpus and --count generated types.")]
pub struct Check {
    #[command(flatten)]
    input: InputOptions,
    /// A runtime such as net10.0-linux-x64, net6.0, 10.0.13, x86, mono, r2r or aot, or the path of a dotnet or corerun [default: the host, and x86 on Windows and x64 Linux]
    #[arg(long = "runtime", short, value_name = "RUNTIME")]
    runtimes: Vec<String>,
    /// Predict with this runtime's rules
    #[arg(long, value_name = "RUNTIME")]
    rules: Option<String>,
    /// Put this program in the predictor's place; it is handed an assembly and a runtime's name
    #[arg(long, value_name = "COMMAND", conflicts_with = "rules")]
    predictor: Option<String>,
    #[command(flatten)]
    run: RunOptions,
}

impl Check {
    pub fn run(self) -> Result<Status> {
        let defaults = DefaultRuntimes::on(options::default_runtime());
        let targets = options::targets(&self.runtimes, &defaults.taken)?;
        let left_out = defaults.note.as_deref().filter(|_| self.runtimes.is_empty());
        // Bad options are refused before any runtime starts.
        self.rules.as_deref().map(options::runtime).transpose()?;
        self.predictor.as_deref().map(CommandLine::parse).transpose()?;
        let jobs: Vec<Job<'_>> = targets.iter().map(|target| self.job(target, left_out)).collect();
        let words = self.words(&targets);
        comparisons::run(
            &RunRequest { verb: "check", input: &self.input, options: &self.run, words, recordings: &[], of_dump: &[] },
            &jobs,
        )
    }

    fn job<'a>(&'a self, target: &'a Target, note: Option<&'a str>) -> Job<'a> {
        let open = Box::new(move |inputs: &Inputs, wanted: &[String]| {
            let pair = self.open(target, inputs, wanted)?;
            note.into_iter().for_each(|note| pair.to.library.notes.add(note.to_owned()));
            Ok(pair)
        });
        Job { name: target.to_string(), words: self.words(std::slice::from_ref(target)), open }
    }

    /// The options that ask for a check of these runtimes.
    fn words(&self, targets: &[Target]) -> Vec<String> {
        let mut words: Vec<String> = targets.iter().flat_map(|target| ["-r".to_owned(), target.to_string()]).collect();
        for (option, value) in [("--rules", &self.rules), ("--predictor", &self.predictor)] {
            if let Some(value) = value {
                words.extend([option.to_owned(), value.clone()]);
            }
        }
        words
    }

    fn open(&self, target: &Target, inputs: &Inputs, wanted: &[String]) -> Result<Pair> {
        if let Target::Named(build) = target {
            self.input.admit(build.runtime)?;
        }
        let probe = self.run.start_probe(target)?;
        let library = Arc::new(inputs.library_to_measure(&probe, wanted)?);
        let to = measured::source(format!("measured on {target}"), probe.clone(), library, self.input.view());
        if let Some(published) = Published::of(&to) {
            let notes = [published.note_on_unchecked_code(), published.note_on_generic_types()];
            notes.into_iter().flatten().for_each(|note| to.library.notes.add(note));
        }
        let from = match (&self.predictor, &self.rules) {
            (Some(command), _) => external::source(CommandLine::parse(command)?, &to, probe, self.run.timeout),
            // A short form such as net6.0 keeps the platform of the runtime that is checked.
            (None, Some(rules)) => predicted::with_other_rules(&to, &options::build_like(rules, to.runtime)?),
            (None, None) => predicted::source_to_check(&to),
        };
        Ok(Pair::new(target.to_string(), from, to, self.run.unaided))
    }
}
