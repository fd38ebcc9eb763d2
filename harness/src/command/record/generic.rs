//! What a recording holds of a generic type, which has no layout of its own: all that decides those of its instantiations.

use serde::{Deserialize, Serialize};

use crate::model::{CharSet, Declaration, Field, MarshalAs, Name};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Generic {
    pub parameters: Vec<Name>,
    pub pack: u16,
    pub size: u32,
    pub charset: CharSet,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub inline_array: Option<i32>,
    pub fields: Vec<GenericField>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct GenericField {
    pub name: Name,
    /// In it, `!0` is the first parameter.
    #[serde(rename = "type")]
    pub ty: String,
    /// `FieldOffset`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub offset: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub marshal: Option<MarshalAs>,
}

impl From<&Declaration> for Generic {
    fn from(declaration: &Declaration) -> Self {
        let Declaration { parameters, pack, size, charset, inline_array, fields, .. } = declaration.clone();
        let field =
            |Field { name, ty, offset, marshal }: Field| GenericField { name, ty: ty.metadata_name(), offset, marshal };
        Self { parameters, pack, size, charset, inline_array, fields: fields.into_iter().map(field).collect() }
    }
}
