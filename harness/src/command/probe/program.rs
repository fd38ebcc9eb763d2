//! A C# program that is to run on the probe's runtime.

use crate::command::process::Fault;

/// What came of it.
#[derive(Clone, Debug)]
pub enum Ran {
    Printed(String),
    Failed(Fault),
    /// This is the C# compiler's first error.
    Uncompiled(String),
}

impl From<Result<String, Fault>> for Ran {
    fn from(result: Result<String, Fault>) -> Self {
        result.map_or_else(Self::Failed, Self::Printed)
    }
}
