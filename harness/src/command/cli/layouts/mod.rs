//! `predict` and `measure`: the layouts of the inputs' types, as tables or as JSON.

mod generics;
mod json;
mod printer;
mod questions;
mod request;
mod subjects;
mod tables;
mod tally;

use std::sync::Arc;
use std::time::Duration;

use clap::Args;

pub use self::json::record;
pub use self::questions::layouts as measured_layouts;
pub use self::request::Format;
use self::request::{Detail, Request};
use super::options;
use super::output::Status;
use crate::command::error::{Error, Result};
use crate::command::input::Inputs;
use crate::command::probe::{Framework, Probe, Target};
use crate::command::source::{measured, predicted};

#[derive(Args)]
pub struct Predict {
    #[command(flatten)]
    request: Request,
    /// Give the rule behind each offset, gap and size, and a smaller order as C# if there is one
    #[arg(long, conflicts_with = "summary")]
    explain: bool,
}

#[derive(Args)]
pub struct Measure {
    #[command(flatten)]
    request: Request,
    /// Show what CoreCLR's FieldDesc holds for each field, statics included
    #[arg(long, conflicts_with = "summary")]
    descriptors: bool,
    /// How long the probe may be silent before it counts as hung [default: 10s, or 30s under QEMU]
    #[arg(long, value_name = "TIME", value_parser = options::duration)]
    timeout: Option<Duration>,
}

impl Predict {
    pub fn run(self) -> Result<Status> {
        let input = &self.request.input;
        let open = |target: &Target, inputs: &Inputs| {
            let framework = Framework::of_target(target)?;
            input.admit(framework.build.runtime)?;
            let library = inputs.library_for(&framework, &input.types)?;
            Ok(predicted::source(&framework.build, Arc::new(library), input.view()))
        };
        printer::run(&self.request, self.explain.then_some(Detail::Explanation), open)
    }
}

impl Measure {
    pub fn run(self) -> Result<Status> {
        let input = &self.request.input;
        let open = |target: &Target, inputs: &Inputs| {
            let probe = Probe::start_to_measure(target, self.timeout, 1)?;
            input.admit(probe.runtime)?;
            let engine = probe.runtime.engine;
            if self.descriptors && !engine.runs_on_coreclr() {
                return Err(Error::input(format!("--descriptors is for CoreCLR, and {target} is {}", engine.name())));
            }
            let library = inputs.library_to_measure(&probe, &input.types)?;
            Ok(measured::source(target.to_string(), probe, Arc::new(library), input.view()))
        };
        printer::run(&self.request, self.descriptors.then_some(Detail::Descriptors), open)
    }
}
