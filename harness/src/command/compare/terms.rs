//! How two answers are held against each other.

use super::kind::ComparisonKind;
use crate::command::source::Exceptions;
use crate::model::View;

#[derive(Clone, Copy, Debug)]
pub struct Terms {
    pub kind: ComparisonKind,
    pub view: View,
    /// Whether fields go by their names. If not, they go by their order.
    pub names: bool,
    pub exceptions: [Exceptions; 2],
}

impl Terms {
    /// Everything counts.
    pub fn strict(view: View) -> Self {
        Self { kind: ComparisonKind::Check, view, names: true, exceptions: [Exceptions::Told; 2] }
    }

    pub fn with_any_exception(self) -> Self {
        Self { exceptions: [Exceptions::Untold; 2], ..self }
    }
}
