//! The inspector, which reads one dump with ClrMD.

mod replies;

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use etcetera::home_dir;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

pub use self::replies::*;
use crate::command::console;
use crate::command::error::{Error, Result};
use crate::command::launch::with_settings;
use crate::command::process::{Fault, Server};
use crate::command::toolchain::Program;
use crate::command::toolchain::cache;
use crate::command::toolchain::sdk;
use crate::model::Name;

/// A snapshot of a large process can take this long, with no word of progress.
const PATIENCE_WITH_A_PROCESS: Duration = Duration::from_secs(30 * 60);
/// A damaged dump can lead its reader in a circle. A sound one is read many times faster than these allow.
const LEAST_PATIENCE: Duration = Duration::from_secs(20);
const BYTES_FOR_EACH_FURTHER_SECOND: u64 = 50 << 20;

pub struct Inspector {
    server: Server,
    /// How long it may be silent.
    patience: Duration,
    /// The dump or the process, as errors call it.
    pub name: String,
}

impl Inspector {
    pub fn start(name: String) -> Result<Self> {
        let sdk = sdk::find()?;
        let program = Program::Inspector.build(sdk)?.join("clrlayout-inspector.dll");
        Ok(Self { server: Server::start(&with_settings(sdk.command([program])))?, patience: LEAST_PATIENCE, name })
    }

    /// With a process, `file` is where its snapshot goes.
    pub fn open(&mut self, file: &Path, process: Option<u32>, references: &[PathBuf]) -> Result<Opened> {
        let request = serde_json::json!({
            "file": file.to_string_lossy(),
            "process": process,
            "runtimes": texts(&trusted_runtimes()?),
            "references": texts(references),
        });
        let doing = if process.is_some() { "taking a snapshot of" } else { "opening" };
        self.patience = if process.is_some() { PATIENCE_WITH_A_PROCESS } else { patience_with(file) };
        let opened = self.ask_slowly(doing, "open", &request);
        self.patience = if file.is_file() { patience_with(file) } else { self.patience };
        opened
    }

    pub fn census(&self, samples: usize) -> Result<Census> {
        self.ask_slowly("counting the objects in", "census", &samples)
    }

    pub fn loaded_types(&self) -> Result<Vec<LoadedType>> {
        self.ask_slowly("listing the types in", "loaded", &0)
    }

    pub fn describe(&self, method_tables: &[Address]) -> Result<Description> {
        self.ask_slowly("reading the types in", "describe", &method_tables)
    }

    /// The method tables of the generic structs, and of the generic classes with no base class, that have these names.
    pub fn instantiations(&self, generics: &[&Name]) -> Result<Vec<Address>> {
        self.ask_slowly("looking for instantiations in", "instantiations", &generics)
    }

    pub fn details(&self, method_table: Address) -> Result<Details> {
        self.ask_slowly("reading a method table in", "details", &method_table)
    }

    /// The object that an address lies in.
    pub fn object(&self, address: Address) -> Result<HeapObject> {
        self.ask_slowly("finding the object in", "object", &address)
    }

    pub fn kept_alive_by(&self, object: Address) -> Result<KeptAlive> {
        self.ask_slowly("following references in", "kept-alive", &object)
    }

    pub fn glance(&self, object: Address) -> Result<Glance> {
        self.ask("glance", &object, &AtomicU64::default())
    }

    /// Up to 8 bytes, if the dump has them.
    pub fn read(&self, address: Address, size: u32) -> Result<Option<u64>> {
        self.ask("read", &serde_json::json!({ "address": address, "size": size }), &AtomicU64::default())
    }

    fn ask_slowly<T: DeserializeOwned>(&self, doing: &str, verb: &str, request: &impl Serialize) -> Result<T> {
        let work = Work { doing, name: &self.name, percent: AtomicU64::default() };
        console::if_slow(&work, || self.ask(verb, request, &work.percent))
    }

    fn ask<T: DeserializeOwned>(&self, verb: &str, request: &impl Serialize, percent: &AtomicU64) -> Result<T> {
        #[derive(Deserialize)]
        enum Reply<T> {
            Ok(T),
            Err(String),
            Progress(u64),
        }
        let mut message = format!("{verb}\n").into_bytes();
        serde_json::to_writer(&mut message, request).map_err(Error::input)?;
        self.server.send(message);
        loop {
            let parse = |line: Vec<u8>| serde_json::from_slice(&line).map_err(|_| Fault::rubbish(&line));
            match self.server.receive(self.patience)?.and_then(parse) {
                Ok(Reply::Ok(reply)) => return Ok(reply),
                Ok(Reply::Progress(done)) => percent.store(done, Ordering::Relaxed),
                Ok(Reply::Err(problem)) => return Err(Error::input(format!("{}: {problem}", self.name))),
                // The debugging library is native code, which trusts what it reads.
                Err(fault) => {
                    return Err(Error::input(format!("{}: it may be damaged, since in reading it {fault}", self.name)));
                }
            }
        }
    }
}

/// What is being done, and how far it has come.
struct Work<'a> {
    doing: &'a str,
    name: &'a str,
    percent: AtomicU64,
}

impl fmt::Display for Work<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{} {}", self.doing, self.name)?;
        match self.percent.load(Ordering::Relaxed) {
            0 => Ok(()),
            percent => write!(out, ", {percent}% of the heap"),
        }
    }
}

fn patience_with(dump: &Path) -> Duration {
    LEAST_PATIENCE
        + Duration::from_secs(std::fs::metadata(dump).map_or(0, |it| it.len()) / BYTES_FOR_EACH_FURTHER_SECOND)
}

fn texts(paths: &[PathBuf]) -> Vec<String> {
    paths.iter().map(|path| path.display().to_string()).collect()
}

/// The folders that a debugging library may be loaded from: those of installed runtimes, and our cache's.
fn trusted_runtimes() -> Result<Vec<PathBuf>> {
    let of_sdk = sdk::find()?.folder.ancestors().nth(2).map(Path::to_owned);
    let named = std::env::var_os("DOTNET_ROOT").filter(|root| !root.is_empty()).map(PathBuf::from);
    let installed = [of_sdk, named, home_dir().ok().map(|home| home.join(".dotnet"))].into_iter().flatten();
    let parents = installed.map(|root| root.join("shared").join("Microsoft.NETCore.App")).chain([cache::root()?]);
    Ok(parents.filter_map(|parent| std::fs::read_dir(parent).ok()).flatten().flatten().map(|it| it.path()).collect())
}
