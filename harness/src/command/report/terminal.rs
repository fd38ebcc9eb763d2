//! A run's report on a terminal: a few quiet lines when all agree.

use std::fmt::Write;
use std::path::Path;

use anstyle::Style;
use itertools::Itertools;

use super::finding::{Finding, Layouts};
use super::summary::Report;
use super::{diff, words};
use crate::command::console::{BOLD, DIM, GREEN, RED, YELLOW, grouped, printable};
use crate::command::grid::Grid;
use crate::command::record::Provenance;

const MOST_FINDINGS: usize = 25;
const MOST_NAMES: usize = 200;
const MOST_LINES: usize = 60;
/// Editors know an error by its having a code.
const CODE: &str = "CLRL001";

/// `folder` is where the report was written.
pub fn render(report: &Report, folder: Option<&Path>) -> String {
    // A replay asks for one type, so even an excused finding is shown in full.
    let replaying = report.comparisons.iter().any(|it| it.partial);
    let mut text: String = report
        .all_findings()
        .filter(|it| replaying || !it.excused)
        .take(MOST_FINDINGS)
        .map(|it| finding(it, folder))
        .collect();
    for rest in report.findings.iter().skip(MOST_FINDINGS) {
        let _ = writeln!(
            text,
            "{} {DIM}[{}] {}{DIM:#}",
            printable(&words::heading(rest)),
            printable(&rest.id),
            printable(&words::names(rest, 10))
        );
        text += &errors(rest);
    }
    let (documented, undocumented): (Vec<&Finding>, Vec<&Finding>) =
        report.defects.iter().filter(|_| !replaying).partition(|it| it.is_documented_defect());
    for defect in undocumented {
        let _ = writeln!(
            text,
            "{YELLOW}{}{YELLOW:#} [{}], in {}:",
            words::tag(defect),
            printable(&defect.id),
            printable(&words::reach(defect))
        );
        let _ = writeln!(text, "  {}\n  replay: {}", printable(&words::title(defect)), printable(&defect.replay));
    }
    if let Some((file, entries)) = report.entries_to_add() {
        let _ = writeln!(text, "{}\n\n{}", printable(&words::how_to_accept(file)), indented(&entries, usize::MAX));
    }
    let mut grid = Grid::new("lrll");
    for it in &report.comparisons {
        let figures = [
            (it.different, "different"),
            (it.unmeasured, "unmeasured"),
            (it.declined, "declined"),
            (it.no_prediction, "with no prediction"),
            (it.left_to_jit, "left to the JIT"),
            (it.unseen, "in no call"),
            (it.not_checked, "not checked"),
            (it.defective, "defective"),
        ];
        let mut figures: Vec<String> = figures
            .iter()
            .filter(|(figure, _)| *figure > 0)
            .map(|(figure, name)| format!("{} {name}", grouped(*figure)))
            .collect();
        if it.checked > 0 {
            figures.push(match (it.different, figures.is_empty()) {
                (0, true) => "all agree".to_owned(),
                (0, false) => "the rest agree".to_owned(),
                _ if it.from.as_ref().is_some_and(|from| from.source == Provenance::Predicted) => {
                    format!("score {}", words::score(it))
                }
                _ => format!("{} agree", words::score(it)),
            });
        }
        grid.row(
            Style::new(),
            [it.name.clone(), format!("{} checked", grouped(it.checked)), figures.join(", "), words::identities(it)],
        );
    }
    text += &grid.to_string();
    let whole = report
        .comparisons
        .iter()
        .filter(|it| !it.unreached.is_empty() && report.seed.is_some() && !it.partial && it.shard_count == 1);
    let coverage = whole.filter_map(|it| Some(format!("{}: {}", it.name, words::coverage(it)?)));
    for note in words::notes(report).into_iter().chain(coverage).chain(note_on_defects(&documented)) {
        let _ = writeln!(text, "{YELLOW}note:{YELLOW:#} {}", printable(&note));
    }
    for problem in words::problems(report) {
        let _ = writeln!(text, "{RED}{}{RED:#}", printable(&problem));
    }
    if words::agrees_on_generated_types(report) {
        let _ = writeln!(text, "{DIM}{}{DIM:#}", words::NOT_GENERATED);
    }
    text.extend(report.command_to_accept().map(|it| format!("{}\n{}", words::IF_MEANT, indented(it, usize::MAX))));
    let style = if report.has_failures() || !report.complete { RED.bold() } else { GREEN.bold() };
    let seed = report.seed.map_or(String::new(), |seed| format!(" (seed {seed})"));
    let place = folder
        .map_or(String::new(), |folder| format!("; the report is in {}", printable(&folder.display().to_string())));
    text + &format!("{style}{}{style:#}{seed}{place}\n", words::headline(report))
}

