//! How the slots that CoreCLR's collector follows can differ from a type's reference fields.

use std::ops::Range;

use serde::{Deserialize, Serialize};

/// Each list has its first few runs of bytes, which count as a field's offset does.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct WrongGcMap {
    /// It is the map of an array: of the type, or the type itself. The bytes count from the first of two elements.
    pub in_array: bool,
    /// References that are not followed.
    pub missed: Vec<Range<i32>>,
    /// Slots that are followed, and are no references.
    pub stray: Vec<Range<i32>>,
    /// Slots that are followed more than once.
    pub twice: Vec<Range<i32>>,
}

impl WrongGcMap {
    /// A clause for each kind of mistake, with the collector for its subject.
    pub fn mistakes(&self) -> Vec<String> {
        let place = if self.in_array { " of an array's elements" } else { "" };
        let kinds = [
            ("does not follow the references in", &self.missed, ""),
            ("follows", &self.stray, ", where there is no reference"),
            ("follows", &self.twice, " twice"),
        ];
        let spell = |run: &Range<i32>| format!("{} to {}", run.start, run.end.saturating_sub(1));
        let made = kinds.into_iter().filter(|(_, runs, _)| !runs.is_empty());
        made.map(|(verb, runs, rest)| {
            format!("{verb} bytes {}{place}{rest}", runs.iter().map(spell).collect::<Vec<String>>().join(", "))
        })
        .collect()
    }
}
