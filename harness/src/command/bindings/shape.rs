//! A struct of either language, as the bytes that its fields take.

use std::ops::Range;
use std::rc::Rc;

use super::names;
use crate::model::Type;
use crate::model::anatomy::{gaps, overlapping};

/// Structs within structs multiply the leaves, so beyond this many a struct is taken for plain bytes.
const MOST_LEAVES: usize = 2_000;
/// So are the later elements of an array of structs.
const MOST_ELEMENTS: u64 = 16;

pub struct Shape {
    pub size: u64,
    /// That of a type that is converted is not known.
    pub alignment: Option<u64>,
    /// It places its fields or gives its size, so a gap may be a field that it has no use for.
    pub may_skip_fields: bool,
    pub members: Vec<Member>,
}

#[derive(Clone)]
pub struct Member {
    pub name: String,
    pub bytes: Range<u64>,
    /// That of an array. A flexible one has 0.
    pub length: Option<u64>,
    /// It is a buffer of which marshalling passes only the first element, and it is described as that.
    pub is_cut_short: bool,
    /// The size of each element of an array, or else of the whole.
    pub width: u64,
    /// What it holds, or each of its elements does.
    pub content: Content,
    /// Its type, in its own language.
    pub spelling: String,
    /// That of the field or of its elements in C#. For a field of C, it is the one that would suit it, if any does.
    pub csharp_type: Option<Type>,
}

#[derive(Clone)]
pub enum Content {
    Scalar(Scalar),
    Struct(Rc<Shape>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Scalar {
    Integer,
    Bool,
    /// In C#, an `nint` too.
    Pointer,
    Float,
    BitField,
    /// Padding, an array of bytes, or a type with no like in the other language. Anything may stand for it.
    Bytes,
}

/// A scalar or an array of them, at any depth.
#[derive(Clone)]
pub struct Leaf {
    pub path: String,
    pub bytes: Range<u64>,
    /// The size of each element of an array, or else of the whole.
    pub width: u64,
    pub is_array: bool,
    pub scalar: Scalar,
    /// Another lies over it, as in a union.
    pub is_overlaid: bool,
}

impl Member {
    pub fn size(&self) -> u64 {
        self.bytes.end - self.bytes.start
    }

    /// What it holds if that is one value, on its own or wrapped in structs.
    pub fn scalar(&self) -> Option<Scalar> {
        match &self.content {
            _ if self.length.is_some() => None,
            Content::Scalar(scalar) => Some(*scalar),
            Content::Struct(shape) => match shape.members.as_slice() {
                [only] if only.size() == self.size() => only.scalar(),
                _ => None,
            },
        }
    }

    fn add_leaves(&self, path: String, start: u64, leaves: &mut Vec<Leaf>) {
        let (mut bytes, width) = (start + self.bytes.start..start + self.bytes.end, self.width);
        let scalar = match &self.content {
            _ if names::is_padding(&self.name) => Scalar::Bytes,
            Content::Scalar(Scalar::Integer) if self.length.is_some() && width == 1 => Scalar::Bytes,
            Content::Scalar(scalar) => *scalar,
            Content::Struct(shape) => {
                for index in 0..self.length.unwrap_or(1).min(MOST_ELEMENTS) {
                    if leaves.len() < MOST_LEAVES {
                        let element =
                            if self.length.is_some() { format!("{path}[{index}].") } else { format!("{path}.") };
                        shape.add_leaves(&element, bytes.start, leaves);
                        bytes.start += width;
                    }
                }
                Scalar::Bytes
            }
        };
        if !bytes.is_empty() {
            leaves.push(Leaf { path, bytes, width, is_array: self.length.is_some(), scalar, is_overlaid: false });
        }
    }
}

impl Shape {
    /// For a struct that has this path, with its dot, and this offset within another.
    pub fn leaves(&self, outer: &str, start: u64) -> Vec<Leaf> {
        let mut leaves = Vec::new();
        self.add_leaves(outer, start, &mut leaves);
        let shared = overlapping(&leaves.iter().map(|leaf| leaf.bytes.clone()).collect::<Vec<Range<u64>>>());
        // Bit-fields share bytes with each other all the time.
        let is_plain = |leaf: &&Leaf| leaf.scalar != Scalar::BitField;
        let is_in_union =
            |leaf: &Leaf| is_plain(&leaf) || leaves.iter().filter(is_plain).any(|it| it.overlaps(&leaf.bytes));
        let overlaid: Vec<bool> = leaves.iter().zip(shared).map(|(leaf, shared)| shared && is_in_union(leaf)).collect();
        leaves.iter_mut().zip(overlaid).for_each(|(leaf, is_overlaid)| leaf.is_overlaid = is_overlaid);
        leaves
    }

    fn add_leaves(&self, outer: &str, start: u64, leaves: &mut Vec<Leaf>) {
        self.members.iter().for_each(|member| member.add_leaves(format!("{outer}{}", member.name), start, leaves));
    }

    /// Where its flexible array starts, if it ends in one.
    pub fn flexible_start(&self) -> Option<u64> {
        self.members.last().filter(|last| last.length == Some(0)).map(|last| last.bytes.start)
    }
}

impl Leaf {
    pub fn overlaps(&self, bytes: &Range<u64>) -> bool {
        self.bytes.start < bytes.end && bytes.start < self.bytes.end
    }

    /// The bytes of the element that has this one of its bytes.
    pub fn element_at(&self, byte: u64) -> Range<u64> {
        let start = byte - (byte - self.bytes.start) % self.width.max(1);
        start..start + self.width
    }
}

/// Whether each of the bytes is in one of the leaves.
pub fn covers<'a>(leaves: impl IntoIterator<Item = &'a Leaf>, bytes: &Range<u64>) -> bool {
    let within = leaves.into_iter().filter(|leaf| leaf.overlaps(bytes)).map(|leaf| leaf.bytes.clone());
    gaps(within.chain(std::iter::once(0..bytes.start)), bytes.end).is_empty()
}
