//! How some types' answers have changed over the versions of .NET.

mod search;
mod timeline;

pub use search::search;
pub use timeline::{Answers, Span, are_alike, spans, table};
