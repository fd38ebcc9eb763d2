//! The command that starts a probe, and the settings of every .NET process of ours.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use super::route::{ARM64_ROOT, Route, has_cross_libraries};
use super::wine::Prefix;
use crate::command::error::Result;
use crate::model::{Engine, Runtime};

/// Settings for every .NET process of ours, under the prefix that all releases read.
const SETTINGS: [(&str, &str); 9] = [
    // With it on, .NET dies under QEMU, and natively a dynamic method costs a third more.
    ("DOTNET_EnableWriteXorExecute", "0"),
    // A process that is killed would leave its debugging sockets behind.
    ("COMPlus_EnableDiagnostics", "0"),
    // The default follows the processor's cache, which on a server is hundreds of megabytes.
    ("COMPlus_GCgen0size", "1000000"),
    // A batch's text would otherwise be a large object, and a few of those bring on a full collection.
    ("COMPlus_GCLOHThreshold", "200000"),
    ("COMPlus_gcServer", "0"),
    // The JIT's memory would otherwise go back to the system, and be faulted in again, for every batch.
    ("MALLOC_TOP_PAD_", "16000000"),
    // The JIT clears a byte for each word of a struct, so on small pages one of 2 GiB takes a second of page faults.
    ("GLIBC_TUNABLES", "glibc.malloc.hugetlb=1"),
    ("MONO_DEBUG", "no-gdb-backtrace"),
    ("MONO_CRASH_NOFILE", "1"),
];

pub fn with_settings(command: duct::Expression) -> duct::Expression {
    SETTINGS.into_iter().fold(command, |command, (name, value)| command.env(name, value))
}

/// Where the runtime's own assemblies are, within the folder that the SDK published its probe to.
pub fn framework_within(published: PathBuf, runtime: Runtime) -> PathBuf {
    match runtime.engine {
        Engine::CoreClr | Engine::ReadyToRun | Engine::NativeAot => published,
        Engine::Mono => published.join("wwwroot").join("_framework"),
    }
}

/// A probe that is ready to be started, as often as need be.
pub struct Launcher {
    pub command: duct::Expression,
    /// The process outlives its runtime, and can make that as good as new far quicker than it starts.
    pub can_restart: bool,
    /// What was loaded before can make a refusal fatal, through no fault of the runtime's.
    pub can_lose_exceptions: bool,
    prefix: Option<Prefix>,
}

impl Launcher {
    pub fn new(route: &Route, folder: &Path) -> Result<Self> {
        let file = |extension: &str| OsString::from(folder.join(format!("clrlayout-probe{extension}")));
        let mut prefix = None;
        let command = match route {
            Route::Native => duct::cmd!(file(std::env::consts::EXE_SUFFIX)),
            // Libraries from multiarch packages would otherwise come first, and may not suit this loader.
            Route::Qemu(qemu) if has_cross_libraries() => {
                duct::cmd!(qemu, "-L", ARM64_ROOT, "-E", format!("LD_LIBRARY_PATH={ARM64_ROOT}/lib"), file(""))
            }
            Route::Qemu(qemu) => duct::cmd!(qemu, file("")),
            Route::Wine(wine) => prefix.insert(Prefix::open(wine)?).command(file(".exe"))?,
            Route::Node(node) => node.command(folder.join("main.mjs")),
            // Its warnings, as of a method that names a missing type, would otherwise come among the replies.
            Route::Mono(mono) => duct::cmd!(mono, file(".exe")).env("MONO_LOG_DEST", "/dev/stderr"),
            Route::Given(host) => duct::cmd!(host, file(".dll"))
                .env("DOTNET_ROLL_FORWARD", "LatestMajor")
                .env("DOTNET_ROLL_FORWARD_TO_PRERELEASE", "1"),
        };
        // A crash dump then lands in the system's temporary folder, not among the user's files.
        let command = with_settings(command).dir(std::env::temp_dir());
        let can_lose_exceptions = matches!(route, Route::Wine(wine) if wine.can_lose_exceptions());
        Ok(Self { command, can_restart: matches!(route, Route::Node(_)), can_lose_exceptions, prefix })
    }

    /// Most processes answer one question, so they optimise only the code that they run often.
    pub fn with_tiered_compilation(self) -> Self {
        let settings =
            [("TieredCompilation", "1"), ("TC_CallCountThreshold", "1000"), ("TC_BackgroundWorkerTimeoutMs", "0")];
        let command =
            settings.iter().fold(self.command.clone(), |it, (name, value)| it.env(format!("DOTNET_{name}"), value));
        Self { command, ..self }
    }

    /// A file of ours, as the probe must name it.
    pub fn path_for_probe(&self, path: &str) -> String {
        if self.prefix.is_some() { format!("Z:{}", path.replace('/', "\\")) } else { path.to_owned() }
    }
}
