//! Why a command could not do its job.

use std::fmt::Display;
use std::path::Path;

pub type Result<T> = std::result::Result<T, Error>;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// Bad usage or bad input.
    #[error("{cause}")]
    Input { cause: String, help: Option<String> },
    /// A runtime or a tool cannot run here.
    #[error("{cause}")]
    Unavailable { cause: String, help: Option<String> },
    #[error(transparent)]
    Io(#[from] std::io::Error),
    #[error("interrupted")]
    Interrupted,
    #[error("the time ran out")]
    OutOfTime,
}

impl Error {
    pub fn input(cause: impl Display) -> Self {
        Self::Input { cause: cause.to_string(), help: None }
    }

    pub fn in_file(path: &Path, cause: impl Display) -> Self {
        Self::input(format!("{}: {cause}", path.display()))
    }

    pub fn at_line(path: &Path, line: usize, cause: impl Display) -> Self {
        Self::input(format!("{}:{line}: {cause}", path.display()))
    }

    pub fn unavailable(cause: impl Display) -> Self {
        Self::Unavailable { cause: cause.to_string(), help: None }
    }

    #[must_use]
    pub fn with_help(mut self, advice: impl Display) -> Self {
        if let Self::Input { help, .. } | Self::Unavailable { help, .. } = &mut self {
            *help = Some(advice.to_string());
        }
        self
    }

    /// Adds a line to the help that it has.
    #[must_use]
    pub fn with_more_help(self, advice: impl Display) -> Self {
        let help = self.help().map_or(advice.to_string(), |help| format!("{help}\n{advice}"));
        self.with_help(help)
    }

    pub fn help(&self) -> Option<&str> {
        match self {
            Self::Input { help, .. } | Self::Unavailable { help, .. } => help.as_deref(),
            _ => None,
        }
    }

    /// The work was told to stop, and nothing is wrong with it.
    pub fn is_stop(&self) -> bool {
        matches!(self, Self::Interrupted | Self::OutOfTime)
    }

    /// Says which runtime it is that cannot run.
    #[must_use]
    pub fn running(self, runtime: impl Display) -> Self {
        match self {
            Self::Unavailable { cause, help } => {
                Self::Unavailable { cause: format!("cannot run {runtime}: {cause}"), help }
            }
            other => other,
        }
    }
}
