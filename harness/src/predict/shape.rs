//! What the algorithms take and give: a type's fields as slots, and the shape that they make.

use std::cell::OnceCell;
use std::rc::Rc;

use smallvec::SmallVec;

use super::arguments::Loose;
use super::ordered::Extent;
use super::{Quirk, Rule, Rules};
use crate::model::{Declaration, Field, Name, Outcome, Primitive};

/// The largest offset that CoreCLR's field descriptor can hold. Case: `Shrunk.AtTheOldLastOffset`.
pub(super) fn last_offset(rules: Rules) -> u64 {
    if rules.has(Quirk::LastOffsetOneHigher) { (1 << 27) - 7 } else { (1 << 27) - 8 }
}

pub(super) const MEBIBYTE: u64 = 1 << 20;

/// The largest size that `sizeof` can give.
pub(super) const LARGEST_SIZE: u64 = i32::MAX as u64;

#[derive(Clone, Debug)]
pub(crate) enum Failure {
    /// The rule, and the type that breaks it.
    Refused(Rule, Name),
    Unknown(Rc<str>),
    /// The input goes beyond a limit, or in a circle, from where it was entered, which says nothing of the types on the way.
    Limit(Rc<str>),
}

impl From<Failure> for Outcome {
    fn from(failure: Failure) -> Self {
        match failure {
            Failure::Refused(rule, culprit) => Self::Refused(format!("{culprit}: {}", rule.sentence())),
            Failure::Unknown(why) | Failure::Limit(why) => Self::Unknown(why.to_string()),
        }
    }
}

/// A type to lay out, with all that it is made of laid out already.
pub(super) struct Blueprint<'a> {
    pub rules: Rules,
    pub declaration: &'a Declaration,
    pub parent: Option<&'a Shape>,
    pub slots: &'a [Slot],
    /// It has a generic parameter among its arguments, as a generic definition does.
    pub is_open: bool,
}

impl Blueprint<'_> {
    pub fn is_struct(&self) -> bool {
        self.declaration.kind.is_value_type()
    }

    pub fn fields(&self) -> impl Iterator<Item = (&Field, &Slot)> {
        self.declaration.fields.iter().zip(self.slots)
    }

    pub fn parent_bytes(&self) -> u64 {
        self.parent.map_or(0, |parent| parent.bytes)
    }

    pub fn has_own_references(&self) -> bool {
        self.slots.iter().any(Slot::has_references)
    }
}

/// A field, as far as layout cares.
#[derive(Clone, Debug)]
pub(super) enum Slot {
    Scalar(Primitive),
    Pointer,
    FunctionPointer,
    Reference,
    ByRef,
    Struct(Rc<Shape>),
}

impl Slot {
    pub fn size(&self, rules: Rules) -> u64 {
        match self {
            Self::Scalar(primitive) => primitive.size(rules.pointer() as u32).into(),
            Self::Struct(shape) => shape.bytes,
            _ => rules.pointer(),
        }
    }

    pub fn shape(&self) -> Option<&Shape> {
        match self {
            Self::Struct(shape) => Some(shape),
            _ => None,
        }
    }

    /// The primitive that a struct is taken for, in memory or when marshalled.
    pub fn wrapped(&self, marshalled: bool) -> Option<Primitive> {
        self.shape().filter(|shape| !(marshalled && shape.traits.opaque_to_marshallers))?.traits.wraps
    }

    pub fn has_references(&self) -> bool {
        matches!(self, Self::Reference) || self.shape().is_some_and(|shape| shape.traits.references)
    }

    pub fn has_byrefs(&self) -> bool {
        matches!(self, Self::ByRef) || self.shape().is_some_and(|shape| shape.traits.byrefs)
    }

