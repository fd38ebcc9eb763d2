//! What a recording holds of a generic type, which has no layout of its own: all that decides those of its instantiations.

use serde::{Deserialize, Serialize};

use super::outline::Outline;
use crate::model::{CharSet, Declaration, Field, Kind, LayoutKind, MarshalAs, Name, Type};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Generic {
    #[serde(rename = "type")]
    pub name: Name,
    pub kind: Kind,
    pub parameters: Vec<Name>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub base: Option<String>,
    pub layout: LayoutKind,
    pub pack: u16,
    pub size: u32,
    pub charset: CharSet,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub inline_array: Option<i32>,
    pub fields: Vec<GenericField>,
    /// The user's base classes, structs and enums within it that the recording has nowhere else.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub holds: Vec<Outline>,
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

impl Generic {
    pub fn new(declaration: &Declaration, holds: Vec<Outline>) -> Self {
        let Declaration { name, kind, parameters, base, pack, size, charset, inline_array, fields, .. } =
            declaration.clone();
        let field =
            |Field { name, ty, offset, marshal }: Field| GenericField { name, ty: ty.metadata_name(), offset, marshal };
        let (base, fields) = (base.as_ref().map(Type::metadata_name), fields.into_iter().map(field).collect());
        let layout = declaration.layout_kind();
        Self { name, kind, parameters, base, layout, pack, size, charset, inline_array, fields, holds }
    }
}
