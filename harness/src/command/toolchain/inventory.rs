//! What the cache holds, and what can go. A folder that is not named as ours are is neither listed nor touched.

use std::fs::File;
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::cache::{self, BUILDS, UNFINISHED, USED};
use super::program::Program;
use super::sdk;
use crate::command::error::Result;
use crate::model::Build;

const UNUSED_AFTER: Duration = Duration::from_secs(30 * 24 * 60 * 60);
const STAMP_DIGITS: usize = 12;

pub struct Entry {
    /// What it is, in words.
    pub what: String,
    pub bytes: u64,
    /// The time since it was last used.
    pub idle: Duration,
    pub state: State,
    folder: PathBuf,
}

#[derive(Clone, Copy, PartialEq)]
pub enum State {
    Current,
    Unused,
    /// Another version of clrlayout made it, or an SDK that is gone.
    Outdated,
    /// A run is making it, or was killed as it did.
    Unfinished,
}

pub fn list() -> Result<Vec<Entry>> {
    let root = cache::root()?;
    let mut entries = entries_in(&root, program_or_tool);
    entries.extend(entries_in(&root.join(BUILDS), build_of_project));
    let unfinished = |name: &str| Some((program_or_tool(name)?.0, State::Unfinished));
    entries.extend(entries_in(&root.join(UNFINISHED), unfinished).into_iter().filter(|entry| entry.bytes > 0));
    Ok(entries)
}

fn entries_in(parent: &Path, identify: impl Fn(&str) -> Option<(String, State)>) -> Vec<Entry> {
    let entry = |name: String| {
        let ((what, state), folder) = (identify(&name)?, parent.join(name));
        let last_use = [folder.join(USED), folder.clone()].iter().find_map(|it| it.metadata().ok()?.modified().ok());
        let idle = last_use.and_then(|time| time.elapsed().ok()).unwrap_or_default();
        let state = if state == State::Current && idle > UNUSED_AFTER { State::Unused } else { state };
        Some(Entry { what, bytes: bytes_in(&folder), idle, state, folder })
    };
    cache::names_in(parent).into_iter().filter_map(entry).collect()
}

fn program_or_tool(name: &str) -> Option<(String, State)> {
    if let Some(version) = name.strip_prefix("prefix-wine-") {
        return Some((format!("the prefix of Wine {version}"), State::Current));
    }
    if name == "trapno-1" {
        return Some(("a library for Wine under QEMU".to_owned(), State::Current));
    }
    // NativeAOT has a second folder, for a program with no types in it.
    let (name, stamp) = without_stamp(name.strip_suffix("-empty").unwrap_or(name))?;
    let of_ours = [Program::Host, Program::Inspector, Program::Headers, Program::PortableProbe]
        .into_iter()
        .find(|it| it.name() == name);
    let of_build = name.parse::<Build>().ok().filter(|build| build.to_string() == name);
    let program = of_ours.or(of_build.as_ref().map(|build| Program::Probe(build.runtime, build.exact_version())))?;
    Some((name.to_owned(), state_of(program, stamp)))
}

fn build_of_project(name: &str) -> Option<(String, State)> {
    let state = without_stamp(name).map_or(State::Outdated, |(_, stamp)| state_of(Program::Host, stamp));
    name.starts_with("build-").then(|| ("a build of a project".to_owned(), state))
}

fn without_stamp(name: &str) -> Option<(&str, &str)> {
    let is_stamp = |text: &str| text.len() == STAMP_DIGITS && text.chars().all(|it| it.is_ascii_hexdigit());
    name.rsplit_once('-').filter(|(_, stamp)| is_stamp(stamp))
}

/// With no SDK in sight, there is no telling what is outdated.
fn state_of(program: Program<'_>, stamp: &str) -> State {
    let sdks = sdk::installed();
    if sdks.is_empty() || sdks.iter().any(|sdk| program.stamp(sdk) == stamp) { State::Current } else { State::Outdated }
}

fn bytes_in(folder: &Path) -> u64 {
    let files = walkdir::WalkDir::new(folder).into_iter().flatten().filter(|it| it.file_type().is_file());
    files.filter_map(|file| file.metadata().ok()).map(|it| it.len()).sum()
}

impl Entry {
    /// Says whether it is gone. It stays if a run is making or using it.
    pub fn remove(&self) -> Result<bool> {
        let name = self.folder.file_name().unwrap_or_default().to_string_lossy();
        let (making, using) = (cache::lock_file(&name)?, File::open(self.folder.join(USED)).ok());
        if making.try_lock().is_err() || using.as_ref().is_some_and(|file| file.try_lock().is_err()) {
            return Ok(false);
        }
        // Windows moves no folder that has an open file in it.
        let _held = using.filter(|_| !cfg!(windows));
        // It is moved first, so that no run finds half of it.
        let bin = cache::root()?.join(UNFINISHED).join(&*name);
        if self.state != State::Unfinished {
            fs_err::create_dir_all(&bin)?;
            fs_err::rename(&self.folder, tempfile::tempdir_in(&bin)?.path().join("pruned"))?;
        }
        fs_err::remove_dir_all(bin)?;
        Ok(true)
    }
}
