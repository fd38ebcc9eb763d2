//! Runs a comparison: cuts it into batches, compares those in parallel, and collects the findings.

mod answers;
mod batch;
mod batches;
mod budget;
mod chance_deaths;
mod collect;
mod likeness;
mod plan;
pub mod power;
mod roots;
mod runner;
mod steadiness;
mod tally;
mod thinning;
mod uses;
mod work;
mod write_up;

pub use budget::Budget;
pub use plan::{DEFAULT_COUNT, Plan, Shard};
pub use runner::Run;
