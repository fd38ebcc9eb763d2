//! A group of random declarations, each built from those before it.

use std::ops::Range;

use compact_str::format_compact;
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::features::Features;
use super::{GROUP, Offer};
use crate::model::{CharSet, Declaration, Field, Kind, LayoutKind, Type, View};

/// A type that may be larger than this is not used again, so that sizes do not snowball.
const LARGEST_REUSED: u32 = 1500;
const DEEPEST_INHERITANCE: u8 = 5;

/// What the generator knows of a type without laying it out.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Estimate {
    /// No less than the size on any runtime, but for stray padding.
    pub bytes: u32,
    /// It holds something that the garbage collector follows.
    pub traced: bool,
    pub byref_like: bool,
}

/// An earlier type of the group.
pub(super) struct Known {
    pub position: usize,
    pub estimate: Estimate,
    pub generation: u8,
}

pub(super) struct Builder<'a> {
    pub random: ChaCha8Rng,
    pub offer: &'a Offer,
    pub features: Features,
    pub declarations: Vec<Declaration>,
    pub structs: Vec<Known>,
    pub ref_structs: Vec<Known>,
    pub classes: Vec<Known>,
}

pub fn group(offer: &Offer, seed: u64, indices: Range<u64>) -> Vec<Declaration> {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    random.set_stream(indices.start / GROUP);
    let features = Features::choose(&mut random, offer);
    let (structs, ref_structs, classes) = Default::default();
    let declarations = Vec::with_capacity(2 * GROUP as usize);
    let mut builder = Builder { random, offer, features, declarations, structs, ref_structs, classes };
    for index in indices {
        if builder.chance(builder.features.generics) {
            let arity = builder.random.gen_range(1..=2);
            builder.declare(index, arity);
        }
        builder.declare(index, 0);
    }
    builder.declarations
}

