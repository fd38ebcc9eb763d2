//! What a difference does to a program, which is the order that findings come in.

use serde::{Deserialize, Serialize};

use super::kind::ComparisonKind;
use crate::model::View;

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
    /// It is refused on both sides, with another exception.
    ThrowsAnother,
    StartsLoading,
    Added,
    /// Only the side after `--from` crashes, hangs or contradicts itself.
    Mended,
}

impl Harm {
    pub fn comes_or_goes(self) -> bool {
        matches!(self, Self::Added | Self::Removed)
    }

    /// Whether a program that worked can now fail.
    pub fn is_regression(self) -> bool {
        self <= Self::Removed
    }

    /// Whether a defect alone can do it. With any other harm, a defect only happens to touch the type.
    pub fn is_usual_for_defect(self) -> bool {
        matches!(self, Self::Corrupts | Self::Hangs | Self::Mended)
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
            Self::ThrowsAnother => "throws-another",
            Self::StartsLoading => "starts-loading",
            Self::Added => "added",
            Self::Mended => "mended",
        }
    }

    pub fn words(self, kind: ComparisonKind, view: View) -> &'static str {
        let (check, marshalled) = (kind == ComparisonKind::Check, view == View::Marshalled);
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
            Self::ThrowsAnother if check => "Not refused as predicted",
            Self::ThrowsAnother => "Throws another exception",
            Self::StartsLoading if check => "Wrongly predicted to be refused",
            Self::StartsLoading if marshalled => "Can now be marshalled",
            Self::StartsLoading => "Starts loading",
            Self::Added => "Added",
            Self::Mended => "Mended",
        }
    }
}
