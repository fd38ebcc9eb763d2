//! What a P/Invoke does with a type, beyond the offsets that native code sees.

use serde::{Deserialize, Serialize};

use super::layout::{Layout, Outcome};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Call {
    pub passing: Passing,
    /// For a type that is converted, one for each of [`Layout::fields`].
    pub arrivals: Vec<Arrival>,
    /// What `Marshal.SizeOf` and `Marshal.OffsetOf` give or throw, where that is not the layout of the call.
    pub marshal_class: Option<Outcome>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Passing {
    /// Native code gets the bytes as they lie in memory, at any depth.
    AsIs,
    /// It gets a copy, which is made field by field.
    Converted,
    /// No call was made, as with a type that is too large or has no instances. The figures are the `Marshal` class's.
    Unseen,
    /// The call throws, or the type has no layout to be passed in. No layout has this.
    Never,
}

/// How much of a field reaches native code.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Arrival {
    Whole,
    /// Of a fixed buffer or an inline array.
    FirstElement,
    /// Another field lands on its first byte.
    Overwritten,
    /// There is no telling, as for a field that has no bytes of its own.
    Unseen,
}

impl Arrival {
    pub fn contradicts(self, other: Self) -> bool {
        self != other && self != Self::Unseen && other != Self::Unseen
    }
}

impl Layout {
    pub(crate) fn with_call(self, passing: Passing, arrivals: Vec<Arrival>) -> Self {
        Self { call: Some(Box::new(Call { passing, arrivals, marshal_class: None })), ..self }
    }

    pub(crate) fn passing(&self) -> Option<Passing> {
        Some(self.call.as_ref()?.passing)
    }

    pub(crate) fn arrival(&self, field: usize) -> Arrival {
        match self.call.as_deref() {
            Some(Call { passing: Passing::AsIs, .. }) => Arrival::Whole,
            call => call.and_then(|it| it.arrivals.get(field).copied()).unwrap_or(Arrival::Unseen),
        }
    }
}

impl Outcome {
    /// Takes this for what a call does, and holds it against what the `Marshal` class says.
    pub(crate) fn against_marshal_class(self, marshal_class: Self) -> Self {
        match (self, marshal_class) {
            (Self::Loaded(ours), Self::Loaded(theirs)) if ours.is_laid_out_as(&theirs) => Self::Loaded(ours),
            (Self::Loaded(mut layout), other @ (Self::Loaded(_) | Self::Refused(_))) => {
                layout.call.iter_mut().for_each(|call| call.marshal_class = Some(other.clone()));
                Self::Loaded(layout)
            }
            (Self::Refused(why), Self::Loaded(layout)) => Self::CallThrows(why, Box::new(layout)),
            (Self::Loaded(_), no_answer) => no_answer,
            (call, _) => call,
        }
    }

    pub(crate) fn is_unseen(&self) -> bool {
        self.layout().and_then(Layout::passing) == Some(Passing::Unseen)
    }

    /// Takes this for what the `Marshal` class says of a type that no call was made with.
    pub(crate) fn unseen(self) -> Self {
        match self {
            Self::Loaded(layout) => Self::Loaded(layout.with_call(Passing::Unseen, Vec::new())),
            other => other,
        }
    }

    /// What the `Marshal` class says, where that is not what a call does.
    pub(crate) fn differing_marshal_class(&self) -> Option<Self> {
        match self {
            Self::Loaded(layout) => layout.call.as_ref()?.marshal_class.clone(),
            Self::CallThrows(_, layout) => Some(Self::Loaded((**layout).clone())),
            _ => None,
        }
    }

    /// Only what the `Marshal` class says.
    pub(crate) fn without_call(self) -> Self {
        match (self.differing_marshal_class(), self) {
            (Some(marshal_class), _) => marshal_class,
            (None, Self::Loaded(layout)) => Self::Loaded(Layout { call: None, ..layout }),
            (None, outcome) => outcome,
        }
    }
}
