//! Makes a type that two sources differ on as small as it can be, and writes it as a program.

mod case;
mod edits;
mod expressible;
pub mod repro;
mod repro_call;
mod repro_instance;
mod repro_precompiled;
mod search;
mod shrinker;
mod trial;
mod twin;
mod weight;

pub use case::Case;
pub use shrinker::{Difference, Shrunk, Smallest, cases_at_once, shrink};
