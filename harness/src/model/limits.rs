//! What the tool refuses to read, so that no input costs more than time and memory in proportion to its size.

use super::types::Type;

/// The bytes in one input file.
pub const FILE_BYTES: u64 = 1 << 30;

/// Structs within structs and base classes above classes, together.
pub const NESTING: usize = 500;

/// A type's own instance fields. The runtime counts them in 16 bits too.
pub const FIELDS: usize = 65_535;

/// The names, pointers and arrays in one type, once its generic arguments are filled in.
pub const TYPE_PARTS: usize = 500;

/// The different generic instantiations that lie within one type.
pub const INSTANTIATIONS: usize = 100_000;

/// The fields, at any depth, of the structs that lie over other fields in one explicit type with references.
pub const OVERLAID_FIELDS: usize = 1_000_000;

pub fn too_much_overlaid(name: &str) -> String {
    format!(
        "the structs that overlap in {name} have more than {OVERLAID_FIELDS} fields within them, which is the limit"
    )
}

/// Whether a search that has seen so many types may go on to this one. Generics can expand for ever.
pub fn allow_search(ty: &Type, seen: usize) -> bool {
    exceeded(ty, 0, seen).is_none()
}

/// The limit that is broken by reaching `ty` at this depth, after so many instantiations.
pub fn exceeded(ty: &Type, depth: usize, instantiations: usize) -> Option<String> {
    if depth > NESTING {
        Some(format!("its structs and base classes nest more than {NESTING} deep, which is the limit"))
    } else if ty.count_parts() > TYPE_PARTS {
        Some(format!("its generic arguments expand to more than {TYPE_PARTS} parts, which is the limit"))
    } else if instantiations > INSTANTIATIONS {
        Some(format!("it holds more than {INSTANTIATIONS} generic instantiations, which is the limit"))
    } else {
        None
    }
}
