//! Shows layouts to a person.

pub mod at;
mod by_value;
mod cache_lines;
pub mod call;
pub mod columns;
mod conversions;
pub mod descriptors;
mod facts;
mod misaligned;
mod names;
pub mod order;
pub mod paste;
mod published;
pub mod reasons;
mod remarks;
mod remedy;
pub mod rows;
mod side;
pub mod summary;
pub mod table;
mod verdict;
mod warning_counts;
mod warning_kind;

pub use names::as_written;
pub use published::Published;
pub use side::{Offsets, Side};
pub use verdict::{Verdict, is_settled};
pub use warning_counts::{WarningCounts, kinds_of_warning};
pub use warning_kind::WarningKind;
