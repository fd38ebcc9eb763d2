//! Ways in which a runtime can contradict itself, which no rule should copy.

use std::ops::Range;

use crate::model::anatomy::{Anatomy, overlapping};
use crate::model::{LayoutKind, Type};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Contradiction {
    FieldOutsideInstance,
    Overlap,
    GcMap,
}

impl Contradiction {
    pub fn name(self) -> &'static str {
        match self {
            Self::FieldOutsideInstance => "field-outside-instance",
            Self::Overlap => "overlap-without-explicit-layout",
            Self::GcMap => "wrong-gc-map",
        }
    }

    pub fn title(self) -> &'static str {
        match self {
            Self::FieldOutsideInstance => "The runtime puts a field outside the instance that it allocates",
            Self::Overlap => "The runtime overlaps fields that have no explicit layout",
            Self::GcMap => "The slots that the garbage collector follows are not the type's reference fields",
        }
    }

    /// One that the offsets and the size show.
    pub fn find(anatomy: &impl Anatomy, ty: &Type) -> Option<Self> {
        let layout = anatomy.layout(ty).filter(|layout| layout.stride.is_none())?;
        // A field whose size is not in hand takes at least a byte.
        let taken: Vec<Range<u64>> = anatomy
            .parts(ty, &layout)
            .into_iter()
            .map(|it| it.bytes.start..it.bytes.end.max(it.bytes.start + 1))
            .collect();
        let (header, size) = (anatomy.header(ty), u64::from(layout.size));
        if size < header || taken.iter().any(|bytes| header + bytes.end > size) {
            return Some(Self::FieldOutsideInstance);
        }
        // Only a FieldOffset can put a field within a base class, or over another field.
        let (members, mut start, mut base_end) = (anatomy.scope().members(ty), 0, 0);
        for level in members.chunk_by(|first, second| std::ptr::eq(first.owner, second.owner)) {
            let own = taken.get(start..start + level.len())?;
            let collides = own.iter().any(|bytes| bytes.start < base_end) || overlapping(own).contains(&true);
            if collides && level[0].owner.layout_kind() != LayoutKind::Explicit {
                return Some(Self::Overlap);
            }
            (start, base_end) = (start + level.len(), own.iter().map(|bytes| bytes.end).fold(base_end, u64::max));
        }
        None
    }
}
