//! A layout together with the rules that decided it, which give `--explain` and rule coverage.

use std::sync::LazyLock;

use super::shape::{Blueprint, Failure, Placement, Shape, Slot};
use super::{Predictor, Quirk, Rule, coreclr, loading, mono};
use crate::model::{Declaration, Field, FieldOffset, Kind, Layout, Primitive, Type};

const LARGEST_ELEMENT: u64 = 65_535;

#[derive(Debug)]
#[cfg_attr(not(feature = "cli"), allow(dead_code))]
pub(crate) struct Trace {
    /// Why the type got the algorithm that it did.
    pub algorithm: Rule,
    /// In the order of [`Layout::fields`].
    pub placements: Vec<Placement>,
    /// The rule behind each field's marshalled size.
    pub forms: Vec<Rule>,
    /// The rule behind the extent of the fields.
    pub size_rule: Rule,
    /// For a class, the rule that makes an object of that.
    pub object_rule: Option<Rule>,
    pub(super) size: u64,
    pub(super) alignment: Option<u64>,
    pub(super) stride: Option<u64>,
}

impl Trace {
    pub(super) fn new(algorithm: Rule, placements: Vec<Placement>, (size, size_rule): (u64, Rule)) -> Self {
        Self {
            algorithm,
            placements,
            forms: Vec::new(),
            size_rule,
            object_rule: None,
            size,
            alignment: None,
            stride: None,
        }
    }

    #[cfg(feature = "cli")]
    pub fn rules(&self) -> impl Iterator<Item = Rule> {
        let of_fields = self.placements.iter().map(|placement| placement.rule).chain(self.forms.iter().copied());
        of_fields.chain([self.algorithm, self.size_rule]).chain(self.object_rule)
    }

    /// The first of this trace's rules whose result another trace of the type does not share.
    #[cfg(feature = "cli")]
    pub fn first_departure(&self, other: &Self, offsets_count: bool) -> Option<Rule> {
        let pairs = self.placements.iter().zip(&other.placements).filter(|(ours, theirs)| ours.offset != theirs.offset);
        let moved = pairs.map(|(ours, _)| ours).min_by_key(|placement| placement.offset);
        let resized = (self.size, self.stride) != (other.size, other.stride);
        match moved {
            _ if !offsets_count && !resized => None,
            Some(_) if self.algorithm != other.algorithm => Some(self.algorithm),
            Some(placement) => Some(placement.rule),
            None if self.object_rule == Some(Rule::MinimumObject) && other.size < self.size => self.object_rule,
            None => resized.then_some(self.size_rule),
        }
    }

    /// The algorithms refuse a type before any of its numbers outgrows 32 bits.
    pub fn layout(&self, mut fields: Vec<FieldOffset>) -> Layout {
        fields.iter_mut().zip(&self.placements).for_each(|(field, at)| field.offset = at.offset as u32);
        let narrow = |bytes: u64| bytes as u32;
        Layout {
            size: narrow(self.size),
            alignment: self.alignment.map(narrow),
            stride: self.stride.map(narrow),
            fields,
        }
    }
}

impl Predictor<'_> {
    pub(super) fn trace_managed(&self, ty: &Type) -> Result<Trace, Failure> {
        if let Type::Array(element, rank) = ty {
            return self.trace_array(element, *rank);
        }
        let shape = self.loaded(ty)?;
        let placements = all_placements(&shape, 0);
        let trace = Trace::new(shape.algorithm, placements, (shape.bytes, shape.size_rule));
        if shape.is_struct {
            return Ok(Trace { alignment: self.alignment_as_field(Slot::Struct(shape)), ..trace });
        }
        let object_size = if self.rules.has(Quirk::Mono) { mono::object_size } else { coreclr::object_size };
        let (size, rule) = object_size(shape.bytes, self.rules);
        Ok(Trace { size, object_rule: Some(rule), ..trace })
    }

    /// Where a struct lands in `struct { byte Before; T Value; }`.
    fn alignment_as_field(&self, slot: Slot) -> Option<u64> {
        static HOLDER: LazyLock<Declaration> = LazyLock::new(|| Declaration {
            fields: vec![Field::new("", Primitive::Byte); 2],
            ..Declaration::new("", Kind::RefStruct)
        });
        if let Some(alignment) = coreclr::plain_alignment(&slot, self.rules) {
            return Some(alignment);
        }
        let slots = [Slot::Scalar(Primitive::Byte), slot];
        let plan = Blueprint { rules: self.rules, declaration: &HOLDER, parent: None, slots: &slots };
        Some(loading::lay_out(&plan, &Default::default()).ok()?.placements[1].offset)
    }

    pub(super) fn element_size(&self, element: &Type) -> Result<u64, Failure> {
        let refuse = |rule: Rule| Err(Failure::Refused(rule, element.metadata_name().into()));
        let slot = self.slot(element)?;
        match slot.size(self.rules) {
            _ if slot.is_byref_like() => refuse(Rule::BadArgument),
            size if size > LARGEST_ELEMENT && !self.rules.has(Quirk::Mono) => refuse(Rule::TooLarge),
            size => Ok(size),
        }
    }

    fn trace_array(&self, element: &Type, rank: u8) -> Result<Trace, Failure> {
        self.load_named(element)?;
        let (stride, pointer) = (self.element_size(element)?, self.rules.pointer());
        let bounds = if rank > 1 { 8 * u64::from(rank) } else { 0 };
        // Mono keeps the bounds elsewhere, behind a pointer that comes before the length.
        let (length, first) = if self.rules.has(Quirk::Mono) { (pointer, 2 * pointer) } else { (0, pointer + bounds) };
        let placements = [length, first].map(|offset| Placement { offset, rule: Rule::ArrayHeader });
        let trace = Trace::new(Rule::ArrayHeader, placements.into(), (2 * pointer + first, Rule::ArrayHeader));
        Ok(Trace { stride: Some(stride), ..trace })
    }
}

/// The parent's first. `more` is how many will follow.
fn all_placements(shape: &Shape, more: usize) -> Vec<Placement> {
    let room = more + shape.placements.len();
    let mut placements =
        shape.parent.as_ref().map_or_else(|| Vec::with_capacity(room), |parent| all_placements(parent, room));
    placements.extend(&shape.placements);
    placements
}
