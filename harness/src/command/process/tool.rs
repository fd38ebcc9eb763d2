//! Finds the programs that some runtimes need.

use std::path::PathBuf;

use crate::command::error::{Error, Result};

/// `install` names the package that has it.
pub fn tool(name: &str, install: &str) -> Result<PathBuf> {
    let help = format!("install {install}");
    which::which(name).map_err(|_| Error::unavailable(format!("{name} is not installed")).with_help(help))
}
