//! CoreCLR and the compilers know the vectors and the 128-bit numbers by name.

use super::placed::{Placed, Size};
use crate::model::Declaration;
use crate::predict::quirk::Quirk;
use crate::predict::rule::Rule;
use crate::predict::rules::Rules;

/// `core_name` is the type's name in the core library. Case: `Reported8.Wide`.
pub fn adjust(core_name: &str, placed: &mut Placed, rules: Rules) {
    if core_name == "System.Numerics.Vector`1" {
        placed.size = Size::new(rules.vector_bytes.into(), Rule::VectorWidth);
    }
    if let Some(alignment) = alignment(core_name) {
        placed.alignment = if rules.has(Quirk::VectorsAlignTo16) { 16 } else { alignment };
    }
}

/// Whether it is a number that C passes in a way of its own, so that no P/Invoke takes it by value.
pub fn is_never_by_value(declaration: &Declaration) -> bool {
    let name = declaration.core_name().and_then(|name| name.strip_prefix("System."));
    matches!(name, Some("Int128" | "UInt128" | "Numerics.Decimal32" | "Numerics.Decimal64" | "Numerics.Decimal128"))
}

fn alignment(core_name: &str) -> Option<u64> {
    match core_name.strip_prefix("System.")? {
        "Int128" | "UInt128" | "Numerics.Decimal128" | "Runtime.Intrinsics.Vector128`1" => Some(16),
        "Runtime.Intrinsics.Vector256`1" => Some(32),
        "Runtime.Intrinsics.Vector512`1" => Some(64),
        _ => None,
    }
}
