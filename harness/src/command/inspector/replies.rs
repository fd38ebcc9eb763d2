//! What the inspector says. `Inspector/Messages.cs` describes each key.

use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use crate::model::Name;

pub type Address = u64;

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Opened {
    pub version: Option<String>,
    pub is_readable: bool,
    pub is_in_collection: bool,
}

#[derive(Deserialize)]
pub struct Census {
    pub populations: Vec<Population>,
    pub problem: Option<String>,
}

/// The objects of one type.
#[derive(Clone, Default, Deserialize)]
#[serde(default)]
pub struct Population {
    pub method_table: Address,
    pub count: u64,
    pub bytes: u64,
    pub elements: u64,
    /// How many arrays have a length that leaves 0 to 7 when it is divided by 8.
    pub remainders: [u64; 8],
    pub samples: Vec<Address>,
}

#[derive(Deserialize)]
pub struct LoadedType {
    pub method_table: Address,
    pub name: Name,
    #[serde(default)]
    pub is_generic: bool,
}

#[derive(Deserialize)]
pub struct Description {
    pub method_tables: Vec<MethodTable>,
    /// They are left unparsed, since one that is beyond a limit spoils no other.
    pub declarations: Vec<Box<RawValue>>,
    pub framework: Vec<Name>,
}

#[derive(Clone, Default, Deserialize)]
#[serde(default)]
pub struct MethodTable {
    pub address: Address,
    #[serde(flatten)]
    pub ty: TypeReference,
    pub base_size: u32,
    pub component_size: u32,
    pub field_bytes: Option<u32>,
    pub parent: Address,
    pub element: Address,
    pub fields: Vec<PlacedField>,
}

#[derive(Clone, Default, Deserialize)]
#[serde(default)]
pub struct TypeReference {
    /// As the runtime has it.
    pub name: String,
    /// As a corpus has it.
    #[serde(rename = "type")]
    pub spelling: Option<String>,
}

#[derive(Clone, Copy, Default, Deserialize)]
#[serde(default)]
pub struct PlacedField {
    pub offset: u32,
    pub method_table: Address,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Details {
    pub class: Address,
    pub module: String,
    pub token: u32,
    pub has_references: bool,
    pub interfaces: Vec<TypeReference>,
    pub slots: Vec<Slot>,
    pub statics: Vec<Static>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Slot {
    pub number: u32,
    pub is_virtual: bool,
    pub method: String,
    pub owner: TypeReference,
    pub method_desc: Address,
    pub entry: Address,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Static {
    pub name: Name,
    pub thread: Option<u32>,
    pub address: Address,
    pub method_table: Address,
    pub missing: Option<String>,
}

#[derive(Deserialize)]
pub struct HeapObject {
    pub address: Address,
    pub method_table: Address,
    pub size: u64,
    pub generation: String,
    pub header: Header,
}

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Header {
    pub word: u32,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub hash_code: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sync_block: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub lock: Option<Lock>,
    pub finalization_suppressed: bool,
}

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Lock {
    pub thread: Option<u32>,
    pub entered: u32,
    pub waiting: u32,
}

/// What a reference points to.
#[derive(Deserialize)]
pub struct Glance {
    #[serde(rename = "type")]
    pub ty: Option<TypeReference>,
    pub length: Option<u32>,
    pub text: Option<String>,
}

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub struct KeptAlive {
    pub objects: u64,
    pub bytes: u64,
}
