//! Random `FieldOffset`s.

use rand::Rng;
use rand::seq::SliceRandom;

use super::random::{Builder, Estimate};
use crate::model::Field;

impl Builder<'_> {
    /// Gives each field an offset, and returns how far the fields may reach.
    ///
    /// Data may be misaligned, and overlap. Unless `reckless`, whatever holds a reference is aligned and kept clear.
    pub fn assign_offsets(&mut self, fields: &mut [Field], estimates: &[Estimate], reckless: bool) -> u32 {
        let mut order: Vec<usize> = (0..fields.len()).collect();
        if self.chance(40) {
            order.shuffle(&mut self.random);
        }
        let (mut data_starts, mut end) = (0, 0);
        for index in order {
            let Estimate { bytes, traced, byref_like } = estimates[index];
            let offset = if reckless {
                self.pick(&[0, 0, 0, 8, 8, 16, 4, 12, 24, 1, 2])
                    + if self.chance(30) { u32::next_multiple_of(end, 8) } else { 0 }
            } else if traced || byref_like {
                let offset = u32::next_multiple_of(end, 8);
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
            fields[index].offset = Some(offset);
            end = end.max(offset + bytes).max(data_starts);
        }
        end.next_multiple_of(8)
    }
}
