//! What the user asked to have compared.

use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::command::generate::Generator;
use crate::command::input::Patterns;
use crate::model::Type;

pub const DEFAULT_COUNT: u64 = 10_000;

/// One of several equal parts of a run. It takes every `of`-th group, so the parts add up to the whole.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Shard {
    pub index: u32,
    pub of: u32,
}

impl Shard {
    pub const WHOLE: Self = Self { index: 1, of: 1 };

    /// How many of the first `groups` are this shard's.
    pub(super) fn share(self, groups: u64) -> u64 {
        groups.saturating_sub(u64::from(self.index) - 1).div_ceil(self.of.into())
    }

    /// The number, in the whole run, of one of this shard's own groups.
    pub(super) fn group(self, own: u64) -> u64 {
        own * u64::from(self.of) + u64::from(self.index) - 1
    }
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let parsed = text
            .split_once('/')
            .and_then(|(index, of)| Some(Self { index: index.parse().ok()?, of: of.parse().ok()? }));
        parsed.filter(|shard| (1..=shard.of).contains(&shard.index)).ok_or("write i/n, where i is from 1 to n")
    }
}

#[derive(Clone, Debug)]
pub struct Plan {
    /// Without one, the inputs' types are compared.
    pub generator: Option<Generator>,
    /// Without one, types are generated until the time is up.
    pub count: Option<u64>,
    pub is_timed: bool,
    /// The names of the only generated or curated types to compare.
    pub only: Vec<String>,
    /// They pick among the inputs' types and a recording's.
    pub patterns: Patterns,
    pub shard: Shard,
}

impl Plan {
    /// The types come from the inputs or from recordings.
    pub fn has_users_types(&self) -> bool {
        self.generator.is_none()
    }

    /// Neither `--type` nor `--match` leaves a type out.
    pub fn takes_all(&self) -> bool {
        self.patterns.takes_all(&self.only)
    }

    /// Whether a type of the inputs or of a recording is wanted, as far as its name tells.
    pub fn picks(&self, ty: &Type) -> bool {
        self.patterns.picks(ty, &self.only) || self.only.contains(&ty.metadata_name())
    }
}
