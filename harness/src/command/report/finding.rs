//! One cause of difference in a report, with its repro.

use std::collections::BTreeMap;

use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::location::{Location, MOST_LOCATIONS};
use crate::command::compare::{ComparisonKind, Harm, Terms, judge};
use crate::command::explain::{FindingKind, Traits};
use crate::command::record::Record;
use crate::command::shrink::Shown;
use crate::model::{View, exception};
use crate::predict::DEFECTS;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Finding {
    /// The name of the quirk or the defect, if one explains it.
    pub id: String,
    /// The id of the cause, where `id` adds a direction to it. A known difference with either covers the finding.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub family: Option<String>,
    pub kind: FindingKind,
    /// An older report has none: see [`Self::harm`].
    #[serde(default)]
    pub harm: Option<Harm>,
    /// Both sides give the same answer, and something is wrong with it.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub unchanged: bool,
    /// Something is wrong with the answers of both sides, and they differ.
    #[serde(skip)]
    pub is_flawed_on_both: bool,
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
    /// Those of the user's types that show the cause themselves.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub locations: Vec<Location>,
    /// The file of the standalone program, within the report's folder.
    pub repro: String,
    /// The repro's declarations, as C# and as a corpus.
    pub csharp: String,
    pub corpus: String,
    pub program: String,
    /// What came of running the program on each real runtime, if that was done.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub shown: Option<Shown>,
    /// In hexadecimal, where C# cannot declare the types.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub assembly: Option<String>,
    /// What the program printed on each real runtime, if it shows the finding.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub printed: Vec<String>,
    /// For a regression in a release, a bug report in Markdown.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub bug_report: Option<String>,
    /// In a release, the other findings that were taken to have the same cause. They are counted in this one.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub variants: Vec<Variant>,
    #[serde(skip)]
    pub traits: Traits,
    pub fields: usize,
    pub shrunk: bool,
    /// It was seen again in a process that had been asked nothing else.
    pub confirmed: bool,
    pub labels: [String; 2],
    /// What each side said of the repro.
    pub from: Record,
    pub to: Record,
    /// What they said of the user's own type, if the repro has been shrunk from one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub own: Option<Box<[Record; 2]>>,
    pub twin: Option<Twin>,
    pub replay: String,
    /// It was met in types that are not the user's, and is a documented runtime defect or one that both sides have.
    pub excused: bool,
    /// The reason, if it is a known difference.
    pub known: Option<String>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Twin {
    pub change: String,
    pub csharp: String,
}

/// A finding in brief.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Variant {
    pub id: String,
    pub harm: Harm,
    pub title: String,
    pub types: u64,
    pub csharp: String,
    pub replay: String,
}

impl From<&Finding> for Variant {
    fn from(finding: &Finding) -> Self {
        let Finding { id, title, types, csharp, replay, .. } = finding.clone();
        Self { id, harm: finding.harm(), title, types, csharp, replay }
    }
}

/// Two layouts of one type, with their labels.
pub struct Layouts {
    pub labels: [String; 2],
    pub records: [Record; 2],
    /// The first is a C struct's.
    pub is_of_binding: bool,
}

/// The ending that keeps a finding apart from one of the same cause that does new harm.
pub fn direction(harm: Harm, is_unchanged: bool) -> Option<&'static str> {
    if harm == Harm::Mended { Some("mended") } else { is_unchanged.then_some("on-both") }
}

impl Finding {
    pub fn repro_of(id: &str) -> String {
        format!("findings/{id}.cs")
    }

    pub fn rename(&mut self, id: String, family: Option<String>) {
        (self.repro, self.id, self.family) = (Self::repro_of(&id), id, family);
    }

