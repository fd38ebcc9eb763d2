//! Makes a type that two sources differ on as small as it can be, and writes it as a program.

mod case;
mod demonstration;
mod editor;
mod edits;
mod printed;
mod relation_edits;
pub mod repro;
mod repro_call;
mod repro_instance;
mod repro_precompiled;
mod repro_statics;
mod search;
mod shrinker;
mod symptom;
mod trial;
mod twin;
mod weight;

pub use case::Case;
pub use demonstration::{Demonstration, Shown};
pub use shrinker::{Difference, Shrunk, Smallest, cases_at_once, shrink};
