//! Where types are declared in source.

use std::fmt;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::server::ask;
use crate::command::error::Result;
use crate::model::Name;

/// Lines and columns count from 1.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Position {
    /// From the working folder, if the file is here.
    pub file: String,
    pub line: u32,
    pub column: u32,
}

/// As MSBuild and editors read it.
impl fmt::Display for Position {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}({},{})", self.file, self.line, self.column)
    }
}

/// Of a type, and of its own fields.
#[derive(Clone, Deserialize)]
pub struct Positions {
    #[serde(rename = "type")]
    pub of_type: Position,
    pub fields: FxHashMap<Name, Position>,
}

/// Those of an assembly's types, from its portable PDB.
pub fn locate(assembly: &str) -> Result<FxHashMap<Name, Positions>> {
    ask("locate", &assembly)
}
