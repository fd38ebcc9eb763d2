//! The parts of loading that engines share: what a type needs, and a loader that loads each of those once.

mod cache;
pub mod complete;
pub mod constraints;
mod declared;
mod dependencies;
mod loader;
pub mod self_reference;

pub use cache::{Answer, Cache};
pub use declared::DeclaredType;
pub use loader::{Loader, Memory, TypeBuilder};
