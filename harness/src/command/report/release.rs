//! What the report of `release` has beyond that of a `diff`.

use semver::Version;
use serde::{Deserialize, Serialize};

use super::finding::Variant;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Release {
    pub version: String,
    pub since: String,
    pub left_out: Vec<LeftOut>,
    pub new_marks: Vec<NewMark>,
    pub new_structs: Vec<NewStruct>,
    /// The framework's classes and private structs that are laid out otherwise.
    pub private_changes: Vec<String>,
    /// Differences that say nothing of the new version: they did not show again, or it is a bug on both sides.
    pub set_aside: Vec<Variant>,
}

impl Release {
    pub fn between([since, version]: &[Version; 2]) -> Self {
        Self { version: version.to_string(), since: since.to_string(), ..Self::default() }
    }

    pub fn leave_out(&mut self, name: String, why: String) {
        self.left_out.push(LeftOut { name, why });
    }
}

/// A comparison that was not made.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct LeftOut {
    pub name: String,
    pub why: String,
}

/// An attribute or an enum value that can bear on layout.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct NewMark {
    pub name: String,
    /// The generator can make types that have it.
    pub generated: bool,
}

/// A public struct whose fields do not explain its layout.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct NewStruct {
    pub name: String,
    /// It follows the name in a sentence.
    pub how: String,
}
