//! How large a type can be, and how many fields it can have.

use crate::predict::coreclr::facts::{Shape, UnplacedType};
use crate::predict::place::{LARGEST_SIZE, MEBIBYTE, Placed, object_size};
use crate::predict::quirk::Quirk;
use crate::predict::rule::Rule;
use crate::predict::rules::Rules;

/// How many bits a `FieldDesc` has for an offset.
pub const OFFSET_BITS: u32 = 27;

/// The largest offset that a `FieldDesc` can hold. Case: `Shrunk.AtTheOldLastOffset`.
pub fn last_offset(rules: Rules) -> u64 {
    if rules.has(Quirk::LastOffsetOneHigher) { (1 << OFFSET_BITS) - 7 } else { (1 << OFFSET_BITS) - 8 }
}

pub fn check_field_count(ty: &UnplacedType<'_>) -> Result<(), Rule> {
    let count = ty.fields.len() + ty.base.map_or(0, Shape::field_count);
    if count > u16::MAX.into() { Err(Rule::TooLarge) } else { Ok(()) }
}

pub fn check(ty: &UnplacedType<'_>, placed: &Placed) -> Result<(), Rule> {
    let rules = ty.rules;
    if placed.size.bytes > u32::MAX.into() {
        return Err(Rule::SizeOverflows);
    }
    let last = last_offset(rules);
    if placed.size.bytes > last && placed.placements.iter().any(|placement| placement.offset > last) {
        return Err(Rule::TooLarge);
    }
    // Case: `Shrunk.BeyondTwoGibibytes`.
    if ty.is_struct() && rules.has(Quirk::StructSizeLimit) && placed.size.bytes > LARGEST_SIZE {
        return Err(Rule::SizeOverflows);
    }
    // A 32-bit method table has 24 bits for the size of a `Nullable<T>`'s value. Case: `Shrunk.NullableTooLarge`.
    if rules.has(Quirk::NullableSizeLimit)
        && ty.declaration.core_name() == Some("System.Nullable`1")
        && ty.fields.iter().any(|field| field.size(rules) >= 16 * MEBIBYTE)
    {
        return Err(Rule::TooLarge);
    }
    Ok(())
}

/// Whether the size of a struct, or of a class's object, is too large for an `int`. The type may load all the same.
pub fn size_overflows(ty: &UnplacedType<'_>, placed: &Placed) -> bool {
    let bytes = placed.size.bytes;
    let size = if ty.is_struct() { bytes } else { object_size(bytes, ty.rules).bytes };
    size > LARGEST_SIZE || placed.size.rule == Rule::SizeOverflows
}
