//! Four small types, each of which holds the one before or derives from it, with traits that have not met yet.
//!
//! Drawn at random, some triples of traits would come up often and others never. So a stack takes its traits from a
//! row of an orthogonal array: in 343 stacks, any three of the eight traits take each combination of values once.

use std::ops::Range;

use compact_str::format_compact;
use rand::seq::SliceRandom;

use super::builder::{Builder, Choice};
use super::estimate::Estimate;
use super::group::{BLOCK, GROUP};
use super::headings::DEEPEST_INHERITANCE;
use super::schedule::stream;
use crate::model::Kind::{self, Class, RefStruct, Struct};
use crate::model::{Declaration, Field, LayoutKind, Primitive, Type, View};

/// How many values each trait has. It has to be a prime.
const VALUES: usize = 7;
const ROWS: u64 = (VALUES * VALUES * VALUES) as u64;
/// From one stack's row to the next one's, so that a few stacks differ in every trait.
const STRIDE: u64 = 156;
const TRAITS: usize = VALUES + 1;

/// The kinds of a stack's types, innermost first. The first of these goes on from the stack before it.
const KINDS: [[Kind; BLOCK as usize]; VALUES] = [
    [Class, Class, Class, Class],
    [Class, Class, Class, Class],
    [Struct, Class, Class, Class],
    [Struct, Struct, Class, Class],
    [Struct, Struct, Struct, Struct],
    [Struct, RefStruct, RefStruct, RefStruct],
    [RefStruct, RefStruct, RefStruct, RefStruct],
];

#[derive(Clone, Copy, PartialEq)]
enum Heading {
    Auto,
    Sequential,
    Packed,
    Sized,
    Explicit,
    ExplicitAndSized,
    /// An inline array or extended layout, where it can be either.
    Special,
}

const HEADINGS: [Heading; VALUES] = {
    use Heading::*;
    [Auto, Sequential, Packed, Sized, Explicit, ExplicitAndSized, Special]
};

/// A type's fields, beside the one that holds the type before it.
#[derive(Clone, Copy)]
enum Content {
    Nothing,
    OneNumber,
    SmallNumbers,
    /// Many small numbers and small structs, which vie for the same gaps.
    Crowd,
    WideAndNarrow,
    References,
    ReferenceAndNumber,
}

const CONTENTS: [Content; VALUES] = {
    use Content::*;
    [Nothing, OneNumber, SmallNumbers, Crowd, WideAndNarrow, References, ReferenceAndNumber]
};

/// A row is a polynomial of the second degree. Its traits are its value at each point, and its leading coefficient.
fn traits_of(seed: u64, stack: u64) -> [usize; TRAITS] {
    let row = (stack % ROWS * STRIDE % ROWS) as usize;
    let (constant, linear, square) = (row % VALUES, row / VALUES % VALUES, row / VALUES / VALUES);
    // Each time through the array, the numbers stand for other values.
    let mut random = stream(seed, u64::MAX / 2 + 1 + stack / ROWS);
    std::array::from_fn(|point| {
        let mut meanings: [usize; VALUES] = std::array::from_fn(|value| value);
        meanings.shuffle(&mut random);
        meanings[if point == VALUES { square } else { (constant + linear * point + square * point * point) % VALUES }]
    })
}

/// The type that the next one holds or derives from.
struct Inner {
    ty: Type,
    kind: Kind,
    estimate: Estimate,
    is_auto: bool,
    generation: u8,
}

