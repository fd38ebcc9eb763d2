//! `check`: a predictor, ours or another, against real runtimes.

use std::sync::Arc;

use clap::Args;

use super::Status;
use super::options::{self, InputOptions};
use super::run::{Job, RunOptions, Session};
use crate::compare::Pair;
use crate::error::Result;
use crate::input::{Inputs, Site};
use crate::model::Runtime;
use crate::predict::Rules;
use crate::probe::Target;
use crate::source::{External, Origin, Source};

#[derive(Args)]
#[command(after_help = "With no INPUT, it takes the curated corpus and --count generated types.")]
pub struct Check {
    #[command(flatten)]
    input: InputOptions,
    /// A runtime such as net10.0-linux-x64, net6.0, x86 or mono, or the path of a dotnet or corerun [default: the host and x86]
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
        let targets = options::targets(&self.runtimes, &[&options::default_runtime().to_string(), "x86"])?;
        self.rules.as_deref().map(options::runtime).transpose()?;
        self.predictor.as_deref().map(External::words).transpose()?;
        let shared = [("--rules", &self.rules), ("--predictor", &self.predictor)];
        let shared = shared.into_iter().filter_map(|(name, value)| Some([name.to_owned(), value.clone()?])).flatten();
        let words = |targets: &[Target]| {
            targets.iter().flat_map(|target| ["-r".to_owned(), target.to_string()]).chain(shared.clone()).collect()
        };
        let jobs = targets.iter().map(|target| {
            let open = Box::new(|inputs: &Inputs, wanted: &[String]| self.open(target, inputs, wanted));
            Job { name: target.to_string(), words: words(std::slice::from_ref(target)), open }
        });
        let session =
            Session { verb: "check", input: &self.input, options: &self.run, words: words(&targets), recorded: false };
        session.run(&jobs.collect::<Vec<Job<'_>>>())
    }

    fn open(&self, target: &Target, inputs: &Inputs, wanted: &[String]) -> Result<Pair> {
        if let Target::Named(runtime) = target {
            self.input.admit(*runtime)?;
        }
        let probe = self.run.start_probe(target)?;
        let (runtime, view) = (probe.runtime, self.input.view());
        let library = Arc::new(inputs.library(Site { runtime, probe: Some(&probe) }, wanted)?);
        let to = Source::measured(format!("measured on {target}"), probe.clone(), library.clone(), view);
        // A short form such as net6.0 keeps the platform of the runtime that is checked.
        let rules_of = self.rules.as_deref().and_then(|text| Runtime::parse(text, runtime).ok()).unwrap_or(runtime);
        let (label, origin) = match self.predictor.as_deref().map(External::words).transpose()? {
            Some(words) => (
                format!("predicted by {}", shell_words::join(&words)),
                Origin::External(External::new(words, probe, view, self.run.timeout)),
            ),
            None => (format!("predicted for {rules_of}"), Origin::Predictor(rules_of)),
        };
        let from = Source {
            label,
            runtime,
            rules: Rules::of(rules_of).with_vector_bytes(to.rules.vector_bytes),
            view,
            library,
            origin,
        };
        Ok(Pair { name: target.to_string(), from, to, unaided: self.run.unaided })
    }
}
