//! `release`: what a version of .NET changed, in every way that this host can tell.

mod command;
mod part_runner;
mod parts;

pub use command::Release;
