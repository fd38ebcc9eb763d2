//! Why the predictor has no layout for a type.

use std::rc::Rc;

use super::exceptions::{self, Attempt};
use super::rule::Rule;
use super::rules::Rules;
use crate::model::{Declaration, Name, Outcome, exception};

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

    /// `thrown` gives the exceptions that a rule's refusal may have.
    pub(super) fn into_outcome(self, thrown: impl FnOnce(Rule) -> Vec<&'static str>) -> Outcome {
        match self {
            Self::Refused(rule, culprit) => {
                Outcome::Refused(exception::naming(&thrown(rule), format!("{culprit}: {}", rule.sentence())))
            }
            Self::Unknown(why) | Self::Limit(why) => Outcome::Unknown(why.to_string()),
        }
    }

    /// For a failure to load a type.
    pub(super) fn into_outcome_of_load(self, rules: Rules) -> Outcome {
        self.into_outcome(|rule| exceptions::thrown(rule, Attempt::LoadOrCall, rules).to_vec())
    }
}
