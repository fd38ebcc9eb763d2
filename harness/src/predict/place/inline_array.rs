//! The `InlineArray` attribute.

use crate::model::{Declaration, LayoutKind};
use crate::predict::quirk::Quirk;
use crate::predict::rule::Rule;
use crate::predict::rules::Rules;

/// How often a struct repeats its field, if this runtime takes it for an inline array. Case: `Reported8.Quad`.
pub fn length(declaration: &Declaration, rules: Rules) -> Result<Option<u64>, Rule> {
    let Some(length) = declaration.inline_array else { return Ok(None) };
    if !declaration.kind.is_struct() || !rules.has(Quirk::InlineArrays) {
        return Ok(None);
    }
    let is_explicit = declaration.layout_kind() == LayoutKind::Explicit;
    if length < 1 || declaration.fields.len() != 1 || is_explicit || has_forbidden_size(declaration, rules) {
        return Err(Rule::BadInlineArray);
    }
    Ok(Some(length.unsigned_abs().into()))
}

pub fn has_forbidden_size(declaration: &Declaration, rules: Rules) -> bool {
    declaration.size > 0 && rules.has(Quirk::InlineArrayRefusesSize)
}
