//! What placing gives: the offset of each field, a size and an alignment.

use smallvec::SmallVec;

use crate::predict::rule::Rule;

#[derive(Debug)]
pub struct Placed {
    /// The type's own fields, in declaration order.
    pub placements: Placements,
    /// Why the fields are in declaration order, at explicit offsets, or reordered.
    pub order_rule: Rule,
    /// The bytes of field data. For a class, that includes the base class's fields and leaves out the object's header.
    pub size: Size,
    pub alignment: u64,
    /// An inline array's length, and 1 for any other type.
    pub repeats: u64,
    /// How the runtime looks at this struct where it overlaps another field: see [`super::overlap`].
    pub is_checked_by_field: bool,
    /// Its overlapping fields are too many for us to check, so there is no telling whether it loads.
    pub is_overlap_unchecked: bool,
}

impl Placed {
    pub fn new(placements: Placements, order_rule: Rule, size: Size, alignment: u64) -> Self {
        Self {
            placements,
            order_rule,
            size,
            alignment,
            repeats: 1,
            is_checked_by_field: false,
            is_overlap_unchecked: false,
        }
    }

    pub fn extent(&self) -> Extent {
        Extent { size: self.size.bytes, alignment: self.alignment }
    }

    /// The size of one element of an inline array, and the whole size of any other type.
    pub fn stride(&self) -> u64 {
        self.size.bytes / self.repeats
    }

    /// How many elements of an inline array the runtime's check for overlap looks at.
    pub fn elements_checked(&self) -> u64 {
        if self.is_checked_by_field { 1 } else { self.repeats }
    }
}

/// A field's offset, and the rule behind it.
#[derive(Clone, Copy, Debug)]
pub struct Placement {
    pub offset: u64,
    pub rule: Rule,
}

/// Most types have few fields, and allocating is the most expensive part of laying them out.
pub type Placements = SmallVec<[Placement; 4]>;

impl Placement {
    /// Placeholders, for an algorithm to fill in.
    pub fn blank(count: usize) -> Placements {
        const BLANK: Placement = Placement { offset: 0, rule: Rule::NaturalAlignment };
        if count <= 4 { Placements::from_buf_and_len([BLANK; 4], count) } else { vec![BLANK; count].into() }
    }
}

/// A size, and the rule behind it.
#[derive(Clone, Copy, Debug)]
pub struct Size {
    pub bytes: u64,
    pub rule: Rule,
}

impl Size {
    pub fn new(bytes: u64, rule: Rule) -> Self {
        Self { bytes, rule }
    }
}

/// The room that a field needs.
#[derive(Clone, Copy, Debug, Default)]
pub struct Extent {
    pub size: u64,
    pub alignment: u64,
}

impl Extent {
    pub const NOTHING: Self = Self { size: 0, alignment: 1 };

    /// A primitive, a pointer or a reference, which is aligned to its size.
    pub fn scalar(size: u64) -> Self {
        Self { size, alignment: size }
    }
}

/// Rounds up with a bit mask, as the runtimes do. If the alignment is no power of two, the result is no multiple of it.
pub fn mask_up(position: u64, alignment: u64) -> u64 {
    (position + alignment - 1) & !(alignment - 1)
}
