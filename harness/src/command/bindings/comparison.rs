//! Where a C# struct is not what C expects.

use itertools::Itertools;

use super::mismatch::Mismatch;
use super::shape::Shape;
use super::{by_bytes, by_name};

/// Those of the fields come in order, and that of the size last.
pub fn mismatches(ours: &Shape, theirs: &Shape) -> Vec<Mismatch> {
    let of_bytes = by_bytes::mismatches(ours, theirs);
    // Once a struct is known to be wrong, any name helps to say where.
    let of_names = by_name::mismatches(ours, theirs, !of_bytes.is_empty());
    let all = of_names.into_iter().chain(of_bytes).unique_by(|it| (it.offset, it.path.clone()));
    all.sorted_by_key(|it| it.offset).collect()
}

/// Whether there is no mismatch, even if every name is taken at its word.
pub fn is_beyond_doubt(ours: &Shape, theirs: &Shape) -> bool {
    by_bytes::mismatches(ours, theirs).is_empty() && by_name::mismatches(ours, theirs, true).is_empty()
}
