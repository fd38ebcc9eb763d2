//! Builds, caches, launches and talks to the C# programs: the probe, the host tool and the inspector.

mod asker;
pub mod cache;
mod calls;
mod death;
mod emit;
mod gate;
mod health;
pub mod host;
mod identity;
pub mod inspector;
mod isolation;
pub mod launch;
mod live;
mod message;
mod pool;
mod precompiled;
pub mod process;
mod process_group;
pub mod program;
mod recovery;
mod reply;
pub mod sdk;
mod tool;
mod wine;

pub use death::Death;
pub use emit::{TypesToLoad, emit};
pub use health::Health;
pub use identity::Identity;
pub use live::{Probe, Target, framework_of};
pub use reply::Descriptor;
