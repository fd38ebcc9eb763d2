//! Sizes, lengths and counts: mostly small, and now and then at the edge of a power of two.

use rand::Rng;

use super::builder::Builder;

/// Beyond this many bytes, explicit layout and repeated references are slow to load: the runtime goes byte by byte.
pub const CHEAP_BITS: u32 = 17;
pub const ALL_BITS: u32 = 31;

/// The widths of the fields in which runtimes keep sizes and offsets, and so where their limits are.
const LIMIT_BITS: [u32; 4] = [16, 20, 27, 31];
const DISTANCES: [i64; 16] = [-24, -17, -16, -15, -9, -8, -7, -4, -2, -1, -1, 0, 0, 1, 4, 8];

impl Builder<'_> {
    /// From 1 to `most` or, in a group of large types, near a power of two that has up to `bits` bits.
    pub fn small_or_large(&mut self, most: u32, bits: u32) -> u32 {
        if self.chance(self.features.large) { self.near_a_power_of_two(bits) } else { self.random.gen_range(1..=most) }
    }

    pub fn near_a_power_of_two(&mut self, bits: u32) -> u32 {
        let power = 1i64 << self.exponent(bits);
        (power + self.pick(&DISTANCES)).clamp(1, i32::MAX.into()) as u32
    }

    /// A length that takes an array of small elements to near a power of two, which for some overflows 32 bits.
    pub fn large_length(&mut self, bits: u32) -> u32 {
        let exponent = if bits == ALL_BITS && self.chance(15) { 32 } else { self.exponent(bits) };
        let length = (1i64 << exponent) >> self.random.gen_range(0..=4);
        (length + self.pick(&[-8, -2, -1, -1, 0, 0, 1])).clamp(1, i32::MAX.into()) as u32
    }

    /// Near a power of two. The runtime counts fields in 16 bits, and clrlayout reads no type that has more.
    pub fn many_fields(&mut self) -> u32 {
        let exponent =
            if self.may_be_costly() { self.pick(&[10, 12, 15, 16, 16]) } else { self.pick(&[4, 4, 5, 5, 6, 7, 8]) };
        u32::min((1 << exponent) - 2 + self.random.gen_range(0..=3), u16::MAX.into())
    }

    /// Takes up one of the group's costly types, if it has any left.
    pub fn may_be_costly(&mut self) -> bool {
        let is_allowed = self.features.costly_types > 0;
        self.features.costly_types -= u32::from(is_allowed);
        is_allowed
    }

    pub fn exponent(&mut self, bits: u32) -> u32 {
        let limit = self.pick(&LIMIT_BITS);
        if limit <= bits && self.chance(85) { limit } else { self.random.gen_range(5..=bits) }
    }
}
