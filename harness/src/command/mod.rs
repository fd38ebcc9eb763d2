//! The `clrlayout` command. docs/internals.md says what each folder does, and which may use which.

mod bindings;
mod cli;
mod compare;
mod console;
mod digest;
mod error;
mod explain;
mod generate;
mod grid;
mod header;
mod history;
mod host;
mod input;
mod inspect;
mod inspector;
mod launch;
mod paths;
mod probe;
mod process;
mod record;
mod release;
mod report;
mod run;
mod show;
mod shrink;
mod source;
mod stop;
#[cfg(test)]
mod tests;
mod text;
mod toolchain;

pub use cli::main;
