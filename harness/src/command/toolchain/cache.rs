//! The user's cache folder. An entry is there whole or not at all, however many runs start at once or are killed.

use std::collections::BTreeMap;
use std::fs::{File, TryLockError};
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::time::SystemTime;

use etcetera::BaseStrategy;
use itertools::Itertools;
use tempfile::TempDir;

use crate::command::error::{Error, Result};
use crate::command::stop;

/// The folders in the cache for the builds of users' projects, and for what is being made.
pub const BUILDS: &str = "builds";
pub(super) const UNFINISHED: &str = "unfinished";
/// A file in each entry. It is as old as the entry's last use, and is locked while a run uses it.
pub(super) const USED: &str = ".used";

pub fn root() -> Result<PathBuf> {
    let chosen = std::env::var_os("CLRLAYOUT_CACHE").filter(|path| !path.is_empty()).map(PathBuf::from);
    let folder = chosen.or_else(|| Some(etcetera::choose_base_strategy().ok()?.cache_dir().join("clrlayout")));
    let folder =
        folder.ok_or_else(|| Error::unavailable("there is no cache folder").with_help("set CLRLAYOUT_CACHE to one"))?;
    let folder = std::path::absolute(folder)?;
    // .NET hands its own files to the runtime as such a list.
    let separator = if cfg!(windows) { ';' } else { ':' };
    if folder.to_string_lossy().contains(separator) {
        let problem = format!("{}: .NET cannot start from a cache with a '{separator}' in its path", folder.display());
        return Err(Error::unavailable(problem).with_help("set CLRLAYOUT_CACHE to another folder"));
    }
    Ok(folder)
}

/// The file that stands for an entry while it is being made or used.
pub fn lock_file(name: &str) -> Result<File> {
    let folder = root()?.join("locks");
    fs_err::create_dir_all(&folder)?;
    Ok(fs_err::OpenOptions::new().create(true).truncate(false).write(true).open(folder.join(name))?.into())
}

/// Waits for a lock in a way that Ctrl-C can end. The system frees a lock when its holder dies.
pub fn wait_for(attempt: impl Fn() -> std::result::Result<(), TryLockError>) -> Result<()> {
    loop {
        match attempt() {
            Ok(()) => return Ok(()),
            Err(TryLockError::Error(error)) => return Err(error.into()),
            Err(TryLockError::WouldBlock) => stop::check()?,
        }
        std::thread::sleep(stop::POLL);
    }
}

pub fn has(name: &str) -> bool {
    root().is_ok_and(|root| root.join(name).is_dir())
}

/// The folder of this name, which `make` fills if it is not there yet. Its second argument is a folder for litter.
pub fn entry(name: &str, make: impl FnOnce(&Path, &Path) -> Result<()>) -> Result<PathBuf> {
    let folder = root()?.join(name);
    if mark_as_used(&folder) {
        return Ok(folder);
    }
    let lock = lock_file(name)?;
    wait_for(|| lock.try_lock())?;
    if !folder.is_dir() {
        // What a killed run left goes. Its compiler may still be writing there, so this run works elsewhere.
        let unfinished = root()?.join(UNFINISHED).join(name);
        let _ = fs_err::remove_dir_all(&unfinished);
        fs_err::create_dir_all(&unfinished)?;
        let work = tempfile::tempdir_in(&unfinished)?;
        let made = work.path().join("made");
        fs_err::create_dir(&made)?;
        make(&made, work.path())?;
        fs_err::rename(&made, &folder)?;
    }
    mark_as_used(&folder);
    Ok(folder)
}

/// Keeps a folder from being pruned until this run ends. Says whether it is there.
pub fn mark_as_used(folder: &Path) -> bool {
    static HELD: Mutex<BTreeMap<PathBuf, File>> = Mutex::new(BTreeMap::new());
    if stop::lock(&HELD).contains_key(folder) && folder.is_dir() {
        return true;
    }
    let mark = || -> std::io::Result<File> {
        let file = File::options().create(true).truncate(false).write(true).open(folder.join(USED))?;
        file.lock_shared()?;
        file.set_modified(SystemTime::now())?;
        Ok(file)
    };
    // A cache that cannot be written to is of use all the same.
    stop::lock(&HELD).extend(mark().ok().map(|file| (folder.to_owned(), file)));
    folder.is_dir()
}

/// A folder to which the same NuGet settings apply as to a build.
pub(super) fn scratch() -> Result<TempDir> {
    fs_err::create_dir_all(root()?)?;
    Ok(tempfile::tempdir_in(root()?)?)
}

/// The folders within one, in order. There are none if it cannot be read.
pub(super) fn names_in(folder: &Path) -> Vec<String> {
    let entries = std::fs::read_dir(folder).into_iter().flatten().flatten();
    let folders = entries.filter(|entry| entry.file_type().is_ok_and(|it| it.is_dir()));
    folders.filter_map(|entry| entry.file_name().into_string().ok()).sorted().collect()
}

/// Moves all that is in one folder to another, which is empty and may be on another disk.
pub fn move_files(from: &Path, to: &Path) -> Result<()> {
    fs_err::remove_dir(to)?;
    if fs_err::rename(from, to).is_ok() {
        return Ok(());
    }
    for entry in walkdir::WalkDir::new(from) {
        let entry = entry.map_err(std::io::Error::from)?;
        let place = to.join(entry.path().strip_prefix(from).expect("a walk stays within its folder"));
        if entry.file_type().is_dir() {
            fs_err::create_dir(place)?;
        } else {
            fs_err::copy(entry.path(), place)?;
        }
    }
    Ok(())
}
