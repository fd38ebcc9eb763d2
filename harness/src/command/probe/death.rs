//! A type that a probe process does not survive.

use itertools::Itertools;

use crate::command::process::Fault;
use crate::model::{Outcome, Type};

const MOST_NAMED: usize = 12;

#[derive(Clone, Debug)]
pub struct Death {
    pub subject: Type,
    /// What a new process must load first, in order. With none, the subject is enough.
    pub before: Vec<Type>,
    pub fault: Fault,
}

impl Death {
    pub fn outcome(&self) -> Outcome {
        self.fault.outcome(self.to_string())
    }
}

impl std::fmt::Display for Death {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "{}", self.fault)?;
        if self.before.is_empty() {
            return Ok(());
        }
        let names = self.before.iter().take(MOST_NAMED).map(Type::metadata_name).join(", then ");
        write!(out, "; it does not if this type is alone, but does after loading {names}")?;
        match self.before.len().saturating_sub(MOST_NAMED) {
            0 => Ok(()),
            more => write!(out, ", then {more} more"),
        }
    }
}
