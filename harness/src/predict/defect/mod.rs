//! The runtimes' defects: where each occurs, what triggers it, and the answer that it causes.

mod entry;
mod table;

pub(crate) use entry::{Answer, Defect, MapOf, Trigger, Way};
pub(crate) use table::DEFECTS;
