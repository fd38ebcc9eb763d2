//! How two answers are held against each other.

use super::kind::ComparisonKind;
use crate::command::source::Exceptions;
use crate::model::{Facet, View};

#[derive(Clone, Copy, Debug)]
pub struct Terms {
    pub kind: ComparisonKind,
    pub view: View,
    /// Whether fields go by their names. If not, they go by their order.
    pub names: bool,
    /// Whether a struct's alignment counts, and not only what it does to the types that hold the struct.
    pub alignment: bool,
    pub exceptions: [Exceptions; 2],
}

impl Terms {
    /// Everything counts.
    pub fn strict(view: View) -> Self {
        Self { kind: ComparisonKind::Check, view, names: true, alignment: true, exceptions: [Exceptions::Told; 2] }
    }

    pub fn look_at(&self, facet: Facet) -> bool {
        if facet == Facet::Alignment { self.alignment } else { self.kind.looks_at(facet) }
    }

    pub fn with_any_exception(self) -> Self {
        Self { exceptions: [Exceptions::Untold; 2], ..self }
    }
}
