//! Where a struct lands after a byte.

use crate::command::compare::difference::{Difference, differing};
use crate::command::compare::terms::Terms;
use crate::model::{Facet, Outcome};

pub fn compare(answers: [&Outcome; 2], _: &Terms) -> Option<Difference> {
    let alignments = differing(answers.map(|answer| answer.layout()?.alignment))?;
    Some(Difference::moves(Facet::Alignment, alignments.map(|alignment| format!("aligns it to {alignment}"))))
}
