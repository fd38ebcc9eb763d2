//! Every type of up to three fields over a small alphabet of field types, layout kinds and packs.

use std::ops::Range;

use crate::model::{Declaration, Field, Kind, LayoutKind, Primitive, Type};

const MOST_FIELDS: u32 = 3;
const LETTERS: u64 = 11;
const KINDS: [Kind; 2] = [Kind::Struct, Kind::Class];

/// A layout kind, a pack, and for explicit layout the distance between offsets.
const ATTRIBUTES: [(LayoutKind, u16, u32); 11] = {
    use LayoutKind::{Auto, Explicit, Sequential};
    [
        (Auto, 0, 0),
        (Auto, 1, 0),
        (Sequential, 0, 0),
        (Sequential, 1, 0),
        (Sequential, 2, 0),
        (Sequential, 4, 0),
        (Explicit, 0, 0),
        (Explicit, 0, 4),
        (Explicit, 0, 16),
        (Explicit, 1, 16),
        (Explicit, 4, 16),
    ]
};
const HEADINGS: u64 = (KINDS.len() * ATTRIBUTES.len()) as u64;

fn letter(index: u64) -> Type {
    use Primitive::{Bool, Byte, Char, Int, Long, Short};
    match index {
        0..6 => [Byte, Short, Int, Long, Bool, Char][index as usize].into(),
        6 => Type::Object,
        7 => Type::named("System.DateTime"),
        8 => Type::named("System.Decimal"),
        9 => Type::Named("System.Nullable`1".into(), vec![Short.into()]),
        _ => Type::Named("System.ValueTuple`2".into(), vec![Byte.into(), Type::Object]),
    }
}

pub fn total() -> u64 {
    HEADINGS * (0..=MOST_FIELDS).map(|fields| LETTERS.pow(fields)).sum::<u64>()
}

pub fn group(indices: Range<u64>) -> Vec<Declaration> {
    indices.map(declaration).collect()
}

fn declaration(index: u64) -> Declaration {
    let heading = (index % HEADINGS) as usize;
    let (layout, pack, step) = ATTRIBUTES[heading / KINDS.len()];
    let mut fields: Vec<Field> = Vec::new();
    // Counting with no zero digit gives each word of each length once.
    let mut word = index / HEADINGS;
    while word > 0 {
        let offset = (layout == LayoutKind::Explicit).then_some(step * fields.len() as u32);
        fields.push(Field { offset, ..Field::new(format!("A{}", fields.len()), letter((word - 1) % LETTERS)) });
        word = (word - 1) / LETTERS;
    }
    Declaration {
        layout: Some(layout),
        pack,
        fields,
        ..Declaration::new(format!("X{index}"), KINDS[heading % KINDS.len()])
    }
}
