//! A layout together with the rules that decided it, which give `--explain` and rule coverage.

use smallvec::SmallVec;

use super::place::{Placement, Shape, Size};
use super::rule::Rule;
use crate::model::{Arrival, Call, FieldOffset, Layout, Name, Outcome, Passing, Scope};

#[derive(Clone, Debug)]
pub(crate) struct Trace {
    pub(super) layout: Layout,
    /// Why the fields are in declaration order, at explicit offsets, or reordered.
    pub order_rule: Rule,
    /// The rule behind each field's offset, in the order of [`Layout::fields`].
    pub offset_rules: SmallVec<[Rule; 16]>,
    /// For a marshalled layout, the rule behind each field's size.
    pub marshalling_rules: Vec<Rule>,
    /// The size of the fields together, which is where a derived class goes on, and the rule behind it.
    pub field_bytes: u64,
    pub size_rule: Rule,
    /// For a class, the rule that goes from there to the size of the object.
    pub object_rule: Option<Rule>,
}

/// Only an object's size can outgrow 32 bits, by its header, and the runtime keeps no more of it either.
pub(super) fn narrow(bytes: u64) -> u32 {
    bytes as u32
}

impl Trace {
    /// With no fields yet.
    pub(super) fn new(order_rule: Rule, size: Size) -> Self {
        Self {
            layout: Layout::new(narrow(size.bytes), None, None, Vec::new()),
            order_rule,
            offset_rules: SmallVec::new(),
            marshalling_rules: Vec::new(),
            field_bytes: size.bytes,
            size_rule: size.rule,
            object_rule: None,
        }
    }

    /// The engine has still to give a struct its alignment, and a class its object size.
    pub(super) fn of_shape<F>(scope: &Scope<'_>, shape: &Shape<F>) -> Self {
        let mut trace = Self::new(shape.placed.order_rule, shape.placed.size);
        trace.layout.fields = Vec::with_capacity(shape.field_count());
        trace.add_fields_of(scope, shape);
        trace
    }

    /// The offsets count from the end of the object's header, which is two pointers.
    pub(super) fn of_array(length_offset: u64, first_element: u64, stride: u64, pointer_size: u64) -> Self {
        let rule = Rule::ArrayHeader;
        let mut trace = Self::new(rule, Size::new(2 * pointer_size + first_element, rule));
        let placements = [length_offset, first_element].map(|offset| Placement { offset, rule });
        trace.add_fields(Layout::ARRAY_FIELDS.into_iter().map(Name::from), &placements);
        trace.layout.stride = Some(narrow(stride));
        trace
    }

    /// An array that has its length in a pointer-sized word. One with several dimensions then has two `int`s for each.
    pub(super) fn of_array_with_bounds(rank: u8, stride: u64, pointer_size: u64) -> Self {
        let bounds = if rank > 1 { 8 * u64::from(rank) } else { 0 };
        Self::of_array(0, pointer_size + bounds, stride, pointer_size)
    }

    pub(super) fn set_size(&mut self, size: Size) {
        (self.layout.size, self.field_bytes, self.size_rule) = (narrow(size.bytes), size.bytes, size.rule);
    }

    pub(super) fn set_call(&mut self, passing: Passing, arrivals: Vec<Arrival>) {
        self.layout.call = Some(Box::new(Call { passing, arrivals, marshal_class: None }));
    }

    pub(super) fn set_object_size(&mut self, size: Size) {
        self.layout.size = narrow(size.bytes);
        self.object_rule = Some(size.rule);
    }

    pub(super) fn add_fields(&mut self, names: impl Iterator<Item = Name>, placements: &[Placement]) {
        let fields = names.zip(placements).map(|(name, at)| FieldOffset { name, offset: narrow(at.offset) });
        self.layout.fields.extend(fields);
        self.offset_rules.extend(placements.iter().map(|at| at.rule));
    }

    /// Inherited fields come first.
    fn add_fields_of<F>(&mut self, scope: &Scope<'_>, shape: &Shape<F>) {
        if let Some(base) = &shape.base {
            self.add_fields_of(scope, base);
        }
        let names = scope.numbered(shape.number).fields.iter().map(|field| field.name.clone());
        self.add_fields(names, &shape.placed.placements);
    }

    /// Every rule that decided something, as often as it did.
    pub fn deciding_rules(&self) -> impl Iterator<Item = Rule> {
        let of_fields = self.offset_rules.iter().chain(&self.marshalling_rules).copied();
        of_fields.chain([self.order_rule, self.size_rule]).chain(self.object_rule)
    }

    /// The first of this trace's rules whose result differs in another engine's trace of the same type.
    pub fn first_difference(&self, other: &Self) -> Option<Rule> {
        // By position, since two frameworks may give one field two names.
        let fields = self.layout.fields.iter().zip(&other.layout.fields).zip(&self.offset_rules);
        let moved = fields.filter(|((ours, theirs), _)| ours.offset != theirs.offset);
        if let Some((_, &rule)) = moved.min_by_key(|((ours, _), _)| ours.offset) {
            return Some(if self.order_rule == other.order_rule { rule } else { self.order_rule });
        }
        if self.object_rule == Some(Rule::MinimumObject) && other.layout.size < self.layout.size {
            return self.object_rule;
        }
        (!self.has_size_of(other)).then_some(self.size_rule)
    }

    pub fn has_size_of(&self, other: &Self) -> bool {
        (self.layout.size, self.layout.stride) == (other.layout.size, other.layout.stride)
    }
}

impl From<Trace> for Outcome {
    fn from(trace: Trace) -> Self {
        Self::Loaded(trace.layout)
    }
}
