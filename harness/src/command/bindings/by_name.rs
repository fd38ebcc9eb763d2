//! The mismatches between fields that have the same name on both sides.

use itertools::Itertools;

use super::mismatch::{Mismatch, cut_short, misplaced, of_other_characters, of_other_kind, of_other_width};
use super::names;
use super::shape::{Content, Leaf, Member, Scalar, Shape, covers};
use crate::model::Primitive;

/// Unions within unions multiply the paths, so names are followed only this deep.
const DEEPEST: usize = 4;

/// Unless names are `trusted`, one that is merely at another offset is taken for chance.
pub fn mismatches(ours: &Shape, theirs: &Shape, trusted: bool) -> Vec<Mismatch> {
    Level::new([ours, theirs], Default::default(), 0, trusted).mismatches(DEEPEST)
}

/// A number in a name says little, unless both sides count alike.
fn namesakes<'s>(ours: &'s Shape, theirs: &'s Shape) -> Vec<[&'s Member; 2]> {
    let by_key = |shape: &'s Shape| {
        let named = shape.members.iter().filter(|it| !names::is_padding(&it.name));
        named.into_group_map_by(|it| names::key(&it.name))
    };
    let (of_ours, of_theirs) = (by_key(ours), by_key(theirs));
    let is_numbered = |key: &&String| key.ends_with(char::is_numeric);
    let count_alike = of_ours.keys().filter(is_numbered).all(|key| of_theirs.contains_key(key));
    let telling = of_ours.iter().filter(|(key, _)| count_alike || !is_numbered(key));
    let pairs = telling.filter_map(|(key, ours)| match (ours.as_slice(), of_theirs.get(key)?.as_slice()) {
        ([ours], [theirs]) => Some([*ours, *theirs]),
        _ => None,
    });
    pairs.sorted_by_key(|[ours, _]| (ours.bytes.start, &ours.name)).collect()
}

/// For each of our fields, C's of the same name or else, if both sides have as many, C's in the same place.
pub fn counterparts<'s>(ours: &'s Shape, theirs: &'s Shape) -> Vec<Option<&'s Member>> {
    let namesakes = namesakes(ours, theirs);
    let is_free = |it: &&Member| namesakes.iter().all(|[_, theirs]| theirs.name != it.name);
    let counterpart = |(index, member): (usize, &Member)| {
        let by_name = namesakes.iter().find(|[ours, _]| ours.name == member.name).map(|[_, theirs]| *theirs);
        by_name.or(theirs.members.get(index).filter(|_| ours.members.len() == theirs.members.len()).filter(is_free))
    };
    ours.members.iter().enumerate().map(counterpart).collect()
}

/// The two structs that are compared, or two of one name within them.
struct Level<'s> {
    shapes: [&'s Shape; 2],
    /// Each is empty, or ends in a dot.
    paths: [String; 2],
    offset: u64,
    ours: Vec<Leaf>,
    theirs: Vec<Leaf>,
    trusted: bool,
}

