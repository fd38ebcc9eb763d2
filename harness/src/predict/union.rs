//! What a call makes of a field that shares its marshalled bytes. Every engine writes the fields in declaration order.

use std::ops::Range;

use super::rule::Rule;
use crate::model::{Arrival, Primitive, Type};

/// Keeps the time for a very wide union linear.
const MOST_LATER_FIELDS: usize = 256;

/// That mostly depends on the values. But a `bool` writes a 0 or a 1, and then zeros, over a number.
/// `bytes` and `rules` are those of the field, which is of type `ty`, and of all after it. Case: `Reported.Plc`.
pub fn arrival(ty: &Type, bytes: &[Range<u64>], rules: &[Rule]) -> Arrival {
    let Type::Primitive(primitive) = *ty else { return Arrival::Unseen };
    if bytes.len() > MOST_LATER_FIELDS {
        return Arrival::Unseen;
    }
    let start = bytes[0].start;
    match bytes.iter().zip(rules).rfind(|(other, _)| other.contains(&start)) {
        Some((other, Rule::NativeBool)) if other.start < start || primitive != Primitive::Bool => Arrival::Overwritten,
        _ => Arrival::Unseen,
    }
}
