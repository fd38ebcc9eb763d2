//! What is wrong with one answer on its own, whatever it is compared with.

use super::contradiction::{Contradiction, misplaced_field};
use super::harm::Harm;
use crate::command::source::Layouts;
use crate::model::{Facet, Outcome, Type};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Flaw {
    Crash,
    Hang,
    /// Precompiled code has one layout, and the runtime another.
    AtOdds,
    Contradiction(Contradiction),
}

impl Flaw {
    pub fn of(side: &Layouts<'_>, ty: &Type) -> Option<Self> {
        let answer = side.outcome(ty);
        match answer {
            Outcome::Crashed(_) => Some(Self::Crash),
            Outcome::TimedOut(_) => Some(Self::Hang),
            // A predictor that foresees a flaw does not have it.
            _ if side.source.abilities().is_predictor => None,
            _ if answer.of_runtime_at_odds().is_some() => Some(Self::AtOdds),
            _ => {
                let of_offsets = misplaced_field(side, ty).map(|it| it.contradiction);
                let of_collector = answer.wrong_gc_map().map(|_| Contradiction::GcMap);
                of_offsets
                    .or(of_collector)
                    .or(answer.misplaced_static().map(|_| Contradiction::Statics))
                    .map(Self::Contradiction)
            }
        }
    }

    /// The facet that has all of it, if it leaves the offsets and the size alone.
    pub fn own_facet(self) -> Option<Facet> {
        match self {
            Self::Contradiction(Contradiction::GcMap) => Some(Facet::GcMap),
            Self::Contradiction(Contradiction::Statics) => Some(Facet::Statics),
            _ => None,
        }
    }

    pub fn harm(self) -> Harm {
        if self == Self::Hang { Harm::Hangs } else { Harm::Corrupts }
    }
}
