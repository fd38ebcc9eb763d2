//! Builds our C# programs with the .NET SDK, which also fetches each runtime, and keeps them in the cache.

pub mod cache;
pub mod feed;
pub mod inventory;
mod isolation;
mod program;
pub mod sdk;
pub mod versions;

pub use program::Program;
