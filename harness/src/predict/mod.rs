//! Computes layouts from declarations alone.
//!
//! - `load` works out what a type needs, and loads each of those once.
//! - `place` has the pure functions that any engine can use to give fields their offsets.
//! - `coreclr`, `mono` and `compiler` each have one algorithm's own loading, placing and defects. The last is that of
//!   crossgen2 and ilc, and so is NativeAOT's.
//! - `ready_to_run` holds the compiler's layout against CoreCLR's.
//! - `defect` has the table of defects, whose triggers are the engines'.
//! - `engines` chooses between them, for `predictor`.

mod algorithm;
mod blittability;
mod compiler;
mod coreclr;
mod defect;
mod engines;
mod exceptions;
mod failure;
mod load;
mod mono;
mod place;
mod predictor;
mod quirk;
mod ready_to_run;
mod rule;
mod rules;
mod trace;
mod union;

pub(crate) use blittability::{Blittability, Unblittable};
pub(crate) use defect::{Answer, DEFECTS, Defect};
pub(crate) use failure::Failure;
pub(crate) use place::intrinsic::is_never_by_value;
pub use predictor::Predictor;
pub(crate) use quirk::{Effect, Quirk};
pub(crate) use ready_to_run::DisagreementKind;
pub(crate) use rule::Rule;
pub(crate) use rules::Rules;
pub(crate) use trace::Trace;
