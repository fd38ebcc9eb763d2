//! Measures in code that is compiled ahead of time. Each batch is compiled, and is then asked in processes of its own.

mod code;
mod compiler;
mod crossgen2;
mod ilc;
mod marks;
mod program;
mod questions;
mod ready_to_run;

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use tempfile::TempDir;

use self::code::{Wanted, WrittenBatch};
use super::identity::Identity;
use super::pool::Pool;
use crate::command::error::{Error, Result};
use crate::command::host::UserAssembly;
use crate::command::host::emit::{Emitted, TypesToLoad};
use crate::command::launch::{Launcher, Route};
use crate::command::process::Fault;
use crate::command::process::{Gate, Pass};
use crate::command::stop::lock;
use crate::command::toolchain::cache;
use crate::model::{Corpus, Engine, Runtime, Scope, View};

pub(super) struct Precompiler {
    runtime: Runtime,
    route: Route,
    /// What the SDK has built: the probe, the framework, and the compiler.
    built: PathBuf,
    /// Under ReadyToRun the probe is the same for every batch.
    launcher: Option<Arc<Launcher>>,
    users_assemblies: Mutex<Vec<UserAssembly>>,
    gate: Gate,
}

/// A batch that has been compiled, and is ready to be asked.
struct CompiledBatch<'a> {
    pool: Pool,
    /// For a question to the runtime.
    types: Emitted,
    /// For a question to the measuring methods.
    methods: Emitted,
    /// For a question to the methods that make calls.
    calls: Emitted,
    // After the pool, so that its processes have ended.
    _folder: TempDir,
    _pass: Pass<'a>,
}

impl Precompiler {
    pub fn start(runtime: Runtime, route: Route, built: PathBuf) -> Result<(Self, Identity)> {
        let is_native = runtime.engine == Engine::NativeAot;
        let launcher = if is_native { None } else { Some(Arc::new(Launcher::new(&route, &built)?)) };
        let precompiler =
            Self { runtime, route, built, launcher, users_assemblies: Mutex::default(), gate: Gate::new() };
        let launcher = match &precompiler.launcher {
            Some(launcher) => launcher.clone(),
            None => Arc::new(Launcher::new(&precompiler.route, &precompiler.empty_program()?)?),
        };
        let (_, identity) = Pool::start(launcher)?;
        Ok((precompiler, Identity { engine: runtime.engine.name().to_owned(), ..identity }))
    }

    /// Lets this many batches be at work at once.
    pub fn allow(&self, batches: usize) {
        self.gate.widen(batches);
    }

    pub fn register(&self, assembly: &UserAssembly) {
        lock(&self.users_assemblies).push(assembly.clone());
    }

    fn compile(
        &self,
        types: &TypesToLoad<'_>,
        wanted: Wanted,
    ) -> Result<std::result::Result<CompiledBatch<'_>, Fault>> {
        let (pass, folder) = (self.gate.enter(), tempfile::Builder::new().prefix("clrlayout-").tempdir()?);
        let users_assemblies = lock(&self.users_assemblies).clone();
        let code = WrittenBatch::write(self.runtime, &self.built, &users_assemblies, types, wanted, folder.path())?;
        let compiled = match self.runtime.engine {
            Engine::NativeAot => {
                ilc::compile(self.runtime, &self.built, &code.main, wanted.is_marshalled(), folder.path())?
                    .map(|()| Vec::new())
            }
            _ => crossgen2::compile(self.runtime, &self.built, &code, types, folder.path())?,
        };
        let assemblies = match compiled {
            Ok(assemblies) => assemblies,
            Err(fault) => return Ok(Err(fault)),
        };
        let launcher = match &self.launcher {
            Some(launcher) => launcher.clone(),
            None => Arc::new(Launcher::new(&self.route, folder.path())?),
        };
        let (pool, _) = Pool::start(launcher)?;
        for (name, path) in assemblies {
            pool.register(&name, &path.to_string_lossy());
        }
        let emitted = |tokens: Vec<u32>| Emitted { tokens, images: vec![format!("@{}", code.main)] };
        let (types, methods) = (emitted(code.type_tokens.clone()), emitted(code.method_tokens.clone()));
        let calls = emitted(code.call_tokens.clone());
        Ok(Ok(CompiledBatch { pool, types, methods, calls, _folder: folder, _pass: pass }))
    }

    /// The folder of a NativeAOT probe with no types, which can say what it runs on.
    fn empty_program(&self) -> Result<PathBuf> {
        let name = format!("{}-empty", self.built.file_name().unwrap_or_default().to_string_lossy());
        cache::entry(&name, |made: &Path, work: &Path| {
            let nothing = Corpus::default();
            let scope = &Scope::new([&nothing]);
            let types = TypesToLoad { scope, subjects: &[], has_own_assembly: &|_| false, alignment: false };
            let code =
                WrittenBatch::write(self.runtime, &self.built, &[], &types, Wanted::Layout(View::Managed), work)?;
            ilc::compile(self.runtime, &self.built, &code.main, true, work)?.map_err(Error::unavailable)?;
            Ok(fs_err::rename(work.join(ilc::PROGRAM), made.join(ilc::PROGRAM))?)
        })
    }
}
