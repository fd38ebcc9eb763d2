//! What the table says of one defect.

use crate::model::{DeathKind, Facet, Patched, Type, View, WrongGcMap};
use crate::predict::ready_to_run::DisagreementKind;
use crate::predict::{compiler, coreclr, mono};

pub(crate) struct Defect {
    pub id: &'static str,
    pub title: &'static str,
    pub(super) occurs: fn(Patched, View) -> bool,
    pub ways: &'static [Way],
}

/// One way to meet a defect.
pub(crate) struct Way {
    pub trigger: Trigger,
    /// A type with the trigger gets one of these, or the answer that it would get without the defect.
    pub answers: &'static [Answer],
}

/// Tells from declarations whether a type can meet a defect. Each kind of trigger needs one engine's view of the type.
#[derive(Clone, Copy)]
pub(crate) enum Trigger {
    /// CoreCLR's.
    Runtime(fn(&mut coreclr::Loader<'_>, &Type, View) -> bool),
    /// That of crossgen2 and ilc.
    Compiler(fn(&mut compiler::Loader<'_>, &Type, View) -> bool),
    InMono(fn(&mut mono::Loader<'_>, &Type, View) -> bool),
    /// crossgen2 and CoreCLR lay the type out differently, in this way.
    AtOdds(DisagreementKind),
}

/// An answer that a defect causes. It excuses no other.
#[derive(Clone, Copy)]
pub(crate) enum Answer {
    /// The one that the predictor gives, since it follows the runtime into the defect.
    Predicted,
    /// The predicted layout, with this map for the collector.
    WrongMap(MapOf),
    /// The predicted layout, with a thread-static field at an address that is 4 modulo 8.
    HalfAlignedThreadStatic,
    /// A refusal with this exception. The `Marshal` class says what is predicted.
    Throws(&'static str),
    Dies(DeathKind),
    /// The predicted layout, with no precompiled code.
    LeftToJit,
    /// Anything at all in these facets, and what is predicted in the others. The process survives.
    Arbitrary(&'static [Facet]),
    /// Any death, hang or `NullReferenceException`, as comes of memory that is overwritten.
    FailsAtRandom,
    /// Any layout or refusal, where the predictor gives none.
    Unpredictable,
}

pub(crate) type MapOf = fn(&mut coreclr::Loader<'_>, &Type) -> Option<WrongGcMap>;

impl Defect {
    pub fn occurs_on(&self, runtime: Patched, view: View) -> bool {
        (self.occurs)(runtime.on(runtime.for_defect_lookup()), view)
    }

    /// Whether all that it ever does is to kill the process, and always in the same way.
    pub fn only_kills(&self) -> bool {
        self.ways.iter().flat_map(|way| way.answers).all(Answer::is_sure_death)
    }

    /// How ReadyToRun code and the runtime disagree, if that is what it is about.
    pub fn disagreement(&self) -> Option<DisagreementKind> {
        self.ways.iter().find_map(|way| if let Trigger::AtOdds(kind) = way.trigger { Some(kind) } else { None })
    }
}

impl Answer {
    pub fn is_sure_death(&self) -> bool {
        matches!(self, Self::Dies(_))
    }

    pub fn is_chance_failure(&self) -> bool {
        matches!(self, Self::FailsAtRandom)
    }

    /// Whether a type that gets it can be counted as checked.
    pub fn is_exact(self) -> bool {
        !matches!(self, Self::Arbitrary(_) | Self::FailsAtRandom | Self::Unpredictable)
    }
}

// A defect is known by its id.

impl std::fmt::Debug for Defect {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str(self.id)
    }
}

impl PartialEq for Defect {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id
    }
}

impl Eq for Defect {}

impl PartialOrd for Defect {
    fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Defect {
    fn cmp(&self, other: &Self) -> std::cmp::Ordering {
        self.id.cmp(other.id)
    }
}
