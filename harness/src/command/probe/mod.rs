//! Asks a real runtime through its probe. `pool` keeps the processes, `recovery` finds the type that one has failed on,
//! and `precompiled` has a batch compiled first.

mod asker;
mod calls;
mod death;
mod framework;
mod health;
mod identity;
mod live;
mod message;
mod pool;
mod precompiled;
mod program;
mod recovery;
mod reply;
mod statics;
mod target;

pub use death::Death;
pub use framework::Framework;
pub use health::{Health, RandomDeaths};
pub use identity::Identity;
pub use live::{Manner, PinnedBuild, Probe};
pub use program::Ran;
pub use reply::Descriptor;
pub use target::Target;
