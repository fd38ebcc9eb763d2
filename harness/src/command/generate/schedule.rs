//! Which groups have which theme. Some must come up evenly, or are dear, so that is not left to chance.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::capabilities::Capabilities;
use crate::model::View;

/// Each run of this many groups has every slot once.
const SLOTS: u64 = 50;
/// From one group's slot to the next one's, so that even a few groups have several themes.
const STRIDE: u64 = 19;
/// A default run has about this many groups.
const EARLY_GROUPS: u64 = 320;
/// After those, one cycle in this many has a group of statics.
const CYCLES_PER_LATE_STATICS: u64 = 40;
const CYCLES_PER_CROWD: u64 = 40;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Theme {
    /// [`super::features`] draws the weights.
    Drawn,
    /// It is this one among the groups of [`super::stacks`].
    Stacks(u64),
    /// The addresses of its static fields are measured, which takes a new process.
    Statics,
    Webs,
    ForeignMetadata,
    Crowds,
}

/// One of a seed's independent sequences.
pub fn stream(seed: u64, number: u64) -> ChaCha8Rng {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    random.set_stream(number);
    random
}

impl Theme {
    pub fn of(capabilities: &Capabilities, seed: u64, group: u64) -> Self {
        let first_slot = stream(seed, u64::MAX / 2).gen_range(0..SLOTS as u32);
        let (cycle, slot) = (group / SLOTS, (u64::from(first_slot) + group % SLOTS * STRIDE) % SLOTS);
        match (slot, capabilities.view) {
            (0..4, View::Marshalled) => Self::Stacks(4 * cycle + slot),
            (_, View::Marshalled) => Self::Drawn,
            (0..7, _) => Self::Stacks(7 * cycle + slot),
            (7..13 | 16..18, _) => Self::Webs,
            (13, _) if capabilities.invalid_metadata => Self::ForeignMetadata,
            (14 | 15, _) if group < EARLY_GROUPS => Self::Statics,
            (14, _) if cycle.is_multiple_of(CYCLES_PER_LATE_STATICS) => Self::Statics,
            (15, _) if (cycle + 1).is_multiple_of(CYCLES_PER_CROWD) => Self::Crowds,
            _ => Self::Drawn,
        }
    }

    /// If not, its types are for `diff` alone.
    pub fn has_predictions(self) -> bool {
        !matches!(self, Self::Webs | Self::ForeignMetadata | Self::Crowds)
    }
}
