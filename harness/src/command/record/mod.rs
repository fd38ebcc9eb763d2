//! Layouts as JSON: one line of it, and a file of such lines, which is a recording.

mod generic;
mod line;
mod outline;
mod recording;

pub use generic::{Generic, GenericField};
pub use line::{At, FORMAT, FieldRecord, GcKind, Provenance, Reason, Record};
pub use outline::{FieldOutline, Outline};
pub use recording::Recording;
