//! Sorts the paths on a command line, and the files in its folders, by kind.

use std::io::Read;
use std::path::{Path, PathBuf};

use itertools::Itertools;
use walkdir::{DirEntry, WalkDir};

use crate::command::console::counted;
use crate::command::error::{Error, Result};
use crate::command::paths;
use crate::command::text::{self, STANDARD_INPUT};

#[derive(Debug, Default)]
pub struct Files {
    pub corpora: Vec<PathBuf>,
    pub sources: Vec<PathBuf>,
    /// Standard input and pipes, which may hold C# or a corpus.
    pub streams: Vec<PathBuf>,
    pub projects: Vec<PathBuf>,
    pub solutions: Vec<PathBuf>,
    /// Assemblies, and the packages and apps that hold some.
    pub assemblies: Vec<PathBuf>,
    /// Assemblies found in a folder, where native libraries and reference assemblies lie among them.
    pub candidates: Vec<PathBuf>,
    /// The folders of the assemblies that lie among projects.
    pub strays: Vec<PathBuf>,
    pub notes: Vec<String>,
}

fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// Whether it starts as a program for Linux or macOS does, which may have any name.
fn is_program(path: &Path) -> bool {
    let mut start = [0; 4];
    let is_read = std::fs::File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok();
    is_read && matches!(start, [0x7f, b'E', b'L', b'F'] | [0xcf, 0xfa, 0xed, 0xfe])
}

fn is_app(path: &Path) -> bool {
    match extension(path).as_str() {
        "exe" => true,
        "so" | "dylib" | "dbg" => false,
        _ => is_program(path),
    }
}

pub fn is_line_of_recording(line: &str) -> bool {
    line.contains("\"runtime\":")
}

/// One that a shell is about to write is empty.
fn is_recording(path: &Path) -> bool {
    text::start_of(path).is_ok_and(|start| start.lines().next().is_none_or(is_line_of_recording))
}

/// The files below a folder, but for hidden ones and for what a build leaves beside the source.
pub fn files_below(folder: &Path) -> impl Iterator<Item = walkdir::Result<PathBuf>> {
    let wanted = |entry: &DirEntry| {
        let name = entry.file_name().to_string_lossy();
        let is_output = entry.file_type().is_dir() && (name == "bin" || name == "obj");
        entry.depth() == 0 || !(name.starts_with('.') || is_output)
    };
    let paths = WalkDir::new(folder).sort_by_file_name().into_iter().filter_entry(wanted).map_ok(DirEntry::into_path);
    paths.filter_ok(|path| path.is_file())
}

impl Files {
    pub fn gather(paths: &[PathBuf]) -> Result<Self> {
        let mut files = Self::default();
        for path in paths {
            files.add(path)?;
        }
        // A file can be named twice, or both on its own and through its folder.
        let mut seen = std::collections::HashSet::new();
        let Self { corpora, sources, streams, projects, solutions, assemblies, candidates, .. } = &mut files;
        for list in [corpora, sources, streams, projects, solutions, assemblies, candidates] {
            list.retain(|path| seen.insert(path.canonicalize().unwrap_or_else(|_| path.clone())));
        }
        Ok(files)
    }

    fn add(&mut self, path: &Path) -> Result<()> {
        if path.as_os_str() == STANDARD_INPUT {
            self.streams.push(path.to_owned());
            return Ok(());
        }
        let metadata = std::fs::metadata(path).map_err(|error| paths::unreadable(path, &error))?;
        if metadata.is_dir() {
            return self.add_folder(path);
        }
        text::refuse_if_huge(path, metadata.len())?;
        let list = match extension(path).as_str() {
            "cs" => &mut self.sources,
            "csproj" | "fsproj" | "vbproj" => &mut self.projects,
            "sln" | "slnx" => &mut self.solutions,
            "dll" | "exe" | "nupkg" => &mut self.assemblies,
            "jsonl" | "json" => &mut self.corpora,
            _ if !metadata.is_file() => &mut self.streams,
            _ if is_program(path) => &mut self.assemblies,
            "fs" | "vb" => {
                return Err(
                    Error::in_file(path, "only C# is read as source").with_help("give its project, to have it built")
                );
            }
            _ => {
                return Err(Error::in_file(path, "not a kind of file that clrlayout reads").with_help(
                    "give C# source, a project, a solution, an assembly, an app, a .nupkg, a .jsonl corpus, or a folder",
                ));
            }
        };
        list.push(path.to_owned());
        Ok(())
    }

    fn add_folder(&mut self, folder: &Path) -> Result<()> {
        let found: Vec<PathBuf> = files_below(folder).try_collect().map_err(|error| Error::in_file(folder, error))?;
        let having = |extensions: &[&str]| -> Vec<PathBuf> {
            found.iter().filter(|path| extensions.contains(&extension(path).as_str())).cloned().collect()
        };
        let (sources, mut corpora, mut assemblies) = (having(&["cs"]), having(&["jsonl"]), having(&["dll", "exe"]));
        corpora.retain(|path| !is_recording(path));
        // A translation has no types.
        assemblies.retain(|path| extension(&path.with_extension("")) != "resources");

        let in_other_languages = having(&["fsproj", "vbproj"]);
        let unbuilt = in_other_languages.first().map(|first| {
            let projects = counted(in_other_languages.len() as u64, "project");
            format!(
                "passed over {projects} in F# or Visual Basic; name one, such as {}, to have it built",
                first.display()
            )
        });
        // The folder of a single-file app has nothing else that we read.
        if having(&["cs", "jsonl", "dll"]).is_empty()
            && let Ok(app) = found.iter().filter(|path| is_app(path)).exactly_one()
        {
            self.assemblies.push(app.clone());
            return Ok(());
        }
        if sources.is_empty() && corpora.is_empty() && assemblies.is_empty() {
            let error = Error::in_file(folder, "there is no .cs, .dll, .exe or .jsonl file in this folder");
            let advice = "bin, obj and hidden folders below it are passed over, so name a file in one of those itself";
            return Err(error.with_help(unbuilt.as_deref().unwrap_or(advice)));
        }
        self.notes.extend(unbuilt);

        if sources.is_empty() || having(&["csproj"]).is_empty() {
            self.corpora.extend(corpora);
            self.candidates.extend(assemblies);
        } else {
            self.pass_over_among_projects(folder, &assemblies, corpora);
        }
        self.sources.extend(sources);
        Ok(())
    }

    /// Among projects, assemblies are dependencies, tools or old builds, and a `.jsonl` file may be any data.
    fn pass_over_among_projects(&mut self, folder: &Path, assemblies: &[PathBuf], jsonl: Vec<PathBuf>) {
        let is_corpus =
            |path: &PathBuf| text::read(path).is_ok_and(|text| text.parse::<crate::model::Corpus>().is_ok());
        let (corpora, data): (Vec<PathBuf>, Vec<PathBuf>) = jsonl.into_iter().partition(is_corpus);
        self.corpora.extend(corpora);
        self.notes.extend(data.iter().map(|path| format!("passed over {}, which is no corpus", path.display())));
        self.strays.extend(assemblies.iter().filter_map(|path| path.parent()).unique().map(Path::to_owned));
        if !assemblies.is_empty() {
            let files = counted(assemblies.len() as u64, "file");
            self.notes.push(format!(
                "{} has projects, so its .dll and .exe ({files}) were taken for dependencies; name one to see its types",
                folder.display()
            ));
        }
    }
}
