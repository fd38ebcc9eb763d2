//! The embedded C# programs, which are built on first use and kept in the cache.

use std::path::{Path, PathBuf};

use include_dir::{Dir, include_dir};
use itertools::Itertools;
use semver::Version;
use sha2::{Digest, Sha256};

use super::isolation::Workshop;
use super::sdk::{Sdk, errors_of};
use super::{cache, versions};
use crate::command::console;
use crate::command::error::{Error, Result};
use crate::command::process;
use crate::model::{Build, Engine, Runtime};

static PROBE: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/probe-csharp/Probe");
static HOST: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/probe-csharp/Host");
static INSPECTOR: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/probe-csharp/Inspector");
static HEADERS: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/probe-csharp/Headers");
const PROPERTIES: &str = include_str!("../../../../probe-csharp/Directory.Build.props");

/// A build of one of our programs.
#[derive(Clone, Copy, Debug)]
pub enum Program<'a> {
    Host,
    /// It reads dumps with ClrMD, which its build fetches.
    Inspector,
    /// It reads C headers with libclang, which its build fetches.
    Headers,
    /// The probe with a runtime of its own and, if that is a precompiled one, with its compiler. With no version,
    /// the SDK picks one.
    Probe(Runtime, Option<&'a Version>),
    /// The probe for any `dotnet` or `corerun` to run.
    PortableProbe,
}

impl Program<'_> {
    pub fn is_built(self, sdk: &Sdk) -> bool {
        cache::has(&self.entry_name(sdk))
    }

    /// The folder that holds it, built now if it has not been.
    pub fn build(self, sdk: &Sdk) -> Result<PathBuf> {
        cache::entry(&self.entry_name(sdk), |made, work| {
            console::status(format_args!("building {} (once)", self.describe()));
            let workshop = Workshop::open(sdk, work)?;
            let source = workshop.folder().join("source");
            self.extract(&source)?;
            let project = source.join(self.projects()[0].0);
            let finished = workshop.build(&project, self.arguments(sdk))?;
            if !finished.succeeded() {
                return Err(build_failure(self, sdk, &finished));
            }
            cache::move_files(&project.join("out"), made)
        })
    }

    pub(super) fn name(self) -> String {
        match self {
            Self::Host => "host".to_owned(),
            Self::Inspector => "inspector".to_owned(),
            Self::Headers => "headers".to_owned(),
            Self::Probe(runtime, None) => runtime.to_string(),
            Self::Probe(runtime, Some(version)) => Build::exact(runtime, version.clone()).to_string(),
            Self::PortableProbe => "portable".to_owned(),
        }
    }

    /// Ends the name of its folder in the cache. Another SDK brings other patches of the runtimes, so it counts too.
    pub fn stamp(self, sdk: &Sdk) -> String {
        let mut hash = Sha256::new().chain_update(&sdk.version).chain_update(PROPERTIES);
        self.projects().into_iter().for_each(|(_, files)| add_files(&mut hash, files));
        format!("{:02x}", hash.finalize()[..6].iter().format(""))
    }

    fn entry_name(self, sdk: &Sdk) -> String {
        format!("{}-{}", self.name(), self.stamp(sdk))
    }

    fn extract(self, source: &Path) -> Result<()> {
        for (name, files) in self.projects() {
            fs_err::create_dir_all(source.join(name))?;
            files.extract(source.join(name))?;
        }
        Ok(fs_err::write(source.join("Directory.Build.props"), PROPERTIES)?)
    }

    fn arguments(self, sdk: &Sdk) -> Vec<String> {
        // With no framework named, a project takes the SDK's own.
        let (framework, platform) = match self {
            Self::Host | Self::Inspector | Self::Headers => (None, None),
            Self::Probe(runtime, _) => {
                let known = Runtime { release: runtime.release.min(Some(sdk.release)), ..runtime };
                (Some(known.target_framework()), runtime.release.map(|_| runtime.identifier()))
            }
            Self::PortableProbe => (Some("netcoreapp3.1".to_owned()), None),
        };
        let engine = if let Self::Probe(runtime, _) = self { runtime.engine } else { Engine::CoreClr };
        let mut arguments: Vec<String> = verb(engine).iter().map(|&word| word.to_owned()).collect();
        // A warning that a later SDK adds must not stop a user's run, and analyzers only slow it down.
        arguments
            .extend(["-c", "Release", "-p:TreatWarningsAsErrors=false", "-p:RunAnalyzers=false"].map(String::from));
        arguments.extend(framework.map(|framework| format!("-p:Tfm={framework}")));
        if let Self::Probe(_, Some(version)) = self {
            arguments.push(format!("-p:ExactBuild={version}"));
        }
        // It is not the default, because it needs a network.
        if matches!(self, Self::Host) && std::env::var_os("CLRLAYOUT_PRECOMPILE").is_some_and(|it| !it.is_empty()) {
            arguments.extend(
                ["--use-current-runtime", "--no-self-contained", "-p:PublishReadyToRun=true"].map(String::from),
            );
        }
        arguments.extend(match platform {
            Some(platform) => vec!["--self-contained".to_owned(), "-r".to_owned(), platform],
            None => vec!["-p:UseAppHost=false".to_owned()],
        });
        arguments
    }

    /// The folder and the files of its project, and then of those that it refers to.
    fn projects(self) -> Vec<(&'static str, &'static Dir<'static>)> {
        match self {
            Self::Host => vec![("Host", &HOST)],
            Self::Inspector => vec![("Inspector", &INSPECTOR), ("Host", &HOST)],
            Self::Headers => vec![("Headers", &HEADERS)],
            Self::Probe(..) | Self::PortableProbe => vec![("Probe", &PROBE)],
        }
    }

    fn describe(self) -> String {
        match self {
            Self::Host => "the host tool".to_owned(),
            Self::Inspector => "the inspector, with ClrMD".to_owned(),
            Self::Headers => "the reader of C headers, with libclang".to_owned(),
            Self::Probe(..) => format!("the probe for {}", self.name()),
            Self::PortableProbe => "the portable probe".to_owned(),
        }
    }
}