    pub fn is_byref_like(&self) -> bool {
        matches!(self, Self::ByRef) || self.shape().is_some_and(|shape| shape.traits.byref_like)
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Placement {
    pub offset: u64,
    pub rule: Rule,
}

/// Most types have few fields, and allocating is the dearest part of laying them out.
pub(super) type Placements = SmallVec<[Placement; 4]>;

impl Placement {
    pub fn unplaced(count: usize) -> Placements {
        const NOWHERE: Placement = Placement { offset: 0, rule: Rule::NaturalAlignment };
        if count <= 4 { Placements::from_buf_and_len([NOWHERE; 4], count) } else { vec![NOWHERE; count].into() }
    }
}

/// What a type passes on to those that hold it or derive from it.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Traits {
    pub references: bool,
    pub byrefs: bool,
    pub byref_like: bool,
    /// Declared sequential or explicit, whatever it got.
    pub has_layout: bool,
    pub explicit: bool,
    /// Its marshalled form is its form in memory.
    pub blittable: bool,
    /// Sequential in its own right, and not just because it is blittable.
    pub sequential: bool,
    /// Its one byte is only there so that it has a size.
    pub zero_sized: bool,
    /// `decimal` is blittable on its own, but not as a field.
    pub decimal: bool,
    /// A 1-byte struct is declared between two 2-byte fields that both fill the gap after the parent.
    #[cfg_attr(not(feature = "cli"), allow(dead_code))]
    pub mistakable_filler: bool,
    /// Its size, as an `int` or in 32 bits, is less than its fields need.
    pub overflows: bool,
    /// The primitive that the runtime takes it for.
    pub wraps: Option<Primitive>,
    /// The old field marshallers do not see through it, since it is generic or has a `MarshalAs` within.
    pub opaque_to_marshallers: bool,
    pub holds_auto: bool,
    pub holds_explicit: bool,
    pub holds_function_pointer: bool,
    /// Its layout rests on a type from another assembly.
    pub foreign: bool,
}

/// A type that has been laid out. The algorithms fill one in where it lies, since it is large to move.
#[derive(Debug)]
pub(super) struct Shape {
    /// The bytes of field data, the parent's included.
    pub bytes: u64,
    pub alignment: u64,
    /// The type's own fields, in declaration order.
    pub placements: Placements,
    pub algorithm: Rule,
    pub size_rule: Rule,
    pub traits: Traits,
    pub loose: Option<Box<Loose>>,
    pub is_struct: bool,
    /// The number of its declaration in the scope. A fixed buffer has its owner's.
    pub number: usize,
    pub parent: Option<Rc<Shape>>,
    pub slots: Box<[Slot]>,
    /// An inline array's length, or 1.
    pub repeats: u64,
    /// The size and alignment that marshalling takes over, if the type is blittable.
    pub blitted: Extent,
    pub byref_remainders: OnceCell<u8>,
    /// Its fields overlap over more than the limit allows us to look at, so there is no telling whether it loads.
    pub overlap_unchecked: bool,
}

impl Shape {
    /// One that no algorithm has been at yet.
    pub fn blank(plan: &Blueprint<'_>) -> Self {
        Self {
            bytes: 0,
            alignment: 1,
            placements: Placement::unplaced(plan.slots.len()),
            algorithm: Rule::DeclaredAuto,
            size_rule: Rule::LastField,
            traits: Traits::default(),
            loose: None,
            is_struct: plan.is_struct(),
            number: 0,
            parent: None,
            slots: Box::default(),
            repeats: 1,
            blitted: Extent::NOTHING,
            byref_remainders: OnceCell::new(),
            overlap_unchecked: false,
        }
    }

    /// From one element of an inline array to the next, and the whole of any other struct.
    pub fn stride(&self) -> u64 {
        self.bytes / self.repeats
    }

    pub fn finish(&mut self, (bytes, size_rule): (u64, Rule), alignment: u64, algorithm: Rule) {
        (self.bytes, self.size_rule, self.alignment, self.algorithm) = (bytes, size_rule, alignment, algorithm);
        self.blitted = Extent { size: bytes, alignment };
    }
}