    pub fn direction(&self) -> Option<&'static str> {
        direction(self.harm(), self.unchanged)
    }

    /// Whether the two have one cause and one direction, even if only one has that in its id.
    pub fn is_like(&self, other: &Self) -> bool {
        let direction = self.direction();
        let plain = |id: &str| direction.and_then(|it| id.strip_suffix(it)?.strip_suffix('-')).unwrap_or(id).to_owned();
        direction == other.direction() && plain(&self.id) == plain(&other.id)
    }

    /// Where the report does not say, it follows from the two answers.
    pub fn harm(&self) -> Harm {
        if let Some(harm) = self.harm {
            return harm;
        }
        let verdict =
            judge(&self.from.to_outcome(), &self.to.to_outcome(), &Terms::strict(self.view()).with_any_exception());
        match self.kind {
            FindingKind::RuntimeDefect | FindingKind::Crash => Harm::Corrupts,
            FindingKind::Timeout => Harm::Hangs,
            _ => verdict.differences().first().map_or(Harm::Moves, |first| first.harm),
        }
    }

    fn view(&self) -> View {
        if self.to.marshalled { View::Marshalled } else { View::Managed }
    }

    pub fn harm_in_words(&self) -> &'static str {
        if self.kind == FindingKind::Binding {
            return "Wrong binding";
        }
        let kind =
            if self.replay.starts_with("clrlayout check ") { ComparisonKind::Check } else { ComparisonKind::Diff };
        self.harm().words(kind, self.view())
    }

    /// Nothing, if no type is to blame, or only a generic type's declaration.
    pub fn layouts_of_repro(&self) -> Option<Layouts> {
        let is_generic = self.from.has_generics_alone() || self.to.has_generics_alone();
        (self.types > 0 && !is_generic).then(|| self.layouts([&self.from, &self.to]))
    }

    pub fn layouts_of_own_type(&self) -> Option<Layouts> {
        self.own.as_ref().map(|own| self.layouts(own.each_ref()))
    }

    /// Where one of ReadyToRun's defects is the cause, the two are the runtime's and that of precompiled code.
    fn layouts(&self, [from, to]: [&Record; 2]) -> Layouts {
        let is_the_cause =
            self.kind == FindingKind::RuntimeDefect || from.fields == to.fields && from.at_odds.is_some();
        match to.at_odds.as_deref().filter(|_| is_the_cause) {
            Some(of_runtime) => Layouts {
                labels: ["the runtime", "precompiled code"].map(|part| format!("{}: {part}", self.labels[1])),
                records: [to.with_offsets_of(of_runtime), Record { at_odds: None, ..to.clone() }],
                is_of_binding: false,
            },
            None => Layouts {
                labels: self.labels.clone(),
                records: [from.clone(), to.clone()],
                is_of_binding: self.kind == FindingKind::Binding,
            },
        }
    }

    /// The words of each side's refusal, if it refuses the repro.
    pub fn wordings(&self) -> [Option<String>; 2] {
        [&self.from, &self.to].map(|answer| answer.to_outcome().refusal().map(exception::wording))
    }

    /// Whether the two have one repro, from whichever comparisons.
    pub fn is_copy_of(&self, other: &Self) -> bool {
        self.id == other.id && self.corpus == other.corpus
    }

    pub fn is_documented_defect(&self) -> bool {
        DEFECTS.iter().any(|defect| self.goes_by(defect.id))
    }

    pub fn goes_by(&self, id: &str) -> bool {
        // Its direction is in its id only while another finding has the same cause.
        let is_with_direction = self.direction().is_some_and(|direction| id == format!("{}-{direction}", self.id));
        // Whoever accepts a mild form has not accepted a worse one.
        let is_of_variant = self.variants.iter().any(|it| it.id == id && it.harm <= self.harm());
        self.id == id || self.family.as_deref() == Some(id) || is_with_direction || is_of_variant
    }

    /// Takes in another finding of the same cause. It keeps the repro that does the worse harm, or else the better one.
    pub fn absorb(&mut self, mut other: Self) {
        let rank = |it: &Self| (it.harm(), it.shown == Some(Shown::ByNeither), !it.shrunk, it.shown, it.fields);
        if rank(&other) < rank(self) {
            std::mem::swap(self, &mut other);
        }
        self.count_in(other);
    }

    /// The instantiations of one generic type share a location.
    pub fn add_locations(&mut self, more: impl IntoIterator<Item = Location>) {
        let all = std::mem::take(&mut self.locations).into_iter().chain(more);
        self.locations = all.unique_by(|it| it.position.clone()).take(MOST_LOCATIONS).collect();
    }

    /// Adds another finding's types to this one's.
    pub fn count_in(&mut self, other: Self) {
        self.add_locations(other.locations);
        self.types += other.types;
        self.through_others += other.through_others;
        self.names = std::mem::take(&mut self.names).into_iter().chain(other.names).unique().collect();
        for (name, types) in other.comparisons {
            *self.comparisons.entry(name).or_default() += types;
        }
    }
}
