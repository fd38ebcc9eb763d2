//! A real runtime, and the questions that it can be asked.

use std::path::PathBuf;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use super::asker::{Asker, outcomes, patience_for, question_for};
use super::calls::Caller;
use super::death::Death;
use super::health::{Health, IsKnownKiller};
use super::identity::Identity;
use super::pool::Pool;
use super::precompiled::Precompiler;
use super::program::Ran;
use super::reply::{Descriptor, Reply};
use super::statics;
use super::target::Target;
use crate::command::error::{Error, Result};
use crate::command::host::compile::compile;
use crate::command::host::emit::{TypesToLoad, emit};
use crate::command::host::{self, UserAssembly};
use crate::command::launch::{Launcher, Route, framework_within};
use crate::command::stop::lock;
use crate::command::toolchain::{Program, sdk, versions};
use crate::model::{Build, Declaration, Engine, Outcome, Runtime, Statics, View};

/// Writing a type takes a fraction of the time that measuring it does.
const PROBES_PER_HOST: usize = 3;
const PATIENCE: Duration = Duration::from_secs(10);
const EMULATED_PATIENCE: Duration = Duration::from_secs(30);

pub struct Probe {
    pub runtime: Runtime,
    pub identity: Identity,
    /// The folder of the runtime's own assemblies.
    pub framework: PathBuf,
    /// A runtime that came from no package has none.
    pub pinned: Option<PinnedBuild>,
    pub health: Health,
    patience: Duration,
    /// The latest for each type that has one.
    deaths: Mutex<Vec<Death>>,
    processes: Processes,
}

/// A build as the user named it, such as `10.0.x`, and the one that this came to.
pub struct PinnedBuild {
    pub named: Build,
    pub exact: Build,
}

/// How a question is put, whatever it asks.
#[derive(Clone, Copy)]
pub struct Manner<'a> {
    /// Only a process that has been asked nothing else will do.
    pub fresh: bool,
    pub is_known_killer: IsKnownKiller<'a>,
}

