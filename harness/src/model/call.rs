//! What a P/Invoke does with a type, beyond the offsets that native code sees.

use super::layout::{Call, Layout, Outcome};
use super::passing::{Arrival, Passing};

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
