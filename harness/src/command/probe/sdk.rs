//! The .NET SDK, which builds the embedded C# programs and brings each runtime from NuGet.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::time::Duration;

use include_dir::{Dir, include_dir};
use itertools::Itertools;
use sha2::{Digest, Sha256};

use super::{cache, process};
use crate::command::error::{Error, Result};
use crate::model::{Engine, Runtime};

static PROBE: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/probe-csharp/Probe");
static HOST: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/probe-csharp/Host");
static INSPECTOR: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/probe-csharp/Inspector");
const PROPERTIES: &str = include_str!("../../../../probe-csharp/Directory.Build.props");

const OLDEST_SDK: u8 = 10;
pub const BUILD_PATIENCE: Duration = Duration::from_secs(30 * 60);

#[derive(Clone, Debug)]
pub struct Sdk {
    pub dotnet: PathBuf,
    /// Where its own libraries lie.
    pub folder: PathBuf,
    pub version: String,
    pub release: u8,
}

/// A build of one of our programs.
#[derive(Clone, Copy, Debug)]
pub enum Program {
    Host,
    /// It reads dumps with ClrMD, which its build fetches.
    Inspector,
    /// The probe with a runtime of its own and, if that is a precompiled one, with its compiler.
    Probe(Runtime),
    /// The probe for any `dotnet` or `corerun` to run.
    PortableProbe,
}

/// The newest SDK of the `dotnet` on the path.
pub fn find() -> Result<&'static Sdk> {
    static FOUND: OnceLock<Option<Sdk>> = OnceLock::new();
    let found = FOUND.get_or_init(|| {
        let in_root = || which::which_in("dotnet", std::env::var_os("DOTNET_ROOT"), ".");
        let dotnet = which::which("dotnet").or_else(|_| in_root()).ok()?;
        let listed = duct::cmd!(&dotnet, "--list-sdks").stdin_null().stderr_null().read().ok()?;
        let (version, within) = listed.lines().last()?.trim_end().strip_suffix(']')?.split_once(" [")?;
        let (folder, release) = (Path::new(within).join(version), version.split('.').next()?.parse().ok()?);
        Some(Sdk { dotnet, folder, version: version.to_owned(), release })
    });
    let help = format!("install the .NET {OLDEST_SDK} SDK or a later one, and put dotnet on the PATH");
    match found {
        Some(sdk) if sdk.release >= OLDEST_SDK => Ok(sdk),
        Some(sdk) => Err(Error::unavailable(format!("the .NET SDK here, {}, is too old", sdk.version)).with_help(help)),
        None => Err(Error::unavailable("the .NET SDK was not found").with_help(help)),
    }
}

impl Sdk {
    /// A command that leaves no server behind, and speaks English so that its errors can be told apart.
    pub fn command(&self, arguments: impl IntoIterator<Item = impl Into<OsString>>) -> duct::Expression {
        let settings = [
            ("DOTNET_NOLOGO", "1"),
            ("DOTNET_CLI_TELEMETRY_OPTOUT", "1"),
            ("DOTNET_CLI_UI_LANGUAGE", "en"),
            ("DOTNET_CLI_WORKLOAD_UPDATE_NOTIFY_DISABLE", "true"),
            ("MSBUILDDISABLENODEREUSE", "1"),
            ("MSBUILDTERMINALLOGGER", "off"),
        ];
        settings.into_iter().fold(duct::cmd(&self.dotnet, arguments), |command, (name, value)| command.env(name, value))
    }

    pub fn is_built(&self, program: Program) -> bool {
        cache::has(&self.entry_name(program))
    }

    /// The folder that holds a program, built now if it has not been.
    pub fn build(&self, program: Program) -> Result<PathBuf> {
        cache::entry(&self.entry_name(program), |made, work| {
            crate::command::console::status(format_args!("building {} (once)", program.describe()));
            let source = work.join("source");
            for (name, files) in program.projects() {
                fs_err::create_dir_all(source.join(name))?;
                files.extract(source.join(name))?;
            }
            fs_err::write(source.join("Directory.Build.props"), PROPERTIES)?;
            // Keeps a global.json above the cache from choosing another SDK.
            fs_err::write(work.join("global.json"), "{}")?;
            self.publish(program, &source.join(program.projects()[0].0), made)
        })
    }

