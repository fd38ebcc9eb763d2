//! The figures of one pair of sources in a report.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use serde::{Deserialize, Serialize};

use crate::command::probe::Identity;
use crate::command::record::Provenance;
use crate::command::source::Source;
use crate::model::{Build, Runtime};

/// Why a type is not checked, where it is not the id of a defect: a fresh process gave another answer.
pub const UNREPEATABLE: &str = "unrepeatable";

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
    /// The types that differ only where an answer is arbitrary. They are not in `checked`.
    #[serde(default)]
    pub not_checked: u64,
    /// `not_checked`, by the id of the defect or [`UNREPEATABLE`].
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub not_checked_for: BTreeMap<String, u64>,
    /// The generated types that are for `diff` alone. A check does not measure them.
    #[serde(default)]
    pub no_prediction: u64,
    /// The types on which the sides agree, but for which a ReadyToRun runtime used no precompiled code.
    #[serde(default)]
    pub left_to_jit: u64,
    /// The types on which the `Marshal` class agrees, but that no call was made with. They are not in `checked`.
    #[serde(default)]
    pub unseen: u64,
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
    /// Only `bindings` has this.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub unpaired: Option<Unpaired>,
}

/// The types of each language that were left without a partner.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Unpaired {
    pub csharp: Vec<String>,
    pub c: Vec<String>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Side {
    pub label: String,
    pub runtime: Runtime,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub version: Option<String>,
    pub source: Provenance,
    pub identity: Option<Identity>,
}

impl Side {
    pub fn of(source: &Source) -> Self {
        let (label, version, identity) =
            (source.label.clone(), source.version.clone(), source.kind.identity().cloned());
        Self { label, runtime: source.runtime, version, source: source.provenance(), identity }
    }

    pub(super) fn is(&self, build: &Build) -> bool {
        // An older report has the version only in the identity.
        let version = self.version.as_ref().or(self.identity.as_ref().map(|it| &it.version));
        build.covers(self.runtime, version.map(String::as_str))
    }
}

impl Comparison {
    pub fn let_go(&mut self, reason: &str, types: u64) {
        let of_reason = self.not_checked_for.entry(reason.to_owned()).or_default();
        (*of_reason, self.not_checked) = (of_reason.saturating_add(types), self.not_checked.saturating_add(types));
    }

    /// So many answers did not repeat that those which did say little. A stray one or two are no such sign.
    pub(super) fn is_erratic(&self) -> bool {
        self.not_checked_for.get(UNREPEATABLE).is_some_and(|&types| types > 2 && types > self.checked / 20)
    }

    pub(super) fn has_compared_nothing(&self) -> bool {
        self.checked == 0 && self.not_checked == 0
    }

    /// Whether this is the build after `--to`, or the one that was checked. One that did not start is none.
    pub(super) fn is_on(&self, build: &Build) -> bool {
        self.to.as_ref().is_some_and(|side| side.is(build))
    }

    /// Whether every type was asked about and answered. Only then can it show that a difference no longer occurs.
    pub(super) fn is_whole(&self) -> bool {
        let all_asked = !self.partial && !self.cut_short && self.shards.len() as u32 == self.shard_count;
        all_asked && self.incomplete.is_empty() && self.checked > 0 && self.unmeasured == 0
    }

    /// A shard whose runtime did not start has no fingerprint.
    pub(super) fn is_of_run_of(&self, other: &Self) -> bool {
        self.shard_count == other.shard_count && self.fingerprint.iter().chain(&other.fingerprint).all_equal()
    }

    /// Adds the figures of another shard.
    pub(super) fn absorb(&mut self, other: Self) {
        for (figure, more) in [
            (&mut self.checked, other.checked),
            (&mut self.different, other.different),
            (&mut self.unmeasured, other.unmeasured),
            (&mut self.declined, other.declined),
            (&mut self.no_prediction, other.no_prediction),
            (&mut self.left_to_jit, other.left_to_jit),
            (&mut self.unseen, other.unseen),
            (&mut self.defective, other.defective),
            (&mut self.timeouts, other.timeouts),
            (&mut self.crashes, other.crashes),
        ] {
            *figure = figure.saturating_add(more);
        }
        other.not_checked_for.iter().for_each(|(reason, &types)| self.let_go(reason, types));
        self.cut_short |= other.cut_short;
        self.fingerprint = self.fingerprint.take().or(other.fingerprint);
        self.seconds += other.seconds;
        (self.from, self.to) = (self.from.take().or(other.from), self.to.take().or(other.to));
        self.waived.extend(other.waived);
        self.shards.extend(other.shards);
        self.shards.sort_unstable();
        for (list, more) in [
            (&mut self.incomplete, other.incomplete),
            (&mut self.unmeasured_types, other.unmeasured_types),
            (&mut self.notes, other.notes),
        ] {
            *list = std::mem::take(list).into_iter().chain(more).unique().collect();
        }
        for (rule, count) in other.coverage {
            *self.coverage.entry(rule).or_default() += count;
        }
    }
}
