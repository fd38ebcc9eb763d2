//! Why two sources differ on a type, and how to say that. The tables of quirks and defects only name a cause.

mod account;
mod cause;
pub mod describe;
mod distinction;
mod explainer;
mod side_names;
pub mod title;
mod traits;

pub use account::{Account, Accountant};
pub use cause::{Blame, Cause, FindingKind};
pub use explainer::{Explainer, Observation};
pub use traits::Traits;
