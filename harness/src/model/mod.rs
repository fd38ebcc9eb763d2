//! Declarations, runtimes and layouts: plain data, and its JSON form.

pub(crate) mod anatomy;
mod corpus;
mod declaration;
pub(crate) mod format;
pub(crate) mod framework;
mod layout;
pub(crate) mod limits;
mod runtime;
mod scope;
mod spelling;
mod syntax;
mod types;
#[cfg(feature = "cli")]
mod validate;

pub use anatomy::Occupant;
pub use corpus::{Corpus, CorpusError};
pub(crate) use declaration::Constraint;
#[cfg(feature = "cli")]
pub(crate) use declaration::StaticField;
pub use declaration::{CharSet, Declaration, Field, Kind, LayoutKind, MarshalAs, Unmanaged};
pub(crate) use layout::View;
pub use layout::{FieldOffset, Layout, Outcome};
pub(crate) use runtime::{Arch, Os};
pub use runtime::{Runtime, UnknownRuntime};
pub(crate) use scope::{Scope, Storage};
#[cfg(feature = "cli")]
pub(crate) use spelling::{keyword_type, unqualified};
pub use syntax::TypeSyntaxError;
pub use types::{Name, Primitive, Type};
