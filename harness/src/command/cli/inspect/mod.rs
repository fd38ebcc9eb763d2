//! `inspect`: the types and the objects on the heap of a dump or a running process.

mod json;
mod method_table;
mod object;
mod ranking;
mod shown;
mod types;

use std::path::PathBuf;

use clap::{ArgGroup, Args};

use self::shown::Shown;
use super::layouts::Format;
use super::output::{Status, note};
use crate::command::error::Result;
use crate::command::input::Patterns;
use crate::command::inspect::{Dump, Origin};
use crate::command::inspector::Address;
use crate::command::show::{Offsets, Side};
use crate::command::source::dumped::Locations;
use crate::command::source::{Layouts, Source};
use crate::model::Corpus;

#[derive(Args)]
#[command(group = ArgGroup::new("origin").required(true), group = ArgGroup::new("question"))]
pub struct Inspect {
    /// A dump that has the heap, from createdump or dotnet-dump collect
    #[arg(value_name = "DUMP", group = "origin")]
    dump: Option<PathBuf>,
    /// A running process, which is read from a snapshot and goes on
    #[arg(long, value_name = "N", group = "origin", value_parser = clap::value_parser!(u32).range(1..=i32::MAX as i64))]
    pid: Option<u32>,
    /// Show this type's layout, method table, statics and first instances: 'List<int>'. Repeat it for several
    #[arg(long = "type", short, value_name = "NAME", group = "question", allow_hyphen_values = true)]
    types: Vec<String>,
    /// Show the object at this address, in hexadecimal: its fields, its header, and all that it keeps alive
    #[arg(long, value_name = "ADDRESS", group = "question", value_parser = address)]
    address: Option<Address>,
    /// Rank only the types whose names fit this pattern, in which * is any text: 'MyApp.*'. Repeat it for several
    #[arg(long = "match", value_name = "PATTERN", group = "question")]
    patterns: Vec<String>,
    /// Leave the types whose names fit this pattern out of the ranking. Repeat it for several
    #[arg(long = "exclude", value_name = "PATTERN", conflicts_with_all = ["types", "address"])]
    excluded: Vec<String>,
    /// An assembly, or a folder of them, that the process had loaded from a path that is not here
    #[arg(long = "reference", value_name = "PATH")]
    references: Vec<PathBuf>,
    /// Where the offsets in a class count from, in tables
    #[arg(long, value_enum, value_name = "FROM", default_value = "fields")]
    offsets: Offsets,
    #[arg(long, value_enum, default_value = "table")]
    format: Format,
}

/// As debuggers write it: with or without `0x`, and in WinDbg with a backtick between its halves.
fn address(text: &str) -> std::result::Result<Address, &'static str> {
    let digits = text.strip_prefix("0x").or(text.strip_prefix("0X")).unwrap_or(text).replace('`', "");
    Address::from_str_radix(&digits, 16).map_err(|_| "write an address in hexadecimal, such as 0x7f0459809600")
}

impl Inspect {
    pub fn run(self) -> Result<Status> {
        let origin = self.dump.as_deref().map_or(Origin::Process(self.pid.unwrap_or(0)), Origin::File);
        let mut dump = Dump::read(origin, &self.references)?;
        let chosen = if self.types.is_empty() { Vec::new() } else { types::read(&mut dump, &self.types)? };
        let object = self.address.map(|address| object::read(&mut dump, address)).transpose()?;

        let ((source, located), nothing): ((Source, Locations), Corpus) = (dump.source(), Corpus::default());
        let layouts = Layouts::ask(&source, &nothing, source.subjects())?;
        let side = Side::new(&layouts, None, &nothing, self.offsets);
        let shown = Shown { dump: &dump, side: &side, located: &located, format: self.format };
        let mut problems = match self.address.zip(object) {
            Some((address, object)) => object::print(&shown, address, &object)?,
            None if chosen.is_empty() => {
                ranking::print(&shown, &Patterns { matching: self.patterns, excluded: self.excluded })?
            }
            None => types::print(&shown, &chosen)?,
        };
        problems.extend(dump.problem.iter().map(|problem| format!("{}: {problem}", dump.inspector.name)));
        problems.iter().try_for_each(|text| note(text, self.format == Format::Json))?;
        Ok(if problems.is_empty() { Status::Done } else { Status::Incomplete })
    }
}
