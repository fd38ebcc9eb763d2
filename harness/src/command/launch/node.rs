//! The Node.js that runs WebAssembly.

use std::path::PathBuf;

use duct::cmd;

use crate::command::error::{Error, Result};
use crate::command::process::tool;
use crate::model::Runtime;

/// From this release, .NET throws with WebAssembly's `exnref`.
const FIRST_RELEASE_WITH_EXNREF: u8 = 11;
/// Node.js has that behind an option from the first of these, and with none from the second.
const NODE_WITH_OPTION: u32 = 22;
const NODE_WITHOUT_OPTION: u32 = 25;
/// Mono aborts so often that few processes live long enough for V8's optimising compiler to pay.
const WITHOUT_OPTIMISING: [&str; 2] = ["--no-wasm-tier-up", "--no-wasm-dynamic-tiering"];

#[derive(Clone, Debug)]
pub struct Node {
    program: PathBuf,
    options: &'static [&'static str],
}

impl Node {
    pub fn find(runtime: Runtime) -> Result<Self> {
        let chosen = std::env::var("CLRLAYOUT_NODE").ok().filter(|name| !name.is_empty());
        let program = tool(chosen.as_deref().unwrap_or("node"), "Node.js")?;
        if runtime.has_release(..FIRST_RELEASE_WITH_EXNREF) {
            return Ok(Self { program, options: &[] });
        }
        let version = cmd!(&program, "--version").stdin_null().stderr_null().read().unwrap_or_default();
        match version.trim_start_matches('v').split('.').next().and_then(|major| major.parse::<u32>().ok()) {
            Some(..NODE_WITH_OPTION) => Err(Error::unavailable(format!("Node.js {version} is too old for it"))
                .with_help(format!(
                    "put Node.js {NODE_WITH_OPTION} or later on the PATH, or name one in CLRLAYOUT_NODE"
                ))),
            Some(..NODE_WITHOUT_OPTION) => Ok(Self { program, options: &["--experimental-wasm-exnref"] }),
            _ => Ok(Self { program, options: &[] }),
        }
    }

    pub fn command(&self, script: PathBuf) -> duct::Expression {
        cmd(&self.program, self.options.iter().chain(&WITHOUT_OPTIMISING).map(PathBuf::from).chain([script]))
    }
}
