//! What a difference does to a program, which is the order that findings come in.

use serde::{Deserialize, Serialize};

use super::verdict::Symptom;

/// The worst comes first. In `check`, the prediction stands for "before" and the runtime for "now".
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Harm {
    Corrupts,
    Hangs,
    StopsLoading,
    Removed,
    Moves,
    /// Nothing moves, but a field has another type, or the type is of another kind.
    ChangesInPlace,
    StartsLoading,
    Added,
    /// Only the side after `--from` has the defect.
    Mended,
}

/// What a run compares, which decides the words for a harm.
#[derive(Clone, Copy, Debug)]
pub struct RunKind {
    pub check: bool,
    pub marshalled: bool,
}

impl Harm {
    pub fn of(symptom: Symptom) -> Self {
        match symptom {
            Symptom::Crash | Symptom::AtOdds | Symptom::GcMap => Self::Corrupts,
            Symptom::Hang => Self::Hangs,
            Symptom::Added => Self::Added,
            Symptom::Removed => Self::Removed,
            Symptom::NoLongerLoads => Self::StopsLoading,
            Symptom::NowLoads => Self::StartsLoading,
            Symptom::Fields | Symptom::Offsets | Symptom::Size | Symptom::Alignment => Self::Moves,
            Symptom::Within | Symptom::Standing | Symptom::Passing | Symptom::MarshalClass => Self::Moves,
            Symptom::Redeclared => Self::ChangesInPlace,
        }
    }

    /// As in JSON.
    pub fn name(self) -> &'static str {
        match self {
            Self::Corrupts => "corrupts",
            Self::Hangs => "hangs",
            Self::StopsLoading => "stops-loading",
            Self::Removed => "removed",
            Self::Moves => "moves",
            Self::ChangesInPlace => "changes-in-place",
            Self::StartsLoading => "starts-loading",
            Self::Added => "added",
            Self::Mended => "mended",
        }
    }

    pub fn words(self, RunKind { check, marshalled }: RunKind) -> &'static str {
        match self {
            Self::Corrupts => "Corrupts memory or crashes",
            Self::Hangs => "Hangs",
            Self::StopsLoading if check && marshalled => "Wrongly predicted to be marshalled",
            Self::StopsLoading if check => "Wrongly predicted to load",
            Self::StopsLoading if marshalled => "Can no longer be marshalled",
            Self::StopsLoading => "Stops loading",
            Self::Removed => "Removed",
            Self::Moves if check => "Not laid out as predicted",
            Self::Moves if marshalled => "Moves when marshalled",
            Self::Moves => "Moves",
            Self::ChangesInPlace => "Changes in place",
            Self::StartsLoading if check => "Wrongly predicted to be refused",
            Self::StartsLoading if marshalled => "Can now be marshalled",
            Self::StartsLoading => "Starts loading",
            Self::Added => "Added",
            Self::Mended => "Mended",
        }
    }
}
