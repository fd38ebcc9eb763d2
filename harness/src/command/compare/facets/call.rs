//! How a P/Invoke passes the type, and how much of each field arrives.

use crate::command::compare::difference::{Difference, both, differing};
use crate::command::compare::namesakes::Namesakes;
use crate::command::compare::terms::Terms;
use crate::model::{Arrival, Facet, Layout, Outcome, Passing};

pub fn compare(answers: [&Outcome; 2], terms: &Terms) -> Option<Difference> {
    let layouts = both(answers.map(Outcome::layout))?;
    let passings = both(layouts.map(Layout::passing))?;
    let of_passing = || differing(passings.map(passing_words)).filter(|_| terms.kind.looks_at_conversion());
    let words = first_other_arrival(layouts).or_else(|| Some(of_passing()?.map(str::to_owned)))?;
    Some(Difference::moves(Facet::Call, words))
}

fn first_other_arrival([from, to]: [&Layout; 2]) -> Option<[String; 2]> {
    if from.call == to.call && from.fields == to.fields {
        return None;
    }
    // A union's fields can be declared in another order, and stay where they are.
    let mut namesakes = Namesakes::of([&from.fields, &to.fields], |field| &field.name).pairs.into_iter();
    let [ours, theirs] = namesakes.find(|&[ours, theirs]| from.arrival(ours).contradicts(to.arrival(theirs)))?;
    Some(
        [(from, ours), (to, theirs)]
            .map(|(layout, index)| arrival_words(layout.arrival(index), &layout.fields[index].name)),
    )
}

fn arrival_words(arrival: Arrival, name: &str) -> String {
    match arrival {
        Arrival::FirstElement => format!("passes only the first element of {name}"),
        Arrival::Overwritten => format!("writes another field over {name}"),
        Arrival::OneWay => format!("does not bring back what the callee writes to {name}"),
        Arrival::Whole | Arrival::Unseen => format!("passes all of {name}"),
    }
}

fn passing_words(passing: Passing) -> Option<&'static str> {
    match passing {
        Passing::AsIs => Some("passes it as it lies in memory"),
        Passing::Converted => Some("passes a converted copy"),
        Passing::Unseen | Passing::Never => None,
    }
}
