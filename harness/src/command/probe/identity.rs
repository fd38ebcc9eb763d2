//! What a probe says of the runtime that it runs on.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use crate::model::Runtime;

/// The runtime as the probe saw it from within.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Identity {
    pub engine: String,
    pub version: String,
    pub os: String,
    pub architecture: String,
    pub vector_bytes: u32,
    /// `native`, `Wine under QEMU` and so on.
    #[serde(default)]
    pub launched: String,
    #[serde(default)]
    pub emulated: bool,
    #[serde(default, skip_serializing)]
    pub(super) framework: PathBuf,
}

impl Identity {
    pub(super) fn runtime(&self) -> Option<Runtime> {
        let release = match self.version.split('.').next()? {
            _ if self.engine == "Mono" && self.os != "browser" => return "mono".parse().ok(),
            "3" => "3.1",
            major => major,
        };
        format!("net{release}-{}-{}", self.os, self.architecture).parse().ok()
    }
}

impl std::fmt::Display for Identity {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "{} {}, {}-{}, {}", self.engine, self.version, self.os, self.architecture, self.launched)
    }
}
