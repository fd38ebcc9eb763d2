//! What `Marshal.SizeOf` and `Marshal.OffsetOf` say, where on either side that is not what a call does.

use super::plain;
use crate::command::compare::difference::{Difference, both};
use crate::command::compare::terms::Terms;
use crate::model::{Facet, Outcome};

pub fn compare(answers: [&Outcome; 2], terms: &Terms) -> Option<Difference> {
    let apart = answers.map(Outcome::differing_marshal_class);
    if apart.iter().all(Option::is_none) || !answers.iter().all(|answer| answer.is_answer()) {
        return None;
    }
    // Where the call throws as well, an answer has only the call's exception.
    let terms = if apart.iter().all(Option::is_some) { *terms } else { terms.with_any_exception() };
    let own = answers.map(|answer| answer.clone().without_call());
    let own = own.each_ref();
    let difference = plain::first_difference(own, &terms)?;
    let words = match difference.facet {
        Facet::Fields => offsets(own),
        _ if own.iter().any(|it| it.layout().is_some()) => Some(own.map(size_or_refusal)),
        _ => None,
    };
    let in_general = || difference.words.map(|words| format!("has a Marshal class that {words}"));
    Some(Difference::moves(Facet::MarshalClass, words.unwrap_or_else(in_general)))
}

fn offsets(answers: [&Outcome; 2]) -> Option<[String; 2]> {
    let [from, to] = both(answers.map(Outcome::layout))?;
    let (from, to) = from.fields.iter().zip(&to.fields).find(|(from, to)| from.offset != to.offset)?;
    Some([from, to].map(|field| format!("has Marshal.OffsetOf give {} for {}", field.offset, field.name)))
}

fn size_or_refusal(answer: &Outcome) -> String {
    match answer.layout() {
        Some(layout) => format!("has Marshal.SizeOf give {}", layout.size),
        None => "has Marshal.SizeOf or OffsetOf throw".to_owned(),
    }
}
