//! How a runtime's probe can be started on this host. This is the one place that chooses the way for each engine.

use std::path::{Path, PathBuf};

use super::node::Node;
use super::wine::Wine;
use crate::command::error::{Error, Result};
use crate::command::process::tool;
use crate::model::{Arch, Engine, Os, Runtime};

/// Where the cross-compiler's libraries are. Multiarch ones would need further package sources on Ubuntu.
pub(super) const ARM64_ROOT: &str = "/usr/aarch64-linux-gnu";

pub(super) fn has_cross_libraries() -> bool {
    Path::new(ARM64_ROOT).join("lib/libstdc++.so.6").exists()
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
    Node(Node),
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
            Engine::Mono => Node::find(runtime).map(Self::Node),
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
pub fn linker(runtime: Runtime) -> Result<PathBuf> {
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
