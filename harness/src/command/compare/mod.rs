//! Whether two sources agree on a type, whether either contradicts itself, and what harm that does.
//! It goes by the answers alone.

mod contradiction;
mod difference;
mod facets;
mod flaw;
mod framework;
pub mod generics;
mod harm;
mod kind;
pub mod lock;
mod namesakes;
mod notes;
mod outlines;
mod pair;
mod terms;
mod verdict;

pub use contradiction::{Contradiction, MisplacedField, misplaced_field};
pub use difference::both;
pub use facets::loading_in_words;
pub use flaw::Flaw;
pub use framework::is_private_to_framework;
pub use harm::Harm;
pub use kind::ComparisonKind;
pub use pair::Pair;
pub use terms::Terms;
pub use verdict::{Verdict, judge};
