//! A runtime's own assemblies, which inputs are read against.

use std::path::PathBuf;

use super::live::Probe;
use super::target::Target;
use crate::command::console;
use crate::command::error::{Error, Result};
use crate::command::launch::framework_within;
use crate::command::toolchain::{Program, sdk, versions};
use crate::model::{Build, Runtime, framework};

pub struct Framework {
    pub build: Build,
    /// Known from the start only for a runtime that is running.
    folder: Option<PathBuf>,
    /// The embedded declarations may not be its own: it is another patch, a preview or a local build.
    pub is_unfamiliar: bool,
    /// It is of a release that we have no declarations of, or a local build.
    pub may_have_new_types: bool,
}

impl Framework {
    /// A release that is named with no version is taken to have the embedded declarations, so a corpus needs no .NET.
    pub fn of_build(build: Build) -> Self {
        let is_unfamiliar = build.exact_version().is_some_and(|it| !is_embedded(build.runtime, &it.to_string()));
        Self { build, folder: None, is_unfamiliar, may_have_new_types: false }
    }

    pub fn of_probe(probe: &Probe) -> Self {
        let (runtime, version) = (probe.runtime, &probe.identity.version);
        let build = version.parse().map_or(runtime.into(), |version| Build::exact(runtime, version));
        let is_unfamiliar = probe.pinned.is_none() || !is_embedded(runtime, version);
        let may_have_new_types =
            runtime.release > Some(Runtime::NEWEST) || (probe.pinned.is_none() && !runtime.is_standalone());
        Self { build, folder: Some(probe.framework.clone()), is_unfamiliar, may_have_new_types }
    }

    /// Whatever is in this folder.
    pub fn at(folder: PathBuf, runtime: Runtime) -> Self {
        Self { build: runtime.into(), folder: Some(folder), is_unfamiliar: true, may_have_new_types: true }
    }

    /// Only a path has to be started, to tell what it is.
    pub fn of_target(target: &Target) -> Result<Self> {
        Ok(match target {
            Target::Named(build) => Self::of_build(build.clone()),
            Target::Path(_) => Self::of_probe(&Probe::start(target, None)?),
        })
    }

    /// They are fetched if need be, but not run.
    pub fn folder(&self) -> Result<PathBuf> {
        let runtime = self.build.runtime;
        match &self.folder {
            Some(folder) => Ok(folder.clone()),
            None if runtime.is_standalone() => Ok(Probe::start(&runtime.into(), None)?.framework),
            None => self.fetch_or_stand_in(),
        }
    }

    /// Only for a release that is newer than the SDK's, and is named with no version, will another do.
    fn fetch_or_stand_in(&self) -> Result<PathBuf> {
        let stand_in = self.build.runtime.for_framework();
        let may_stand_in = !self.is_unfamiliar && self.build.runtime.release > stand_in.release;
        match fetch(&self.build_to_read()) {
            Err(error @ Error::Unavailable { .. }) if may_stand_in => {
                console::warn(format_args!("the input is read against the framework of {stand_in}, since {error}"));
                fetch(&stand_in.into())
            }
            fetched => fetched,
        }
    }

    /// The build whose package has them, or has assemblies that are as good.
    fn build_to_read(&self) -> Build {
        let Build { runtime, version } = self.build.clone();
        let stand_in = runtime.for_framework();
        if self.is_unfamiliar && runtime.engine.runs_on_coreclr() {
            Build { runtime: runtime.with_jit(), version }
        } else if self.is_unfamiliar || runtime.release >= stand_in.release {
            Build { runtime: Runtime { release: runtime.release, ..stand_in }, version }
        } else {
            stand_in.into()
        }
    }
}

fn is_embedded(runtime: Runtime, version: &str) -> bool {
    runtime.verified() == runtime && framework::version(runtime) == version
}

fn fetch(build: &Build) -> Result<PathBuf> {
    let version = versions::settle(build)?;
    Ok(framework_within(Program::Probe(build.runtime, version.as_ref()).build(sdk::find()?)?, build.runtime))
}
