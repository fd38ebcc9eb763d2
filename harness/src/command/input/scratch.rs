//! Folders for what is compiled or built from the inputs.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use tempfile::TempDir;

use crate::command::error::Result;

/// A temporary folder, which is made when it is first needed.
#[derive(Default)]
pub struct Scratch(OnceLock<TempDir>);

impl Scratch {
    pub fn path(&self) -> Result<&Path> {
        if let Some(folder) = self.0.get() {
            return Ok(folder.path());
        }
        let folder = tempfile::Builder::new().prefix("clrlayout-").tempdir()?;
        Ok(self.0.get_or_init(|| folder).path())
    }
}

pub fn new_folder(within: &Path) -> Result<PathBuf> {
    let folder =
        (0..).map(|number| within.join(number.to_string())).find(|folder| !folder.exists()).unwrap_or_default();
    fs_err::create_dir(&folder)?;
    Ok(folder)
}
