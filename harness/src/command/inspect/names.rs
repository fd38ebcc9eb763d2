//! The names of a dump's types. One whose metadata is not at hand has only the runtime's name for it.

use crate::command::inspector::TypeReference;
use crate::model::Type;

pub fn parse_type(reference: &TypeReference) -> Option<Type> {
    let mut ty: Type = reference.spelling.as_ref()?.parse().ok()?;
    ty.use_keywords();
    Some(ty)
}

/// For a table.
pub fn display_name(reference: &TypeReference) -> String {
    parse_type(reference).map_or(reference.name.clone(), |ty| ty.csharp_name())
}

/// For JSON.
pub fn metadata_name(reference: &TypeReference) -> String {
    parse_type(reference).map_or(reference.name.clone(), |ty| ty.metadata_name())
}
