//! What `release` adds to its diffs: one finding for each cause, and what has become of the framework.

mod causes;
pub mod framework;
mod previous;

pub use causes::{by_cause, is_inconclusive};
pub use previous::previous;
