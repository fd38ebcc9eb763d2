//! Declarations, runtimes and layouts: plain data, and its JSON form.

pub(crate) mod anatomy;
mod call;
mod corpus;
mod declaration;
mod engine;
pub(crate) mod format;
pub(crate) mod framework;
mod gc_map;
mod layout;
pub(crate) mod limits;
mod names;
mod reach;
mod runtime;
mod scope;
mod spelling;
mod syntax;
mod types;
mod validate;

pub use anatomy::Occupant;
pub(crate) use call::{Arrival, Call, Passing};
pub use corpus::{Corpus, CorpusError};
pub use declaration::{CharSet, Declaration, Field, Kind, LayoutKind, MarshalAs, Unmanaged};
pub(crate) use declaration::{Constraint, StaticField};
pub(crate) use engine::Engine;
pub(crate) use gc_map::WrongGcMap;
pub use layout::{FieldOffset, Layout, Outcome};
pub(crate) use layout::{Standing, View};
pub(crate) use names::unqualified;
pub(crate) use runtime::{Arch, Os};
pub use runtime::{Runtime, UnknownRuntime};
pub(crate) use scope::{Member, Scope, Storage};
pub(crate) use spelling::keyword_type;
pub use syntax::TypeSyntaxError;
pub use types::{Name, Primitive, Type};
