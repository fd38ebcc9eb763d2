//! What the page says, in the order that it says it. Each form of it only sets this out.

use std::path::Path;

use itertools::Itertools;
use serde::Serialize;

use super::heading::heading;
use crate::command::compare::Harm;
use crate::command::console::{counted, grouped};
use crate::command::report::finding::Finding;
use crate::command::report::release::{NewMark, Release};
use crate::command::report::summary::Report;
use crate::command::report::words;
use crate::model::Runtime;

const WHAT_IS_NEW: &str = "What is new";

/// Each has a title, and the words that count its findings in the verdict.
const SECTIONS: [(&str, &str, &[Harm]); 5] = [
    ("Regressions", "regression", &[Harm::Corrupts, Harm::Hangs, Harm::StopsLoading, Harm::Removed]),
    ("Layouts that moved", "moved layout", &[Harm::Moves, Harm::ChangesInPlace]),
    ("Exceptions that changed", "changed exception", &[Harm::ThrowsAnother]),
    (WHAT_IS_NEW, "addition", &[Harm::StartsLoading, Harm::Added]),
    ("What was mended", "mended bug", &[Harm::Mended]),
];

#[derive(Serialize)]
pub struct Page<'a> {
    #[serde(skip)]
    pub(super) report: &'a Report,
    pub(super) title: String,
    pub verdict: String,
    /// What keeps the verdict from being the whole story.
    pub(super) warnings: Vec<String>,
    #[serde(skip)]
    pub(super) sections: Vec<Section<'a>>,
    pub(super) left_out: Vec<String>,
    pub(super) notes: Vec<Note>,
    pub(super) advice: String,
    /// Those that try the reader's own assemblies.
    pub(super) commands: String,
}

pub(super) struct Section<'a> {
    pub title: &'static str,
    pub entries: Vec<Entry<'a>>,
    /// What belongs here and is no finding.
    pub remarks: Vec<String>,
}

#[derive(Serialize)]
pub(super) struct Entry<'a> {
    #[serde(skip)]
    pub finding: &'a Finding,
    pub number: usize,
    pub heading: String,
    pub sentences: Vec<String>,
    /// Says what is folded away: the commands, and the finding's variants.
    pub more: String,
    pub commands: String,
}

/// A sentence, and a list that is folded away.
#[derive(Serialize)]
pub(super) struct Note {
    pub summary: String,
    pub list: Vec<String>,
}

impl<'a> Page<'a> {
    /// Nothing, unless the report is of a release.
    pub fn of(report: &'a Report) -> Option<Self> {
        let release @ Release { version, since, .. } = report.release.as_ref()?;
        let diff = format!("clrlayout diff MyLibrary.dll --from {since} --to {version}");
        Some(Self {
            report,
            title: format!(".NET {version}, since {since}"),
            verdict: verdict(report, release),
            warnings: unseen_marks(release).into_iter().chain(words::problems(report)).collect(),
            sections: sections(report, release),
            left_out: left_out(report, release),
            notes: notes(report, release),
            advice: "With the .NET tool clrlayout, these try your own types on the two builds, in memory and then as a P/Invoke passes them. \
                     Give them your assemblies, projects or solution."
                .to_owned(),
            commands: format!("{diff}\n{diff} --marshal"),
        })
    }

    pub(super) fn is_green(&self) -> bool {
        self.report.complete && !self.report.has_failures()
    }
}

