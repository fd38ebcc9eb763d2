//! The types that are compared together.

use crate::model::{Corpus, Type};

pub struct Batch {
    pub local: Corpus,
    pub subjects: Vec<Type>,
    /// How many types must be generated for a replay to reach these.
    pub count: u64,
    /// Measuring an alignment costs a type of its own. Random types hold each other, and so show it anyway.
    pub wants_alignment: bool,
    /// The subjects that a source may have to be asked about alone, if they have been searched for.
    pub at_risk: Option<Vec<Type>>,
}
