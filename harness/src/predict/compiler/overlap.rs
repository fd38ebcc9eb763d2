//! The compilers' check that explicit offsets keep references, `ref` fields and plain data apart.
//!
//! It is meant to be CoreCLR's check, but it has gaps, and to predict those takes the order in which it goes. It paints
//! each field's bytes in turn, and refuses the type if it paints over another colour.

use std::ops::Range;

use super::facts::{FieldShape, Shape, UnplacedType};
use crate::model::limits;
use crate::predict::place::Placement;
use crate::predict::place::overlap::{Checked, Content, bytes_of_fields};
use crate::predict::quirk::Quirk;
use crate::predict::rule::Rule;
use crate::predict::rules::Rules;

/// A longer run of an inline array's elements is passed over if no other field is there.
const SHORT_RUN: u64 = 64;

pub fn check(ty: &UnplacedType<'_>, placements: &[Placement]) -> Result<Checked, Rule> {
    if !ty.has_own_references && !ty.has_byref_like_field {
        return Ok(Checked::Wholly);
    }
    let all_bytes = bytes_of_fields(ty.fields, placements, ty.rules);
    let mut painted = Stretches::new(ty.rules);
    let mut fields_visited = 0;
    for (index, (field, bytes)) in ty.fields.iter().zip(&all_bytes).enumerate() {
        let mut painter = FieldPainter {
            rules: ty.rules,
            all_bytes: &all_bytes,
            index,
            fields_visited,
            painted: Stretches::new(ty.rules),
        };
        painter.visit(field, bytes.start, None)?;
        fields_visited = painter.fields_visited;
        for (bytes, content) in painter.painted.with_data_between(bytes) {
            painted.paint(bytes, content)?;
        }
    }
    Ok(if fields_visited > limits::OVERLAID_FIELDS { Checked::Partly } else { Checked::Wholly })
}

/// Paints one field on its own, opening each struct in it that has references or `ref` fields.
struct FieldPainter<'a> {
    rules: Rules,
    /// Where each field of the type is, and which of them this one is.
    all_bytes: &'a [Range<u64>],
    index: usize,
    fields_visited: usize,
    painted: Stretches,
}

impl FieldPainter<'_> {
    /// `owner_start` is where the struct that declares the field starts, if that is not the type itself.
    fn visit(&mut self, field: &FieldShape, start: u64, owner_start: Option<u64>) -> Result<(), Rule> {
        let rules = self.rules;
        let is_rough = rules.has(Quirk::RoughOverlapCheck);
        // The rough check knows only which struct a pointer is in, and takes it for that struct's start.
        // Case: `Precompiled.ReferenceTakenForFirst`.
        let rough_start = owner_start.filter(|_| is_rough);
        let counts_as_pointer =
            field.has_gc_pointers() || (field.is_byref_like() && rules.has(Quirk::RefStructNeedsAlignment));
        // An inner struct can lie anywhere, if its pointers are aligned. Case: `Precompiled.PackedWithin`.
        let is_inner_struct = owner_start.is_some() && field.as_struct().is_some();
        let may_lie_anywhere = rough_start.is_some() || (is_inner_struct && !rules.has(Quirk::RefStructNeedsAlignment));
        if counts_as_pointer && !may_lie_anywhere && !start.is_multiple_of(rules.pointer_size()) {
            return Err(Rule::MisalignedReference);
        }
        let painted_at = rough_start.unwrap_or(start);
        let bytes = painted_at..painted_at + field.size(rules);
        match field {
            FieldShape::Reference => self.painted.paint(bytes, Content::Reference),
            FieldShape::ByRef => self.painted.paint(bytes, Content::ByRef),
            FieldShape::Struct(shape) if counts_as_pointer => {
                self.visit_elements(shape, start, if is_rough { 1 } else { shape.placed.repeats })
            }
            _ if rough_start.is_some() => Ok(()),
            _ => self.painted.paint(bytes, Content::Data),
        }
    }

    fn visit_elements(&mut self, shape: &Shape, start: u64, count: u64) -> Result<(), Rule> {
        if self.fields_visited > limits::OVERLAID_FIELDS {
            return Ok(());
        }
        if count == 1 {
            self.fields_visited += shape.fields.len();
            let mut fields = shape.fields.iter().zip(&shape.placed.placements);
            return fields.try_for_each(|(field, at)| self.visit(field, start + at.offset, Some(start)));
        }
        // It steps by an element's size, without the padding that follows it. Case: `Defects.HoldsUnevenElements`.
        let stride = shape.fields[0].size(self.rules);
        let first = count.div_ceil(2);
        self.visit_elements(shape, start, first)?;
        let rest = start + first * stride..start + count * stride;
        if count - first > SHORT_RUN && !self.meets_other_field(&rest) {
            return Ok(());
        }
        self.visit_elements(shape, rest.start, count - first)
    }

    fn meets_other_field(&self, bytes: &Range<u64>) -> bool {
        let mut others = self.all_bytes.iter().enumerate().filter(|(index, _)| *index != self.index);
        others.any(|(_, other)| other.start < bytes.end && bytes.start < other.end)
    }
}

struct Stretches {
    /// In order, and apart from each other.
    all: Vec<(Range<u64>, Content)>,
    rules: Rules,
}

impl Stretches {
    fn new(rules: Rules) -> Self {
        Self { all: Vec::new(), rules }
    }

    /// Two stretches of one colour that meet become one. That one ends where the later of them does, even if the earlier
    /// went further, and what lay beyond is forgotten. Case: `Precompiled.Hole`.
    fn paint(&mut self, bytes: Range<u64>, content: Content) -> Result<(), Rule> {
        if bytes.is_empty() {
            return Ok(());
        }
        let position = self.all.partition_point(|(known, _)| known.start < bytes.start);
        match self.all.get_mut(position) {
            Some((known, its_content)) if known.start == bytes.start => {
                if *its_content != content {
                    return Err(Rule::OverlappedReference);
                }
                known.end = if self.rules.has(Quirk::RoughOverlapCheck) { known.end.max(bytes.end) } else { bytes.end };
            }
            _ => self.all.insert(position, (bytes, content)),
        }
        let position = if position > 0 && self.joins_next(position - 1)? { position - 1 } else { position };
        while self.joins_next(position)? {}
        Ok(())
    }

    /// Joins the stretch at this position with the next, if they meet, and says whether they did.
    fn joins_next(&mut self, position: usize) -> Result<bool, Rule> {
        let [(first, content), (second, its_content), ..] = &mut self.all[position..] else { return Ok(false) };
        if content != its_content && second.start < first.end {
            return Err(Rule::OverlappedReference);
        }
        let joins = content == its_content && second.start <= first.end;
        if joins {
            first.end = second.end;
            self.all.remove(position + 1);
        }
        Ok(joins)
    }

    /// The stretches of one field, with data in its other bytes. A struct in which nothing was found is not painted.
    fn with_data_between(self, field: &Range<u64>) -> Vec<(Range<u64>, Content)> {
        let (mut whole, mut reached) = (Vec::new(), field.start);
        for (bytes, content) in self.all {
            whole.extend([(reached..bytes.start, Content::Data), (bytes.clone(), content)]);
            reached = bytes.end;
        }
        if !whole.is_empty() {
            whole.push((reached..field.end, Content::Data));
        }
        whole
    }
}
