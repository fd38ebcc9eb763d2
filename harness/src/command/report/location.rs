//! Where a user is to look for a finding.

use serde::{Deserialize, Serialize};

use crate::command::compare::Pair;
use crate::command::host::Position;
use crate::command::input::Library;
use crate::model::{Name, Type, unqualified};

/// For one finding.
pub const MOST_LOCATIONS: usize = 50;

/// That of a type's declaration.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Location {
    #[serde(rename = "type")]
    pub name: String,
    #[serde(flatten)]
    pub position: Position,
    /// The first that is declared otherwise than in the recording, or in C.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub field: Option<ChangedField>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ChangedField {
    pub name: Name,
    #[serde(flatten)]
    pub position: Position,
}

impl Location {
    /// Nothing, unless the type is the user's, and its source or a PDB tells.
    pub fn of(pair: &Pair, ty: &Type, field: Option<Name>) -> Option<Self> {
        [&pair.to, &pair.from].into_iter().find_map(|source| Self::in_library(&source.library, ty, field.clone()))
    }

    pub fn in_library(library: &Library, ty: &Type, field: Option<Name>) -> Option<Self> {
        let mut positions = library.positions_of(ty)?;
        let field = field.and_then(|name| Some(ChangedField { position: positions.fields.remove(&name)?, name }));
        Some(Self { name: unqualified(ty.names().first()?).to_owned(), position: positions.of_type, field })
    }
}
