//! The command and the library as users meet them, on real runtimes. A runtime that is missing fails the tests.

mod check;
mod copies;
mod defects;
mod diff;
mod dumps;
mod examples;
mod faults;
mod gc_map;
mod inputs;
mod library;
mod limits;
mod loading;
mod lock;
mod native;
mod precompiled;
mod predictors;
mod projects;
mod questions;
mod reports;
mod shards;
mod sources;
mod stored;
mod support;
mod tables;