enum Processes {
    /// They load one batch after another.
    Kept(Pool),
    /// Each batch is compiled ahead of time, and has its own.
    ForEachBatch(Precompiler),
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
        match &probe.processes {
            Processes::Kept(pool) => pool.allow(jobs),
            Processes::ForEachBatch(precompiler) => precompiler.allow(jobs),
        }
        Ok(Arc::new(probe))
    }

    fn launch(target: &Target, patience: Option<Duration>) -> Result<Self> {
        let (route, named) = match target {
            Target::Named(build) => (Route::find(build.runtime)?, Some(build)),
            Target::Path(path) => (Route::Given(std::path::absolute(path)?), None),
        };
        let (wanted, version) = (named.map(|build| build.runtime), named.map(versions::settle).transpose()?.flatten());
        let program = wanted.map_or(Program::PortableProbe, |runtime| Program::Probe(runtime, version.as_ref()));
        let built = program.build(sdk::find()?)?;
        let (processes, mut identity) = match wanted.filter(|it| it.engine.is_precompiled()) {
            Some(runtime) => {
                let (precompiler, identity) = Precompiler::start(runtime, route.clone(), built.clone())?;
                (Processes::ForEachBatch(precompiler), identity)
            }
            None => {
                let mut launcher = Launcher::new(&route, &built)?;
                // Before .NET 8, whether a call throws can depend on how far its caller is optimised.
                if wanted.is_some_and(|it| it.is(Engine::CoreClr, 8..)) {
                    launcher = launcher.with_tiered_compilation();
                }
                let (pool, identity) = Pool::start(Arc::new(launcher))?;
                (Processes::Kept(pool), identity)
            }
        };
        (identity.launched, identity.emulated) = (route.describe().to_owned(), route.is_emulated());
        let seen = identity
            .runtime()
            .ok_or_else(|| Error::unavailable(format!("it is {identity}, which is not supported")))?;
        let runtime = wanted.unwrap_or(seen);
        if seen.arch != runtime.arch || (seen.release != runtime.release && version.is_none()) {
            return Err(Error::unavailable(format!("the probe found itself on {identity}")));
        }
        let packaged = named.filter(|_| !runtime.is_standalone());
        let exact = version.or_else(|| identity.version.parse().ok()).map(|version| Build::exact(runtime, version));
        Ok(Self {
            framework: if packaged.is_some() { framework_within(built, runtime) } else { identity.framework.clone() },
            patience: patience.unwrap_or(if identity.emulated { EMULATED_PATIENCE } else { PATIENCE }),
            runtime,
            identity,
            pinned: packaged.cloned().zip(exact).map(|(named, exact)| PinnedBuild { named, exact }),
            health: Health::default(),
            deaths: Mutex::default(),
            processes,
        })
    }

    pub fn register(&self, assemblies: &[UserAssembly]) {
        for assembly in assemblies.iter().filter(|it| it.obstacle.is_none()) {
            match &self.processes {
                Processes::Kept(pool) => pool.register(&assembly.name, &assembly.path),
                Processes::ForEachBatch(precompiler) => precompiler.register(assembly),
            }
        }
    }

    pub fn deaths(&self) -> Vec<Death> {
        lock(&self.deaths).clone()
    }

    /// For a marshalled layout, it is only what the `Marshal` class says.
    pub fn measure(&self, types: &TypesToLoad<'_>, view: View, manner: Manner<'_>) -> Result<Vec<Outcome>> {
        let Manner { fresh, is_known_killer } = manner;
        let asker = Asker { is_known_killer, ..self.asker(types) };
        match &self.processes {
            Processes::Kept(pool) => {
                Ok(outcomes(types, self.ask_kept(&asker, pool, question_for(view), types, fresh)?))
            }
            Processes::ForEachBatch(precompiler) => precompiler.measure(&asker, types, view),
        }
    }

    /// What a P/Invoke passes, and what the `Marshal` class says besides.
    pub fn measure_calls(&self, types: &TypesToLoad<'_>, manner: Manner<'_>) -> Result<Vec<Outcome>> {
        let Manner { fresh, is_known_killer } = manner;
        let asker = &Asker { is_known_killer, ..self.asker(types) };
        match &self.processes {
            Processes::Kept(pool) => {
                let of_marshal_class = self.ask_kept(asker, pool, question_for(View::Marshalled), types, fresh)?;
                Caller { asker, pool, runtime: self.runtime, fresh }.measure(types, of_marshal_class)
            }
            Processes::ForEachBatch(precompiler) => precompiler.measure_calls(asker, types),
        }
    }

    pub fn descriptors(&self, types: &TypesToLoad<'_>) -> Result<Vec<Option<Vec<Descriptor>>>> {
        let asker = self.asker(types);
        let replies = match &self.processes {
            Processes::Kept(pool) => self.ask_kept(&asker, pool, "descriptors", types, false)?,
            Processes::ForEachBatch(precompiler) => precompiler.descriptors(&asker, types)?,
        };
        Ok(replies.into_iter().map(Reply::into_descriptors).collect())
    }

    /// Touches the static fields of copies of the types, in order, in a new process. Precompiled code is not asked.
    pub fn statics(&self, types: &TypesToLoad<'_>) -> Result<Vec<Option<Statics>>> {
        let Processes::Kept(pool) = &self.processes else { return Ok(vec![None; types.subjects.len()]) };
        // A copy has no static constructor.
        let copies = TypesToLoad { has_own_assembly: &Declaration::is_framework, alignment: false, ..*types };
        let replies = self.ask_kept(&self.asker(types), pool, "statics", &copies, true)?.into_iter();
        let places = replies.map(|reply| if let Reply::Statics(places) = reply { Some(places) } else { None });
        Ok(statics::judge(types.scope, self.runtime, types.subjects, places.collect()))
    }

    /// Compiles a program against the runtime's own assemblies, and runs it in a new process.
    pub fn run(&self, program: &str) -> Result<Ran> {
        let target = host::Target::new(self.runtime, self.framework.clone());
        match &self.processes {
            Processes::Kept(pool) => Ok(match compile(program, &target, None)? {
                Ok(image) => pool.run(&image, self.patience)?.into(),
                Err(error) => Ran::Uncompiled(error),
            }),
            Processes::ForEachBatch(precompiler) => precompiler.run(program, &target, self.patience),
        }
    }

    fn ask_kept(
        &self,
        asker: &Asker<'_>,
        pool: &Pool,
        question: &str,
        types: &TypesToLoad<'_>,
        fresh: bool,
    ) -> Result<Vec<Reply>> {
        if types.subjects.is_empty() || self.health.has_given_up() {
            return Ok(types.subjects.iter().map(|_| Reply::unmeasured(Health::GAVE_UP)).collect());
        }
        asker.ask(pool, question, &emit(types, self.runtime.core_library(), None)?, types.subjects, fresh)
    }

    fn asker(&self, types: &TypesToLoad<'_>) -> Asker<'_> {
        let patience = patience_for(types, self.patience);
        Asker { health: &self.health, deaths: &self.deaths, patience, is_known_killer: &|_| false }
    }
}
