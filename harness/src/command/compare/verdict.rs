//! Whether two answers for one type agree.

use super::difference::Difference;
use super::facets;
use super::harm::Harm;
use super::kind::ComparisonKind;
use super::terms::Terms;
use crate::model::exception::{self, MARSHAL_DIRECTIVE};
use crate::model::{Facet, Outcome};

#[derive(Clone, Debug, PartialEq)]
pub enum Verdict {
    Same,
    /// One for each facet that differs. The first says what harm is done.
    Different(Vec<Difference>),
    Unmeasured(String),
    Declined,
    /// They differ only where an answer does not repeat in a fresh process.
    Unsteady,
}

impl Verdict {
    pub fn of(differences: Vec<Difference>) -> Self {
        if differences.is_empty() { Self::Same } else { Self::Different(differences) }
    }

    pub fn differences(&self) -> &[Difference] {
        if let Self::Different(differences) = self { differences } else { &[] }
    }

    pub fn differs_only_in(&self, facets: &[Facet]) -> bool {
        self.differences().iter().all(|it| facets.contains(&it.facet))
    }

    pub fn is_one_difference_in(&self, facet: Facet) -> bool {
        matches!(self.differences(), [only] if only.facet == facet)
    }

    /// Whether the sides refuse the type with different exceptions, and differ in nothing else.
    pub fn is_only_another_exception(&self) -> bool {
        matches!(self.differences(), [only] if only.harm == Harm::ThrowsAnother)
    }

    /// Whether both sides have said something of the type.
    pub fn is_reached(&self) -> bool {
        matches!(self, Self::Same | Self::Different(_))
    }
}

pub fn judge(from: &Outcome, to: &Outcome, terms: &Terms) -> Verdict {
    use Outcome::*;
    match (from, to) {
        _ if from.is_fault() || to.is_fault() => {}
        (Unknown(why), _) | (_, Unknown(why)) => return Verdict::Unmeasured(why.clone()),
        (Declined, _) | (_, Declined) => return Verdict::Declined,
        (Absent, Absent) => return Verdict::Unmeasured("neither side has it".to_owned()),
        _ => {}
    }
    if leaves_call_open(from, to, terms) || leaves_call_open(to, from, terms) {
        let of_marshal_class = [from, to].map(|answer| answer.clone().without_call());
        return Verdict::of(facets::compare(of_marshal_class.each_ref(), terms));
    }
    Verdict::of(facets::compare([from, to], terms))
}

/// A call that was not made shows only that its signature is accepted, since a runtime may refuse a field only as it
/// converts that. A predictor has no part in whether a call is made.
fn leaves_call_open(answer: &Outcome, other: &Outcome, terms: &Terms) -> bool {
    let refuses_signature = other.refusal().is_some_and(|why| exception::named_in(why) == [MARSHAL_DIRECTIVE]);
    answer.is_unseen() && !other.is_fault() && (terms.kind == ComparisonKind::Check || !refuses_signature)
}
