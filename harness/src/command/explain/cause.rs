//! The cause of a difference, and the id that it goes by.

use serde::{Deserialize, Serialize};

use crate::command::compare::{ComparisonKind, Contradiction, Flaw, Harm, Pair};
use crate::command::digest::digest;
use crate::model::{Engine, Facet, Name, Type, View};
use crate::predict::{Defect, Effect, Quirk, Rule};

/// The harm is part of a cause, so that opposite directions are told apart, and shrinking keeps to one.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Cause {
    /// A quirk that just one of the sources has.
    Quirk(Quirk, Harm),
    /// This engine first departs from the other at this rule. The other is the earlier [`Engine`], so mostly CoreCLR.
    Engine(Engine, Rule, Departure, Harm),
    VectorWidth(Harm),
    /// This type is not declared alike on both sides.
    Declaration(Name, Harm),
    /// A framework struct that only one side has is laid out otherwise than a plain one with its fields.
    Newcomer(Name),
    /// A runtime contradicts itself, which the measurement alone shows.
    Contradiction(Contradiction, Blame),
    /// A runtime defect that is documented.
    Defect(&'static Defect, Blame, Harm),
    /// A crash or a hang, whether the other side refuses the type, and its outline if faults are told apart.
    Fault(Flaw, bool, Option<String>, Blame),
    /// A type came or went.
    Presence(Harm),
    /// A recorded type changed, and no quirk says why.
    Changed(Type, Harm),
    /// Nothing explains it. The outline of the type is a first guess at which others share its cause.
    New(Facet, Harm, String),
}

/// How an engine departs from another at a rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Departure {
    PlacesOtherwise,
    /// Only this one places fields by it.
    Follows,
    /// Only the other refuses the type by it.
    Accepts,
    /// Only this one does.
    Refuses,
}

/// Which source crashed, or showed a defect.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Blame {
    To,
    /// Both did, and their answers are the same.
    Alike,
    /// Both did, with different answers.
    Both,
    From,
    /// As `From`, where the other source's answer shows that it is gone.
    Mended,
}

impl Blame {
    pub fn harm(self, flaw: Flaw) -> Harm {
        if self == Self::Mended { Harm::Mended } else { flaw.harm() }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum FindingKind {
    /// No quirk or defect explains it.
    #[default]
    New,
    Crash,
    Timeout,
    RuntimeDefect,
    /// A type was added, removed or declared otherwise.
    Changed,
    Explained,
    /// A C# type does not match the C struct that it stands for.
    Binding,
}

impl Cause {
    pub fn kind(&self) -> FindingKind {
        match self {
            Self::Quirk(..) | Self::Engine(..) | Self::VectorWidth(_) => FindingKind::Explained,
            Self::Declaration(..) | Self::Newcomer(_) | Self::Presence(_) | Self::Changed(..) => FindingKind::Changed,
            Self::Contradiction(..) | Self::Defect(..) => FindingKind::RuntimeDefect,
            Self::Fault(Flaw::Hang, ..) => FindingKind::Timeout,
            Self::Fault(..) => FindingKind::Crash,
            Self::New(..) => FindingKind::New,
        }
    }

    pub fn harm(&self) -> Harm {
        match self {
            Self::Quirk(_, harm)
            | Self::Engine(.., harm)
            | Self::VectorWidth(harm)
            | Self::Declaration(_, harm)
            | Self::Changed(_, harm)
            | Self::Defect(.., harm)
            | Self::Presence(harm)
            | Self::New(_, harm, _) => *harm,
            Self::Newcomer(_) => Harm::Added,
            Self::Contradiction(contradiction, blame) => blame.harm(Flaw::Contradiction(*contradiction)),
            Self::Fault(flaw, .., blame) => blame.harm(*flaw),
        }
    }

    /// Which source misbehaves, if that is what it is about.
    pub fn blame(&self) -> Option<Blame> {
        match self {
            Self::Contradiction(_, blame) | Self::Defect(_, blame, _) | Self::Fault(.., blame) => Some(*blame),
            _ => None,
        }
    }

    /// A defect in a user's type is news to that user. In a generated one it is no fault of the predictor if it is
    /// documented, and no change between two runtimes that give the same answer.
    pub fn is_excused_in_generated_types(&self, kind: ComparisonKind) -> bool {
        if kind == ComparisonKind::Check {
            matches!(self, Self::Defect(..))
        } else {
            self.blame() == Some(Blame::Alike)
        }
    }

    /// Whether a smaller type still shows this cause. Its outline may change as it shrinks, and so may what moves.
    pub fn is_shown_by(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::New(..), Self::New(..)) => self.harm() == other.harm(),
            (Self::Fault(..), Self::Fault(..)) => (self.name(), self.blame()) == (other.name(), other.blame()),
            _ => self == other,
        }
    }

    /// A name that stays the same from run to run, whatever the harm, unless it has to come from the shrunk shape.
    pub fn name(&self) -> Option<String> {
        Some(match self {
            Self::Quirk(quirk, _) => quirk.name().to_owned(),
            Self::Engine(engine, rule, ..) => format!("{}-{}", engine.short_name(), rule.name()),
            Self::VectorWidth(_) => "vector-width".to_owned(),
            Self::Declaration(name, _) => format!("declaration-{}", digest(name)),
            Self::Newcomer(name) => format!("added-{}", digest(name)),
            Self::Defect(defect, ..) => defect.id.to_owned(),
            Self::Contradiction(contradiction, _) => contradiction.name().to_owned(),
            Self::Fault(flaw, refused, ..) => {
                let what = if *flaw == Flaw::Hang { "hang" } else { "crash" };
                format!("{what}{}", if *refused { "-instead-of-refusal" } else { "" })
            }
            Self::Presence(harm) => format!("types-{}", harm.name()),
            Self::Changed(ty, _) => format!("changed-{}", digest(ty.to_string())),
            Self::New(..) => return None,
        })
    }

    /// Whether the harm is the one that this cause mostly does. Any other makes a finding with an id of its own.
    pub fn is_usual(&self, pair: &Pair) -> bool {
        match *self {
            Self::Quirk(quirk, harm) => harm == usual_harm(quirk, pair),
            Self::Engine(_, _, Departure::Accepts, harm) => harm != Harm::Moves,
            Self::Engine(.., harm) | Self::VectorWidth(harm) | Self::Declaration(_, harm) => harm == Harm::Moves,
            Self::Contradiction(_, blame) | Self::Fault(.., blame) => blame != Blame::Mended,
            Self::Defect(.., harm) => harm.is_usual_for_defect(),
            Self::Newcomer(_) | Self::Presence(_) | Self::Changed(..) | Self::New(..) => true,
        }
    }
}

fn usual_harm(quirk: Quirk, pair: &Pair) -> Harm {
    let refuses_there = match quirk.description().effect {
        Effect::Moves => return Harm::Moves,
        Effect::RefusesToMarshal | Effect::Marshals if pair.to.view == View::Managed => return Harm::Moves,
        Effect::Refuses | Effect::RefusesToMarshal => true,
        Effect::Accepts | Effect::Marshals => false,
    };
    if refuses_there == pair.to.rules.has(quirk) { Harm::StopsLoading } else { Harm::StartsLoading }
}
