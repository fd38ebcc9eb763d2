//! The comparisons that make up a release's report.

use semver::Version;

use crate::command::launch::Route;
use crate::command::toolchain::{feed, sdk};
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
    Part::new(None, Engine::ReadyToRun, Types::Generated(View::Managed, 8_000), 2),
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

    /// Its build of each version. An error says why this host cannot compare the two.
    pub fn builds(self, [since, version]: &[Version; 2]) -> Result<[Build; 2], String> {
        let build = |version: &Version| {
            let runtime = u8::try_from(version.major).ok().and_then(|release| self.runtime().in_release(release));
            let runtime = runtime.ok_or("code that is compiled ahead of time is measured only from .NET 8")?;
            Ok::<_, String>(Build::exact(runtime, version.clone()))
        };
        let builds = [build(since)?, build(version)?];
        Route::find(self.runtime()).map_err(|error| error.to_string())?;
        // The host's own builds are not optional, and the error in starting one says which versions there are.
        let is_optional = self.runtime() != Runtime::host(Runtime::NEWEST);
        builds.iter().filter(|_| is_optional).find_map(why_unpublished).map_or(Ok(builds), Err)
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

/// Nothing, unless the sources answer and lack the build.
fn why_unpublished(build @ Build { runtime, .. }: &Build) -> Option<String> {
    let (version, published) = (build.exact_version()?, feed::published(sdk::find().ok()?, *runtime).ok()?);
    let package = format!("{} {version} for {}", runtime.engine.name(), runtime.identifier());
    (!published.contains(version)).then(|| format!("no NuGet source has {package}"))
}
