//! A run's report: what it holds, and its forms for a terminal, Markdown, HTML and JUnit.

mod comparison;
mod diff;
mod finding;
pub mod folder;
pub mod github;
mod html;
mod junit;
pub mod known;
mod location;
mod markdown;
mod merge;
mod picture;
pub mod release;
pub mod release_page;
mod side_by_side;
mod summary;
pub mod terminal;
mod words;

pub use comparison::{Comparison, Side, UNREPEATABLE, Unpaired};
pub use finding::{Finding, Twin, Variant, direction};
pub use location::{Location, MOST_LOCATIONS};
pub use merge::merge;
pub use summary::{FORMAT, Report};
