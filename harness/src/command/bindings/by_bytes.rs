//! The mismatches that bytes alone show, whatever the fields are called.

use std::ops::Range;

use itertools::Itertools;

use super::mismatch::{Mismatch, astride, missing, of_other_kind, of_other_size, of_other_width};
use super::names;
use super::shape::{Leaf, Member, Scalar, Shape, covers};

pub fn mismatches(ours: &Shape, theirs: &Shape) -> Vec<Mismatch> {
    let [of_ours, of_theirs] = [ours, theirs].map(|shape| shape.leaves("", 0));
    let before_flexible = |leaf: &&Leaf| theirs.flexible_start().is_none_or(|start| leaf.bytes.start < start);
    let judged = of_ours.iter().filter(before_flexible).map(|it| (it, of_leaf(it, &of_ours, &of_theirs))).collect_vec();
    // A union in C# may add other views of a field that it has right.
    let right = judged.iter().filter(|(_, mismatch)| mismatch.is_none()).map(|(leaf, _)| *leaf).collect_vec();
    let is_a_view = |leaf: &Leaf| leaf.is_overlaid && covers(right.iter().copied(), &leaf.bytes);
    let of_fields = judged.into_iter().filter_map(|(leaf, mismatch)| mismatch.filter(|_| !is_a_view(leaf)));
    of_fields.chain(left_out(ours, &of_theirs)).chain(of_size(ours, theirs)).collect()
}

/// A field of C's for which C# has only padding.
fn left_out(ours: &Shape, theirs: &[Leaf]) -> Option<Mismatch> {
    let is_needed = |it: &&Leaf| !it.is_overlaid && it.scalar != Scalar::Bytes && !names::may_be_unused(&it.path);
    let is_left_out = |leaf: &&Leaf| ours.members.iter().all(|member| !leaf.overlaps(&member.bytes));
    theirs.iter().filter(|_| !ours.may_skip_fields).filter(is_needed).find(is_left_out).map(missing)
}

fn of_size(ours: &Shape, theirs: &Shape) -> Option<Mismatch> {
    // C# may leave a flexible array out, or declare its first elements.
    let fits_flexible = theirs.flexible_start().is_some_and(|start| {
        let is_before = theirs.members.iter().all(|it| it.bytes.end <= ours.size || it.bytes.is_empty());
        is_before && (ours.size <= theirs.size || ours.members.iter().any(|it| it.bytes.start == start))
    });
    // C hands a struct of callbacks back by its address, so C# keeps the way to its own object behind the end.
    let is_context = |it: &Member| [&it.name, &it.spelling].iter().any(|it| it.to_lowercase().contains("gchandle"));
    let mut beyond = ours.members.iter().filter(|it| it.bytes.end > theirs.size).peekable();
    let adds_context = beyond.peek().is_some() && beyond.all(|it| it.bytes.start >= theirs.size && is_context(it));
    (ours.size != theirs.size && !fits_flexible && !adds_context).then(|| of_other_size(ours.size, theirs.size))
}

fn of_leaf(field: &Leaf, ours: &[Leaf], theirs: &[Leaf]) -> Option<Mismatch> {
    let under = theirs.iter().filter(|it| it.overlaps(&field.bytes)).collect_vec();
    if field.scalar == Scalar::Bytes || under.iter().all(|it| it.scalar == Scalar::Bytes) {
        return None;
    }
    // A union's other members are no concern of this field's.
    let mut plain = under.iter().filter(|it| !it.is_overlaid && it.scalar != Scalar::Bytes);
    wrong_kind(field, &under).or_else(|| plain.find_map(|other| wrong_width(ours, field, other, &under)))
}

fn wrong_width(ours: &[Leaf], field: &Leaf, other: &Leaf, under: &[&Leaf]) -> Option<Mismatch> {
    let [first, last] = [field.bytes.start.max(other.bytes.start), field.bytes.end.min(other.bytes.end) - 1];
    let [first, last] = [first, last].map(|byte| other.element_at(byte));
    let is_filled = covers(ours, &first) && covers(ours, &last);
    let has_pointer = field.scalar == Scalar::Pointer || other.scalar == Scalar::Pointer;
    let is_right = if field.is_array || other.scalar == Scalar::BitField {
        is_filled
    } else if contains(&first, &field.bytes) {
        first == field.bytes || (is_filled && !has_pointer)
    } else if contains(&field.bytes, &(first.start..last.end)) {
        // Beside bit-fields, the integer that holds them takes in their padding too.
        let has_bits = under.iter().any(|it| it.scalar == Scalar::BitField);
        field.scalar == Scalar::Integer && !has_pointer && (has_bits || covers(under.iter().copied(), &field.bytes))
    } else {
        false
    };
    let other = Leaf { bytes: first.clone(), ..other.clone() };
    let starts_alike = first.start == field.bytes.start;
    (!is_right).then(|| if starts_alike { of_other_width(field, &other) } else { astride(field, &other) })
}

fn contains(outer: &Range<u64>, inner: &Range<u64>) -> bool {
    outer.start <= inner.start && inner.end <= outer.end
}

/// `under` has C's leaves that share bytes with the field.
fn wrong_kind(field: &Leaf, under: &[&Leaf]) -> Option<Mismatch> {
    let is_float = |leaf: &Leaf| leaf.scalar == Scalar::Float;
    if !is_float(field) {
        // An integer can be mere room for a union, and an array of them for fields of several kinds.
        let is_room = under.iter().all(|it| it.is_overlaid) || (field.is_array && !under.iter().all(|it| is_float(it)));
        return under.iter().find(|it| is_float(it) && !is_room).map(|other| of_other_kind(field, other));
    }
    let suits = |it: &&Leaf| it.scalar == Scalar::Bytes || (is_float(it) && it.width == field.width);
    if covers(under.iter().copied().filter(suits), &field.bytes) {
        return None;
    }
    let other = under.iter().find(|it| !suits(it))?;
    Some(if is_float(other) { of_other_width(field, other) } else { of_other_kind(field, other) })
}
