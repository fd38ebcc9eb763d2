//! The slots that the garbage collector follows.

use crate::command::compare::difference::{Difference, both};
use crate::command::compare::terms::Terms;
use crate::model::{Facet, Outcome, WrongGcMap};

pub fn compare(answers: [&Outcome; 2], _: &Terms) -> Option<Difference> {
    let maps @ [from, to] = both(answers.map(Outcome::layout))?.map(|layout| layout.wrong_gc_map.as_deref());
    (from != to).then(|| Difference::of_flaw(Facet::GcMap, maps.map(|map| map.is_some()), maps.map(words)))
}

fn words(map: Option<&WrongGcMap>) -> String {
    match map {
        Some(map) => format!("has a collector that {}", map.mistakes().join(", and ")),
        None => "shows no mistake of the collector's".to_owned(),
    }
}
