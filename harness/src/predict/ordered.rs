//! Placement in declaration order or at declared offsets, as C would do it. Memory and marshalling share it.

use super::Rule;
use super::shape::Placement;
use crate::model::{Declaration, LayoutKind};

const LARGEST_PACK: u64 = 128;

/// A size and an alignment.
#[derive(Clone, Copy, Debug)]
pub(super) struct Extent {
    pub size: u64,
    pub alignment: u64,
}

impl Extent {
    pub const NOTHING: Self = Self { size: 0, alignment: 1 };

    pub fn scalar(size: u64) -> Self {
        Self { size, alignment: size }
    }
}

pub(super) struct Ordered {
    pub size: (u64, Rule),
    pub alignment: u64,
    pub zero_sized: bool,
}

/// The most that a field may be aligned to. Case: `Shrunk.BadPack`.
pub(super) fn pack(declaration: &Declaration) -> Result<u64, Rule> {
    match u64::from(declaration.pack) {
        0 => Ok(LARGEST_PACK),
        pack if pack.is_power_of_two() && pack <= LARGEST_PACK => Ok(pack),
        _ => Err(Rule::BadPack),
    }
}

/// The parent acts as a first field. Cases: `Textbook.MixedPack4`, `Textbook.Loose`, `Reported.Child`.
pub(super) fn place(
    declaration: &Declaration,
    parent: Extent,
    fields: impl Iterator<Item = Extent>,
    placements: &mut [Placement],
) -> Result<Ordered, Rule> {
    let pack = pack(declaration)?;
    let explicit = declaration.layout_kind() == LayoutKind::Explicit;
    let (mut end, mut alignment) = (parent.size, parent.alignment.min(pack));
    for ((field, extent), placement) in declaration.fields.iter().zip(fields).zip(placements) {
        let packed = extent.alignment.min(pack);
        let (offset, rule) = match (explicit, field.offset) {
            _ if !packed.is_power_of_two() => return Err(Rule::OddAlignment),
            (true, None) => return Err(Rule::MissingOffset),
            (true, Some(offset)) if parent.size == 0 => (offset.into(), Rule::ExplicitOffset),
            (true, Some(offset)) => (parent.size + u64::from(offset), Rule::OffsetAfterParent),
            (false, _) if packed < extent.alignment => (mask_up(end, packed), Rule::PackedAlignment),
            (false, _) => (mask_up(end, packed), Rule::NaturalAlignment),
        };
        *placement = Placement { offset, rule };
        end = end.max(offset + extent.size);
        alignment = alignment.max(packed);
    }
    let size = size(end, alignment, parent.size, declaration.size);
    Ok(Ordered { size, alignment, zero_sized: size.1 == Rule::EmptyTakesAByte })
}

/// A declared size is a floor, and turns off rounding to the alignment. Case: `Reported.Digest`.
pub(super) fn size(end: u64, alignment: u64, parent: u64, declared: u32) -> (u64, Rule) {
    match (declared, end) {
        (0, 0) => (1, Rule::EmptyTakesAByte),
        (0, _) => (end.next_multiple_of(alignment), Rule::TailPadding),
        _ => (end.max(parent + u64::from(declared)), Rule::DeclaredSize),
    }
}

/// Rounds up as the runtimes do, by a mask, which for an alignment that is no power of two gives no multiple of it.
pub(super) fn mask_up(position: u64, alignment: u64) -> u64 {
    (position + alignment - 1) & !(alignment - 1)
}
