//! Sorts the paths on a command line, and the files in its folders, by kind.

use std::path::{Path, PathBuf};

use itertools::Itertools;
use walkdir::{DirEntry, WalkDir};

use super::text;
use crate::command::error::{Error, Result};

#[derive(Debug, Default)]
pub struct Files {
    pub corpora: Vec<PathBuf>,
    pub sources: Vec<PathBuf>,
    pub projects: Vec<PathBuf>,
    pub assemblies: Vec<PathBuf>,
    /// Assemblies found in a folder, where native libraries and reference assemblies lie among them.
    pub candidates: Vec<PathBuf>,
}

fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

impl Files {
    pub fn gather(paths: &[PathBuf]) -> Result<Self> {
        let mut files = Self::default();
        for path in paths {
            let metadata = std::fs::metadata(path).map_err(|error| Error::in_file(path, error))?;
            if metadata.is_dir() {
                files.add_folder(path)?;
                continue;
            }
            text::refuse_if_huge(path, metadata.len())?;
            match extension(path).as_str() {
                "cs" => files.sources.push(path.clone()),
                "csproj" => files.projects.push(path.clone()),
                "dll" | "exe" => files.assemblies.push(path.clone()),
                "jsonl" | "json" => files.corpora.push(path.clone()),
                _ if !metadata.is_file() => files.corpora.push(path.clone()),
                _ => {
                    return Err(Error::in_file(path, "not a kind of file that clrlayout reads")
                        .with_help("give .cs, .csproj, .dll, .exe or .jsonl files, or folders"));
                }
            }
        }
        // A file can be named twice, or both on its own and through its folder.
        let mut seen = std::collections::HashSet::new();
        for list in
            [&mut files.corpora, &mut files.sources, &mut files.projects, &mut files.assemblies, &mut files.candidates]
        {
            list.retain(|path| seen.insert(path.canonicalize().unwrap_or_else(|_| path.clone())));
        }
        Ok(files)
    }

    fn add_folder(&mut self, folder: &Path) -> Result<()> {
        // What a build leaves beside the source would declare every type again.
        let wanted = |entry: &DirEntry| {
            let name = entry.file_name().to_string_lossy();
            entry.depth() == 0
                || !(name.starts_with('.') || (entry.file_type().is_dir() && (name == "bin" || name == "obj")))
        };
        let mut found = 0;
        for entry in WalkDir::new(folder).sort_by_file_name().into_iter().filter_entry(wanted) {
            let path = entry.map_err(|error| Error::in_file(folder, error))?.into_path();
            let list = match extension(&path).as_str() {
                _ if !path.is_file() => continue,
                // A translation has no types.
                "dll" if extension(&path.with_extension("")) == "resources" => continue,
                "cs" => &mut self.sources,
                "dll" | "exe" => &mut self.candidates,
                "jsonl" => &mut self.corpora,
                _ => continue,
            };
            list.push(path);
            found += 1;
        }
        if found == 0 {
            Err(Error::in_file(folder, "there is no .cs, .dll, .exe or .jsonl file in this folder"))
        } else {
            Ok(())
        }
    }

    /// Where the dependencies of the inputs are looked for first.
    pub fn folders(paths: &[PathBuf]) -> Vec<PathBuf> {
        let folder = |path: &PathBuf| {
            path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new(".")).to_owned()
        };
        paths.iter().map(folder).unique().collect()
    }
}
