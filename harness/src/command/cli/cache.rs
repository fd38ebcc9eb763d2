//! `cache`: what the cache holds, and the dropping of what is not needed.

use std::time::Duration;

use anstyle::Style;
use clap::Args;

use super::output::{Status, show};
use crate::command::console::{DIM, YELLOW, counted, grouped, printable};
use crate::command::error::Result;
use crate::command::grid::Grid;
use crate::command::toolchain::cache;
use crate::command::toolchain::inventory::{self, Entry, State};

#[derive(Args)]
pub struct Cache {
    /// Drop what has gone unused for 30 days, and what other versions of clrlayout or killed runs have left
    #[arg(long)]
    prune: bool,
}

impl Cache {
    pub fn run(self) -> Result<Status> {
        let (mut kept, mut dropped) = (Vec::new(), Vec::new());
        for entry in inventory::list()? {
            let is_dropped = self.prune && entry.state != State::Current && entry.remove()?;
            if is_dropped { dropped.push(entry) } else { kept.push(entry) }
        }
        let unneeded: Vec<&Entry> = kept.iter().filter(|entry| entry.state != State::Current).collect();
        let folder = printable(&cache::root()?.display().to_string());
        let mut text = format!("{}{} in {folder}\n", table(&kept), total(&kept));
        if self.prune {
            text += &format!("dropped {}\n", total(&dropped));
        }
        if !unneeded.is_empty() {
            let advice = if self.prune { "another run is using" } else { "clrlayout cache --prune would drop" };
            text += &format!("{advice} {}\n", total(unneeded));
        }
        show(&text)?;
        Ok(Status::Done)
    }
}

fn table(entries: &[Entry]) -> String {
    if entries.is_empty() {
        return String::new();
    }
    let mut grid = Grid::new("lrll");
    grid.row(DIM, ["entry", "size", "last used", ""]);
    for entry in entries {
        let (style, state) = match entry.state {
            State::Current => (Style::new(), ""),
            State::Unused => (YELLOW, "unused"),
            State::Outdated => (YELLOW, "of another clrlayout or SDK"),
            State::Unfinished => (YELLOW, "unfinished"),
        };
        grid.row(style, [&printable(&entry.what), &megabytes(entry.bytes), &days_ago(entry.idle), state]);
    }
    format!("{grid}\n")
}

fn total<'a>(entries: impl IntoIterator<Item = &'a Entry>) -> String {
    megabytes(entries.into_iter().map(|entry| entry.bytes).sum())
}

fn megabytes(bytes: u64) -> String {
    format!("{} MB", grouped(bytes.div_ceil(1_000_000)))
}

fn days_ago(time: Duration) -> String {
    match time.as_secs() / (24 * 60 * 60) {
        0 => "today".to_owned(),
        days => format!("{} ago", counted(days, "day")),
    }
}
