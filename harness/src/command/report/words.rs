//! The sentences that every form of a report shares.

use itertools::Itertools;

use super::comparison::{Comparison, Side, UNREPEATABLE};
use super::finding::Finding;
use super::location::Location;
use super::summary::Report;
use crate::command::console::{counted, grouped, some_of};
use crate::command::explain::FindingKind;
use crate::command::generate;
use crate::command::record::Provenance;
use crate::command::shrink::Shown;
use crate::model::View;

/// Agreement says nothing of types that were never tried.
pub const NOT_GENERATED: &str =
    "Random types do not cover everything. To be sure of a type of your own, give its assembly or source as an input.";

pub fn headline(report: &Report) -> String {
    let checked = counted(report.checked, "comparison");
    let outcome = match (report.different, report.findings.iter().filter(|finding| finding.known.is_some()).count()) {
        (0, _) if report.findings.is_empty() => format!("no difference in {checked}"),
        (0, _) => format!("{} in {checked}", counted(report.findings.len() as u64, "finding")),
        (different, known) => {
            let verb = if different == 1 { "differs" } else { "differ" };
            let known = if known > 0 { format!(", {known} known") } else { String::new() };
            format!(
                "{} of {checked} {verb}, in {}{known}",
                grouped(different),
                counted(report.findings.len() as u64, "finding")
            )
        }
    };
    let outcome = match report.defective {
        0 => outcome,
        types => {
            let which = if report.defects.iter().all(Finding::is_documented_defect) {
                "a documented runtime defect"
            } else {
                "a runtime defect"
            };
            format!("{outcome}, beyond {} that met {which}", counted(types, "type"))
        }
    };
    let harms = harms(report);
    let outcome = if harms.is_empty() { outcome } else { format!("{outcome}: {harms}") };
    let outcome = match report.stale.len() as u64 {
        0 => outcome,
        entries => format!("{outcome}; {} did not occur", counted(entries, "known difference")),
    };
    if report.complete { outcome } else { format!("incomplete: {outcome}") }
}

/// How many of the findings that fail the run do each harm, the worst first.
fn harms(report: &Report) -> String {
    let counts = report.failures().map(Finding::harm_in_words).dedup_with_count();
    counts.map(|(count, harm)| format!("{} ({count})", harm.to_lowercase())).join(", ")
}

/// The harm and the kind of type. Not every title starts with a heading: those of older reports do not.
pub fn heading(finding: &Finding) -> String {
    finding.heading.clone().unwrap_or_else(|| format!("{}: {}", finding.harm_in_words(), finding.title))
}

/// The rest of the title: what happened before, and what happens now.
pub fn change(finding: &Finding) -> Option<&str> {
    finding.title.strip_prefix(finding.heading.as_deref()?)?.strip_prefix(". ")
}

/// The heading and the rest, on one line.
pub fn title(finding: &Finding) -> String {
    if finding.heading.is_some() { finding.title.clone() } else { heading(finding) }
}

/// Whether the report should say [`NOT_GENERATED`].
pub fn agrees_on_generated_types(report: &Report) -> bool {
    report.is_of_generated_types() && report.checked > 0 && report.findings.is_empty()
}

pub fn side(side: &Side) -> String {
    let version = side.version.as_ref().map(|it| format!(" ({} {it})", side.runtime.engine.name())).unwrap_or_default();
    match (&side.identity, side.source) {
        (Some(identity), _) => identity.to_string(),
        (None, Provenance::Measured) => format!("recorded on {}{version}", side.runtime),
        (None, Provenance::Predicted) => format!("predicted for {}", side.runtime),
    }
}

/// What was measured, exactly.
pub fn identities(comparison: &Comparison) -> String {
    let is_worth_saying =
        |it: &&Side| it.identity.is_some() || it.source == Provenance::Measured || comparison.coverage.is_empty();
    [&comparison.from, &comparison.to].into_iter().flatten().filter(is_worth_saying).map(side).join(" against ")
}

/// The share of its answers that the first source has right, rounded down so that 100% means all.
pub fn score(comparison: &Comparison) -> String {
    let hundredths = u128::from(comparison.checked.saturating_sub(comparison.different)) * 10_000
        / u128::from(comparison.checked.max(1));
    format!("{}.{:02}%", hundredths / 100, hundredths % 100)
}

pub fn tag(finding: &Finding) -> &'static str {
    match finding.kind {
        _ if finding.known.is_some() => "known",
        _ if finding.excused && finding.is_documented_defect() => "documented runtime defect",
        _ if finding.excused => "undocumented defect of both runtimes",
        FindingKind::New => "new",
        FindingKind::Crash => "crash",
        FindingKind::Timeout => "time-out",
        FindingKind::RuntimeDefect => "runtime defect",
        FindingKind::Changed => "changed",
        FindingKind::Explained => "explained",
        FindingKind::Binding => "binding",
    }
}

pub fn reach(finding: &Finding) -> String {
    let through = match finding.through_others {
        0 => String::new(),
        others => format!(", {} of them only by holding or deriving from another", grouped(others)),
    };
    format!("{} ({}){through}", counted(finding.types, "type"), finding.comparisons.keys().join(", "))
}

pub fn reach_and_names(finding: &Finding, most: usize) -> String {
    if finding.types == 0 { reach(finding) } else { format!("{}: {}", reach(finding), names(finding, most)) }
}

pub fn names(finding: &Finding, most: usize) -> String {
    let rest = finding.names.len().saturating_sub(most) > 0
        || (finding.names.len() * finding.comparisons.len()) < finding.types as usize;
    finding.names.iter().take(most).map(String::as_str).chain(rest.then_some("and more")).join(", ")
}

