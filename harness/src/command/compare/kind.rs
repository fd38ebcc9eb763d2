//! The kinds of comparison, and what each looks at.

use crate::model::Facet;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ComparisonKind {
    /// A predictor against a runtime.
    Check,
    /// One runtime against another.
    Diff,
    /// One side was saved earlier, so the two may be of different builds of the types.
    Lock,
}

impl ComparisonKind {
    pub fn looks_at(self, facet: Facet) -> bool {
        match facet {
            // A changed alignment moves nothing until another type holds this one, so a diff leaves it to that type.
            Facet::Alignment => self == Self::Check,
            Facet::Held | Facet::Declaration => self == Self::Lock,
            Facet::Loading | Facet::Fields | Facet::Size | Facet::Call | Facet::MarshalClass => true,
            Facet::GcMap | Facet::Statics | Facet::Precompiled => true,
        }
    }

    /// Whether it matters that a call converts a type. A lock is about the bytes that native code gets.
    pub fn looks_at_conversion(self) -> bool {
        self != Self::Lock
    }

    /// Whether it matters that the runtime uses precompiled code for a type, if the layout is the same.
    pub fn looks_at_use_of_precompiled_code(self) -> bool {
        self == Self::Check
    }

    /// Whether it takes in the framework's types, and the names of their private fields. What changes there matters to
    /// the others only where it moves the user's types.
    pub fn looks_into_framework(self) -> bool {
        self == Self::Check
    }

    /// Whether it takes in the arrays that a user's types have in their fields.
    pub fn looks_at_arrays(self) -> bool {
        self == Self::Check
    }

    /// What a compiler makes comes, goes and is renumbered with the bodies of methods.
    pub fn looks_at_compiler_made_types(self) -> bool {
        self != Self::Lock
    }

    /// Whether both sides can answer for a type that was made up just now.
    pub fn can_shrink(self) -> bool {
        self != Self::Lock
    }
}