impl Builder<'_> {
    pub fn chance(&mut self, percent: u32) -> bool {
        percent > 0 && self.random.gen_range(0..100) < percent
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        *choices.choose(&mut self.random).expect("there are choices")
    }

    /// An index below `length`, which is drawn in 32 bits so that every host draws the same.
    pub fn index(&mut self, length: usize) -> usize {
        self.random.gen_range(0..length as u32) as usize
    }

    fn declare(&mut self, index: u64, arity: u32) {
        let mut declaration = self.heading(index, arity);
        let (mut estimate, generation) = self.inherit(&mut declaration);
        let mut sound = true;
        let count = if declaration.kind.is_struct() && self.chance(self.features.inline_arrays) {
            sound = self.make_inline_array(&mut declaration);
            if sound { 1 } else { self.pick(&[0, 1, 1, 1, 2]) }
        } else if self.chance(self.features.empty) {
            0
        } else {
            self.random.gen_range(1..=self.features.most_fields)
        };
        let mut estimates = Vec::with_capacity(count as usize);
        for number in 0..count {
            let (ty, estimate) = self.field_type(&declaration);
            // Marshal.OffsetOf finds fields by name, so each generation has its own letter.
            let mut field = Field::new(format_compact!("{}{number}", char::from(b'A' + generation)), ty);
            estimates.push(estimate);
            self.maybe_marshal(&mut field);
            declaration.fields.push(field);
        }
        let mut own_bytes = estimates.iter().map(|field| field.bytes.next_multiple_of(8)).sum();
        if declaration.layout_kind() == LayoutKind::Explicit {
            let reckless = self.chance(2 * self.features.reckless);
            own_bytes = self.assign_offsets(&mut declaration.fields, &estimates, reckless);
            let traced = estimates.iter().any(|field| field.traced || field.byref_like);
            sound &= arity == 0 && !(traced && (reckless || declaration.base.is_some()));
        }
        own_bytes *= declaration.inline_array.map_or(1, i32::unsigned_abs);
        estimate.bytes += own_bytes.max(declaration.size).max(1);
        estimate.traced |= estimates.iter().any(|field| field.traced);
        estimate.byref_like = declaration.kind == Kind::RefStruct;
        let auto_parent = declaration.base.as_ref().is_some_and(|base| self.is_auto(base));
        sound &= !auto_parent || declaration.layout_kind() == LayoutKind::Auto;

        // A few doubtful types are used again too, to show how a refusal spreads.
        if estimate.bytes <= LARGEST_REUSED && (sound || self.chance(15)) {
            let pool = match declaration.kind {
                Kind::Class => &mut self.classes,
                Kind::RefStruct => &mut self.ref_structs,
                _ => &mut self.structs,
            };
            pool.push(Known { position: self.declarations.len(), estimate, generation });
        }
        self.declarations.push(declaration);
    }

    fn heading(&mut self, index: u64, arity: u32) -> Declaration {
        let (kind, letter) = if self.chance(self.features.classes) {
            (Kind::Class, 'C')
        } else if self.chance(self.features.ref_structs) {
            (Kind::RefStruct, 'R')
        } else {
            (Kind::Struct, 'S')
        };
        let name = if arity == 0 { format_compact!("{letter}{index}") } else { format_compact!("G{index}`{arity}") };
        let mut declaration = Declaration::new(name, kind);
        declaration.parameters = ["T", "U"].iter().take(arity as usize).map(|&name| name.into()).collect();
        let layout = if self.chance(self.features.explicit) && (arity == 0 || self.chance(self.features.reckless)) {
            LayoutKind::Explicit
        } else if self.chance(self.features.auto * if kind == Kind::Class { 3 } else { 2 } / 2) {
            LayoutKind::Auto
        } else {
            LayoutKind::Sequential
        };
        declaration.layout = Some(layout).filter(|&layout| layout != kind.default_layout());
        if self.chance(self.features.pack) {
            declaration.pack = self.pick(&[1, 1, 2, 2, 4, 4, 8, 8, 16, 32, 64, 128]);
        }
        if self.chance(self.features.size) {
            let most = self.pick(&[4, 16, 40, 130]);
            declaration.size = self.random.gen_range(1..=most);
        }
        if self.chance(self.features.charset) {
            declaration.charset = self.pick(&[CharSet::Unicode, CharSet::Auto]);
        }
        declaration
    }

    fn is_auto(&self, ty: &Type) -> bool {
        let named = |declaration: &&Declaration| matches!(ty, Type::Named(name, _) if *name == declaration.name);
        self.declarations.iter().find(named).is_some_and(|declaration| declaration.layout_kind() == LayoutKind::Auto)
    }

    /// Perhaps gives a class a base, and says what it takes over from it.
    fn inherit(&mut self, declaration: &mut Declaration) -> (Estimate, u8) {
        if declaration.kind != Kind::Class || self.classes.is_empty() || !self.chance(self.features.inheritance) {
            return Default::default();
        }
        let chosen = self.index(self.classes.len());
        let Known { position, estimate, generation } = self.classes[chosen];
        if generation >= DEEPEST_INHERITANCE {
            return Default::default();
        }
        let forbidden = self.declarations[position].layout_kind() == LayoutKind::Auto && declaration.layout.is_some();
        if forbidden && !self.chance(self.features.reckless) {
            if self.offer.view == View::Marshalled {
                return Default::default();
            }
            declaration.layout = None;
        }
        let (base, estimate) = self.instantiate(position, estimate, declaration, 0);
        declaration.base = Some(base);
        (estimate, generation + 1)
    }

    /// Says whether the result keeps to the rules for inline arrays.
    fn make_inline_array(&mut self, declaration: &mut Declaration) -> bool {
        let reckless = self.chance(self.features.reckless);
        declaration.inline_array =
            Some(if reckless { self.random.gen_range(-1..=3) } else { self.random.gen_range(1..=9) });
        if !reckless {
            declaration.size = 0;
            declaration.layout = declaration.layout.filter(|&layout| layout != LayoutKind::Explicit);
        }
        !reckless
    }
}
