//! The parts of placing that any engine can use. All of it is pure: it takes an [`UnplacedType`], and loads nothing.

pub mod auto;
pub mod extended;
pub mod inline_array;
pub mod intrinsic;
mod object;
pub mod ordered;
pub mod overlap;
mod placed;
mod shape;
mod unplaced;

pub use object::object_size;
pub use placed::{Extent, Placed, Placement, Placements, Size, mask_up};
pub use shape::{FieldShape, Shape};
pub use unplaced::UnplacedType;

pub const MEBIBYTE: u64 = 1 << 20;

/// The largest size that `sizeof` can give.
pub const LARGEST_SIZE: u64 = i32::MAX as u64;
