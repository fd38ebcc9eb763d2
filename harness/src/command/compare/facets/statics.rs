//! Whether the static fields are aligned, and clear of each other.

use crate::command::compare::difference::{Difference, both, differing};
use crate::command::compare::kind::ComparisonKind;
use crate::command::compare::terms::Terms;
use crate::model::{Facet, Outcome, Statics};

pub fn compare(answers: [&Outcome; 2], terms: &Terms) -> Option<Difference> {
    let [from, to] = both(answers.map(Outcome::layout))?.map(|layout| layout.statics.as_deref());
    // A prediction takes it for granted that they are.
    let from = from.or((terms.kind == ComparisonKind::Check).then_some(&Statics::Sound));
    let statics = differing([from, to])?;
    Some(Difference::of_flaw(Facet::Statics, statics.map(|it| *it != Statics::Sound), statics.map(Statics::words)))
}
