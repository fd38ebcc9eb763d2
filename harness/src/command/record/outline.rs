//! What a layout line says of the structs and enums within its type that have no line of their own.

use serde::{Deserialize, Serialize};

use crate::model::{Arrival, Kind, LayoutKind, Name};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Outline {
    #[serde(rename = "type")]
    pub name: String,
    pub kind: Option<Kind>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub layout: Option<LayoutKind>,
    pub fields: Vec<FieldOutline>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct FieldOutline {
    pub name: Name,
    #[serde(rename = "type")]
    pub ty: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub offset: Option<u32>,
    /// This and the next are for a layout that a call passes, where a field's type does not settle them.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub size: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub arrives: Option<Arrival>,
}
