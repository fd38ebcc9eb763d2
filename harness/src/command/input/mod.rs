//! Turns users' files into declarations, for one runtime at a time.

mod blame;
mod build;
mod files;
mod inputs;
mod library;
pub mod names;
mod notes;
pub mod pattern;
pub mod resolve;
mod scratch;
mod subjects;
pub mod text;
pub mod type_name;

pub use blame::parse_declarations;
pub use files::STANDARD_INPUT;
pub use inputs::{InputRequest, Inputs};
pub use library::Library;
