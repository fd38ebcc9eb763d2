//! One source's answers, with what every way of showing them needs besides.

use std::cell::RefCell;
use std::ops::Range;

use clap::ValueEnum;
use rustc_hash::FxHashMap;

use super::conversions::Conversions;
use super::remarks::Remarks;
use crate::command::source::Layouts;
use crate::model::anatomy::{Anatomy, Part, gaps, overlapping};
use crate::model::{Corpus, Engine, Layout, Type};
use crate::predict::Blittability;

/// Where the offsets in a class count from.
#[derive(Clone, Copy, Default, PartialEq, ValueEnum)]
pub enum Offsets {
    /// The end of the object's header
    #[default]
    Fields,
    /// The object's address, as SOS does: the method table pointer is at 0
    Object,
}

pub struct Side<'a> {
    pub layouts: &'a Layouts<'a>,
    pub remarks: Remarks<'a>,
    pub offsets: Offsets,
    /// There are none on a runtime that has no marshalled layouts.
    pub(super) conversions: Option<Conversions<'a>>,
    /// By the type, and whether it is passed as it is.
    padding: RefCell<FxHashMap<(Type, bool), u64>>,
}

impl<'a> Side<'a> {
    /// `marshalled` is for the warnings about what a call does to the types.
    pub fn new(
        layouts: &'a Layouts<'a>,
        marshalled: Option<&'a Layouts<'a>>,
        local: &'a Corpus,
        offsets: Offsets,
    ) -> Self {
        let conversions = marshalled.map(Conversions::new);
        Self { layouts, remarks: Remarks::new(layouts, local), offsets, conversions, padding: RefCell::default() }
    }

    pub fn layout(&self, ty: &Type) -> Option<&'a Layout> {
        self.layouts.outcome(ty).layout()
    }

    /// Puts a warning in the form that MSBuild and editors read, if the type's place is known.
    pub fn with_position(&self, ty: &Type, warning: String) -> String {
        match self.layouts.source.library.positions_of(ty) {
            Some(positions) => format!("{}: {warning}", positions.of_type),
            None => warning,
        }
    }

    /// The bytes from an object's address to its fields. CoreCLR keeps one word of the header before that address.
    pub fn address_to_fields(&self, ty: &Type) -> i64 {
        let header = self.layouts.header(ty) as i64;
        if self.layouts.source.runtime.engine == Engine::Mono { header } else { header / 2 }
    }

    /// What is added to the type's offsets to show them.
    pub fn shift(&self, ty: &Type) -> i64 {
        if self.offsets == Offsets::Object { self.address_to_fields(ty) } else { 0 }
    }

    /// The bytes from offset 0 to the end of the instance.
    pub fn field_bytes(&self, ty: &Type, layout: &Layout) -> u64 {
        u64::from(layout.size).saturating_sub(self.layouts.header(ty))
    }

    /// The gaps between a type's own parts. An array's first element lies beyond an empty array's size.
    pub fn gaps(&self, ty: &Type, layout: &Layout, parts: &[Part]) -> Vec<Range<u64>> {
        gaps(parts.iter().map(|part| part.bytes.clone()).chain(self.bounds(ty, layout)), self.field_bytes(ty, layout))
    }

    /// An array of several dimensions has two numbers for each, just before its elements. Mono keeps them elsewhere.
    pub fn bounds(&self, ty: &Type, layout: &Layout) -> Option<Range<u64>> {
        let Type::Array(_, rank @ 2..) = *ty else { return None };
        let elements = u64::from(layout.fields.last()?.offset);
        (self.layouts.source.runtime.engine != Engine::Mono)
            .then_some(elements.checked_sub(8 * u64::from(rank))?..elements)
    }

    /// The bytes that no field uses, those within struct fields included, unless another field lies over those.
    pub fn padding(&self, ty: &Type, layout: &Layout) -> u64 {
        let key = (ty.clone(), layout.is_passed_as_is());
        if let Some(&known) = self.padding.borrow().get(&key) {
            return known;
        }
        let parts = self.layouts.parts(ty, layout);
        let mut total: u64 = self.gaps(ty, layout, &parts).iter().map(|gap| gap.end - gap.start).sum();
        for (part, shared) in parts.iter().zip(shared(&parts)) {
            total += if shared { 0 } else { part.unfilled() };
            if let Some(inner) = self.layouts.inner(part).filter(|_| !shared && layout.stride.is_none()) {
                let (count, stride) = part.elements.unwrap_or((1, inner.size.into()));
                total += count * (self.padding(&part.ty, &inner) + stride.saturating_sub(inner.size.into()));
            }
        }
        self.padding.borrow_mut().insert(key, total);
        total
    }

    /// Of a class or a struct that has a layout. No API of a runtime tells it, so it is always predicted.
    pub fn blittability(&self, ty: &Type) -> Option<Blittability> {
        self.layout(ty).and_then(|_| self.remarks.predictor.blittability(ty))
    }

    pub fn is_blittable(&self, ty: &Type) -> Option<bool> {
        Some(self.blittability(ty)? == Blittability::Blittable)
    }
}

/// For each part, whether another lies over it.
pub fn shared(parts: &[Part]) -> Vec<bool> {
    overlapping(&parts.iter().map(|part| part.bytes.clone()).collect::<Vec<Range<u64>>>())
}