fn verdict(report: &Report, Release { version, since, .. }: &Release) -> String {
    let count = |harms: &[Harm]| report.findings.iter().filter(|it| harms.contains(&it.harm())).count() as u64;
    let moves_in_other_forms = report.findings.iter().flat_map(|it| &it.variants).any(|it| it.harm == Harm::Moves);
    // That nothing broke and nothing moved is worth saying.
    let counts = SECTIONS.iter().enumerate().filter_map(|(index, (_, noun, harms))| match count(harms) {
        0 if harms.contains(&Harm::Moves) && moves_in_other_forms => None,
        0 => (index < 2).then(|| format!("no {noun}")),
        findings => Some(counted(findings, noun)),
    });
    let (counts, types) = (listed(&counts.collect_vec()), counted(report.checked, "type"));
    let verdict = match report.findings.is_empty() {
        true => format!("Since {since}, .NET {version} has changed nothing that a program would notice, in {types}."),
        false => format!("Since {since}, .NET {version} has {counts}."),
    };
    match (report.complete, report.comparisons.iter().any(|it| it.cut_short)) {
        (false, _) => format!("Incomplete. {verdict}"),
        (true, true) => format!("{verdict} The time was up, so there may be more."),
        (true, false) => verdict,
    }
}

/// As in "a, b and c".
fn listed(items: &[String]) -> String {
    match items {
        [others @ .., last] if !others.is_empty() => format!("{} and {last}", others.join(", ")),
        _ => items.concat(),
    }
}

/// An attribute as C# writes it, or an enum's value after the enum's simple name.
fn short_name(mark: &NewMark) -> String {
    let words: Vec<&str> = mark.name.rsplit('.').collect();
    match words[0].strip_suffix("Attribute") {
        Some(attribute) => format!("[{attribute}]"),
        None => words.iter().take(2).rev().join("."),
    }
}

fn marks(release: &Release, generated: bool) -> Option<String> {
    let names = release.new_marks.iter().filter(|it| it.generated == generated).map(short_name).collect_vec();
    (!names.is_empty()).then(|| listed(&names))
}

fn unseen_marks(release: &Release) -> Option<String> {
    let names = marks(release, false)?;
    Some(format!("This report cannot see what comes of {names}: that is new, and clrlayout makes no such types yet."))
}

fn news(report: &Report, release: &Release) -> Vec<String> {
    let Release { version, since, .. } = release;
    let marks = marks(release, true).map(|names| {
        format!("New ways to declare a type: {names}. {since} has nothing to compare them with; clrlayout check -r {version} tests them.")
    });
    let has_finding = |name: &str| report.findings.iter().any(|it| it.harm() == Harm::Added && it.title.contains(name));
    let structs = release.new_structs.iter().filter(|it| !has_finding(&it.name));
    marks.into_iter().chain(structs.map(|it| format!("The new struct {} {}.", it.name, it.how))).collect()
}

fn sections<'a>(report: &'a Report, release: &Release) -> Vec<Section<'a>> {
    let mut numbers = 1..;
    let section = |(title, _, harms): (&'static str, &str, &[Harm])| {
        let findings = report.findings.iter().filter(|it| harms.contains(&it.harm()));
        Section {
            title,
            entries: findings.zip(&mut numbers).map(|(it, number)| entry(report, release, it, number)).collect(),
            remarks: if title == WHAT_IS_NEW { news(report, release) } else { Vec::new() },
        }
    };
    SECTIONS.map(section).into()
}

fn entry<'a>(report: &Report, release: &Release, finding: &'a Finding, number: usize) -> Entry<'a> {
    let seen_in = report.comparisons.iter().map(|it| &it.name).filter(|name| finding.comparisons.contains_key(*name));
    let places = listed(&seen_in.cloned().collect_vec());
    let reach = match finding.types {
        0 => format!("Seen on {places}."),
        types => format!("Seen in {}: {places}.", counted(types, "type")),
    };
    let in_other_forms = |what: &str, does_it: fn(Harm) -> bool| {
        let forms = finding.variants.iter().filter(|it| does_it(it.harm) && it.harm != finding.harm());
        let types: u64 = forms.map(|it| it.types).sum();
        (types > 0).then(|| format!(" In other forms it {what}, for {}.", counted(types, "type")))
    };
    let other_harms = [
        in_other_forms("is a regression", Harm::is_regression),
        in_other_forms("moves fields", |it| it == Harm::Moves),
    ];
    let reach = reach + &other_harms.into_iter().flatten().join("");
    let twin = finding.twin.as_ref().map(|it| format!("The two versions agree if you {}.", it.change));
    let known = finding.known.as_ref().map(|reason| format!("Known: {reason}"));
    let what = words::change(finding).map(str::to_owned).into_iter().chain(twin).join(" ");
    let more = match finding.variants.len() as u64 {
        0 => "To see it again, and to find the first version that has it".to_owned(),
        variants => format!(
            "{} of it, and how to see it again and find the first version that has it",
            counted(variants, "other form")
        ),
    };
    Entry {
        finding,
        number,
        heading: heading(finding) + &narrow_reach(report, finding).unwrap_or_default(),
        sentences: [what, reach].into_iter().chain(words::caveat(finding)).chain(known).collect(),
        more,
        commands: [finding.replay.clone()].into_iter().chain(history_command(release, finding)).join("\n"),
    }
}

