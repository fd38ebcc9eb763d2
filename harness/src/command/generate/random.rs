//! A group of random declarations, each built from those before it and naming a few after it.

use std::ops::Range;
use std::rc::Rc;

use compact_str::format_compact;
use rand::Rng;
use rand::seq::SliceRandom;

use super::builder::Builder;
use super::capabilities::Capabilities;
use super::estimate::{Estimate, Known};
use super::features::Features;
use super::group::{BLOCK, GROUP};
use super::numbers::{ALL_BITS, CHEAP_BITS};
use super::schedule::{Theme, stream};
use crate::model::{Declaration, Field, Kind, LayoutKind, StaticField, Type};

/// Outside a group of large types, one that may be larger than this is not used again, so that sizes do not snowball.
const LARGEST_REUSED: u64 = 1500;

/// The types of these indices. If one names a type that is beyond them, the rest of its block comes too.
pub fn group(capabilities: &Capabilities, seed: u64, indices: Range<u64>) -> Vec<Declaration> {
    let (group, seed_of_rewriting) = (indices.start / GROUP, !seed);
    let theme = Theme::of(capabilities, seed, group);
    let mut builder = Builder::new(stream(seed, group), capabilities, theme);
    let Features { main_disables_marshalling, library_disables_marshalling, .. } = builder.features;
    let mut declarations = match theme {
        Theme::Stacks(number) => builder.stacks(seed, number, indices),
        Theme::Webs => builder.webs(indices),
        Theme::Crowds => builder.crowds(indices),
        Theme::ForeignMetadata => {
            let mut declarations = if builder.chance(30) { builder.webs(indices) } else { blocks(builder, indices) };
            let mut rewriter = Builder::new(stream(seed_of_rewriting, group), capabilities, theme);
            declarations.iter_mut().for_each(|declaration| rewriter.make_foreign(declaration));
            declarations
        }
        Theme::Drawn if builder.features.is_ladders => builder.ladders(indices),
        Theme::Drawn | Theme::Statics => blocks(builder, indices),
    };
    for declaration in &mut declarations {
        declaration.disable_runtime_marshalling =
            if declaration.assembly.is_some() { library_disables_marshalling } else { main_disables_marshalling };
    }
    declarations
}

fn blocks(mut builder: Builder<'_>, indices: Range<u64>) -> Vec<Declaration> {
    for index in indices.start..indices.end.next_multiple_of(BLOCK) {
        if index == indices.end && !builder.names_an_upcoming_type() {
            break;
        }
        if index % BLOCK == 0 {
            builder.start_block(index);
        }
        if builder.chance(builder.features.generics) {
            let generic = builder.blank_generic(index);
            builder.declare(generic);
        }
        let next = builder.upcoming.pop().expect("a block has a type for each index");
        builder.declare(next);
    }
    builder.declarations
}

/// Puts a group's types in the order in which they are to be loaded: as declared, backwards, or at random.
pub fn reorder(seed: u64, group: u64, types: &mut [Type]) {
    let mut random = stream(seed, !group);
    match random.gen_range(0..3) {
        0 => {}
        1 => types.reverse(),
        _ => types.shuffle(&mut random),
    }
}

fn spoil(declaration: &mut Declaration) {
    declaration.fields = vec![Field { offset: Some(1), ..Field::new("Misaligned", Type::Object) }];
    (declaration.layout, declaration.inline_array) = (Some(LayoutKind::Explicit), None);
}

