//! Builds, caches, launches and talks to the two C# programs: the probe, and the host tool.

pub mod cache;
mod emit;
mod gate;
mod health;
pub mod host;
pub mod launch;
mod live;
pub mod process;
mod reply;
pub mod sdk;
mod wine;

pub use emit::{Batch, emit};
pub use health::Health;
pub use live::{Identity, Probe, Target, framework_of};
pub use reply::Descriptor;
