//! How a runtime's probe can be started on this host. This is the one place that chooses the way for each engine.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use super::tool::tool;
use super::wine::{Prefix, Wine};
use crate::command::error::{Error, Result};
use crate::model::{Arch, Engine, Os, Runtime};

/// Settings for every .NET process of ours, under the prefix that all releases read.
const SETTINGS: [(&str, &str); 7] = [
    // With it on, .NET dies under QEMU, and natively a dynamic method costs a third more.
    ("DOTNET_EnableWriteXorExecute", "0"),
    // A process that is killed would leave its debugging sockets behind.
    ("COMPlus_EnableDiagnostics", "0"),
    // The default follows the processor's cache, which on a server is hundreds of megabytes.
    ("COMPlus_GCgen0size", "1000000"),
    ("COMPlus_gcServer", "0"),
    // The JIT's memory would otherwise go back to the system, and be faulted in again, for every batch.
    ("MALLOC_TOP_PAD_", "16000000"),
    ("MONO_DEBUG", "no-gdb-backtrace"),
    ("MONO_CRASH_NOFILE", "1"),
];

/// Where the cross-compiler's libraries are. Multiarch ones would need further package sources on Ubuntu.
const ARM64_ROOT: &str = "/usr/aarch64-linux-gnu";

fn has_cross_libraries() -> bool {
    Path::new(ARM64_ROOT).join("lib/libstdc++.so.6").exists()
}

pub fn with_settings(command: duct::Expression) -> duct::Expression {
    SETTINGS.into_iter().fold(command, |command, (name, value)| command.env(name, value))
}

/// What a kind of host needs to run another platform's programs, whether or not that is installed.
pub enum Means {
    Native,
    Wine,
    Qemu,
}

impl Means {
    pub fn to_run(runtime: Runtime, host: Runtime) -> Option<Self> {
        match (runtime.os, runtime.arch, host.os, host.arch) {
            _ if (runtime.os, runtime.arch) == (host.os, host.arch) => Some(Self::Native),
            // These systems emulate the older architecture themselves.
            (Os::Windows, Arch::X86 | Arch::X64, Os::Windows, _) | (Os::Mac, Arch::X64, Os::Mac, _) => {
                Some(Self::Native)
            }
            (Os::Windows, Arch::X86 | Arch::X64, Os::Linux, Arch::X64) => Some(Self::Wine),
            (Os::Linux, Arch::Arm64, Os::Linux, _) => Some(Self::Qemu),
            _ => None,
        }
    }
}

#[derive(Clone, Debug)]
pub enum Route {
    Native,
    Qemu(PathBuf),
    Wine(Wine),
    Node(PathBuf),
    Mono(PathBuf),
    /// A `dotnet` or a `corerun` that the user named.
    Given(PathBuf),
}

impl Route {
    /// Looks at the host, and neither builds nor starts a runtime.
    pub fn find(runtime: Runtime) -> Result<Self> {
        match runtime.engine {
            Engine::CoreClr | Engine::ReadyToRun => Self::for_platform(runtime),
            Engine::NativeAot => linker(runtime).and_then(|_| Self::for_platform(runtime)),
            Engine::Mono if runtime.is_standalone() => {
                tool("mono", "Mono, which is mono-runtime on Debian and Ubuntu").map(Self::Mono)
            }
            Engine::Mono => tool("node", "Node.js").map(Self::Node),
        }
    }

    /// The way to run an executable that was built for the runtime's platform.
    fn for_platform(runtime: Runtime) -> Result<Self> {
        let host = Runtime::host(Runtime::NEWEST);
        match Means::to_run(runtime, host) {
            Some(Means::Native) => Ok(Self::Native),
            Some(Means::Wine) => Wine::find(runtime.arch).map(Self::Wine),
            Some(Means::Qemu) => {
                let install = "qemu-user and libstdc++6-arm64-cross";
                if !has_cross_libraries() && !Path::new("/lib/ld-linux-aarch64.so.1").exists() {
                    return Err(Error::unavailable("the arm64 libraries are not installed")
                        .with_help(format!("install {install}")));
                }
                tool("qemu-aarch64", install).map(Self::Qemu)
            }
            None => Err(Error::unavailable(format!("a {} host cannot run it", host.identifier()))
                .with_help("measure it on a machine of that kind; predict works anywhere")),
        }
    }

    pub fn describe(&self) -> &'static str {
        match self {
            Self::Native | Self::Mono(_) | Self::Given(_) => "native",
            Self::Qemu(_) => "QEMU",
            Self::Wine(wine) if wine.is_emulated() => "Wine under QEMU",
            Self::Wine(_) => "Wine",
            Self::Node(_) => "Node.js",
        }
    }

    pub fn is_emulated(&self) -> bool {
        self.describe().contains("QEMU")
    }
}

/// The C compiler that links a NativeAOT program for the runtime's platform.
pub(super) fn linker(runtime: Runtime) -> Result<PathBuf> {
    let host = Runtime::host(Runtime::NEWEST);
    if runtime.os != host.os || !matches!(host.os, Os::Linux | Os::LinuxMusl) {
        return Err(Error::unavailable("NativeAOT is measured only for Linux, and on Linux")
            .with_help("predict works anywhere"));
    }
    match runtime.arch {
        arch if arch == host.arch => tool("gcc", "gcc"),
        Arch::Arm64 => tool("aarch64-linux-gnu-gcc", "gcc-aarch64-linux-gnu"),
        _ => tool("x86_64-linux-gnu-gcc", "gcc-x86-64-linux-gnu"),
    }
}

/// Where the runtime's own assemblies are, within the folder that the SDK published its probe to.
pub(super) fn framework_within(published: PathBuf, runtime: Runtime) -> PathBuf {
    match runtime.engine {
        Engine::CoreClr | Engine::ReadyToRun | Engine::NativeAot => published,
        Engine::Mono => published.join("wwwroot").join("_framework"),
    }
}

/// A probe that is ready to be started, as often as need be.
pub(super) struct Launcher {
    pub command: duct::Expression,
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
            Route::Node(node) => duct::cmd!(node, folder.join("main.mjs")),
            // Its warnings, as of a method that names a missing type, would otherwise come among the replies.
            Route::Mono(mono) => duct::cmd!(mono, file(".exe")).env("MONO_LOG_DEST", "/dev/stderr"),
            Route::Given(host) => duct::cmd!(host, file(".dll"))
                .env("DOTNET_ROLL_FORWARD", "LatestMajor")
                .env("DOTNET_ROLL_FORWARD_TO_PRERELEASE", "1"),
        };
        // A crash dump then lands in the system's temporary folder, not among the user's files.
        Ok(Self { command: with_settings(command).dir(std::env::temp_dir()), prefix })
    }

    /// A file of ours, as the probe must name it.
    pub fn path_for_probe(&self, path: &str) -> String {
        if self.prefix.is_some() { format!("Z:{}", path.replace('/', "\\")) } else { path.to_owned() }
    }
}
