//! Types that the runtime adjusts after it has placed their fields: inline arrays, and a few of the core library.

use super::limits::last_offset;
use crate::predict::coreclr::facts::{Facts, UnplacedType};
use crate::predict::place::{LARGEST_SIZE, MEBIBYTE, Placed, Size, inline_array, intrinsic};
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

pub fn adjust_core_type(ty: &UnplacedType<'_>, placed: &mut Placed, facts: &mut Facts) {
    let Some(name) = ty.declaration.core_name() else { return };
    intrinsic::adjust(name, placed, ty.rules);
    if facts.is_blittable() && ty.is_struct() {
        facts.native_extent = placed.extent();
    }
}
