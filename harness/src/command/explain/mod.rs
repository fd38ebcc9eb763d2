//! Why two sources differ on a type, and how to say that.

mod call_title;
mod cause;
mod contradiction;
pub mod describe;
mod explainer;
pub mod title;

pub use cause::{Blame, Cause, FindingKind};
pub use explainer::Explainer;
