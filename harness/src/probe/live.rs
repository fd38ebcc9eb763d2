//! A real runtime, behind a pool of probe processes that are replaced when they fail or grow old.

use std::path::PathBuf;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::emit::{Batch, Emitted, emit};
use super::gate::Gate;
use super::health::Health;
use super::host::{self, UserAssembly};
use super::launch::{Launcher, Route};
use super::process::{Fault, Server};
use super::reply::{Descriptor, Reply};
use super::sdk::{self, Program};
use crate::error::{Error, Result};
use crate::model::{Outcome, Runtime, View};
use crate::stop::lock;

/// A runtime never unloads a type, so a process is replaced after this many.
const TYPES_PER_PROCESS: usize = 120_000;
/// Writing a batch takes a fraction of the time that measuring it does.
const PROBES_PER_HOST: usize = 3;
const START_PATIENCE: Duration = Duration::from_secs(180);
const PATIENCE: Duration = Duration::from_secs(10);
const EMULATED_PATIENCE: Duration = Duration::from_secs(30);

/// A runtime as a user names it.
#[derive(Clone, Debug, PartialEq)]
pub enum Target {
    Named(Runtime),
    /// A `dotnet` or a `corerun`.
    Path(PathBuf),
}

impl std::fmt::Display for Target {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Named(runtime) => runtime.fmt(out),
            Self::Path(path) => path.display().fmt(out),
        }
    }
}

/// The runtime as the probe saw it from within.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Identity {
    pub engine: String,
    pub version: String,
    pub os: String,
    pub architecture: String,
    pub vector_bytes: u32,
    /// `native`, `Wine under QEMU` and so on.
    #[serde(default)]
    pub launched: String,
    #[serde(default)]
    pub emulated: bool,
    #[serde(default, skip_serializing)]
    framework: PathBuf,
}

struct Worker {
    server: Server,
    types: usize,
    registered: usize,
}

pub struct Probe {
    pub runtime: Runtime,
    pub identity: Identity,
    /// The folder of the runtime's own assemblies.
    pub framework: PathBuf,
    /// The user named its path, so it may be any build at all.
    pub is_given: bool,
    pub health: Health,
    patience: Duration,
    /// The lines that tell a process where the user's assemblies are.
    registrations: Mutex<Vec<String>>,
    gate: Gate,
    idle: Mutex<Vec<Worker>>,
    // Last, so that Wine's server is stopped after the processes.
    launcher: Launcher,
}

/// The folder of a runtime's own assemblies, which is fetched but not run.
pub fn framework_of(runtime: Runtime) -> Result<PathBuf> {
    if runtime.release.is_none() {
        return Ok(Probe::start(&Target::Named(runtime), None)?.framework.clone());
    }
    let folder = sdk::find()?.build(Program::Probe(runtime))?;
    Ok(if runtime.is_mono() { folder.join("wwwroot").join("_framework") } else { folder })
}

impl Probe {
    pub fn start(target: &Target, patience: Option<Duration>) -> Result<Self> {
        Self::launch(target, patience).map_err(|error| error.running(target))
    }

    /// One that will be asked for layouts, by up to `jobs` processes at once. The host tool starts up meanwhile.
    pub fn start_to_measure(target: &Target, patience: Option<Duration>, jobs: usize) -> Result<Arc<Self>> {
        host::warm_up().map_err(|error| error.running(target))?;
        host::allow(jobs.div_ceil(PROBES_PER_HOST));
        let probe = Self::start(target, patience)?;
        probe.gate.widen(jobs);
        Ok(Arc::new(probe))
    }

    fn launch(target: &Target, patience: Option<Duration>) -> Result<Self> {
        let (route, program, wanted) = match target {
            Target::Named(runtime) => (Route::find(*runtime)?, Program::Probe(*runtime), Some(*runtime)),
            Target::Path(path) => (Route::Given(std::path::absolute(path)?), Program::PortableProbe, None),
        };
        let launcher = Launcher::new(&route, &sdk::find()?.build(program)?)?;
        let (worker, mut identity) = Self::spawn(&launcher)?;
        (identity.launched, identity.emulated) = (route.describe().to_owned(), route.is_emulated());
        let seen = identity
            .runtime()
            .ok_or_else(|| Error::unavailable(format!("it is {identity}, which is not supported")))?;
        let runtime = wanted.unwrap_or(seen);
        if (seen.release, seen.arch) != (runtime.release, runtime.arch) {
            return Err(Error::unavailable(format!("the probe found itself on {identity}")));
        }
        Ok(Self {
            framework: if wanted.and_then(|it| it.release).is_some() {
                framework_of(runtime)?
            } else {
                identity.framework.clone()
            },
            patience: patience.unwrap_or(if identity.emulated { EMULATED_PATIENCE } else { PATIENCE }),
            runtime,
            identity,
            is_given: wanted.is_none(),
            health: Health::default(),
            registrations: Mutex::default(),
            gate: Gate::new(),
            idle: Mutex::new(vec![worker]),
            launcher,
        })
    }

    fn spawn_once(launcher: &Launcher) -> Result<(Worker, Identity)> {
        let not_started = |why: &dyn std::fmt::Display| Error::unavailable(format!("the probe did not start: {why}"));
        let server = Server::start(&launcher.command)
            .map_err(|error| if error.is_stop() { error } else { not_started(&error) })?;
        server.send(b"identify".into());
        let identity = server
            .receive(START_PATIENCE)?
            .and_then(|line| serde_json::from_slice(&line).map_err(|_| Fault::rubbish(&line)));
        Ok((Worker { server, types: 0, registered: 0 }, identity.map_err(|fault| not_started(&fault))?))
    }

