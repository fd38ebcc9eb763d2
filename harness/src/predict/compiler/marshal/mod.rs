//! The layout that native code sees under NativeAOT.
//!
//! For each type, ilc makes up a struct that has the type's own fields in their native forms, and lays that out as it
//! would any other. So a class's base class takes no room at all.

mod arrival;
pub mod call;
pub mod defects;
mod field;
mod layout;
mod made_up;
pub mod marshal_class;
pub mod native;

pub use layout::{blocker, is_costly};
