//! The name of a runtime: an engine, a release and a platform.

use std::fmt;
use std::ops::RangeBounds;
use std::str::FromStr;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::engine::Engine;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Os {
    Linux,
    LinuxMusl,
    Windows,
    Mac,
    Browser,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Arch {
    X64,
    X86,
    Arm64,
    Wasm,
}

const SYSTEMS: [(&str, Os); 5] = [
    ("linux", Os::Linux),
    ("linux-musl", Os::LinuxMusl),
    ("win", Os::Windows),
    ("osx", Os::Mac),
    ("browser", Os::Browser),
];
const ARCHITECTURES: [(&str, Arch); 4] =
    [("x64", Arch::X64), ("x86", Arch::X86), ("arm64", Arch::Arm64), ("wasm", Arch::Wasm)];

fn named<T: Copy>(table: &[(&str, T)], name: &str) -> Option<T> {
    table.iter().find(|entry| entry.0 == name).map(|entry| entry.1)
}

fn name_of<T: PartialEq>(table: &[(&'static str, T)], value: &T) -> &'static str {
    table.iter().find(|entry| entry.1 == *value).map_or("", |entry| entry.0)
}

/// A .NET runtime, such as `net10.0-linux-x64`, `netcoreapp3.1-win-x86`, `net10.0-browser-wasm` or `mono`. From
/// .NET 8, a name can end in `-r2r` for ReadyToRun code, or in `-aot` for NativeAOT.
///
/// A short form such as `net8.0`, `x86` or `aot` parses too: the newest release and the host's platform fill in the
/// rest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Runtime {
    pub(crate) os: Os,
    pub(crate) arch: Arch,
    /// The major version, with 3 for .NET Core 3.1. A stand-alone Mono has none.
    pub(crate) release: Option<u8>,
    pub(crate) engine: Engine,
}

/// Text that does not name a runtime.
#[derive(Debug, thiserror::Error)]
#[error("'{text}' is not a runtime; {advice}")]
pub struct UnknownRuntime {
    text: String,
    advice: &'static str,
}

impl UnknownRuntime {
    pub(crate) fn named(text: &str) -> Self {
        let advice = "write one like net10.0-linux-x64, net6.0-win-x86, netcoreapp3.1, x86 or mono, or from .NET 8 on one \
                      like net10.0-linux-x64-r2r or aot";
        Self { text: text.to_owned(), advice }
    }
}

impl Runtime {
    /// The newest release that the predictor has rules for. Every list of releases follows from it, those in `ci/` too.
    pub(crate) const NEWEST: u8 = 11;
    /// Before this release, the SDK builds nothing for WebAssembly without a workload.
    const OLDEST_WASM: u8 = 8;
    const OLDEST_PRECOMPILED: u8 = 8;
    /// The first release whose NativeAOT has been tested on arm64.
    const OLDEST_ARM64_AOT: u8 = 10;

    /// The releases that the predictor has rules for, oldest first.
    pub(crate) fn releases() -> impl Iterator<Item = u8> {
        std::iter::once(3).chain(5..=Self::NEWEST)
    }

    /// A release of .NET on a platform, with the engine that it ships with there.
    fn shipped(release: u8, os: Os, arch: Arch) -> Self {
        let engine = if os == Os::Browser { Engine::Mono } else { Engine::CoreClr };
        Self { os, arch, release: Some(release), engine }
    }

    /// The stand-alone Mono, on the same platform as this runtime.
    fn standalone_mono(self) -> Self {
        Self { release: None, engine: Engine::Mono, ..self }
    }

    /// The same release and platform with code that is compiled ahead of time, if there is such a runtime.
    pub(crate) fn compiled_by(self, engine: Engine) -> Option<Self> {
        self.with_jit().is(Engine::CoreClr, Self::OLDEST_PRECOMPILED..).then_some(Self { engine, ..self })
    }

    /// The same release and platform with nothing compiled ahead of time.
    pub(crate) fn with_jit(self) -> Self {
        if self.engine.is_precompiled() { Self { engine: Engine::CoreClr, ..self } } else { self }
    }

    /// The same engine and platform in another release, if that can be measured.
    pub(crate) fn in_release(self, release: u8) -> Option<Self> {
        let oldest = match self.engine {
            Engine::CoreClr => 3,
            Engine::Mono => Self::OLDEST_WASM,
            Engine::ReadyToRun | Engine::NativeAot => Self::OLDEST_PRECOMPILED,
        };
        Some(Self { release: Some(release), ..self }).filter(|it| release >= oldest && it.why_never_shipped().is_none())
    }

    pub(crate) fn host(release: u8) -> Self {
        let os = match std::env::consts::OS {
            "windows" => Os::Windows,
            "macos" => Os::Mac,
            _ if cfg!(target_env = "musl") => Os::LinuxMusl,
            _ => Os::Linux,
        };
        let arch = if cfg!(target_arch = "aarch64") { Arch::Arm64 } else { Arch::X64 };
        Self::shipped(release, os, arch)
    }

    /// Every runtime that the predictor has rules and a framework for. docs/runtimes.md says how far each is tested.
    pub(crate) fn all_verified() -> Vec<Self> {
        let platforms =
            [(Os::Linux, Arch::X64), (Os::Windows, Arch::X86), (Os::Windows, Arch::X64), (Os::Linux, Arch::Arm64)];
        let mut all = Vec::new();
        for (os, arch) in platforms {
            all.extend(Self::releases().map(|release| Self::shipped(release, os, arch)));
        }
        all.extend((Self::OLDEST_WASM..=Self::NEWEST).map(|release| Self::shipped(release, Os::Browser, Arch::Wasm)));
        all.push(Self::host(Self::NEWEST).standalone_mono());
        let precompiled: Vec<Self> = Engine::PRECOMPILED
            .iter()
            .flat_map(|&engine| all.iter().filter_map(move |it| it.compiled_by(engine)))
            .collect();
        all.extend(precompiled.into_iter().filter(|it| it.verified() == *it));
        all
    }

    /// Parses a name, taking what a short form leaves out from `default`.
    pub(crate) fn parse(text: &str, default: Self) -> Result<Self, UnknownRuntime> {
        let runtime = Self::parse_any(text, default)?;
        runtime.why_never_shipped().map_or(Ok(runtime), |advice| Err(UnknownRuntime { text: text.to_owned(), advice }))
    }

    /// A stored name may be of a runtime that never was, since those used to be predicted.
    pub(crate) fn parse_stored(text: &str) -> Result<Self, UnknownRuntime> {
        Self::parse_any(text, Self::host(Self::NEWEST))
    }

    pub(crate) fn why_never_shipped(self) -> Option<&'static str> {
        match (self.os, self.arch, self.release?) {
            (Os::Mac, Arch::Arm64, ..6) => {
                Some("osx-arm64 came with .NET 6, and an earlier release runs there as osx-x64")
            }
            (Os::Browser, _, ..5) => Some("browser-wasm came with .NET 5"),
            (_, Arch::X86, ..9) if self.engine == Engine::NativeAot => Some("NativeAOT for x86 came with .NET 9"),
            _ => None,
        }
    }

    fn parse_any(text: &str, default: Self) -> Result<Self, UnknownRuntime> {
        let lower = text.trim().to_ascii_lowercase();
        let (start, ending) = lower.rsplit_once('-').unwrap_or(("", &lower));
        let parsed = match Engine::PRECOMPILED.into_iter().find(|engine| engine.short_name() == ending) {
            Some(engine) if lower == ending => default.compiled_by(engine),
            Some(engine) => default.with_jit().parse_without_engine(start).and_then(|it| it.compiled_by(engine)),
            // A release alone keeps the default's engine too, if it has that.
            None if default.engine.is_precompiled() && parse_release(&lower).is_some() => {
                default.parse_without_engine(&lower).map(|it| it.compiled_by(default.engine).unwrap_or(it))
            }
            None => default.parse_without_engine(&lower),
        };
        parsed.ok_or_else(|| UnknownRuntime::named(text))
    }

    /// Parses a name such as `net8.0-win-x86`, taking what it leaves out from this runtime.
    fn parse_without_engine(self, name: &str) -> Option<Self> {
        if name == "mono" {
            return Some(self.standalone_mono());
        }
        let (first, rest) = name.split_once('-').map_or((name, None), |(first, rest)| (first, Some(rest)));
        let (release, (os, arch)) = match (parse_release(first), rest) {
            (Some(release), None) => (Some(release), (self.os, self.arch)),
            (Some(release), Some(platform)) => (Some(release), self.parse_platform(platform)?),
            (None, _) => (self.release, self.parse_platform(name)?),
        };
        Some(match release {
            Some(release) => Self::shipped(release, os, arch),
            None => Self { os, arch, ..self },
        })
    }

    /// Parses a name such as `win-x86`, `linux` or `arm64`, taking what it leaves out from this runtime.
    fn parse_platform(self, platform: &str) -> Option<(Os, Arch)> {
        let (os, arch) = match (named(&SYSTEMS, platform), platform.rsplit_once('-')) {
            (Some(Os::Browser), _) => (Os::Browser, Arch::Wasm),
            (Some(os), _) => (os, self.arch),
            (None, Some((os, arch))) => (named(&SYSTEMS, os)?, named(&ARCHITECTURES, arch)?),
            (None, None) => match named(&ARCHITECTURES, platform)? {
                Arch::X86 => (Os::Windows, Arch::X86),
                Arch::Wasm => (Os::Browser, Arch::Wasm),
                arch => (self.os, arch),
            },
        };
        // CoreCLR ships for 32-bit x86 on Windows only.
        let exists = (os == Os::Browser) == (arch == Arch::Wasm) && (arch != Arch::X86 || os == Os::Windows);
        exists.then_some((os, arch))
    }

    /// The nearest runtime that the predictor has been tested against: this one, if it has been.
    pub fn verified(self) -> Self {
        let Some(major) = self.release else { return self };
        let release = Some(major.min(Self::NEWEST));
        if self.engine.is_precompiled() {
            let has_arm64 = self.engine == Engine::ReadyToRun || major >= Self::OLDEST_ARM64_AOT;
            let arch = if self.arch == Arch::Arm64 && has_arm64 { Arch::Arm64 } else { Arch::X64 };
            return Self { os: Os::Linux, arch, release, ..self };
        }
        match self.os {
            Os::Mac | Os::LinuxMusl => Self { os: Os::Linux, release, ..self },
            Os::Windows if self.arch == Arch::Arm64 => Self { arch: Arch::X64, release, ..self },
            Os::Browser => Self { release: release.max(Some(Self::OLDEST_WASM)), ..self },
            Os::Linux | Os::Windows => Self { release, ..self },
        }
    }

    /// The runtime that speaks for this one in the table of quirks: the nearest that is verified, but on this one's
    /// architecture.
    pub(crate) fn for_quirk_lookup(self) -> Self {
        Self { arch: self.arch, engine: self.engine, ..self.with_jit().verified() }
    }

    /// The same for the table of defects, which knows of some that a later release has mended.
    pub(crate) fn for_defect_lookup(self) -> Self {
        let nearest = self.for_quirk_lookup();
        Self { release: self.release.max(nearest.release), ..nearest }
    }

    /// The verified runtime of the release before on the same platform, or the oldest that there is.
    pub(crate) fn previous_verified(self) -> Self {
        let own = self.verified();
        let is_earlier = |it: &Self| it.release < self.release && Self { release: own.release, ..*it } == own;
        Self::all_verified().into_iter().rfind(is_earlier).unwrap_or(own)
    }

    /// The verified runtime whose framework stands for this one's. ReadyToRun code runs on CoreCLR's.
    pub(crate) fn for_framework(self) -> Self {
        if self.engine == Engine::ReadyToRun { self.with_jit().verified() } else { self.verified() }
    }

    /// A stand-alone Mono counts as older than any release.
    pub(crate) fn has_release(self, releases: impl RangeBounds<u8>) -> bool {
        releases.contains(&self.release.unwrap_or(0))
    }

    /// Whether it has this engine, and is of one of these releases. What holds for CoreCLR holds under ReadyToRun too.
    pub(crate) fn is(self, engine: Engine, releases: impl RangeBounds<u8>) -> bool {
        let has_engine = self.engine == engine || (engine == Engine::CoreClr && self.engine.runs_on_coreclr());
        has_engine && self.has_release(releases)
    }

    /// Whether crossgen2 or ilc lays its types out, and it is of one of these releases.
    pub(crate) fn is_precompiled(self, releases: impl RangeBounds<u8>) -> bool {
        self.engine.is_precompiled() && self.has_release(releases)
    }

    /// Whether it is a Mono that is installed on the machine, and no part of a .NET release.
    pub(crate) fn is_standalone(self) -> bool {
        self.release.is_none()
    }

    /// Whether it passes structs to native code by the System V rules, as x64 does everywhere but on Windows.
    pub(crate) fn is_system_v_x64(self) -> bool {
        self.arch == Arch::X64 && self.os != Os::Windows
    }

    /// The assembly that declares `System.Object`.
    pub(crate) fn core_library(self) -> &'static str {
        if self.is_standalone() { "mscorlib" } else { "System.Private.CoreLib" }
    }

    pub(crate) fn pointer_size(self) -> u32 {
        if matches!(self.arch, Arch::X86 | Arch::Wasm) { 4 } else { 8 }
    }

    /// The start of each of its versions, such as `10.0`.
    pub(crate) fn release_number(self) -> String {
        self.target_framework().trim_start_matches(char::is_alphabetic).to_owned()
    }

    pub(crate) fn target_framework(self) -> String {
        match self.release {
            None => "net472".to_owned(),
            Some(3) => "netcoreapp3.1".to_owned(),
            Some(major) => format!("net{major}.0"),
        }
    }

    /// The runtime identifier, such as `win-x86`.
    pub(crate) fn identifier(self) -> String {
        match self.release {
            None => "mono".to_owned(),
            Some(_) => format!("{}-{}", name_of(&SYSTEMS, &self.os), name_of(&ARCHITECTURES, &self.arch)),
        }
    }
}

fn parse_release(text: &str) -> Option<u8> {
    match text.strip_prefix("netcoreapp").or(text.strip_prefix("net")).unwrap_or(text) {
        "3.1" => Some(3),
        // From 20 on these would be .NET Framework's names, such as net48.
        version => version.strip_suffix(".0").unwrap_or(version).parse().ok().filter(|major| (5..20).contains(major)),
    }
}

impl FromStr for Runtime {
    type Err = UnknownRuntime;

    fn from_str(text: &str) -> Result<Self, UnknownRuntime> {
        Self::parse(text, Self::host(Self::NEWEST))
    }
}

impl fmt::Display for Runtime {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.release {
            None => out.pad("mono"),
            Some(_) if self.engine.is_precompiled() => {
                out.pad(&format!("{}-{}", self.with_jit(), self.engine.short_name()))
            }
            Some(_) => out.pad(&format!("{}-{}", self.target_framework(), self.identifier())),
        }
    }
}

impl Serialize for Runtime {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl<'de> Deserialize<'de> for Runtime {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Self::parse_stored(&String::deserialize(deserializer)?).map_err(serde::de::Error::custom)
    }
}
