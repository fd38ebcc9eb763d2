//! How two answers differ.

use super::harm::Harm;
use crate::model::Facet;

/// In one facet.
#[derive(Clone, Debug, PartialEq)]
pub struct Difference {
    pub facet: Facet,
    pub harm: Harm,
    /// What each side does. It follows the side's name in a sentence.
    pub words: [String; 2],
}

impl Difference {
    pub fn moves(facet: Facet, words: [String; 2]) -> Self {
        Self { facet, harm: Harm::Moves, words }
    }

    /// For a facet that says whether something is wrong, given whether it is on each side.
    pub fn of_flaw(facet: Facet, is_wrong: [bool; 2], words: [String; 2]) -> Self {
        let harm = match is_wrong {
            [false, true] => Harm::Corrupts,
            [true, false] => Harm::Mended,
            _ => Harm::Moves,
        };
        Self { facet, harm, words }
    }
}

/// Both sides' values, if they differ. One that a side lacks is not compared.
pub fn differing<T: PartialEq>([from, to]: [Option<T>; 2]) -> Option<[T; 2]> {
    both([from, to]).filter(|[from, to]| from != to)
}

pub fn both<T>([from, to]: [Option<T>; 2]) -> Option<[T; 2]> {
    Some([from?, to?])
}
