//! Corpora that need no input: random, exhaustive and curated. None of them asks the predictor anything.

pub mod csharp;
pub mod curated;
mod exhaustive;
mod features;
mod field_types;
mod marshalling;
mod offer;
mod offsets;
mod random;

pub use offer::{FRAMEWORK_ROOTS, Offer};

use crate::model::Declaration;

/// Goes up whenever a seed comes to give other types.
pub const VERSION: u32 = 1;

/// Types come in groups of this many. A group's types use only each other, so groups can be made and run apart.
pub const GROUP: u64 = 32;

#[derive(Clone, Copy, Debug)]
pub enum Generator {
    Random { seed: u64 },
    Exhaustive,
}

impl Generator {
    /// How many types there are, if there is an end to them.
    pub fn total(self) -> Option<u64> {
        matches!(self, Self::Exhaustive).then(exhaustive::total)
    }

    /// One group of the first `count` types, with the generic types and the enums that it uses.
    pub fn group(self, offer: &Offer, group: u64, count: u64) -> Vec<Declaration> {
        let indices = group * GROUP..count.min((group + 1).saturating_mul(GROUP));
        match self {
            Self::Random { seed } => random::group(offer, seed, indices),
            Self::Exhaustive => exhaustive::group(indices),
        }
    }
}
