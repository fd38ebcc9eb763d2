//! Says which slots the garbage collector gets wrong.

use std::ops::Range;

use itertools::Itertools;

use crate::model::WrongGcMap;

/// A clause for each kind of mistake, with the collector for its subject.
pub fn collectors_mistakes(map: &WrongGcMap) -> Vec<String> {
    let place = if map.in_array { " of an array's elements" } else { "" };
    let kinds = [
        ("does not follow the references in", &map.missed, ""),
        ("follows", &map.stray, ", where there is no reference"),
        ("follows", &map.twice, " twice"),
    ];
    let spell = |run: &Range<i32>| format!("{} to {}", run.start, run.end.saturating_sub(1));
    let made = kinds.into_iter().filter(|(_, runs, _)| !runs.is_empty());
    made.map(|(verb, runs, rest)| format!("{verb} bytes {}{place}{rest}", runs.iter().map(spell).join(", "))).collect()
}