/// They are no news, so only the written report has each in full.
fn note_on_defects(defects: &[&Finding]) -> Option<String> {
    let each = defects.iter().map(|it| format!("{} ({})", it.id, grouped(it.types)));
    (!defects.is_empty()).then(|| format!("documented runtime defects, which --out writes up: {}", each.format(", ")))
}

pub(super) fn indented(text: &str, most: usize) -> String {
    let lines = text.lines().take(most).chain((text.lines().count() > most).then_some("..."));
    lines.map(|line| format!("    {}", printable(line)).trim_end().to_owned() + "\n").collect()
}

fn finding(finding: &Finding, folder: Option<&Path>) -> String {
    let mut text = format!(
        "{BOLD}{}{BOLD:#} {DIM}[{}, {}]{DIM:#}\n",
        printable(&words::heading(finding)),
        printable(&finding.id),
        words::tag(finding)
    );
    if let Some(change) = words::change(finding) {
        let _ = writeln!(text, "  {}", printable(change));
    }
    let _ = writeln!(text, "  {}", printable(&words::reach_and_names(finding, MOST_NAMES)));
    if let Some(reason) = &finding.known {
        return text + &format!("  {}\n\n", printable(reason));
    }
    if let Some(caveat) = words::caveat(finding) {
        let _ = writeln!(text, "  {caveat}");
    }
    if let Some(own) = finding.layouts_of_own_type() {
        let _ = write!(text, "{}\n  {}:\n", layouts(&own), words::SHRUNK);
    }
    if !finding.csharp.is_empty() {
        text += &format!("\n{}", indented(&finding.csharp, MOST_LINES));
    }
    text.extend(finding.layouts_of_repro().as_ref().map(layouts));
    text.push('\n');
    let twin = finding.twin.iter().map(|twin| format!("the two agree if you {}", twin.change));
    let repro = folder.map(|folder| format!("repro:  {}", folder.join(&finding.repro).display()));
    for line in twin.chain(repro).chain([format!("replay: {}", finding.replay)]) {
        let _ = writeln!(text, "  {}", printable(&line));
    }
    text + &errors(finding) + "\n"
}

/// In the form that MSBuild and editors read.
fn errors(finding: &Finding) -> String {
    let mut lines = Vec::new();
    for location in finding.locations.iter().filter(|_| finding.known.is_none()) {
        lines.push(format!("{}: error {CODE}: {}", location.position, words::title_at(finding, location)));
        if let Some(field) = &location.field {
            lines.push(format!("{}: info {CODE}: {} is the first field that differs", field.position, field.name));
        }
    }
    lines.iter().map(|line| printable(line) + "\n").collect()
}

pub(super) fn layouts(layouts: &Layouts) -> String {
    let mut text = format!("\n  the layout of {}:\n", printable(&layouts.records[1].name));
    for line in diff::layouts(layouts).iter().take(MOST_LINES) {
        let style = match line.chars().next() {
            Some('-' | '!') => RED,
            Some('+') => GREEN,
            _ => Style::new(),
        };
        let _ = writeln!(text, "    {style}{line}{style:#}");
    }
    text
}
