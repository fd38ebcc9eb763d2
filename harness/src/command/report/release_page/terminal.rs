//! The page on a terminal, without what the other forms fold away.

use std::fmt::Write;
use std::path::Path;

use itertools::Itertools;

use super::content::{Entry, Page};
use crate::command::console::{BOLD, DIM, GREEN, RED, YELLOW, printable};
use crate::command::report::terminal::{indented, layouts};
use crate::command::report::words;

const MOST_LINES: usize = 30;

impl Page<'_> {
    /// `folder` is where the report was written.
    pub fn terminal(&self, folder: Option<&Path>) -> String {
        let style = if self.is_green() { GREEN.bold() } else { RED.bold() };
        let mut text = format!("{style}{}{style:#}\n", printable(&self.verdict));
        text.extend(self.warnings.iter().map(|warning| format!("{YELLOW}{}{YELLOW:#}\n", printable(warning))));
        for section in self.sections.iter().filter(|it| !it.entries.is_empty() || !it.remarks.is_empty()) {
            let _ = writeln!(text, "\n{BOLD}== {} =={BOLD:#}\n", section.title);
            text.extend(section.remarks.iter().map(|remark| format!("{}\n\n", printable(remark))));
            text.extend(section.entries.iter().map(|it| entry(it, folder)));
        }
        if let Some((file, entries)) = self.report.entries_to_add() {
            let _ = writeln!(text, "{}\n\n{}", printable(&words::how_to_accept(file)), indented(&entries, usize::MAX));
        }
        let compared = format!("Compared: {}.", self.report.comparisons.iter().map(|it| &it.name).format(", "));
        let notes = self.notes.iter().map(|note| format!("{}.", note.summary));
        let place = match folder {
            Some(folder) => format!("The report is in {}.", folder.display()),
            None => "--out DIR writes the whole report, with its lists and repros.".to_owned(),
        };
        for line in [compared].into_iter().chain(self.left_out.iter().cloned()).chain(notes).chain([place]) {
            let _ = writeln!(text, "{DIM}{}{DIM:#}", printable(&line));
        }
        text + "To try your own assemblies on the two builds:\n" + &indented(&self.commands, usize::MAX)
    }
}

fn entry(entry: &Entry<'_>, folder: Option<&Path>) -> String {
    let (finding, heading) = (entry.finding, printable(&entry.heading));
    let mut text = format!("{BOLD}{}. {heading}{BOLD:#} {DIM}[{}]{DIM:#}\n", entry.number, printable(&finding.id));
    text.extend(entry.sentences.iter().map(|sentence| format!("  {}\n", printable(sentence))));
    text.extend((!finding.csharp.is_empty()).then(|| format!("\n{}", indented(&finding.csharp, MOST_LINES))));
    text.extend(finding.layouts_of_repro().as_ref().map(layouts));
    let line = match folder.filter(|_| finding.bug_report.is_some()) {
        Some(folder) => format!("bug report: {}", folder.join(&finding.repro).with_extension("md").display()),
        None => format!("replay: {}", finding.replay),
    };
    text + &format!("\n  {}\n\n", printable(&line))
}