    /// A failure is worth another try: Wine can fail just after a crash, and now and then by chance.
    fn spawn(launcher: &Launcher) -> Result<(Worker, Identity)> {
        let attempt = || Self::spawn_once(launcher);
        let again = |error: Error| {
            crate::stop::check()?;
            std::thread::sleep(Duration::from_secs(1));
            attempt().map_err(|_| error)
        };
        attempt().or_else(again).or_else(again)
    }

    pub fn core_library(&self) -> &'static str {
        if self.runtime.release.is_some() { "System.Private.CoreLib" } else { "mscorlib" }
    }

    pub fn register(&self, assemblies: &[UserAssembly]) {
        let escape =
            |text: &str| text.replace('%', "%25").replace('\t', "%09").replace('\n', "%0A").replace('\r', "%0D");
        let line = |it: &UserAssembly| {
            format!("register\t{}\t{}", escape(&it.name), escape(&self.launcher.path_for_probe(&it.path)))
        };
        lock(&self.registrations).extend(assemblies.iter().map(line));
    }

    pub fn measure(&self, batch: &Batch<'_>, view: View, fresh: bool) -> Result<Vec<Outcome>> {
        let replies = self.ask(if view == View::Managed { "managed" } else { "marshalled" }, batch, fresh)?;
        Ok(replies
            .into_iter()
            .zip(batch.subjects)
            .map(|(reply, ty)| reply.into_outcome(batch.scope.fields_of(ty)))
            .collect())
    }

    pub fn descriptors(&self, batch: &Batch<'_>) -> Result<Vec<Option<Vec<Descriptor>>>> {
        Ok(self.ask("descriptors", batch, false)?.into_iter().map(|reply| reply.descriptors).collect())
    }

    fn ask(&self, question: &str, batch: &Batch<'_>, fresh: bool) -> Result<Vec<Reply>> {
        let count = batch.subjects.len();
        let mut replies = Vec::with_capacity(count);
        if count == 0 {
            return Ok(replies);
        }
        let emitted = emit(batch, self.core_library(), None)?;
        if !self.health.has_given_up() && self.exchange(question, &emitted, false, fresh, &mut replies)?.is_none() {
            self.health.answered(count);
            return Ok(replies);
        }
        // One at a time, the type at fault is the first with no answer. It is blamed once it fails a new process alone.
        while replies.len() < count && !self.health.has_given_up() {
            let first = replies.len();
            let fault = match self.exchange(question, &emitted, true, true, &mut replies) {
                // Narrowing is slow, so what it has shown is kept.
                Err(error) if error.is_stop() => {
                    replies.resize_with(count, || Reply::unmeasured(&error.to_string()));
                    return Ok(replies);
                }
                fault => fault?,
            };
            self.health.answered(replies.len() - first);
            if let Some(fault) = fault.filter(|_| replies.len() == first) {
                self.health.failed(&fault);
                replies.push(Reply::failed(fault));
            }
        }
        replies.resize_with(count, || Reply::unmeasured(Health::GAVE_UP));
        Ok(replies)
    }

    /// Asks one process about the subjects that have no reply yet.
    fn exchange(
        &self,
        question: &str,
        emitted: &Emitted,
        each: bool,
        fresh: bool,
        replies: &mut Vec<Reply>,
    ) -> Result<Option<Fault>> {
        let _pass = self.gate.enter();
        let warm = if fresh { None } else { lock(&self.idle).pop() };
        let mut worker = warm.map_or_else(|| Self::spawn(&self.launcher).map(|(worker, _)| worker), Ok)?;
        for line in lock(&self.registrations).iter().skip(worker.registered) {
            worker.server.send(line.clone().into());
            worker.registered += 1;
        }
        let tokens = &emitted.tokens[2 * replies.len()..];
        let (count, mode) = (tokens.len() / 2, if each { "each" } else { "all" });
        worker.server.send(format!("{question}\t{mode}\t{}\t{}", tokens.iter().format(","), emitted.image).into());
        let (lines, per_line) = if each { (count, 1) } else { (1, count) };
        for _ in 0..lines {
            let parse = |line: Vec<u8>| {
                let parsed: Option<Vec<Reply>> = serde_json::from_slice(&line).ok();
                parsed
                    .filter(|it| it.len() == per_line && it.iter().all(Reply::says_something))
                    .ok_or_else(|| Fault::rubbish(&line))
            };
            match worker.server.receive(self.patience)?.and_then(parse) {
                Ok(parsed) => replies.extend(parsed),
                Err(fault) => {
                    self.health.lost_process(&fault);
                    return Ok(Some(fault));
                }
            }
        }
        worker.types += count;
        if worker.types < TYPES_PER_PROCESS && (!fresh || lock(&self.idle).is_empty()) {
            lock(&self.idle).push(worker);
        }
        Ok(None)
    }
}

impl Identity {
    fn runtime(&self) -> Option<Runtime> {
        let release = match self.version.split('.').next()? {
            _ if self.engine == "Mono" && self.os != "browser" => return "mono".parse().ok(),
            "3" => "3.1",
            major => major,
        };
        format!("net{release}-{}-{}", self.os, self.architecture).parse().ok()
    }
}

impl std::fmt::Display for Identity {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "{} {}, {}-{}, {}", self.engine, self.version, self.os, self.architecture, self.launched)
    }
}
