//! The options of `check` and `diff` that say how a run goes.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use clap::Args;

use super::options::{self, InputOptions};
use crate::command::error::{Error, Result};
use crate::command::generate;
use crate::command::probe::{Probe, Target};
use crate::command::run::Shard;
use crate::model::View;

/// Far beyond any run, and small enough that no sum of counts overflows.
pub const LARGEST_COUNT: u64 = 1 << 48;

#[derive(Args, Clone, Default)]
#[command(next_help_heading = "Run options")]
pub struct RunOptions {
    /// The seed of the generated types [default: drawn, and printed]
    #[arg(long, value_name = "N", conflicts_with = "exhaustive")]
    pub seed: Option<u64>,
    /// How many types to generate [default: 10000, or as many as --time allows]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(..=LARGEST_COUNT))]
    pub count: Option<u64>,
    /// Refuse to run unless the generator has this version, since another gives a seed other types
    #[arg(long, value_name = "N")]
    pub generator: Option<u32>,
    /// Take every small type over a small alphabet, in place of random ones
    #[arg(long, conflicts_with_all = ["paths", "framework"])]
    pub exhaustive: bool,
    /// Take every type of the runtime's own assemblies
    #[arg(long)]
    pub framework: bool,
    /// End within this time, such as 30m, shrinking included
    #[arg(long, value_name = "TIME", value_parser = options::duration)]
    pub time: Option<Duration>,
    /// Do only part i of n of the run; `report` merges the parts
    #[arg(long, value_name = "i/n")]
    pub shard: Option<Shard>,
    /// How many probes work at once on each runtime [default: one for each core]
    #[arg(long, short, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub jobs: Option<u16>,
    /// Write report.json, report.md, report.html, junit.xml and findings/ here
    #[arg(long, short, value_name = "DIR")]
    pub out: Option<PathBuf>,
    /// A TOML file of known differences, which are listed but do not fail the run
    #[arg(long, value_name = "FILE")]
    pub known: Option<PathBuf>,
    /// How long a probe may be silent before it counts as hung [default: 10s, 30s under QEMU, and 60s for a --predictor]
    #[arg(long, value_name = "TIME", value_parser = options::duration)]
    pub timeout: Option<Duration>,
    /// Name no quirk or defect as a cause: group all differences by their shrunk types, as for a release that has no rules
    #[arg(long)]
    pub unaided: bool,
}

impl RunOptions {
    pub fn jobs(&self) -> usize {
        self.jobs.map_or(std::thread::available_parallelism().map_or(1, NonZeroUsize::get), usize::from)
    }

    /// One thread more than there are probes, which makes the next batch while the others wait for theirs.
    pub fn workers(&self) -> Result<rayon::ThreadPool> {
        let threads = rayon::ThreadPoolBuilder::new().num_threads(self.jobs() + 1).stack_size(options::STACK_BYTES);
        threads.build().map_err(Error::unavailable)
    }

    pub fn start_probe(&self, target: &Target) -> Result<Arc<Probe>> {
        Probe::start_to_measure(target, self.timeout, self.jobs())
    }

    pub fn asks_to_generate(&self) -> bool {
        self.seed.is_some() || self.count.is_some() || self.generator.is_some() || self.exhaustive
    }

    /// On its own, `--type` names a framework type. With a seed or a count it picks out a generated or a curated one.
    pub fn has_input(&self, input: &InputOptions) -> bool {
        let names_types = !input.patterns.is_empty() || (!input.types.is_empty() && !self.asks_to_generate());
        self.framework || !input.paths.is_empty() || names_types
    }
}

/// Refuses a command that was written for another generator, which would be given other types than it means.
pub fn admit_generator(asked: Option<u32>, view: View) -> Result<()> {
    let version = generate::version(view);
    let Some(asked) = asked.filter(|&asked| asked != version) else { return Ok(()) };
    let problem = format!(
        "this command is for generator {asked}, and this clrlayout has generator {version}, which makes other types"
    );
    Err(Error::input(problem)
        .with_help("use the clrlayout that wrote the command, or give the finding's repro in findings/ as the input"))
}
