//! Turns users' files into declarations, for one runtime at a time.

mod files;
mod inputs;
mod library;
mod project;
pub mod resolve;
mod scratch;
mod symbols;
pub mod text;
mod type_name;

pub use inputs::Inputs;
pub use library::Library;
