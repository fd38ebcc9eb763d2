//! How a P/Invoke passes a type, and each of its fields.

use serde::{Deserialize, Serialize};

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
    /// All of it, but what native code writes there does not come back to the field.
    OneWay,
    /// There is no telling, as for a field that has no bytes of its own.
    Unseen,
}

impl Arrival {
    pub fn contradicts(self, other: Self) -> bool {
        self != other && self != Self::Unseen && other != Self::Unseen
    }
}
