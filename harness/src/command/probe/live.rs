//! A real runtime, and the questions that it can be asked.

use std::path::PathBuf;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use super::death::Death;
use super::emit::{TypesToLoad, emit};
use super::health::Health;
use super::host::{self, UserAssembly};
use super::identity::Identity;
use super::launch::{Launcher, Route, framework_within};
use super::pool::{Pace, Pool, Request};
use super::process::Fault;
use super::recovery::{BlamedSubject, Recovery};
use super::reply::{Descriptor, Reply};
use super::sdk::{self, Program};
use crate::command::error::{Error, Result};
use crate::command::stop::lock;
use crate::model::{Outcome, Runtime, Type, View};

/// Writing a types takes a fraction of the time that measuring it does.
const PROBES_PER_HOST: usize = 3;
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

pub struct Probe {
    pub runtime: Runtime,
    pub identity: Identity,
    /// The folder of the runtime's own assemblies.
    pub framework: PathBuf,
    /// The user named its path, so it may be any build at all.
    pub is_given: bool,
    pub health: Health,
    patience: Duration,
    /// The latest for each type that has one.
    deaths: Mutex<Vec<Death>>,
    pool: Pool,
}

/// The folder of a runtime's own assemblies, which is fetched but not run.
pub fn framework_of(runtime: Runtime) -> Result<PathBuf> {
    if runtime.is_standalone() {
        return Ok(Probe::start(&Target::Named(runtime), None)?.framework.clone());
    }
    Ok(framework_within(sdk::find()?.build(Program::Probe(runtime))?, runtime))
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
        probe.pool.allow(jobs);
        Ok(Arc::new(probe))
    }

    fn launch(target: &Target, patience: Option<Duration>) -> Result<Self> {
        let (route, program, wanted) = match target {
            Target::Named(runtime) => (Route::find(*runtime)?, Program::Probe(*runtime), Some(*runtime)),
            Target::Path(path) => (Route::Given(std::path::absolute(path)?), Program::PortableProbe, None),
        };
        let launcher = Launcher::new(&route, &sdk::find()?.build(program)?)?;
        let (pool, mut identity) = Pool::start(launcher)?;
        (identity.launched, identity.emulated) = (route.describe().to_owned(), route.is_emulated());
        let seen = identity
            .runtime()
            .ok_or_else(|| Error::unavailable(format!("it is {identity}, which is not supported")))?;
        let runtime = wanted.unwrap_or(seen);
        if (seen.release, seen.arch) != (runtime.release, runtime.arch) {
            return Err(Error::unavailable(format!("the probe found itself on {identity}")));
        }
        let is_ours = wanted.is_some_and(|it| !it.is_standalone());
        Ok(Self {
            framework: if is_ours { framework_of(runtime)? } else { identity.framework.clone() },
            patience: patience.unwrap_or(if identity.emulated { EMULATED_PATIENCE } else { PATIENCE }),
            runtime,
            identity,
            is_given: wanted.is_none(),
            health: Health::default(),
            deaths: Mutex::default(),
            pool,
        })
    }

    pub fn register(&self, assemblies: &[UserAssembly]) {
        for assembly in assemblies.iter().filter(|it| it.obstacle.is_none()) {
            self.pool.register(assembly);
        }
    }

    pub fn deaths(&self) -> Vec<Death> {
        lock(&self.deaths).clone()
    }

    pub fn measure(&self, types: &TypesToLoad<'_>, view: View, fresh: bool) -> Result<Vec<Outcome>> {
        let replies = self.ask(if view == View::Managed { "managed" } else { "marshalled" }, types, fresh)?;
        Ok(replies
            .into_iter()
            .zip(types.subjects)
            .map(|(reply, ty)| reply.into_outcome(types.scope.fields_of(ty)))
            .collect())
    }

    pub fn descriptors(&self, types: &TypesToLoad<'_>) -> Result<Vec<Option<Vec<Descriptor>>>> {
        Ok(self.ask("descriptors", types, false)?.into_iter().map(|reply| reply.descriptors).collect())
    }

    fn ask(&self, question: &str, types: &TypesToLoad<'_>, fresh: bool) -> Result<Vec<Reply>> {
        let count = types.subjects.len();
        if count == 0 || self.health.has_given_up() {
            return Ok((0..count).map(|_| Reply::unmeasured(Health::GAVE_UP)).collect());
        }
        let emitted = emit(types, self.runtime.core_library(), None)?;
        let request = Request { question, emitted: &emitted, pace: Pace::Together, fresh, patience: self.patience };
        let exchange = self.pool.exchange(&request, &(0..count).collect::<Vec<usize>>())?;
        if let Some(fault) = exchange.fault {
            self.health.lost_process(&fault);
            return self.recover(request, types.subjects, fault);
        }
        self.health.answered(count);
        Ok(exchange.replies)
    }

    fn recover(&self, request: Request<'_>, subjects: &[Type], fault: Fault) -> Result<Vec<Reply>> {
        let mut recovery = Recovery::new(&self.pool, &self.health, request, subjects.len());
        let why_unanswered = match recovery.run(fault) {
            Ok(()) => Health::GAVE_UP.to_owned(),
            // Recovery is slow, so what it has shown is kept.
            Err(error) if error.is_stop() => error.to_string(),
            Err(error) => return Err(error),
        };
        let Recovery { mut replies, blames, .. } = recovery;
        for BlamedSubject { subject, before, fault } in blames {
            let before = before.into_iter().map(|index| subjects[index].clone()).collect();
            let death = Death { subject: subjects[subject].clone(), before, fault };
            replies[subject] = Some(Reply::failed(death.clone()));
            let mut deaths = lock(&self.deaths);
            deaths.retain(|earlier| earlier.subject != death.subject);
            deaths.push(death);
        }
        Ok(replies.into_iter().map(|reply| reply.unwrap_or_else(|| Reply::unmeasured(&why_unanswered))).collect())
    }
}
