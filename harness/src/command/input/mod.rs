//! Turns users' files into declarations, for one runtime at a time.

mod assemblies;
mod blame;
mod build;
mod files;
mod imported;
mod inputs;
mod library;
pub mod names;
mod notebook;
mod notes;
mod pattern;
pub mod resolve;
mod scratch;
mod selection;
mod subjects;
pub mod type_name;

pub use imported::parse_declarations;
pub use inputs::{InputRequest, Inputs};
pub use library::Library;
pub use pattern::Patterns;