impl Builder<'_> {
    fn start_block(&mut self, first: u64) {
        self.upcoming = (first..first + BLOCK).rev().map(|index| self.blank_plain(index)).collect();
        self.letters.clear();
    }

    fn names_an_upcoming_type(&self) -> bool {
        let is_upcoming = |ty: &Type| self.upcoming.iter().any(|it| it.open_type() == *ty);
        let mut found = false;
        for ty in self.declarations.iter().flat_map(Declaration::types) {
            ty.walk(&mut |part| found |= is_upcoming(part));
        }
        found
    }

    fn declare(&mut self, mut declaration: Declaration) {
        self.add_attributes(&mut declaration);
        let (mut estimate, generation) = self.add_base(&mut declaration);
        let is_extended = declaration.layout_kind().is_extended();
        let inline_arrays = self.features.inline_arrays / if is_extended { 8 } else { 1 };
        let is_inline_array = declaration.kind.is_struct() && self.chance(inline_arrays);
        let is_reckless = self.chance(self.features.reckless);
        let fields = self.add_fields(&mut declaration, generation, is_inline_array, is_reckless);
        let mut own = Estimate::default();
        fields.iter().for_each(|&field| own.add(field));
        if is_inline_array {
            own.bytes = own.bytes.saturating_mul(self.make_inline_array(&mut declaration, own, is_reckless).into());
        }
        let mut is_doubtful =
            (is_reckless && is_inline_array) || (declaration.com_import && declaration.layout.is_some());
        is_doubtful |= is_inline_array && declaration.size > 0;
        is_doubtful |= is_extended && (is_inline_array || fields.is_empty() || !own.suits_extended_layout());
        is_doubtful |= is_extended && declaration.kind == Kind::RefStruct;
        if declaration.layout_kind() == LayoutKind::Explicit {
            if estimate.bytes.saturating_add(own.bytes) >> CHEAP_BITS > 0 && !self.may_be_costly() {
                declaration.layout = Some(LayoutKind::Sequential);
            } else {
                let is_careless = self.chance(2 * self.features.reckless);
                own.bytes = self.assign_offsets(&mut declaration.fields, &fields, is_careless);
                let has_pointers = fields.iter().any(|field| field.traced || field.byref_like);
                is_doubtful |= has_pointers && (is_careless || declaration.base.is_some());
                is_doubtful |=
                    !declaration.parameters.is_empty() || declaration.fields.iter().any(|it| it.offset.is_none());
            }
        }
        own.bytes = own.bytes.max(declaration.size.into()).max(1);
        estimate.add(own);
        self.add_statics(&mut declaration);
        if self.chance(self.features.spoiled) {
            spoil(&mut declaration);
        }
        if !(is_doubtful || self.has_forbidden_base(&declaration)) || self.chance(self.features.reuse_doubtful) {
            self.offer_again(Known::new(&declaration, estimate, generation), declaration.fields.len());
        }
        self.declarations.push(declaration);
    }

    fn has_forbidden_base(&self, declaration: &Declaration) -> bool {
        let Some(Type::Named(base, _)) = &declaration.base else { return false };
        let is_auto = self.classes.iter().find(|known| known.name == *base).is_none_or(|known| known.is_auto);
        is_auto && declaration.has_layout()
    }

    fn offer_again(&mut self, known: Known, fields: usize) {
        // Each type that holds or derives from a very wide one would cost as much again.
        let is_welcome = known.estimate.bytes <= LARGEST_REUSED || (self.features.large > 0 && fields < 100);
        if is_welcome {
            let pool = match known.kind {
                Kind::Class => &mut self.classes,
                Kind::RefStruct => &mut self.ref_structs,
                _ => &mut self.structs,
            };
            pool.push(Rc::new(known));
        }
    }

    /// Returns an estimate of each field.
    fn add_fields(
        &mut self,
        owner: &mut Declaration,
        generation: u8,
        is_inline_array: bool,
        is_reckless: bool,
    ) -> Vec<Estimate> {
        let is_wrapper =
            owner.kind == Kind::Struct && owner.parameters.is_empty() && self.chance(self.features.wrappers);
        let count = match (is_inline_array, is_reckless) {
            (true, false) => 1,
            (true, true) => self.pick(&[0, 1, 1, 1, 2]),
            _ if is_wrapper => self.pick(&[1, 1, 1, 2]),
            _ if self.chance(self.features.empty) => 0,
            _ if self.chance(self.features.wide) => self.many_fields(),
            _ => self.random.gen_range(1..=self.features.most_fields),
        };
        // Marshal.OffsetOf finds fields by name, so each generation has its own letter.
        let letter = char::from(b'A' + generation);
        let mut estimates = Vec::with_capacity(count as usize);
        for number in 0..count {
            let (ty, estimate) = match count {
                _ if is_wrapper => self.small_number(),
                1000.. => self.number(),
                _ if number == 0 && !self.structs.is_empty() && self.chance(self.features.layers) => self.layer(owner),
                _ if owner.layout_kind().is_extended() && !is_reckless => self.field_type_for_c(owner),
                _ => self.field_type(owner),
            };
            let mut field = Field::new(format_compact!("{letter}{number}"), ty);
            // C# lets no member have the name of its type.
            if field.name == owner.simple_name() {
                field.name.push('_');
            }
            self.maybe_marshal(&mut field);
            owner.fields.push(field);
            estimates.push(estimate);
        }
        estimates
    }

    /// Returns the length, without its sign.
    fn make_inline_array(&mut self, declaration: &mut Declaration, element: Estimate, is_reckless: bool) -> u32 {
        let may_be_traced = element.traced || element.held_parameters != 0 || declaration.kind == Kind::RefStruct;
        let length = if is_reckless {
            self.random.gen_range(-1..=3)
        } else if !self.chance(self.features.large) {
            self.random.gen_range(1..=9)
        } else if !may_be_traced || (element.bytes <= 16 && self.may_be_costly()) {
            self.large_length(ALL_BITS) as i32
        } else if element.bytes <= 16 {
            self.large_length(CHEAP_BITS - 5) as i32
        } else {
            self.random.gen_range(1..=9)
        };
        declaration.inline_array = Some(length);
        if !is_reckless {
            declaration.size *= u32::from(self.chance(20));
            declaration.layout = declaration.layout.filter(|&layout| layout != LayoutKind::Explicit);
        }
        length.unsigned_abs()
    }

    fn add_statics(&mut self, declaration: &mut Declaration) {
        while self.chance(self.features.statics) {
            let (name, ty) = (format_compact!("Static{}", declaration.statics.len()), self.static_type(declaration));
            declaration.statics.push(StaticField {
                name,
                ty,
                thread_static: self.chance(self.features.thread_statics),
            });
        }
    }
}
