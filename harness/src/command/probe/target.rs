//! A runtime as a user names it.

use std::fmt;
use std::path::PathBuf;

use crate::command::error::Result;
use crate::command::toolchain::versions;
use crate::model::{Build, Runtime, WhichVersion};

#[derive(Clone, Debug, PartialEq)]
pub enum Target {
    Named(Build),
    /// A `dotnet` or a `corerun`.
    Path(PathBuf),
}

impl Target {
    /// With the version that a name such as `10.0.x` stands for today.
    pub fn with_newest_named(self) -> Result<Self> {
        let Self::Named(build @ Build { runtime, version: WhichVersion::Newest }) = &self else { return Ok(self) };
        let newest = versions::settle(build).map_err(|error| error.running(build))?;
        Ok(Self::Named(newest.map_or(build.clone(), |version| Build::exact(*runtime, version))))
    }
}

impl From<Runtime> for Target {
    fn from(runtime: Runtime) -> Self {
        Self::Named(runtime.into())
    }
}

impl fmt::Display for Target {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Named(build) => build.fmt(out),
            Self::Path(path) => path.display().fmt(out),
        }
    }
}
