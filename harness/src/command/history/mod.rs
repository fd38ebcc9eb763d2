//! How some types' answers have changed over the versions of .NET.

mod range;
mod search;
mod timeline;

pub use range::within;
pub use search::search;
pub use timeline::{Answers, Span, are_alike, spans, table};
