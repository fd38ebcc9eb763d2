//! What each side does, in a title, where calls pass the same size and offsets or both throw.

use crate::command::record::{FieldRecord, Record};
use crate::model::{Arrival, Layout, Outcome, Passing};

/// The first field that arrives otherwise, or else how the type is passed.
pub fn passing(from: &Record, to: &Record) -> Option<[String; 2]> {
    let arrives_otherwise = |(before, now): (&FieldRecord, &FieldRecord)| {
        let [was, is] = [from.arrival(before)?, to.arrival(now)?];
        (before.name == now.name && was.contradicts(is)).then(|| [was, is].map(|it| arrival_words(it, &now.name)))
    };
    from.fields().iter().zip(to.fields()).find_map(arrives_otherwise).or_else(|| {
        let words = [passing_words(from.passed?)?, passing_words(to.passed?)?];
        (words[0] != words[1]).then(|| words.map(str::to_owned))
    })
}

fn arrival_words(arrival: Arrival, name: &str) -> String {
    match arrival {
        Arrival::FirstElement => format!("passes only the first element of {name}"),
        Arrival::Overwritten => format!("writes another field over {name}"),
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

/// The first thing that the `Marshal` class says otherwise, if on either side it does not say what a call does.
pub fn marshal_class(from: &Record, to: &Record) -> Option<[String; 2]> {
    from.marshal_class.as_ref().or(to.marshal_class.as_ref())?;
    let outcomes = [from, to].map(|record| record.to_outcome().without_call());
    if let [Outcome::Loaded(before), Outcome::Loaded(now)] = &outcomes
        && let Some((before, now)) = before.fields.iter().zip(&now.fields).find(|(a, b)| a.offset != b.offset)
    {
        return Some([before, now].map(|it| format!("has Marshal.OffsetOf give {} for {}", it.offset, it.name)));
    }
    let size = |outcome: &Outcome| match outcome.layout() {
        Some(Layout { size, .. }) => Some(format!("has Marshal.SizeOf give {size}")),
        None => outcome.refusal().map(|_| "has Marshal.SizeOf or OffsetOf throw".to_owned()),
    };
    Some([size(&outcomes[0])?, size(&outcomes[1])?]).filter(|[before, now]| before != now)
}
