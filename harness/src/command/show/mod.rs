//! Shows one type's layout to a person.

pub mod columns;
pub mod descriptors;
pub mod reasons;
mod rows;
pub mod table;

pub use rows::RowMaker;
