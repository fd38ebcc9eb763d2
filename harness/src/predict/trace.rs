//! A layout together with the rules that decided it, which give `--explain` and rule coverage.

use std::sync::LazyLock;

use smallvec::SmallVec;

use super::shape::{Blueprint, Failure, Placement, Shape, Slot};
use super::{Predictor, Quirk, Rule, coreclr, loading, mono};
use crate::model::{Declaration, Field, FieldOffset, Kind, Layout, Name, Outcome, Primitive, Type};

const LARGEST_ELEMENT: u64 = 65_535;

#[derive(Debug)]
#[cfg_attr(not(feature = "cli"), allow(dead_code))]
pub(crate) struct Trace {
    layout: Layout,
    /// Why the type got the algorithm that it did.
    pub algorithm: Rule,
    /// The rule behind each field's offset, in the order of [`Layout::fields`].
    pub placed_by: SmallVec<[Rule; 16]>,
    /// The rule behind each field's marshalled size.
    pub forms: Vec<Rule>,
    /// The rule behind the extent of the fields.
    pub size_rule: Rule,
    /// For a class, the rule that makes an object of that.
    pub object_rule: Option<Rule>,
}

/// Only an object's size can outgrow 32 bits, by its header, and the runtime keeps no more of it either.
fn narrow(bytes: u64) -> u32 {
    bytes as u32
}

impl Trace {
    /// With no fields yet.
    pub(super) fn new(algorithm: Rule, (size, size_rule): (u64, Rule)) -> Self {
        let layout = Layout { size: narrow(size), alignment: None, stride: None, fields: Vec::new(), overflows: false };
        Self { layout, algorithm, placed_by: SmallVec::new(), forms: Vec::new(), size_rule, object_rule: None }
    }

    pub(super) fn list(&mut self, names: impl Iterator<Item = Name>, placements: &[Placement]) {
        self.layout
            .fields
            .extend(names.zip(placements).map(|(name, at)| FieldOffset { name, offset: narrow(at.offset) }));
        self.placed_by.extend(placements.iter().map(|at| at.rule));
    }

    #[cfg(feature = "cli")]
    pub fn rules(&self) -> impl Iterator<Item = Rule> {
        let of_fields = self.placed_by.iter().chain(&self.forms).copied();
        of_fields.chain([self.algorithm, self.size_rule]).chain(self.object_rule)
    }

    /// The first of this trace's rules whose result another trace of the type does not share.
    #[cfg(feature = "cli")]
    pub fn first_departure(&self, other: &Self, offsets_count: bool) -> Option<Rule> {
        let (ours, theirs) = (&self.layout, &other.layout);
        let fields = ours.fields.iter().zip(&theirs.fields).zip(&self.placed_by);
        // Two frameworks may give one field two names.
        let moved =
            fields.filter(|((ours, theirs), _)| ours.offset != theirs.offset).min_by_key(|((ours, _), _)| ours.offset);
        let resized = (ours.size, ours.stride) != (theirs.size, theirs.stride);
        match moved {
            _ if !offsets_count && !resized => None,
            Some(_) if self.algorithm != other.algorithm => Some(self.algorithm),
            Some((_, &rule)) => Some(rule),
            None if self.object_rule == Some(Rule::MinimumObject) && theirs.size < ours.size => self.object_rule,
            None => resized.then_some(self.size_rule),
        }
    }
}

impl From<Trace> for Outcome {
    fn from(trace: Trace) -> Self {
        Self::Loaded(trace.layout)
    }
}

impl Predictor<'_> {
    pub(super) fn trace_managed(&self, ty: &Type) -> Result<Trace, Failure> {
        if let Type::Array(element, rank) = ty {
            return self.trace_array(element, *rank);
        }
        let shape = self.loaded(ty)?;
        let mut trace = Trace::new(shape.algorithm, (shape.bytes, shape.size_rule));
        self.list_fields(&mut trace, &shape, 0);
        trace.layout.overflows = shape.traits.overflows;
        if shape.is_struct {
            trace.layout.alignment = self.alignment_as_field(Slot::Struct(shape)).map(narrow);
        } else {
            let object_size = if self.rules.has(Quirk::Mono) { mono::object_size } else { coreclr::object_size };
            let (size, rule) = object_size(shape.bytes, self.rules);
            (trace.layout.size, trace.object_rule) = (narrow(size), Some(rule));
        }
        Ok(trace)
    }

    /// The parent's first. `more` is how many will follow.
    fn list_fields(&self, trace: &mut Trace, shape: &Shape, more: usize) {
        let room = more + shape.placements.len();
        match &shape.parent {
            Some(parent) => self.list_fields(trace, parent, room),
            None => trace.layout.fields = Vec::with_capacity(room),
        }
        let declared = self.scope.numbered(shape.number).fields.iter().map(|field| field.name.clone());
        trace.list(declared, &shape.placements);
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
        let plan = Blueprint { rules: self.rules, declaration: &HOLDER, parent: None, slots: &slots, is_open: false };
        let mut holder = Shape::blank(&plan);
        loading::lay_out(&plan, &Default::default(), &mut holder).ok()?;
        Some(holder.placements[1].offset)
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
        let mut trace = Trace::new(Rule::ArrayHeader, (2 * pointer + first, Rule::ArrayHeader));
        let placements = [length, first].map(|offset| Placement { offset, rule: Rule::ArrayHeader });
        trace.list(Layout::ARRAY_FIELDS.into_iter().map(Name::from), &placements);
        trace.layout.stride = Some(narrow(stride));
        Ok(trace)
    }
}
