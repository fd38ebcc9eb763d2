//! How a child failed to answer.

use std::time::Duration;

use crate::model::{DeathKind, Outcome};

#[derive(Clone, Debug, thiserror::Error)]
pub enum Fault {
    #[error("the process died ({0})")]
    Died(String),
    #[error("the process gave no answer in {}", humantime::format_duration(*.0))]
    Silent(Duration),
    #[error("the process wrote rubbish: {0}")]
    Rubbish(String),
    #[error("{0} failed ({1})")]
    Uncompiled(&'static str, String),
    /// For some types, a compiler's way to refuse them is to give up on the whole program.
    #[error("{0} does not compile a program that uses it: {1}")]
    Refusal(&'static str, String),
}

impl Fault {
    pub fn rubbish(line: &[u8]) -> Self {
        Self::Rubbish(String::from_utf8_lossy(&line[..line.len().min(200)]).trim().to_owned())
    }

    /// A busy machine, an emulator or a corrupt heap can cause any other.
    pub fn is_never_chance(&self) -> bool {
        let is_exact = |kind: DeathKind| matches!(kind, DeathKind::StackOverflow | DeathKind::DivisionByZero);
        matches!(self, Self::Died(words) if is_exact(DeathKind::of(words)))
    }

    /// The answer for a type that is to blame for it, in these words.
    pub fn outcome(&self, words: String) -> Outcome {
        match self {
            Self::Silent(_) => Outcome::TimedOut(words),
            Self::Refusal(..) => Outcome::Refused(words),
            Self::Died(_) | Self::Rubbish(_) | Self::Uncompiled(..) => Outcome::Crashed(words),
        }
    }
}
