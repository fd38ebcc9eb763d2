//! The size of an instance, and the stride of an array.

use crate::command::compare::difference::{Difference, both, differing};
use crate::command::compare::terms::Terms;
use crate::model::{Facet, Outcome};

pub fn compare(answers: [&Outcome; 2], _: &Terms) -> Option<Difference> {
    let layouts = both(answers.map(Outcome::layout))?;
    let words = match differing(layouts.map(|it| Some(it.size))) {
        Some(sizes) => sizes.map(|size| format!("gives it a size of {size}")),
        None => differing(layouts.map(|it| it.stride))?.map(|it| format!("gives its elements a stride of {it}")),
    };
    Some(Difference::moves(Facet::Size, words))
}
