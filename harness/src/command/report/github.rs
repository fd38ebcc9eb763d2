//! What a run tells GitHub Actions: an annotation for each finding that fails it, and the step's summary.

use std::io::Write;

use itertools::Itertools;

use super::finding::Finding;
use super::location::Location;
use super::release_page::Page;
use super::summary::Report;
use super::{markdown, words};
use crate::command::console::{self, printable};

/// GitHub shows no more for a job.
const MOST_ANNOTATIONS: usize = 50;

pub fn is_running_us() -> bool {
    std::env::var_os("GITHUB_ACTIONS").is_some_and(|value| !value.is_empty() && value != "false")
}

/// Workflow commands, for standard output. Each finding gets one before any gets a second.
pub fn annotations(report: &Report) -> String {
    let first = report.failures().map(|it| (it, it.locations.first()));
    let further = report.failures().flat_map(|it| it.locations.iter().skip(1).map(move |place| (it, Some(place))));
    first.chain(further).take(MOST_ANNOTATIONS).map(|(it, location)| annotation(report, it, location)).collect()
}

/// The verdict does not depend on it.
pub fn add_to_step_summary(report: &Report) {
    let Some(path) = std::env::var_os("GITHUB_STEP_SUMMARY").filter(|path| !path.is_empty()) else { return };
    let verdict = Page::of(report).map_or_else(|| words::headline(report), |page| page.verdict);
    let file = fs_err::OpenOptions::new().append(true).create(true).open(path);
    if let Err(error) = file.and_then(|mut file| file.write_all(markdown::in_short(report, &verdict).as_bytes())) {
        console::warn(format_args!("the step's summary was not written: {error}"));
    }
}

fn annotation(report: &Report, finding: &Finding, location: Option<&Location>) -> String {
    let mut properties = location.map_or(Vec::new(), place);
    properties.push(("title", words::heading(finding)));
    let properties = properties.iter().map(|(key, value)| format!("{key}={}", property(value))).join(",");
    let title = match location {
        Some(location) => words::title_at(finding, location),
        None => format!("{} {}.", words::title(finding), words::reach_and_names(finding, 10)),
    };
    let accept = report.command_to_accept().map(|command| format!("{} {command}", words::IF_MEANT));
    format!("::error {properties}::{}\n", [title].iter().chain(&accept).map(|line| message(line)).join("%0A"))
}

/// It reaches from the type's name to the field that has changed.
fn place(Location { position, field, .. }: &Location) -> Vec<(&'static str, String)> {
    let end = field.as_ref().map(|it| &it.position).filter(|it| it.file == position.file && it.line > position.line);
    let file = position.file.replace(std::path::MAIN_SEPARATOR, "/");
    let start = [("file", file), ("line", position.line.to_string())];
    start.into_iter().chain(end.map(|it| ("endLine", it.line.to_string()))).collect()
}

fn message(text: &str) -> String {
    printable(text).replace('%', "%25")
}

fn property(text: &str) -> String {
    message(text).replace(':', "%3A").replace(',', "%2C")
}
