//! The types that are compared together.

use crate::model::{Corpus, Type};

#[derive(Default)]
pub struct Batch {
    pub local: Corpus,
    pub subjects: Vec<Type>,
    /// How many types must be generated for a replay to reach these.
    pub count: u64,
    /// Measuring an alignment costs a type of its own. Random types hold each other, and so show it anyway.
    pub wants_alignment: bool,
    /// The subjects that a source may have to be asked about alone, if they have been searched for.
    pub at_risk: Option<Vec<Type>>,
    /// The orders in which subjects have their static fields touched.
    pub touched: Vec<Vec<Type>>,
    /// How many generated types a check has left out, because they are for `diff` alone.
    pub no_prediction: u64,
}

impl Batch {
    pub fn touched_before(&self, ty: &Type) -> &[Type] {
        self.touched.iter().find_map(|order| Some(&order[..order.iter().position(|it| it == ty)?])).unwrap_or_default()
    }
}
