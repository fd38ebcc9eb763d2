//! Random `FieldOffset`s.

use rand::Rng;
use rand::seq::SliceRandom;

use super::builder::Builder;
use super::estimate::Estimate;
use super::numbers::{ALL_BITS, CHEAP_BITS};
use crate::model::Field;

impl Builder<'_> {
    /// Gives each field an offset, and returns how far the fields may reach.
    ///
    /// Data may be misaligned, and overlap. Unless `is_careless`, whatever holds a reference is aligned and kept clear.
    pub fn assign_offsets(&mut self, fields: &mut [Field], estimates: &[Estimate], is_careless: bool) -> u64 {
        let mut order: Vec<usize> = (0..fields.len()).collect();
        if self.chance(40) {
            order.shuffle(&mut self.random);
        }
        let mut data_starts = self.first_offset();
        let mut end = data_starts;
        for index in order {
            let Estimate { bytes, traced, byref_like, .. } = estimates[index];
            let bytes = bytes.min(u32::MAX.into());
            let offset = if is_careless {
                self.pick(&[0, 0, 0, 0, 0, 0, 8, 8, 8, 16, 4, 12, 24, 1, 2])
                    + if self.chance(20) { end.next_multiple_of(8) } else { 0 }
            } else if traced || byref_like {
                let offset = end.next_multiple_of(8);
                data_starts = offset + bytes.next_multiple_of(8);
                offset
            } else {
                let start = end.max(data_starts);
                match self.index(5) {
                    0 => self.random.gen_range(data_starts..=start),
                    1 => data_starts,
                    2 => start + self.random.gen_range(0..8),
                    _ => start.next_multiple_of(bytes.next_power_of_two().min(8)),
                }
            };
            let is_left_out = is_careless && self.capabilities.offsets_checked && self.chance(2);
            fields[index].offset = (!is_left_out).then_some(offset.min(i32::MAX as u64) as u32);
            end = end.max(offset + bytes).max(data_starts);
        }
        end.next_multiple_of(8)
    }

    fn first_offset(&mut self) -> u64 {
        if !self.chance(self.features.large) {
            return 0;
        }
        let bits = if self.may_be_costly() { ALL_BITS } else { CHEAP_BITS };
        self.near_a_power_of_two(bits).into()
    }
}
