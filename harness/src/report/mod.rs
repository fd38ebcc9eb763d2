//! Shows layouts and findings: on a terminal, and as Markdown, HTML and JUnit.

pub mod columns;
mod diff;
pub mod explain;
pub mod folder;
mod grid;
mod html;
mod junit;
mod markdown;
mod picture;
mod rows;
pub mod table;
pub mod terminal;
mod words;

pub use grid::Grid;
pub use rows::Reader;
