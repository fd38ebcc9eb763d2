//! Corpora that need no input: random, exhaustive and curated. None of them asks the predictor anything.

mod builder;
mod capabilities;
mod crowds;
pub mod csharp;
mod csharp_methods;
pub mod curated;
mod estimate;
mod exhaustive;
pub mod expressible;
mod features;
mod field_types;
mod foreign;
mod framework;
mod group;
mod headings;
mod ladder;
mod marshalling;
pub mod novelties;
mod numbers;
mod offsets;
mod random;
mod schedule;
mod stacks;
mod web;

pub use capabilities::Capabilities;
pub use framework::FRAMEWORK_ROOTS;
pub use group::GROUP;
pub use schedule::Theme;

use crate::model::{Declaration, Type, View};

/// Goes up whenever a seed comes to give other types. A change for one view leaves the other's commands working.
pub fn version(view: View) -> u32 {
    match view {
        View::Managed => 5,
        View::Marshalled => 6,
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Generator {
    Random { seed: u64 },
    Exhaustive,
}

impl Generator {
    /// A seed that is not given is drawn. It is small, so that JavaScript and jq read it back as it was.
    pub fn new(exhaustive: bool, seed: Option<u64>) -> Self {
        if exhaustive {
            Self::Exhaustive
        } else {
            Self::Random { seed: seed.unwrap_or_else(|| rand::random::<u32>().into()) }
        }
    }

    pub fn seed(self) -> Option<u64> {
        if let Self::Random { seed } = self { Some(seed) } else { None }
    }

    /// How many types to make: as many as are asked for and there are. Nothing, if there is no end to either.
    pub fn count(self, asked: Option<u64>) -> Option<u64> {
        matches!(self, Self::Exhaustive).then(exhaustive::total).into_iter().chain(asked).min()
    }

    pub fn theme(self, capabilities: &Capabilities, group: u64) -> Theme {
        self.seed().map_or(Theme::Drawn, |seed| Theme::of(capabilities, seed, group))
    }

    /// One group of the first `count` types, with the generic types and the enums that it uses.
    pub fn group(self, capabilities: &Capabilities, group: u64, count: u64) -> Vec<Declaration> {
        let indices = group * GROUP..count.min((group + 1).saturating_mul(GROUP));
        match self {
            Self::Random { seed } => random::group(capabilities, seed, indices),
            Self::Exhaustive => exhaustive::group(indices),
        }
    }

    /// Puts a group's types in the order in which the runtime is to load them.
    pub fn reorder(self, group: u64, types: &mut [Type]) {
        if let Self::Random { seed } = self {
            random::reorder(seed, group, types);
        }
    }
}
