//! The command line.

mod bindings;
mod cache;
mod check;
mod comparisons;
mod default_runtimes;
mod diff;
mod examples;
mod export;
mod generate;
mod history;
mod inspect;
mod layouts;
mod merge;
mod options;
mod output;
mod platforms;
mod power;
mod record_again;
mod release;
mod run_options;
mod run_request;
mod runtimes;

use std::io::{ErrorKind, Write};
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use self::output::{Status, complain};
use crate::command::error::{Error, Result};
use crate::command::{host, stop};

/// Predicts .NET type layout, measures it on real runtimes, and reports where they differ.
#[derive(Parser)]
#[command(name = "clrlayout", version, after_help = examples::CLRLAYOUT, max_term_width = 110)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Hold the predictor against real runtimes
    #[command(after_help = examples::CHECK)]
    Check(check::Check),
    /// Find what moves between two runtimes or recordings
    #[command(after_help = examples::DIFF)]
    Diff(diff::Diff),
    /// Report what a version of .NET changed, in every way that this host can tell
    #[command(after_help = examples::RELEASE)]
    Release(release::Release),
    /// Show since which version of .NET types have been laid out as they are
    #[command(after_help = examples::HISTORY)]
    History(history::History),
    /// Hold C# structs against the C header that they stand for
    #[command(after_help = examples::BINDINGS)]
    Bindings(bindings::Bindings),
    /// Show how types are laid out, from their declarations alone
    #[command(after_help = examples::PREDICT)]
    Predict(layouts::Predict),
    /// Show how types are laid out, as a real runtime has them
    #[command(after_help = examples::MEASURE)]
    Measure(layouts::Measure),
    /// Show the types and objects on the heap of a dump or a running process
    #[command(after_help = examples::INSPECT)]
    Inspect(inspect::Inspect),
    /// Write random types as a corpus, or as C#
    #[command(after_help = examples::GENERATE)]
    Generate(generate::Generate),
    /// Merge the shards of a run
    #[command(after_help = examples::REPORT)]
    Report(merge::Merge),
    /// Show what can run here and how, and what to install for the rest
    #[command(after_help = examples::RUNTIMES)]
    Runtimes(runtimes::Runtimes),
    /// Show the runtimes and builds that are kept for later runs, or drop those that are not needed
    #[command(after_help = examples::CACHE)]
    Cache(cache::Cache),
    /// Write a shell's completion script
    #[command(after_help = examples::COMPLETIONS)]
    Completions { shell: clap_complete::Shell },
    /// Write the declarations of the inputs as a corpus. For clrlayout's own upkeep; it may change at any time
    #[command(hide = true)]
    Export(export::Export),
    /// Count the random types that it takes to catch each quirk and defect. For the benchmark; it may change at any time
    #[command(hide = true)]
    Power(power::Power),
}

/// Runs the command that the process was started with.
pub fn main() -> ExitCode {
    let Arguments { command } = Arguments::parse();
    stop::catch_signals();
    keep_freed_memory();
    // The main thread's stack is too small on Windows for the deepest nesting that the limits allow.
    let worker = std::thread::Builder::new().stack_size(options::STACK_BYTES).spawn(|| command.run());
    let result = worker
        .map_err(Error::from)
        .and_then(|worker| worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
    host::shut_down();
    let status = match result {
        Ok(status) => status,
        Err(Error::Io(error)) if error.kind() == ErrorKind::BrokenPipe => Status::Done,
        Err(error) => {
            complain(&error);
            if matches!(error, Error::Input { .. }) { Status::BadInput } else { Status::Incomplete }
        }
    };
    ExitCode::from(status as u8)
}

/// glibc keeps up to twice the largest block that it has seen freed. Without this, each batch's memory would go back to
/// the system, and be faulted in again for the next.
fn keep_freed_memory() {
    drop(std::hint::black_box(Vec::<u8>::with_capacity(16 << 20)));
}

impl Command {
    fn run(self) -> Result<Status> {
        match self {
            Self::Check(command) => command.run(),
            Self::Diff(command) => command.run(),
            Self::Release(command) => command.run(),
            Self::History(command) => command.run(),
            Self::Bindings(command) => command.run(),
            Self::Predict(command) => command.run(),
            Self::Measure(command) => command.run(),
            Self::Inspect(command) => command.run(),
            Self::Generate(command) => command.run(),
            Self::Report(command) => command.run(),
            Self::Runtimes(command) => command.run(),
            Self::Cache(command) => command.run(),
            Self::Export(command) => command.run(),
            Self::Power(command) => command.run(),
            Self::Completions { shell } => {
                let mut script = Vec::new();
                clap_complete::generate(shell, &mut Arguments::command(), "clrlayout", &mut script);
                std::io::stdout().write_all(&script)?;
                Ok(Status::Done)
            }
        }
    }
}
