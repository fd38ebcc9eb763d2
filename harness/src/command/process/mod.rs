//! Child processes that can be timed out, interrupted, and ended with all that they started.

mod child;
mod fault;
mod gate;
mod group;
mod tool;

pub use child::{Finished, Server, first_words, full_disk, run, with_retries};
pub use fault::Fault;
pub use gate::{Gate, Pass};
pub use tool::tool;
