//! The answer to "how is this type laid out?".

use super::types::Name;

/// Which of a type's two layouts is meant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum View {
    /// In memory.
    Managed,
    /// As native code sees it.
    Marshalled,
}

/// Where a field is.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FieldOffset {
    /// The field's name in metadata.
    pub name: Name,
    /// Bytes from the first byte of field data, which in a class follows the object's header.
    pub offset: u32,
}

/// A type's size and its fields' offsets.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Layout {
    /// `sizeof` for a struct. For a class the bytes allocated, header included; for an array, an empty one's.
    pub size: u32,
    /// For a struct, its offset in `struct { byte Before; T Value; }`.
    pub alignment: Option<u32>,
    /// For an array, the bytes from one element to the next.
    pub stride: Option<u32>,
    /// The instance fields: inherited ones first, each type's in metadata order.
    pub fields: Vec<FieldOffset>,
    /// It is a prediction that follows the runtime in letting the size wrap around.
    pub(crate) overflows: bool,
}

impl Layout {
    /// The names under which an array's length and first element are listed.
    pub(crate) const ARRAY_FIELDS: [&str; 2] = ["Length", "[0]"];
}

/// A layout, or the reason that there is none.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Outcome {
    /// The type loads.
    Loaded(Layout),
    /// The runtime refuses to load the type, or to marshal it.
    Refused(String),
    /// There is no telling, as when a dependency is missing.
    Unknown(String),
    /// The type is not in the input.
    Absent,
    /// Asking about the type killed the process, or had it write rubbish.
    Crashed(String),
    /// Asking about the type hung the process.
    TimedOut(String),
    /// Another program, standing in for the predictor, chose not to answer.
    Declined,
}

impl Outcome {
    pub(crate) fn into_layout(self) -> Option<Layout> {
        match self {
            Self::Loaded(layout) => Some(layout),
            _ => None,
        }
    }

    /// The layout, if the type loads.
    pub fn layout(&self) -> Option<&Layout> {
        match self {
            Self::Loaded(layout) => Some(layout),
            _ => None,
        }
    }
}
