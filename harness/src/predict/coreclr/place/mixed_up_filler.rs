//! The defect `back-fill-mix-up`. Cases: `Defects.BackFillMixUp`, `Defects.FillerAfterOthers`.
//!
//! Having put a 2-byte field into the gap after the base class, the runtime looks among the later fields for the next.
//! It takes a 1-byte struct for one, and gives that the slot, although the struct then goes to the end with all others.

use crate::predict::coreclr::facts::{FieldShape, UnplacedType};
use crate::predict::place::Placement;
use crate::predict::rule::Rule;

const SIZE: u64 = 2;

/// `placements` are those that the rules give. Only 2-byte fields move.
pub fn displace(ty: &UnplacedType<'_>, placements: &mut [Placement]) {
    if placements.iter().filter(|placement| placement.rule == Rule::BackFill).count() < 2 {
        return;
    }
    let is_short = |field: &FieldShape| field.as_struct().is_none() && field.size(ty.rules) == SIZE;
    let passes_for_short = |field: &FieldShape| field.as_struct().is_some_and(|held| held.bytes() == 1);
    let shorts: Vec<usize> = (0..ty.fields.len()).filter(|&index| is_short(&ty.fields[index])).collect();
    let (in_gap, by_size): (Vec<Placement>, Vec<Placement>) =
        shorts.iter().map(|&index| placements[index]).partition(|placement| placement.rule == Rule::BackFill);

    let takers = ty.fields.iter().skip_while(|it| !is_short(it)).filter(|it| is_short(it) || passes_for_short(it));
    let left_in_gap = in_gap.iter().zip(takers).filter(|(_, taker)| is_short(taker)).map(|(slot, _)| slot);
    // The runtime has kept no room for the last fields. If it has kept none for any, it starts them at 0.
    let beyond = (by_size.last().map_or(0, |last| last.offset + SIZE)..).step_by(SIZE as usize);
    let offsets = left_in_gap.chain(&by_size).map(|slot| slot.offset).chain(beyond);
    for (index, offset) in shorts.into_iter().zip(offsets) {
        if placements[index].offset != offset {
            placements[index] = Placement { offset, rule: Rule::MixedUpFiller };
        }
    }
}
