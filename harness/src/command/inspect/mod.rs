//! Reads the types and the objects in a dump, or in a snapshot of a running process.

pub mod choose;
mod dump;
mod file;
mod values;
mod waste;

pub use dump::{Dump, HeapType, Origin, display_name, parse_type};
pub use values::{Reader, Value};
pub use waste::{Waste, WasteFinder};
