//! Whatever can answer "how is this type laid out?".
//!
//! `interface` says what every source has. Each kind of source is one file or folder beside it, and nothing outside
//! `cli` names a kind.

mod command_line;
pub mod dumped;
pub mod external;
mod interface;
mod layouts;
pub mod measured;
mod native;
pub mod predicted;
pub mod recorded;
#[cfg(test)]
pub mod scripted;
mod to_record;

pub use command_line::CommandLine;
pub use interface::{Exceptions, Question, Source};
pub use layouts::Layouts;
pub use native::embedded_by_reference;
pub use to_record::{generics_of, to_record, with_source};