/// For a finding that only an engine or a platform other than the host's has shown.
fn narrow_reach(report: &Report, finding: &Finding) -> Option<String> {
    let seen_in = report.comparisons.iter().filter(|it| finding.comparisons.contains_key(&it.name));
    let runtime = seen_in.filter_map(|it| Some(it.to.as_ref()?.runtime)).all_equal_value().ok()?;
    let place = if runtime.engine.is_precompiled() { runtime.engine.name().to_owned() } else { runtime.identifier() };
    (runtime != report.comparisons.first()?.to.as_ref()?.runtime).then(|| format!(" (only on {place})"))
}

/// It is to be run in the report's folder.
fn history_command(release: &Release, finding: &Finding) -> Option<String> {
    let corpus = Path::new(&finding.repro).with_extension("jsonl").display().to_string();
    let runtime: Runtime = finding.to.runtime.filter(|_| !finding.corpus.is_empty())?;
    let name = runtime.to_string();
    let (_, platform) = name.split_once('-')?;
    let mut words = vec![&corpus, "-r", platform, "--to", &release.version];
    // Where static fields lie depends on the types before.
    words.extend(["--type", &finding.to.name].into_iter().filter(|_| finding.to.statics.is_none()));
    words.extend(finding.to.marshalled.then_some("--marshal"));
    Some(format!("clrlayout history {}", shell_words::join(words)))
}

fn left_out(report: &Report, release: &Release) -> Vec<String> {
    let by_reason = release.left_out.iter().chunk_by(|it| &it.why);
    let unmade = by_reason.into_iter().map(|(why, parts)| {
        format!("Left out, since {why}: {}.", listed(&parts.map(|it| it.name.clone()).collect_vec()))
    });
    let cut_short = report.comparisons.iter().filter(|it| it.cut_short).map(|it| &it.name).join(", ");
    let cut_short = (!cut_short.is_empty()).then(|| format!("Cut short, since the time was up: {cut_short}."));
    let slow = "Left out, since they are slow here: other platforms, and the browser. clrlayout diff takes them.";
    unmade.chain(cut_short).chain([slow.to_owned()]).collect()
}

fn notes(report: &Report, release: &Release) -> Vec<Note> {
    let note = |summary: &str, list: Vec<String>| Note {
        summary: format!("{summary} ({})", grouped(list.len() as u64)),
        list,
    };
    let set_aside = release.set_aside.iter().map(|it| format!("{} To replay it: {}", it.title, it.replay));
    let of_both =
        report.defects.iter().map(|it| format!("{}: {}", it.family.as_ref().unwrap_or(&it.id), words::heading(it)));
    let notes = [
        note("Changes that are private to the framework", release.private_changes.clone()),
        note("Differences that did not show again, or that are a bug on both versions", set_aside.collect()),
        note("Bugs that both versions have", of_both.collect()),
        note("Notes on answers that were not counted", report.comparisons.iter().flat_map(words::gaps).collect()),
    ];
    notes.into_iter().filter(|it| !it.list.is_empty()).collect()
}
