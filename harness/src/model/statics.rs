//! Whether a type's static and thread-static fields lie where they can be used.

use serde::{Deserialize, Serialize};

use super::types::{Name, Type};

/// The addresses themselves are the runtime's own business, and differ from run to run.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Statics {
    Sound,
    /// The field's address leaves this remainder.
    Misaligned {
        field: Name,
        alignment: u32,
        remainder: u32,
    },
    /// It shares a byte with another, of the same type or of one that was touched before.
    Overlapping {
        field: Name,
        owner: Type,
        other: Name,
    },
}

impl Statics {
    /// It follows the runtime's name in a sentence.
    pub fn words(&self) -> String {
        match self {
            Self::Sound => "aligns its static fields, and keeps them apart".to_owned(),
            Self::Misaligned { field, alignment, remainder } => {
                format!("puts the static field {field} at an address that is {remainder} modulo {alignment}")
            }
            Self::Overlapping { field, owner, other } => {
                format!("puts the static field {field} over {}.{other}", owner.metadata_name())
            }
        }
    }
}