    /// Another SDK brings other patches of the runtimes, so it has a cache of its own.
    fn entry_name(&self, program: Program) -> String {
        let mut hash = Sha256::new().chain_update(&self.version).chain_update(PROPERTIES);
        let mut folders: Vec<&Dir<'_>> = program.projects().into_iter().map(|(_, files)| files).collect();
        while let Some(folder) = folders.pop() {
            folder.files().for_each(|file| hash.update(file.contents()));
            folders.extend(folder.dirs());
        }
        let name = match program {
            Program::Host => "host".to_owned(),
            Program::Inspector => "inspector".to_owned(),
            Program::Probe(runtime) => runtime.to_string(),
            Program::PortableProbe => "portable".to_owned(),
        };
        format!("{name}-{:02x}", hash.finalize()[..6].iter().format(""))
    }

    fn publish(&self, program: Program, project: &Path, into: &Path) -> Result<()> {
        let (framework, platform) = match program {
            Program::Host | Program::Inspector => (format!("net{}.0", self.release), None),
            Program::Probe(runtime) => (runtime.target_framework(), runtime.release.map(|_| runtime.identifier())),
            Program::PortableProbe => ("netcoreapp3.1".to_owned(), None),
        };
        let engine = if let Program::Probe(runtime) = program { runtime.engine } else { Engine::CoreClr };
        let mut arguments: Vec<String> = verb(engine).iter().map(|&word| word.to_owned()).collect();
        // A warning that a later SDK adds must not stop a user's run.
        arguments
            .extend(["-c", "Release", "--disable-build-servers", "-p:TreatWarningsAsErrors=false"].map(String::from));
        // Analyzers only slow it down.
        arguments.push("-p:RunAnalyzers=false".to_owned());
        arguments.push(format!("-p:Tfm={framework}"));
        arguments.extend(match platform {
            Some(platform) => vec!["--self-contained".to_owned(), "-r".to_owned(), platform],
            None => vec!["-p:UseAppHost=false".to_owned()],
        });
        let finished = process::run(&self.command(arguments).dir(project), BUILD_PATIENCE)?;
        if !finished.succeeded() {
            return Err(build_failure(program, &finished));
        }
        fs_err::remove_dir(into)?;
        Ok(fs_err::rename(project.join("out"), into)?)
    }
}

/// How a build for this engine starts. Each leaves its files in `out`; `Probe/Compilers.targets` adds the compilers.
fn verb(engine: Engine) -> &'static [&'static str] {
    match engine {
        Engine::CoreClr | Engine::Mono => &["publish", "-o", "out"],
        Engine::ReadyToRun => &["publish", "-o", "out", "-p:PublishReadyToRun=true"],
        Engine::NativeAot => &["build", "-t:KeepIlc", "-p:PublishAot=true"],
    }
}

/// The lines of a build's output that say what went wrong.
pub fn errors_of(finished: &process::Finished) -> String {
    let lines = finished.output.lines().chain(finished.errors.lines()).filter(|line| line.contains("error"));
    let errors = lines
        .map(|line| line.rsplit_once(" [").map_or(line, |(message, _)| message).trim())
        .unique()
        .take(10)
        .join("\n");
    if errors.is_empty() { finished.last_words() } else { errors }
}

fn build_failure(program: Program, finished: &process::Finished) -> Error {
    let (what, errors) = (program.describe(), errors_of(finished));
    let detail =
        errors.lines().next().and_then(|line| line.split_once("error ")).map_or(errors.as_str(), |(_, detail)| detail);
    if errors.contains("NU1301") {
        Error::unavailable(format!("{what} is not in the cache, and NuGet cannot be reached to fetch it ({detail})"))
            .with_help("run once with a network; after that none is needed")
    } else if ["NU1100", "NU1101", "NU1102"].iter().any(|code| errors.contains(code)) {
        Error::unavailable(format!("{what} is not in the cache, and no NuGet source has it ({detail})"))
            .with_help("check the network and the sources that `dotnet nuget list source` shows")
    } else if errors.contains("NETSDK1045") {
        Error::unavailable("the SDK here is older than that release")
            .with_help("install a newer SDK, or give the path of that release's dotnet")
    } else {
        Error::unavailable(format!("the SDK could not build {what}:\n{errors}"))
    }
}

impl Program {
    /// The folder and the files of its project, and then of those that it refers to.
    fn projects(self) -> Vec<(&'static str, &'static Dir<'static>)> {
        match self {
            Self::Host => vec![("Host", &HOST)],
            Self::Inspector => vec![("Inspector", &INSPECTOR), ("Host", &HOST)],
            Self::Probe(_) | Self::PortableProbe => vec![("Probe", &PROBE)],
        }
    }

    fn describe(self) -> String {
        match self {
            Self::Host => "the host tool".to_owned(),
            Self::Inspector => "the inspector, with ClrMD".to_owned(),
            Self::Probe(runtime) => format!("the probe for {runtime}"),
            Self::PortableProbe => "the portable probe".to_owned(),
        }
    }
}