fn add_files(hash: &mut Sha256, folder: &Dir<'_>) {
    folder.files().for_each(|file| hash.update(file.contents()));
    folder.dirs().collect_vec().into_iter().rev().for_each(|inner| add_files(hash, inner));
}

/// How a build for this engine starts. Each leaves its files in `out`; `Probe/Compilers.targets` adds the compilers.
fn verb(engine: Engine) -> &'static [&'static str] {
    match engine {
        Engine::CoreClr | Engine::Mono => &["publish", "-p:PublishDir=out/"],
        Engine::ReadyToRun => &["publish", "-p:PublishDir=out/", "-p:PublishReadyToRun=true"],
        Engine::NativeAot => &["build", "-t:KeepIlc", "-p:PublishAot=true"],
    }
}

fn build_failure(program: Program<'_>, sdk: &Sdk, finished: &process::Finished) -> Error {
    let (what, errors) = (program.describe(), errors_of(finished));
    let detail =
        errors.lines().next().and_then(|line| line.split_once("error ")).map_or(errors.as_str(), |(_, detail)| detail);
    if errors.contains("NU1301") {
        return Error::unavailable(format!(
            "{what} is not in the cache, and NuGet cannot be reached to fetch it ({detail})"
        ))
        .with_help("run once with a network; after that none is needed");
    }
    if !["NU1100", "NU1101", "NU1102", "NU1103"].iter().any(|code| errors.contains(code)) {
        return Error::unavailable(format!("the SDK could not build {what}:\n{errors}"));
    }
    if let Program::Probe(runtime, Some(version)) = program
        && let Some(error) = versions::why_not_found(sdk, runtime, version)
    {
        return error;
    }
    Error::unavailable(format!("{what} is not in the cache, and no NuGet source has it ({detail})"))
        .with_help("check the network and the sources that `dotnet nuget list source` shows")
}
