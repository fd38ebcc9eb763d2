//! What a run found: the content of `report.json`, from which every other report is written.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use super::cause::FindingKind;
use super::harm::{Harm, Setting};
use super::known::KnownDifference;
use super::verdict::{self, Strictness, Verdict};
use crate::model::Runtime;
use crate::probe::Identity;
use crate::source::record::{Provenance, Record};

pub const FORMAT: u32 = 1;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Report {
    pub format: u32,
    pub checked: u64,
    pub different: u64,
    pub unmeasured: u64,
    pub declined: u64,
    /// Generated types that ran into a documented runtime defect. They are checked, but neither same nor different.
    pub defective: u64,
    pub complete: bool,
    /// Why the run, apart from any one comparison, is not complete.
    pub incomplete: Vec<String>,
    pub clrlayout: String,
    /// The command that repeats the run.
    pub command: String,
    pub seed: Option<u64>,
    pub generator: u32,
    pub marshalled: bool,
    /// The types are those of the runtime's own assemblies.
    #[serde(default)]
    pub framework: bool,
    /// Shards of one run have the same.
    pub run: String,
    pub comparisons: Vec<Comparison>,
    pub findings: Vec<Finding>,
    /// The findings of the `defective` types, which do not fail the run.
    pub defects: Vec<Finding>,
    pub known: Vec<KnownDifference>,
    pub known_file: Option<String>,
    /// Known differences that no longer occur, as `id on runtime`.
    pub stale: Vec<String>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Comparison {
    pub name: String,
    pub from: Option<Side>,
    pub to: Option<Side>,
    pub checked: u64,
    pub different: u64,
    pub unmeasured: u64,
    pub declined: u64,
    pub defective: u64,
    /// How many processes were replaced because they fell silent, and because they died or wrote rubbish.
    #[serde(default)]
    pub timeouts: u64,
    #[serde(default)]
    pub crashes: u64,
    pub seconds: f64,
    /// Which of how many shards these figures cover.
    pub shards: Vec<u32>,
    pub shard_count: u32,
    /// A digest of the two sources and of the inputs' types, which shards must share.
    pub fingerprint: Option<String>,
    /// Only some named types were compared.
    pub partial: bool,
    /// The time was up before `--count` was reached.
    #[serde(default)]
    pub cut_short: bool,
    pub incomplete: Vec<String>,
    /// The first few types that went unmeasured, each with the reason.
    pub unmeasured_types: Vec<String>,
    pub notes: Vec<String>,
    /// The ids that differences would have, if a lock counted them. A known difference with one of these is not stale.
    #[serde(default, skip_serializing_if = "BTreeSet::is_empty")]
    pub waived: BTreeSet<String>,
    /// How often each rule that applies decided something.
    pub coverage: BTreeMap<String, u64>,
    pub unreached: Vec<String>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Side {
    pub label: String,
    pub runtime: Runtime,
    pub source: Provenance,
    pub identity: Option<Identity>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Finding {
    /// The name of the rule table's entry, if one explains it.
    pub id: String,
    /// The id of the cause, where `id` adds a direction to it. A known difference with either covers the finding.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub family: Option<String>,
    pub kind: FindingKind,
    /// An older report has none: see [`Self::harm`].
    #[serde(default)]
    pub harm: Option<Harm>,
    pub title: String,
    /// The start of the title: the harm and the kind of type.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub heading: Option<String>,
    pub types: u64,
    /// How many of `types` only hold or derive from one that shows the cause.
    pub through_others: u64,
    /// `types`, by comparison.
    pub comparisons: BTreeMap<String, u64>,
    /// All of the types if they are the user's, and the first few if they are generated.
    pub names: Vec<String>,
    /// The file of the standalone program, within the report's folder.
    pub repro: String,
    /// The repro's declarations, as C# and as a corpus.
    pub csharp: String,
    pub corpus: String,
    pub program: String,
    pub fields: usize,
    pub shrunk: bool,
    /// It was seen again in a process that had been asked nothing else.
    pub confirmed: bool,
    pub labels: [String; 2],
    pub from: Record,
    pub to: Record,
    pub twin: Option<Twin>,
    pub replay: String,
    /// It is a documented runtime defect, met in types that are not the user's.
    pub excused: bool,
    /// The reason, if it is a known difference.
    pub known: Option<String>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Twin {
    pub change: String,
    pub csharp: String,
}

impl Finding {
    /// Where the report does not say, it follows from the two answers.
    pub fn harm(&self) -> Harm {
        if let Some(harm) = self.harm {
            return harm;
        }
        let strictness = Strictness { alignment: true, names: true };
        match verdict::judge(&self.from.to_outcome(), &self.to.to_outcome(), strictness) {
            _ if self.kind == FindingKind::RuntimeDefect => Harm::Corrupts,
            Verdict::Different(symptom) => Harm::of(symptom),
            _ => Harm::Moves,
        }
    }

    pub fn harm_in_words(&self) -> &'static str {
        let check = self.replay.starts_with("clrlayout check ");
        self.harm().words(Setting { check, marshalled: self.to.marshalled })
    }

    pub fn goes_by(&self, id: &str) -> bool {
        self.id == id || self.family.as_deref() == Some(id)
    }

    /// Takes in another finding of the same cause. It keeps the repro that does the worse harm, or else the better one.
    pub fn absorb(&mut self, mut other: Self) {
        if (other.harm(), !other.shrunk, other.fields) < (self.harm(), !self.shrunk, self.fields) {
            std::mem::swap(self, &mut other);
        }
        self.types += other.types;
        self.through_others += other.through_others;
        self.names =
            itertools::Itertools::unique(std::mem::take(&mut self.names).into_iter().chain(other.names)).collect();
        for (name, types) in other.comparisons {
            *self.comparisons.entry(name).or_default() += types;
        }
    }
}

impl Report {
    pub fn add_finding(&mut self, finding: Finding) {
        let list = if finding.excused { &mut self.defects } else { &mut self.findings };
        match list.iter_mut().find(|known| known.id == finding.id) {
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
        for comparison in &mut self.comparisons {
            comparison.unreached =
                comparison.coverage.iter().filter(|(_, count)| **count == 0).map(|(rule, _)| rule.clone()).collect();
        }
        self.complete = self.reasons_incomplete().is_empty();
        self.apply_known();
        for finding in self.findings.iter_mut().chain(&mut self.defects) {
            finding.harm = Some(finding.harm());
        }
        self.findings
            .sort_by_key(|it| (it.known.is_some(), it.harm, it.kind, std::cmp::Reverse(it.types), it.id.clone()));
    }

    pub fn reasons_incomplete(&self) -> Vec<String> {
        let mut reasons = self.incomplete.clone();
        for it in &self.comparisons {
            reasons.extend(it.incomplete.iter().cloned());
            if it.unmeasured > 0 {
                reasons.push(format!(
                    "{}: {} went unmeasured",
                    it.name,
                    crate::console::counted(it.unmeasured, "type")
                ));
            }
        }
        if reasons.is_empty() && (self.comparisons.is_empty() || self.comparisons.iter().any(|it| it.checked == 0)) {
            reasons.push("nothing was compared".to_owned());
        }
        reasons
    }

    pub fn is_of_generated_types(&self) -> bool {
        self.seed.is_some() || self.command.split_whitespace().any(|word| word == "--exhaustive")
    }

    pub fn has_failures(&self) -> bool {
        !self.stale.is_empty() || self.findings.iter().any(|finding| finding.known.is_none())
    }
}
