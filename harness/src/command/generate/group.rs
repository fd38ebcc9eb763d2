//! How random types are bundled.

/// Types come in groups of this many. A group's types use only each other, so groups can be made and run apart.
pub const GROUP: u64 = 32;

/// A type can name the later types of its block of this many.
pub const BLOCK: u64 = 4;
