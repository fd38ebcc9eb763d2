//! Types that the runtime adjusts after it has placed their fields: inline arrays, and a few of the core library.

use super::limits::last_offset;
use crate::predict::coreclr::facts::{Facts, UnplacedType};
use crate::predict::place::{LARGEST_SIZE, MEBIBYTE, Placed, Size, inline_array};
use crate::predict::quirk::Quirk;
use crate::predict::rule::Rule;
use crate::predict::rules::Rules;

/// Cases: `Reported8.Bucket`, `Reported8.Quad`, `Shrunk.HugeInlineArray`.
pub fn repeat_inline_array(ty: &UnplacedType<'_>, placed: &mut Placed, facts: &mut Facts) -> Result<(), Rule> {
    let Some(length) = inline_array::length(ty.declaration, ty.rules)? else { return Ok(()) };
    let bytes = placed.size.bytes * length;
    let is_reordered = placed.order_rule != Rule::DeclaredSequential;
    if bytes > largest_inline_array(ty.rules, is_reordered, length) {
        return Err(Rule::TooLarge);
    }
    // Where there is no limit, the runtime keeps only the low 32 bits of the size.
    let kept = u64::from(bytes as u32);
    if kept == 0 {
        return Err(Rule::SizeOverflows);
    }
    placed.size = Size::new(kept, Rule::InlineArray);
    placed.repeats = if kept == bytes { length } else { 1 };
    facts.native_extent.size = kept;
    facts.size_overflows |= bytes > LARGEST_SIZE;
    Ok(())
}

fn largest_inline_array(rules: Rules, is_reordered: bool, length: u64) -> u64 {
    if is_reordered && length > 1 && rules.has(Quirk::SmallAutoInlineArrays) {
        MEBIBYTE
    } else if is_reordered || rules.has(Quirk::InlineArrayLimit) {
        last_offset(rules)
    } else {
        u64::MAX
    }
}

/// The runtime knows the vectors and the 128-bit integers by name. Case: `Reported8.Wide`.
pub fn adjust_core_type(ty: &UnplacedType<'_>, placed: &mut Placed, facts: &mut Facts) {
    let Some(name) = ty.declaration.core_name() else { return };
    if name == "System.Numerics.Vector`1" {
        placed.size = Size::new(ty.rules.vector_bytes.into(), Rule::VectorWidth);
    }
    if let Some(alignment) = intrinsic_alignment(name) {
        placed.alignment = if ty.rules.has(Quirk::VectorsAlignTo16) { 16 } else { alignment };
    }
    if facts.is_blittable && ty.is_struct() {
        facts.native_extent = placed.extent();
    }
}

fn intrinsic_alignment(core_name: &str) -> Option<u64> {
    match core_name.strip_prefix("System.")? {
        "Int128" | "UInt128" | "Runtime.Intrinsics.Vector128`1" => Some(16),
        "Runtime.Intrinsics.Vector256`1" => Some(32),
        "Runtime.Intrinsics.Vector512`1" => Some(64),
        _ => None,
    }
}
