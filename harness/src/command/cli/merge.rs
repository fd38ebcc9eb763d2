//! `report`: merges the shards of a run.

use std::path::PathBuf;

use clap::Args;
use itertools::Itertools;

use super::output::{Status, conclude};
use crate::command::error::Result;
use crate::command::report::folder::{self, Folder};
use crate::command::report::{known, merge};

#[derive(Args)]
pub struct Merge {
    /// The folders that the shards' --out named
    #[arg(value_name = "DIR", required = true)]
    folders: Vec<PathBuf>,
    /// Write the merged report here
    #[arg(long, short, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Known differences, in place of those that the shards were run with
    #[arg(long, value_name = "FILE")]
    known: Option<PathBuf>,
}

impl Merge {
    pub fn run(self) -> Result<Status> {
        // A shard that never got as far as a report is missing, which is no fault of the input.
        let (absent, present): (Vec<&PathBuf>, Vec<&PathBuf>) =
            self.folders.iter().partition(|path| !path.is_file() && !path.join("report.json").exists());
        if present.is_empty() {
            folder::read(absent[0])?;
        }
        let mut report = merge(
            present
                .into_iter()
                .map(|path| folder::read(path).map(|report| (path.display().to_string(), report)))
                .try_collect()?,
        );
        report
            .incomplete
            .extend(absent.iter().map(|path| format!("{} has no report: the shard is missing", path.display())));
        if let Some(path) = &self.known {
            (report.known, report.known_file) = (known::read(path)?, Some(path.display().to_string()));
        }
        report.settle();
        conclude(&report, self.out.as_deref().map(Folder::create).transpose()?)
    }
}
