//! Which fields there are, and their offsets.

use itertools::Itertools;

use crate::command::compare::difference::{Difference, both};
use crate::command::compare::namesakes::Namesakes;
use crate::command::compare::terms::Terms;
use crate::command::console::cut_short;
use crate::model::{Facet, FieldOffset, Outcome};

/// The layouts below a title have the rest.
const MOST_NAMED: usize = 6;

pub fn compare(answers: [&Outcome; 2], terms: &Terms) -> Option<Difference> {
    let [from, to] = both(answers.map(Outcome::layout))?.map(|layout| layout.fields.as_slice());
    if from == to {
        return None;
    }
    let Namesakes { pairs, unpaired } = Namesakes::of([from, to], |field| &field.name);
    let gone = unpaired[0].iter().map(|&place| &from[place]).collect_vec();
    let new = unpaired[1].iter().map(|&place| &to[place]).collect_vec();
    let words = if gone.is_empty() && new.is_empty() {
        first_that_moves(pairs.into_iter().map(|[ours, theirs]| [&from[ours], &to[theirs]]).collect())?
    } else if terms.names {
        [listed(&gone, &new), listed(&new, &gone)]
    } else if from.len() == to.len() {
        first_that_moves(from.iter().zip(to).map(|(from, to)| [from, to]).collect())?
    } else {
        return None;
    };
    Some(Difference::moves(Facet::Fields, words))
}

fn first_that_moves(pairs: Vec<[&FieldOffset; 2]>) -> Option<[String; 2]> {
    let moved = pairs.into_iter().find(|[from, to]| from.offset != to.offset)?;
    Some(moved.map(|field| format!("puts {} at offset {}", field.name, field.offset)))
}

/// What a side says, given the fields that only it has, and those that only the other has.
fn listed(own: &[&FieldOffset], others: &[&FieldOffset]) -> String {
    let list = |names: Vec<String>, joint: &str| cut_short(names.into_iter(), MOST_NAMED).join(joint);
    if own.is_empty() {
        format!("has no {}", list(others.iter().map(|it| it.name.to_string()).collect(), " or "))
    } else {
        format!("has {}", list(own.iter().map(|it| format!("{} at offset {}", it.name, it.offset)).collect(), " and "))
    }
}
