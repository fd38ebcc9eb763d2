//! Places fields in declaration order or at their `FieldOffset`, as a C compiler would. CoreCLR does this both in
//! memory and when it marshals.

use super::placed::{Extent, Placed, Placement, Size, mask_up};
use crate::model::{Declaration, LayoutKind};
use crate::predict::rule::Rule;

const LARGEST_PACK: u64 = 128;

/// The most that a field may be aligned to. Case: `Shrunk.BadPack`.
pub fn pack(declaration: &Declaration) -> Result<u64, Rule> {
    match u64::from(declaration.pack) {
        0 => Ok(LARGEST_PACK),
        pack if pack.is_power_of_two() && pack <= LARGEST_PACK => Ok(pack),
        _ => Err(Rule::BadPack),
    }
}

/// What a field is aligned to under a `Pack`.
pub fn packed_alignment(field: Extent, pack: u64) -> Result<u64, Rule> {
    Some(field.alignment.min(pack)).filter(|packed| packed.is_power_of_two()).ok_or(Rule::OddAlignment)
}

/// The base class acts as a first field. Cases: `Textbook.MixedPack4`, `Textbook.Loose`, `Reported.Child`.
pub fn place(declaration: &Declaration, base: Extent, fields: impl Iterator<Item = Extent>) -> Result<Placed, Rule> {
    let pack = pack(declaration)?;
    let is_explicit = declaration.layout_kind() == LayoutKind::Explicit;
    let mut placements = Placement::blank(declaration.fields.len());
    let mut end = base.size;
    let mut alignment = base.alignment.min(pack);
    for ((field, extent), placement) in declaration.fields.iter().zip(fields).zip(&mut placements) {
        let packed = packed_alignment(extent, pack)?;
        *placement = if is_explicit {
            let declared = field.offset.ok_or(Rule::MissingOffset)?;
            let rule = if base.size == 0 { Rule::ExplicitOffset } else { Rule::OffsetAfterParent };
            Placement { offset: base.size + u64::from(declared), rule }
        } else {
            let rule = if packed < extent.alignment { Rule::PackedAlignment } else { Rule::NaturalAlignment };
            Placement { offset: mask_up(end, packed), rule }
        };
        end = end.max(placement.offset + extent.size);
        alignment = alignment.max(packed);
    }
    let order_rule = if is_explicit { Rule::DeclaredExplicit } else { Rule::DeclaredSequential };
    Ok(Placed::new(placements, order_rule, size(end, alignment, base.size, declaration.size), alignment))
}

/// A declared `Size` is a minimum, and turns off rounding to the alignment. Case: `Reported.Digest`.
pub fn size(end: u64, alignment: u64, base_size: u64, declared: u32) -> Size {
    if declared > 0 {
        Size::new(end.max(base_size + u64::from(declared)), Rule::DeclaredSize)
    } else if end == 0 {
        Size::new(1, Rule::EmptyTakesAByte)
    } else {
        Size::new(end.next_multiple_of(alignment), Rule::TailPadding)
    }
}
