//! Each facet of an answer is compared in one file here, which also says in words what each side does.

mod alignment;
mod call;
mod fields;
mod gc_map;
mod loading;
mod marshal_class;
mod plain;
mod precompiled;
mod size;
mod statics;

pub use self::loading::words as loading_in_words;
use super::difference::Difference;
use super::terms::Terms;
use crate::model::{Facet, Outcome};

type Compare = fn([&Outcome; 2], &Terms) -> Option<Difference>;

/// The first that differs says what harm is done. `lock.rs` adds those that only a recording's lines have.
const FACETS: [(Facet, Compare); 9] = [
    (Facet::Loading, loading::compare),
    (Facet::Fields, fields::compare),
    (Facet::Size, size::compare),
    (Facet::Alignment, alignment::compare),
    (Facet::Call, call::compare),
    (Facet::MarshalClass, marshal_class::compare),
    (Facet::GcMap, gc_map::compare),
    (Facet::Statics, statics::compare),
    (Facet::Precompiled, precompiled::compare),
];

pub(super) fn compare(answers: [&Outcome; 2], terms: &Terms) -> Vec<Difference> {
    let looked_at = FACETS.iter().filter(|(facet, _)| terms.look_at(*facet));
    looked_at.filter_map(|(_, compare)| compare(answers, terms)).collect()
}
