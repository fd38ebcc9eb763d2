//! The options that `predict` and `measure` share.

use clap::{Args, ValueEnum};

use crate::command::cli::options::{self, InputOptions};
use crate::command::error::{Error, Result};
use crate::command::probe::Target;
use crate::command::show::{Offsets, WarningKind};

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Format {
    Table,
    /// A line for each type and runtime. Saved to a file, it is a recording
    Json,
}

#[derive(Args)]
pub struct Request {
    #[command(flatten)]
    pub input: InputOptions,
    /// A runtime such as net10.0-linux-x64, net6.0, 10.0.13, x86, mono, r2r or aot, or the path of a dotnet or corerun. Several stand side by side [default: the host]
    #[arg(long = "runtime", short, value_name = "RUNTIME")]
    runtimes: Vec<String>,
    /// Leave out the types on which all of the runtimes agree
    #[arg(long)]
    pub different: bool,
    /// Only the types that have a warning of this kind
    #[arg(long, value_enum, value_name = "KIND")]
    pub warning: Option<WarningKind>,
    /// Show a row for each type, the most wasteful first: its size, its padding, what a better order would save, and whether it is blittable
    #[arg(long, conflicts_with_all = ["at", "offsets"])]
    pub summary: bool,
    /// Name the field at this byte, in decimal or as 0x14
    #[arg(long, value_name = "OFFSET", value_parser = offset)]
    pub at: Option<u32>,
    /// Where the offsets in a class count from, in tables and for --at
    #[arg(long, value_enum, value_name = "FROM", default_value = "fields")]
    pub offsets: Offsets,
    #[arg(long, value_enum, default_value = "table")]
    pub format: Format,
}

/// What only one of the two commands can add to each type.
#[derive(Clone, Copy, PartialEq)]
pub enum Detail {
    Explanation,
    Descriptors,
}

fn offset(text: &str) -> std::result::Result<u32, std::num::ParseIntError> {
    text.strip_prefix("0x").map_or_else(|| text.parse(), |digits| u32::from_str_radix(digits, 16))
}

impl Request {
    /// Whether what is printed is a whole recording, which has the generic types too.
    pub fn records_generics(&self) -> bool {
        self.format == Format::Json && !self.different && self.warning.is_none() && self.at.is_none()
    }

    /// The runtimes to ask, if the options make sense together.
    pub fn targets(&self) -> Result<Vec<Target>> {
        if self.input.paths.is_empty() && self.input.types.is_empty() && self.input.patterns.is_empty() {
            return Err(Error::input("there is nothing to lay out")
                .with_help("give a file, or name a framework type with --type"));
        }
        if self.input.marshal && self.offsets == Offsets::Object {
            return Err(Error::input(
                "--offsets object does not go with --marshal, since what native code gets is no object",
            ));
        }
        let targets = options::targets(&self.runtimes, &[options::default_runtime()])?;
        if self.different && targets.len() < 2 {
            return Err(Error::input("--different needs two or more runtimes to compare")
                .with_help("name each with -r, as in -r net8.0 -r net10.0"));
        }
        Ok(targets)
    }
}
