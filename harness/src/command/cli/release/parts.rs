//! The comparisons that make up a release's report.

use semver::Version;

use crate::model::{Arch, Build, Engine, Os, Runtime, View};

#[derive(Clone, Copy, PartialEq)]
pub enum Types {
    /// This many, unless `--time` decides.
    Generated(View, u64),
    Framework,
}

#[derive(Clone, Copy)]
pub struct Part {
    /// Nothing stands for the host's.
    platform: Option<(Os, Arch)>,
    engine: Engine,
    pub types: Types,
    /// Its share of the time, against the others'.
    pub weight: u32,
}

const X86: Option<(Os, Arch)> = Some((Os::Windows, Arch::X86));

/// The most telling come first, in case the time runs out.
pub const PARTS: [Part; 8] = [
    Part::new(None, Engine::CoreClr, Types::Generated(View::Managed, 200_000), 5),
    Part::new(None, Engine::CoreClr, Types::Framework, 1),
    Part::new(None, Engine::CoreClr, Types::Generated(View::Marshalled, 10_000), 12),
    Part::new(X86, Engine::CoreClr, Types::Generated(View::Managed, 30_000), 1),
    Part::new(X86, Engine::CoreClr, Types::Generated(View::Marshalled, 3_000), 2),
    Part::new(None, Engine::ReadyToRun, Types::Generated(View::Managed, 8_000), 1),
    Part::new(None, Engine::NativeAot, Types::Generated(View::Managed, 8_000), 2),
    Part::new(None, Engine::NativeAot, Types::Generated(View::Marshalled, 2_000), 2),
];

impl Part {
    const fn new(platform: Option<(Os, Arch)>, engine: Engine, types: Types, weight: u32) -> Self {
        Self { platform, engine, types, weight }
    }

    fn runtime(self) -> Runtime {
        let host = Runtime { engine: self.engine, ..Runtime::host(Runtime::NEWEST) };
        self.platform.map_or(host, |(os, arch)| Runtime { os, arch, ..host })
    }

    /// An error says why there is no such build.
    pub fn build(self, version: &Version) -> Result<Build, String> {
        let runtime = u8::try_from(version.major).ok().and_then(|release| self.runtime().in_release(release));
        let runtime =
            runtime.ok_or_else(|| "code that is compiled ahead of time is measured only from .NET 8".to_owned())?;
        Ok(Build::exact(runtime, version.clone()))
    }

    pub fn name(self) -> String {
        let platform = self.runtime().identifier();
        let engine = if self.engine.is_precompiled() { format!(" {}", self.engine.name()) } else { String::new() };
        match self.types {
            Types::Generated(View::Managed, _) => format!("{platform}{engine} in memory"),
            Types::Generated(View::Marshalled, _) => format!("{platform}{engine} marshalled"),
            Types::Framework => "the framework's own types".to_owned(),
        }
    }
}