impl<'s> Level<'s> {
    fn new(shapes: [&'s Shape; 2], paths: [String; 2], offset: u64, trusted: bool) -> Self {
        let [ours, theirs] = [0, 1].map(|side| shapes[side].leaves(&paths[side], offset));
        Self { shapes, paths, offset, ours, theirs, trusted }
    }

    fn mismatches(&self, depth: usize) -> Vec<Mismatch> {
        let pairs = namesakes(self.shapes[0], self.shapes[1]);
        let [ours, theirs] = self.shapes.map(|it| it.members.iter().filter(|it| !names::is_padding(&it.name)).count());
        let mostly_match = pairs.len() * 2 > ours.min(theirs);
        let (in_place, moved): (Vec<_>, Vec<_>) = pairs.into_iter().partition(|&pair| is_in_place(pair));
        let have_changed_places = mostly_match && moved.len() > 1;
        let is_telling = |[field, other]: &[Leaf; 2]| {
            let meets_only_padding = |leaf: &Leaf, others: &[Leaf]| !others.iter().any(|it| it.overlaps(&leaf.bytes));
            self.trusted
                || have_changed_places
                || meets_only_padding(field, &self.theirs)
                || meets_only_padding(other, &self.ours)
        };
        let of_moved = moved.into_iter().map(|pair| self.wholes(pair)).filter(is_telling);
        let of_moved = of_moved.map(|[field, other]| misplaced(&field, &other));
        of_moved.chain(in_place.into_iter().flat_map(|pair| self.at_one_offset(pair, depth))).collect()
    }

    /// Each of two members as one leaf.
    fn wholes(&self, pair: [&Member; 2]) -> [Leaf; 2] {
        [0, 1].map(|side| Leaf {
            path: format!("{}{}", self.paths[side], pair[side].name),
            bytes: self.offset + pair[side].bytes.start..self.offset + pair[side].bytes.end,
            width: pair[side].size(),
            is_array: pair[side].length.is_some(),
            scalar: pair[side].scalar().unwrap_or(Scalar::Bytes),
            is_overlaid: false,
        })
    }

    fn at_one_offset(&self, pair @ [ours, theirs]: [&Member; 2], depth: usize) -> Vec<Mismatch> {
        let [field, other] = self.wholes(pair);
        let mismatch = match (&ours.content, &theirs.content) {
            _ if other.scalar == Scalar::BitField => None,
            _ if field.scalar != Scalar::Bytes && other.scalar != Scalar::Bytes => self.of_scalars(&field, &other),
            _ if confuses_pointer_and_array(pair) => Some(of_other_kind(&field, &other)),
            _ if field.is_array && other.is_array => self.of_arrays(pair, [field, other]),
            (Content::Struct(ours), Content::Struct(theirs)) if depth > 0 && !field.is_array && !other.is_array => {
                let paths = [field.path + ".", other.path + "."];
                return Level::new([ours, theirs], paths, field.bytes.start, self.trusted).mismatches(depth - 1);
            }
            _ => None,
        };
        Vec::from_iter(mismatch)
    }

    fn of_arrays(&self, [ours, theirs]: [&Member; 2], [field, other]: [Leaf; 2]) -> Option<Mismatch> {
        if theirs.length != Some(0) {
            let is_too_short = ours.size() < theirs.size() && !covers(&self.ours, &other.bytes);
            if is_too_short || (self.trusted && ours.size() != theirs.size()) {
                let mismatch = if ours.is_cut_short { cut_short } else { of_other_width };
                return Some(mismatch(&field, &other));
            }
            let are_texts = is_text(ours) && matches!(theirs.content, Content::Scalar(Scalar::Integer));
            let widths = [ours.width, theirs.width];
            return (are_texts && ours.width != theirs.width).then(|| of_other_characters(&field, &other, widths));
        }
        // Of a flexible array only the elements can be compared, and bytes will do for any.
        let element = |leaf: Leaf, member: &Member| match member.content {
            Content::Scalar(scalar) if member.width > 1 => {
                Some(Leaf { scalar, width: member.width, is_array: false, ..leaf })
            }
            _ => None,
        };
        let (field, other) = (element(field, ours)?, element(other, theirs)?);
        if (field.scalar == Scalar::Float) != (other.scalar == Scalar::Float) {
            return Some(of_other_kind(&field, &other));
        }
        (field.width != other.width).then(|| of_other_width(&field, &other))
    }

    fn of_scalars(&self, field: &Leaf, other: &Leaf) -> Option<Mismatch> {
        if (field.scalar == Scalar::Float) != (other.scalar == Scalar::Float) {
            return Some(of_other_kind(field, other));
        }
        let is_filled = if field.width > other.width {
            let spare = self.theirs.iter().filter(|it| matches!(it.scalar, Scalar::Bytes | Scalar::BitField));
            covers(spare.filter(|it| !it.is_overlaid).chain([other]), &field.bytes)
        } else {
            covers(self.ours.iter().filter(|it| !it.is_overlaid).chain([field]), &other.bytes)
        };
        (!is_filled).then(|| of_other_width(field, other))
    }
}

fn is_in_place([ours, theirs]: [&Member; 2]) -> bool {
    match theirs.scalar() {
        Some(Scalar::BitField) => ours.bytes.start < theirs.bytes.end && theirs.bytes.start < ours.bytes.end,
        _ => ours.bytes.start == theirs.bytes.start,
    }
}

fn is_text(ours: &Member) -> bool {
    ours.length.is_some() && ours.csharp_type == Some(Primitive::Char.into())
}

/// As when `ByValTStr` is left out, or is there for a `char *`.
fn confuses_pointer_and_array([ours, theirs]: [&Member; 2]) -> bool {
    let has_numbers =
        matches!(theirs.content, Content::Scalar(Scalar::Integer | Scalar::Float)) && theirs.length.is_some();
    // An `nint` can be the first element of an array that is spelled out.
    (ours.scalar() == Some(Scalar::Pointer) && has_numbers && theirs.width != ours.width)
        || (is_text(ours) && theirs.scalar() == Some(Scalar::Pointer))
}
