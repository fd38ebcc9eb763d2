//! Whether two sources agree on a type, and what harm it does if they do not.

mod compiler_made;
mod harm;
pub mod lock;
mod pair;
pub mod verdict;

pub use compiler_made::is_compiler_made;
pub use harm::{Harm, RunKind};
pub use pair::Pair;
pub use verdict::{Symptom, Verdict};