pub fn caveat(finding: &Finding) -> Option<String> {
    let is_shrinkable = !matches!(finding.kind, FindingKind::Changed | FindingKind::Binding) && finding.types > 0;
    let of_shrinking = match (finding.shrunk, finding.confirmed) {
        (false, true) if is_shrinkable => Some("Not shrunk: this is the type as it was found."),
        (false, false) if is_shrinkable => {
            Some("Not shrunk, and not confirmed in a fresh process: this is the type as it was found.")
        }
        _ => None,
    };
    let of_program = match finding.shown {
        Some(Shown::ByAssembly) => Some(
            "C# cannot express all that it takes, so the repro has the types in an assembly, which is also beside it as a .dll.",
        ),
        Some(Shown::ByNeither) if finding.confirmed => {
            Some("The repro's program does not show it, and says why. The replay command does.")
        }
        Some(Shown::ByNeither) => Some("The repro's program does not show it, and says why."),
        Some(Shown::ByProgram) | None => None,
    };
    Some(of_shrinking.into_iter().chain(of_program).join(" ")).filter(|it| !it.is_empty())
}

/// The title, for one of the finding's locations. It gives the figures of the first, so any other is named.
pub fn title_at(finding: &Finding, location: &Location) -> String {
    let title = title(finding);
    if [location.name.clone(), location.name.replace('+', ".")].iter().any(|name| title.contains(name)) {
        title
    } else {
        format!("{}: {title}", location.name)
    }
}

pub fn declared_at(finding: &Finding) -> Option<String> {
    let positions = finding.locations.iter().map(|it| it.position.to_string()).collect_vec();
    (!positions.is_empty()).then(|| format!("Declared at {}.", some_of(&positions)))
}

/// What the finding's `.cs` file is.
pub fn repro(finding: &Finding) -> &'static str {
    if finding.kind == FindingKind::Binding { "The finding as a C# file" } else { "A standalone program" }
}

pub const IF_MEANT: &str = "If the change is meant, record it, and commit the file:";

pub const SHRUNK: &str = "The smallest type that does the same";

pub fn how_to_accept(known_file: &str) -> String {
    format!("To accept a difference, add its entry, with your reason, to {known_file}:")
}

pub fn coverage(comparison: &Comparison) -> Option<String> {
    let (all, unreached) = (comparison.coverage.len(), &comparison.unreached);
    let never = if unreached.is_empty() { String::new() } else { format!("; never reached: {}", unreached.join(", ")) };
    (all > 0).then(|| format!("{} of {all} rules reached{never}", all.saturating_sub(unreached.len())))
}

/// All that keeps a report from being green, other than its findings.
pub fn problems(report: &Report) -> Vec<String> {
    let stale = report
        .stale
        .iter()
        .map(|entry| format!("the known difference {entry} no longer occurs: remove it from the file"));
    let unmeasured = report
        .comparisons
        .iter()
        .flat_map(|it| it.unmeasured_types.iter().map(|why| format!("unmeasured on {}: {why}", it.name)));
    report.reasons_incomplete().into_iter().chain(unmeasured).chain(stale).collect()
}

pub fn notes(report: &Report) -> Vec<String> {
    let has_count = report.command.split_whitespace().any(|word| word == "--count");
    let goal = if has_count { "--count was reached" } else { "all types had been compared" };
    let of_comparison = |it: &Comparison| {
        let cut_short = it.cut_short.then(|| format!("the time was up before {goal}"));
        it.notes.iter().cloned().chain(cut_short).chain(gaps(it)).collect::<Vec<String>>()
    };
    report.comparisons.iter().flat_map(of_comparison).chain(other_generator(report)).unique().collect()
}

/// The types that were asked about, and whose answers count for nothing.
pub fn gaps(it: &Comparison) -> Vec<String> {
    [left_to_jit(it), unseen(it), not_checked(it), lost_processes(it)].into_iter().flatten().collect()
}

fn other_generator(report: &Report) -> Option<String> {
    let version = generate::version(if report.marshalled { View::Marshalled } else { View::Managed });
    (report.is_of_generated_types() && report.generator != version).then(|| {
        format!(
            "these types came from generator {}, and this clrlayout has generator {}: \
             replay a finding from its repro, and not with its command",
            report.generator, version
        )
    })
}

fn left_to_jit(it: &Comparison) -> Option<String> {
    let types = counted(it.left_to_jit, "type");
    (it.left_to_jit > 0)
        .then(|| format!("{}: not counted as checked, because no precompiled code ran: {types}", it.name))
}

fn unseen(it: &Comparison) -> Option<String> {
    let types = counted(it.unseen, "type");
    (it.unseen > 0).then(|| format!("{}: not counted as checked, because no call was made: {types}", it.name))
}

fn not_checked(it: &Comparison) -> Option<String> {
    let reasons = it.not_checked_for.iter().map(|(reason, &types)| match reason.as_str() {
        UNREPEATABLE => format!("{} whose answer did not repeat in a fresh process", grouped(types)),
        defect => format!("{} with the defect {defect}", grouped(types)),
    });
    let types = counted(it.not_checked, "type");
    (it.not_checked > 0).then(|| {
        format!("{}: not checked, because an answer is arbitrary: {types} ({})", it.name, reasons.format(", "))
    })
}

/// A crash that leads to a finding needs no note.
fn lost_processes(it: &Comparison) -> Option<String> {
    let is_news = it.timeouts > 0 || (it.crashes > 0 && it.different == 0 && it.defective == 0 && it.not_checked == 0);
    is_news.then(|| {
        format!(
            "{}: processes that were replaced: {} timed out, and {} died",
            it.name,
            grouped(it.timeouts),
            grouped(it.crashes)
        )
    })
}
