//! What it takes to try a case.

use crate::model::Outcome;

#[derive(Clone, Copy, PartialEq)]
pub enum Symptom {
    /// Many cases can be asked at once.
    Answer,
    /// The sources crash or hang on it, which would take other cases along.
    Fault,
    /// Its static fields have to be touched, in a process of its own.
    MisplacedStatic,
}

impl Symptom {
    pub fn of(outcomes: &[Outcome; 2]) -> Self {
        if outcomes.iter().any(Outcome::is_fault) {
            Self::Fault
        } else if outcomes.iter().any(|it| it.misplaced_static().is_some()) {
            Self::MisplacedStatic
        } else {
            Self::Answer
        }
    }
}
