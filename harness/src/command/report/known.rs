//! Differences that are known and accepted, kept in a TOML file.

use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::command::error::{Error, Result};
use crate::command::text;
use crate::model::Build;

const FORMAT: u32 = 1;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct KnownDifference {
    pub id: String,
    pub reason: String,
    /// For a diff, the runtime after `--to`. A release stands for each of its versions.
    pub runtimes: Vec<Build>,
    /// It is a difference in marshalled layout.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub marshal: bool,
    /// It is found by `--framework`.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub framework: bool,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    #[serde(skip_serializing_if = "Option::is_none")]
    format: Option<u32>,
    #[serde(default)]
    difference: Vec<KnownDifference>,
}

pub fn read(path: &Path) -> Result<Vec<KnownDifference>> {
    let file: File = text::read_toml(path, FORMAT)?;
    match file.difference.iter().find(|known| known.reason.trim().is_empty() || known.runtimes.is_empty()) {
        Some(known) => {
            Err(Error::in_file(path, format!("{} needs a reason, and the runtimes that it holds for", known.id)))
        }
        None => Ok(file.difference),
    }
}

/// The entries as they would stand in a file.
pub(super) fn to_toml(difference: Vec<KnownDifference>) -> Option<String> {
    toml::to_string(&File { format: None, difference }).ok()
}
