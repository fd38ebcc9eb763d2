//! Groups that step across a power of two, each type a little larger than the last, so that one lies right on it.

use std::ops::Range;

use compact_str::format_compact;
use rand::Rng;

use super::builder::Builder;
use super::estimate::Known;
use super::field_types::LARGEST_ELEMENT;
use super::numbers::ALL_BITS;
use crate::model::{Declaration, Field, Kind, LayoutKind, Primitive, StaticField, Type};

const RUNGS: u64 = 16;
const TOP: u64 = RUNGS - 1;

/// How a rung is made from the one before.
#[derive(Clone, Copy, PartialEq)]
enum Growth {
    /// A struct holds it, and then one more number.
    Append,
    /// A struct holds one more number, and then it.
    Prepend,
    /// A class derives from it, and adds a number.
    Derive,
    /// An inline array has one more element.
    Lengthen,
}

struct Ladder {
    growth: Growth,
    step: Primitive,
    layout: LayoutKind,
    /// How many steps large the first rung is.
    first: u32,
}

impl Builder<'_> {
    pub fn ladders(&mut self, indices: Range<u64>) -> Vec<Declaration> {
        let (mut ladder, mut rungs) = (self.ladder(), Vec::<Declaration>::new());
        for index in indices {
            if index % RUNGS == 0 {
                ladder = self.ladder();
            }
            let rung = match index % RUNGS {
                0 => ladder.rung(index, None),
                TOP => self.top_rung(index, &rungs[rungs.len() - TOP as usize]),
                _ => ladder.rung(index, rungs.last()),
            };
            rungs.push(rung);
        }
        rungs
    }

    /// A struct that holds a common generic struct of the framework over the first rung. The runtime treats some of
    /// those specially, so they may have limits of their own.
    fn top_rung(&mut self, index: u64, first: &Declaration) -> Declaration {
        let common = &self.capabilities.framework.common_structs;
        let generic: Vec<&Known> = common.iter().filter(|known| known.constraints.len() == 1).collect();
        let held = Type::Named(self.pick(&generic).name.clone(), vec![first.open_type()]);
        Declaration {
            fields: vec![Field::new("Held", held)],
            ..Declaration::new(Self::plain_name(Kind::Struct, index), Kind::Struct)
        }
    }

    fn ladder(&mut self) -> Ladder {
        let growth = match self.weighted(&[2, 3, 2, 2 * u32::from(self.capabilities.inline_arrays)]) {
            0 => Growth::Append,
            1 => Growth::Prepend,
            2 => Growth::Derive,
            _ => Growth::Lengthen,
        };
        let step = self.pick(&[Primitive::Byte, Primitive::Byte, Primitive::Byte, Primitive::Long]);
        // An auto struct rounds its size up, and so would not grow a byte at a time.
        let may_be_auto = matches!(growth, Growth::Derive | Growth::Lengthen);
        let layout = if may_be_auto && self.chance(50) { LayoutKind::Auto } else { LayoutKind::Sequential };
        let steps_to_the_power = (1u32 << self.exponent(ALL_BITS)) / step.size(8);
        let first = steps_to_the_power.saturating_sub(self.random.gen_range(8..=17)).max(1);
        Ladder { growth, step, layout, first }
    }
}

impl Ladder {
    fn rung(&self, index: u64, below: Option<&Declaration>) -> Declaration {
        let is_class = self.growth == Growth::Derive && below.is_some();
        let kind = if is_class { Kind::Class } else { Kind::Struct };
        let mut rung = Declaration::new(Builder::plain_name(kind, index), kind);
        // An array's elements have limits of their own. A type's arrays are measured too.
        if !is_class && u64::from(self.first * self.step.size(8)) <= LARGEST_ELEMENT {
            let ty = Type::Array(rung.open_type().into(), 1);
            rung.statics.push(StaticField { name: "Elements".into(), ty, thread_static: false });
        }
        rung.layout = Some(self.layout).filter(|&layout| layout != kind.default_layout());
        let height = (index % RUNGS) as u32;
        let step = Type::from(self.step);
        let types = match below {
            _ if self.growth == Growth::Lengthen => {
                rung.inline_array = Some((self.first + height).min(i32::MAX as u32) as i32);
                vec![step]
            }
            None => {
                (rung.layout, rung.size) = (None, self.first * self.step.size(8));
                vec![step]
            }
            Some(below) if below.kind == Kind::Class => {
                rung.base = Some(below.open_type());
                vec![step]
            }
            Some(below) if self.growth == Growth::Prepend => vec![step, below.open_type()],
            Some(below) => vec![below.open_type(), step],
        };
        // Marshal.OffsetOf finds fields by name, so each rung has its own letter.
        let letter = char::from(b'A' + height as u8);
        let field = |(number, ty): (usize, Type)| Field::new(format_compact!("{letter}_{number}"), ty);
        rung.fields = types.into_iter().enumerate().map(field).collect();
        rung
    }
}
