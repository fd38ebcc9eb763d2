//! What a run found: the content of `report.json`, from which every other report is written.

use std::path::Path;

use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::comparison::{Comparison, Side};
use super::finding::Finding;
use super::known::{self, KnownDifference};
use super::release::Release;
use crate::command::console::counted;
use crate::command::error::Result;
use crate::model::Build;

pub const FORMAT: u32 = 1;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Report {
    pub format: u32,
    pub checked: u64,
    pub different: u64,
    pub unmeasured: u64,
    pub declined: u64,
    /// Generated types that ran into an excused runtime defect. They are checked, but neither same nor different.
    pub defective: u64,
    /// Types that differ only where an answer is arbitrary.
    #[serde(default)]
    pub not_checked: u64,
    pub complete: bool,
    /// Why the run, apart from any one comparison, is not complete.
    pub incomplete: Vec<String>,
    pub clrlayout: String,
    /// The command that repeats the run.
    pub command: String,
    /// For a comparison with a recording, the command that records the types again.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub record_again: Option<String>,
    pub seed: Option<u64>,
    pub generator: u32,
    pub marshalled: bool,
    /// The types are those of the runtime's own assemblies.
    #[serde(default)]
    pub framework: bool,
    /// Shards of one run have the same.
    pub run: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub release: Option<Release>,
    pub comparisons: Vec<Comparison>,
    pub findings: Vec<Finding>,
    /// The findings of the `defective` types, which do not fail the run.
    pub defects: Vec<Finding>,
    pub known: Vec<KnownDifference>,
    pub known_file: Option<String>,
    /// Known differences that no longer occur, as `id on runtime`.
    pub stale: Vec<String>,
}

impl Report {
    /// For a run that is about to start, with the known differences of a file.
    pub fn blank(command: String, known_file: Option<&Path>) -> Result<Self> {
        Ok(Self {
            format: FORMAT,
            clrlayout: env!("CARGO_PKG_VERSION").to_owned(),
            command,
            known: known_file.map(known::read).transpose()?.unwrap_or_default(),
            known_file: known_file.map(|path| path.display().to_string()),
            ..Self::default()
        })
    }

    pub fn add_finding(&mut self, finding: Finding) {
        let list = if finding.excused { &mut self.defects } else { &mut self.findings };
        match list.iter_mut().find(|known| known.is_like(&finding)) {
            Some(known) => known.absorb(finding),
            None => list.push(finding),
        }
    }

    pub fn all_findings(&self) -> impl Iterator<Item = &Finding> {
        self.findings.iter().chain(&self.defects)
    }

    pub fn take_in(&mut self, comparison: Comparison, findings: Vec<Finding>) {
        self.comparisons.push(comparison);
        findings.into_iter().for_each(|finding| self.add_finding(finding));
        self.settle();
    }

    /// Works out all that follows from the comparisons and the findings.
    pub fn settle(&mut self) {
        let total = |figure: fn(&Comparison) -> u64| self.comparisons.iter().map(figure).fold(0, u64::saturating_add);
        (self.checked, self.different) = (total(|it| it.checked), total(|it| it.different));
        (self.unmeasured, self.declined, self.defective) =
            (total(|it| it.unmeasured), total(|it| it.declined), total(|it| it.defective));
        self.not_checked = total(|it| it.not_checked);
        self.tell_directions_apart();
        for comparison in &mut self.comparisons {
            comparison.unreached =
                comparison.coverage.iter().filter(|(_, count)| **count == 0).map(|(rule, _)| rule.clone()).collect();
        }
        self.complete = self.reasons_incomplete().is_empty();
        self.stale = self.stale_differences();
        self.mark_known_findings();
        for finding in self.findings.iter_mut().chain(&mut self.defects) {
            finding.harm = Some(finding.harm());
        }
        self.findings
            .sort_by_key(|it| (it.known.is_some(), it.harm, it.kind, std::cmp::Reverse(it.types), it.id.clone()));
    }

    /// Where one cause has findings in several directions, only the one that does new harm keeps the plain id.
    fn tell_directions_apart(&mut self) {
        let counts = self.findings.iter().counts_by(|finding| finding.id.clone());
        for finding in self.findings.iter_mut().filter(|finding| counts[&finding.id] > 1) {
            if let Some(direction) = finding.direction() {
                finding.rename(format!("{}-{direction}", finding.id), Some(finding.id.clone()));
            }
        }
    }