impl Builder<'_> {
    /// `number` counts the groups of stacks.
    pub fn stacks(mut self, seed: u64, number: u64, indices: Range<u64>) -> Vec<Declaration> {
        let (mut inner, mut traits) = (None::<Inner>, [0; TRAITS]);
        for index in indices {
            let level = (index % BLOCK) as usize;
            if level == 0 {
                traits = traits_of(seed, (number * GROUP + index % GROUP) / BLOCK);
                inner =
                    inner.filter(|it| traits[0] == 0 && it.kind == Class && it.generation < DEEPEST_INHERITANCE - 4);
            }
            let [kinds, headings @ .., _, _, _, _] = traits;
            let heading = HEADINGS[headings.get(level).copied().unwrap_or_else(|| self.index(VALUES))];
            inner = Some(self.stack_on(inner, index, KINDS[kinds][level], heading, CONTENTS[traits[4 + level]]));
        }
        self.declarations
    }

    fn stack_on(&mut self, inner: Option<Inner>, index: u64, kind: Kind, heading: Heading, content: Content) -> Inner {
        let mut declaration = Declaration::new(Self::plain_name(kind, index), kind);
        let (mut choices, mut estimate, mut generation) = (self.content(content), Estimate::default(), 0);
        let is_inline_array =
            heading == Heading::Special && kind != Class && self.capabilities.inline_arrays && self.chance(70);
        self.give_heading(&mut declaration, heading, is_inline_array);
        match inner {
            Some(base) if base.kind == Class => {
                (declaration.base, estimate, generation) = (Some(base.ty), base.estimate, base.generation + 1);
                declaration.layout = declaration.layout.filter(|_| !base.is_auto);
            }
            Some(held) if is_inline_array => choices = vec![(held.ty, held.estimate)],
            Some(held) => choices.insert(self.index(choices.len() + 1), (held.ty, held.estimate)),
            None => {}
        }
        if is_inline_array {
            choices.resize_with(1, || self.small_number());
        }
        let letter = char::from(b'A' + generation);
        let (types, estimates): (Vec<Type>, Vec<Estimate>) = choices.into_iter().unzip();
        declaration.fields =
            (0..).zip(types).map(|(number, ty)| Field::new(format_compact!("{letter}{number}"), ty)).collect();
        let mut own = Estimate::default();
        estimates.iter().for_each(|&field| own.add(field));
        if declaration.layout_kind() == LayoutKind::Explicit {
            own.bytes = self.assign_offsets(&mut declaration.fields, &estimates, false);
        }
        own.bytes = own.bytes.max(declaration.size.into()).max(1) * declaration.inline_array.map_or(1, |it| it as u64);
        estimate.add(own);
        estimate.byref_like = kind == RefStruct;
        let (ty, is_auto) = (declaration.open_type(), !declaration.has_layout());
        self.declarations.push(declaration);
        Inner { ty, kind, estimate, is_auto, generation }
    }

    fn give_heading(&mut self, declaration: &mut Declaration, heading: Heading, is_inline_array: bool) {
        let may_be_extended = declaration.kind == Struct && self.capabilities.extended_layout && !is_inline_array;
        let layout = match heading {
            // Marshalling would refuse the type, and all that hold it.
            Heading::Auto if self.capabilities.view == View::Managed => LayoutKind::Auto,
            Heading::Explicit | Heading::ExplicitAndSized => LayoutKind::Explicit,
            Heading::Special if may_be_extended => self.pick(&[LayoutKind::CStruct, LayoutKind::CUnion]),
            _ => LayoutKind::Sequential,
        };
        declaration.layout = Some(layout).filter(|&layout| layout != declaration.kind.default_layout());
        declaration.inline_array = is_inline_array.then(|| self.pick(&[2, 3, 4]));
        match heading {
            Heading::Packed => declaration.pack = self.pick(&[1, 1, 2, 4]),
            Heading::Sized | Heading::ExplicitAndSized => {
                declaration.size = self.pick(&[1, 3, 8, 8, 12, 16, 16, 25, 32])
            }
            _ => {}
        }
    }

    fn content(&mut self, content: Content) -> Vec<Choice> {
        type Part<'a> = fn(&mut Builder<'a>) -> Choice;
        let (parts, count): (&[Part<'_>], usize) = match content {
            Content::Nothing => (&[], 0),
            Content::OneNumber => (&[Self::narrow_value], 1),
            Content::SmallNumbers => (&[Self::narrow_value], 2 + self.index(2)),
            Content::Crowd => (&[Self::narrow_value, Self::small_struct, Self::narrow_value], 5 + self.index(5)),
            Content::WideAndNarrow => (&[Self::wide_number, Self::narrow_value], 2 + self.index(2)),
            Content::References => (&[Self::text], 1 + self.index(2)),
            Content::ReferenceAndNumber => (&[Self::text, Self::narrow_value], 2),
        };
        let mut choices: Vec<Choice> = parts.iter().cycle().take(count).map(|part| part(self)).collect();
        choices.shuffle(&mut self.random);
        choices
    }

    fn narrow_value(&mut self) -> Choice {
        use Primitive::*;
        let value = self.pick(&[Byte, Byte, Bool, Short, Short, Char, Int]);
        (value.into(), Estimate::data(value.size(8).into()))
    }

    fn wide_number(&mut self) -> Choice {
        (self.pick(&[Primitive::Long, Primitive::Double]).into(), Estimate::data(8))
    }

    fn small_struct(&mut self) -> Choice {
        let (value, estimate) = self.narrow_value();
        (Type::Named("System.ValueTuple`1".into(), vec![value]), estimate)
    }

    /// Unlike an `object`, it can be marshalled.
    fn text(&mut self) -> Choice {
        (Type::String, Estimate::REFERENCE)
    }
}

#[cfg(test)]
mod tests {
    use itertools::Itertools;

    use super::*;

    #[test]
    fn any_three_traits_take_every_combination_once() {
        let rows: Vec<[usize; TRAITS]> = (ROWS..2 * ROWS).map(|stack| traits_of(5, stack)).collect();
        for three in (0..TRAITS).combinations(3) {
            assert!(rows.iter().map(|row| [row[three[0]], row[three[1]], row[three[2]]]).all_unique(), "{three:?}");
        }
    }
}
