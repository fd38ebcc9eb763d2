//! Holds C# structs against the C structs that they stand for.

mod by_bytes;
mod by_name;
mod c_side;
mod comparison;
mod csharp_side;
mod judge;
mod map;
mod mismatch;
mod names;
mod partners;
mod remedy;
mod routes;
mod shape;
mod write_up;

pub use csharp_side::CSharpSide;
pub use judge::Judge;
pub use map::Map;
pub use write_up::write_up;
