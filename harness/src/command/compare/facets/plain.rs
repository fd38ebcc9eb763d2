//! The facets that every answer has, for comparing one that lies within another answer.

use super::{fields, loading, size};
use crate::command::compare::difference::Difference;
use crate::command::compare::terms::Terms;
use crate::model::Outcome;

pub fn first_difference(answers: [&Outcome; 2], terms: &Terms) -> Option<Difference> {
    [loading::compare, fields::compare, size::compare].iter().find_map(|compare| compare(answers, terms))
}
