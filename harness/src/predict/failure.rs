//! Why the predictor has no layout for a type.

use std::rc::Rc;

use super::rule::Rule;
use crate::model::{Declaration, Name, Outcome};

#[derive(Clone, Debug)]
pub(crate) enum Failure {
    /// The runtime refuses the type. This has the rule, and the type or the field that breaks it.
    Refused(Rule, Name),
    /// There is no telling, as when a declaration is missing.
    Unknown(Rc<str>),
    /// We went beyond one of our own limits, or in a circle. That depends on which type was asked about, so it says
    /// nothing of the types that were met on the way.
    Limit(Rc<str>),
}

impl Failure {
    pub(super) fn of_type(rule: Rule, declaration: &Declaration) -> Self {
        Self::Refused(rule, declaration.name.clone())
    }

    pub(super) fn of_field(rule: Rule, owner: &Declaration, field: &str) -> Self {
        Self::Refused(rule, format!("{}.{field}", owner.name).into())
    }

    pub(super) fn is_refusal(&self) -> bool {
        matches!(self, Self::Refused(..))
    }
}

impl From<Failure> for Outcome {
    fn from(failure: Failure) -> Self {
        match failure {
            Failure::Refused(rule, culprit) => Self::Refused(format!("{culprit}: {}", rule.sentence())),
            Failure::Unknown(why) | Failure::Limit(why) => Self::Unknown(why.to_string()),
        }
    }
}
