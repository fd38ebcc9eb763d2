//! The parts of loading that any engine can use: what a type needs, and a loader that loads each of those once.

mod cache;
mod cleared;
pub mod complete;
pub mod constraints;
mod declared;
mod dependencies;
mod loader;
pub mod self_reference;

pub use cache::{Cache, LoadResult};
pub use cleared::names_trigger;
pub use declared::DeclaredType;
pub use loader::{EngineLoader, Loader, LoaderState};
