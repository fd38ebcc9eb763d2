//! Makes a type that two sources differ on as small as it can be, and writes it as a program.

mod case;
mod edits;
mod expressible;
pub mod repro;
mod repro_call;
mod repro_instance;
mod repro_precompiled;
mod shrinker;
mod weight;

pub use case::Case;
pub use shrinker::{Shrunk, shrink};
