//! Has a repro compiled.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::reading::Target;
use super::server::ask;
use crate::command::error::Result;

/// The name of every repro's assembly.
pub const PROGRAM: &str = "Repro";

#[derive(Serialize)]
struct Request<'a> {
    text: &'a str,
    name: &'a str,
    target: &'a Target,
    file: Option<&'a Path>,
}

#[derive(Deserialize)]
struct Reply {
    image: Option<String>,
    error: Option<String>,
}

/// Gives the assembly in base 64, or the compiler's first error. It is written to `file` as well, if there is one.
pub fn compile(text: &str, target: &Target, file: Option<&Path>) -> Result<std::result::Result<String, String>> {
    let Reply { image, error } = ask("compile", &Request { text, name: PROGRAM, target, file })?;
    Ok(image.ok_or_else(|| error.unwrap_or_default()))
}
