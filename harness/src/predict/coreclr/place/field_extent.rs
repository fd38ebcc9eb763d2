//! The room that a field needs.

use crate::predict::coreclr::facts::FieldShape;
use crate::predict::place::Extent;
use crate::predict::quirk::Quirk;
use crate::predict::rules::Rules;

pub fn field_extent(field: &FieldShape, rules: Rules) -> Extent {
    let Some(shape) = field.as_struct() else { return Extent::scalar(field.size(rules)) };
    let is_pointer_aligned = if rules.has(Quirk::StructFieldsTakeWholePointers) {
        !shape.facts.is_sequential_or_explicit
    } else {
        shape.has_references
    };
    let alignment = if is_pointer_aligned { rules.pointer_size() } else { shape.placed.alignment };
    Extent { size: shape.bytes(), alignment }
}
