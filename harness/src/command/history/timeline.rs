//! One type's answers, as spans of versions that answer alike.

use std::collections::BTreeMap;

use anstyle::Style;
use itertools::Itertools;
use semver::Version;
use serde::Serialize;

use crate::command::compare::{ComparisonKind, Harm, Terms, Verdict, judge};
use crate::command::console::{BOLD, DIM, GREEN, RED, printable};
use crate::command::grid::Grid;
use crate::command::record::Record;
use crate::model::{Outcome, Type, View};

/// What one build says of each type that it has.
pub type Answers = BTreeMap<Type, (Outcome, Record)>;

/// In JSON it is the line of its first build, with the other keys added.
#[derive(Serialize)]
pub struct Span<'a> {
    #[serde(flatten)]
    record: Record,
    first: String,
    last: String,
    /// Those of its builds that were run. The others are taken to answer alike.
    measured: Vec<String>,
    #[serde(skip)]
    outcome: &'a Outcome,
}

impl Span<'_> {
    pub fn has_answer(&self) -> bool {
        !matches!(self.outcome, Outcome::Unknown(_))
    }
}

/// As in a diff, but an alignment counts, since no type here may hold the struct.
fn verdict(before: &Outcome, now: &Outcome, view: View) -> Verdict {
    judge(before, now, &Terms { kind: ComparisonKind::Diff, ..Terms::strict(view) })
}

fn is_alike(before: &Outcome, now: &Outcome, view: View) -> bool {
    match (before, now) {
        (Outcome::Unknown(_), Outcome::Unknown(_)) | (Outcome::Absent, Outcome::Absent) => true,
        _ => verdict(before, now, view) == Verdict::Same,
    }
}

fn outcome<'a>(answers: &'a Answers, ty: &Type) -> &'a Outcome {
    answers.get(ty).map_or(&Outcome::Absent, |(outcome, _)| outcome)
}

pub fn are_alike(before: &Answers, now: &Answers, view: View) -> bool {
    before.keys().chain(now.keys()).all(|ty| is_alike(outcome(before, ty), outcome(now, ty), view))
}

pub fn spans<'a>(builds: &'a BTreeMap<Version, Answers>, ty: &Type, view: View) -> Vec<Span<'a>> {
    let mut spans: Vec<Span<'a>> = Vec::new();
    for (version, answers) in builds {
        let (version, outcome) = (version.to_string(), outcome(answers, ty));
        match spans.last_mut().filter(|span| is_alike(span.outcome, outcome, view)) {
            Some(span) => {
                span.last.clone_from(&version);
                span.measured.push(version);
            }
            None => {
                let record =
                    answers.get(ty).map_or_else(|| Record::of(ty.metadata_name(), outcome), |(_, it)| it.clone());
                spans.push(Span {
                    record,
                    first: version.clone(),
                    last: version.clone(),
                    measured: vec![version],
                    outcome,
                });
            }
        }
    }
    spans
}

/// A row for each span, and between two rows what changed.
pub fn table(ty: &Type, spans: &[Span<'_>], view: View) -> String {
    let mut grid = Grid::new("ll");
    for (before, span) in [None].into_iter().chain(spans.iter().map(Some)).zip(spans) {
        if let Some((style, words)) = before.and_then(|before| step(before, span, view)) {
            grid.row(style, ["", &words]);
        }
        let versions = [&span.first, &span.last].into_iter().dedup().join(" to ");
        let statics = span.outcome.misplaced_static().map_or(String::new(), |it| format!("; it {}", it.words()));
        grid.row(Style::new(), [versions, span.record.in_brief() + &statics]);
    }
    format!("{BOLD}{}{BOLD:#}\n{grid}\n", printable(&ty.to_string()))
}

fn step(before: &Span<'_>, now: &Span<'_>, view: View) -> Option<(Style, String)> {
    let verdict = verdict(before.outcome, now.outcome, view);
    let first = verdict.differences().first().filter(|_| before.has_answer() && now.has_answer())?;
    let style = match first.harm {
        harm if harm.is_regression() => RED,
        Harm::Mended | Harm::StartsLoading => GREEN,
        _ => DIM,
    };
    let ([was, is], harm) = (&first.words, first.harm.words(ComparisonKind::Diff, view));
    Some((style, format!("-> {harm}: {} {was}, and {} {is}", before.last, now.first)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Layout;

    fn table_of(outcomes: [Outcome; 2]) -> String {
        let ty = Type::named("A");
        let answers = outcomes.map(|it| Answers::from([(ty.clone(), (it.clone(), Record::of("A".to_owned(), &it)))]));
        let builds = [10, 11].map(|release| Version::new(release, 0, 0)).into_iter().zip(answers).collect();
        table(&ty, &spans(&builds, &ty, View::Managed), View::Managed)
    }

    fn aligned_to(alignment: u32) -> Outcome {
        Outcome::Loaded(Layout::new(16, Some(alignment), None, Vec::new()))
    }

    #[test]
    fn a_crash_that_goes_away_is_mended() {
        let crash = || Outcome::Crashed("died".to_owned());
        assert!(table_of([crash(), aligned_to(8)]).contains("-> Mended: 10.0.0 crashes on it"));
        assert!(table_of([aligned_to(8), crash()]).contains("-> Corrupts memory or crashes"));
        assert!(!table_of([crash(), Outcome::Unknown("no".to_owned())]).contains("->"));
    }

    #[test]
    fn another_alignment_starts_a_span() {
        assert!(table_of([8, 16].map(aligned_to)).contains("10.0.0 aligns it to 8, and 11.0.0 aligns it to 16"));
        assert!(table_of([8, 8].map(aligned_to)).contains("10.0.0 to 11.0.0"));
    }
}
