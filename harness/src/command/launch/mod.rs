//! Starts a program for any runtime on this host: natively, or under Wine, QEMU, Node.js or Mono.

mod launcher;
mod node;
mod route;
mod wine;

pub use launcher::{Launcher, framework_within, with_settings};
pub use route::{Means, Route, linker};
