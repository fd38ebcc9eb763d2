//! Reads the types and the objects in a dump, or in a snapshot of a running process.

pub mod choose;
mod dump;
mod file;
mod names;
mod orders;
mod reader;
mod value;
mod waste;

pub use dump::{Dump, HeapType, Origin};
pub use names::{display_name, metadata_name, parse_type};
pub use orders::Orders;
pub use reader::{Instance, Reader};
pub use value::Value;
pub use waste::{Waste, WasteFinder};