    pub fn reasons_incomplete(&self) -> Vec<String> {
        let mut reasons = self.incomplete.clone();
        for it in &self.comparisons {
            reasons.extend(it.incomplete.iter().cloned());
            if it.unmeasured > 0 {
                reasons.push(format!("{}: {} went unmeasured", it.name, counted(it.unmeasured, "type")));
            }
            if it.is_erratic() {
                reasons.push(format!("{}: too many answers did not repeat in a fresh process", it.name));
            }
        }
        if reasons.is_empty()
            && (self.comparisons.is_empty() || self.comparisons.iter().any(Comparison::has_compared_nothing))
        {
            reasons.push("nothing was compared".to_owned());
        }
        reasons
    }

    pub fn is_of_generated_types(&self) -> bool {
        self.seed.is_some() || self.command.split_whitespace().any(|word| word == "--exhaustive")
    }

    pub fn has_failures(&self) -> bool {
        !self.stale.is_empty() || self.failures().next().is_some()
    }

    pub(super) fn failures(&self) -> impl Iterator<Item = &Finding> {
        self.findings.iter().filter(|finding| finding.known.is_none())
    }

    /// A new recording would have the same defects as the old, and the same gaps as this run.
    pub(super) fn command_to_accept(&self) -> Option<&str> {
        self.record_again.as_deref().filter(|_| self.complete && self.failures().any(|finding| !finding.unchanged))
    }

    /// For a run with `--known`: that file, and the entries that it lacks.
    pub fn entries_to_add(&self) -> Option<(&str, String)> {
        let entry = |it: &Finding| KnownDifference {
            id: it.id.clone(),
            reason: it.title.clone(),
            runtimes: self.sides_of(it).map(|side| side.runtime.into()).unique().collect(),
            marshal: self.marshalled,
            framework: self.framework,
        };
        let entries: Vec<KnownDifference> = self.failures().map(entry).collect();
        let file = self.known_file.as_deref().filter(|_| !entries.is_empty())?;
        Some((file, known::to_toml(entries)?))
    }

    /// The second side of each comparison that has the finding.
    fn sides_of(&self, finding: &Finding) -> impl Iterator<Item = &Side> {
        let seen_in = self.comparisons.iter().filter(|it| finding.comparisons.contains_key(&it.name));
        seen_in.filter_map(|it| it.to.as_ref())
    }

    /// Those that are about this kind of run.
    fn known_differences(&self) -> impl Iterator<Item = &KnownDifference> {
        let kind = (self.marshalled, self.framework);
        self.known.iter().filter(move |known| self.release.is_some() || (known.marshal, known.framework) == kind)
    }

    fn mark_known_findings(&mut self) {
        for index in 0..self.findings.len() {
            self.findings[index].known = self.known_reason(&self.findings[index]);
        }
    }

    /// A finding is known only if it is known for every runtime that it was seen on. In a release, one is enough.
    fn known_reason(&self, finding: &Finding) -> Option<String> {
        let entry = |side: &Side| {
            let is_for_side = |known: &KnownDifference| known.runtimes.iter().any(|build| side.is(build));
            self.known_differences().find(|known| finding.goes_by(&known.id) && is_for_side(known))
        };
        let entries = self.sides_of(finding).map(entry).filter(|it| it.is_some() || self.release.is_none());
        let entries: Vec<&KnownDifference> = entries.collect::<Option<_>>()?;
        Some(entries.first()?.reason.clone())
    }

    fn stale_differences(&self) -> Vec<String> {
        let mut stale = Vec::new();
        // The next patch no longer differs in what this one did, and one file serves them all.
        for known in self.known_differences().filter(|_| self.incomplete.is_empty() && self.release.is_none()) {
            for runtime in &known.runtimes {
                let was_looked_for = self.comparisons.iter().any(|it| it.is_on(runtime) && it.is_whole());
                if was_looked_for && !self.occurs(&known.id, runtime) {
                    stale.push(format!("{} on {runtime}", known.id));
                }
            }
        }
        stale
    }

    fn occurs(&self, id: &str, runtime: &Build) -> bool {
        self.all_findings().any(|it| it.goes_by(id) && self.sides_of(it).any(|side| side.is(runtime)))
            || self.comparisons.iter().any(|it| it.waived.contains(id) && it.is_on(runtime))
    }
}
