//! Whether a struct would arrive whole if a P/Invoke passed it by value. `tests/command/by_value.rs` makes such calls.
//!
//! On System V x64 each 8 bytes of a small struct get an integer register, a float register or none. A call goes wrong
//! where the runtime chooses otherwise than a C or C++ compiler does for the same fields.

use std::ops::Range;

use itertools::Itertools;

use crate::command::source::Layouts;
use crate::model::anatomy::{Anatomy, Part};
use crate::model::{Engine, Layout, Primitive, Storage, Type, View};
use crate::predict::is_never_by_value;

const LARGEST_IN_REGISTERS: u64 = 16;
const CHUNK: u64 = 8;

#[derive(Clone, Copy, PartialEq)]
enum Stuff {
    Integer,
    Float,
    /// An integer to the runtime, and a float to C.
    Half,
    Vector,
    EmptyStruct,
}

struct Leaf {
    bytes: Range<u64>,
    alignment: u64,
    stuff: Stuff,
    /// C looks only at an array's first element for alignment.
    is_repeated: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Register {
    Integer,
    Float,
}

#[derive(PartialEq)]
enum Place {
    Stack,
    /// One for each 8 bytes.
    Registers(Vec<Option<Register>>),
}

pub fn warning(layouts: &Layouts<'_>, ty: &Type) -> Option<String> {
    let (source, scope) = (layouts.source, layouts.scope());
    let is_passed = source.view == View::Marshalled && source.runtime.engine != Engine::Mono && scope.is_struct(ty);
    let layout = layouts.outcome(ty).layout().filter(|_| is_passed)?;
    if let Some(held) = scope.held_types(ty).iter().find(|it| scope.declaration(it).is_some_and(is_never_by_value)) {
        return Some(format!(
            "warning: passing it by value throws, because of the {}. Pass it by ref.",
            held.short_csharp_name()
        ));
    }
    let size = u64::from(layout.size);
    if size > LARGEST_IN_REGISTERS || !source.runtime.is_system_v_x64() {
        return None;
    }
    let mut leaves = Vec::new();
    add_leaves(layouts, ty, layout, 0, false, &mut leaves);
    leaves.sort_by_key(|leaf| leaf.bytes.start);
    let why = trouble(&for_runtime(&leaves, size, source.runtime.has_release(9..)), &for_c(&leaves, size))?;
    Some(format!("warning: passed by value on {}, {why}. Pass it by ref.", source.runtime))
}

fn trouble(runtime: &Place, c: &Place) -> Option<&'static str> {
    match (runtime, c) {
        _ if runtime == c => None,
        // C takes nothing for a struct with no data, and a few bytes too many on the stack do no harm.
        (Place::Stack, Place::Registers(registers)) if registers.iter().all(Option::is_none) => None,
        (Place::Stack, _) => Some("it does not arrive: .NET puts it on the stack, and C expects it in registers"),
        (Place::Registers(ours), Place::Registers(theirs))
            if ours.iter().zip(theirs).all(|(ours, theirs)| theirs.is_none() || ours == theirs) =>
        {
            Some(
                "it or a later argument is lost: .NET takes a register for 8 bytes with no field, and C takes none for padding",
            )
        }
        _ => Some("it does not arrive: .NET and C disagree on whether its bytes go in integer or in float registers"),
    }
}

fn for_runtime(leaves: &[Leaf], size: u64, takes_empty_structs: bool) -> Place {
    let needs_stack = |leaf: &Leaf| match leaf.stuff {
        Stuff::Vector => true,
        Stuff::EmptyStruct => !takes_empty_structs,
        _ => leaf.is_misaligned(),
    };
    if leaves.iter().any(needs_stack) {
        return Place::Stack;
    }
    let register = |leaf: &Leaf| match leaf.stuff {
        Stuff::EmptyStruct => None,
        Stuff::Float => Some(Register::Float),
        _ => Some(Register::Integer),
    };
    // The bytes after the last field count as more of it.
    let tail = leaves.last().and_then(|last| Some((last.bytes.start..size, register(last)?)));
    let runs = leaves.iter().filter_map(|leaf| Some((leaf.bytes.clone(), register(leaf)?))).chain(tail).collect_vec();
    Place::Registers(chunks(&runs, size).map(|it| it.or(Some(Register::Integer))).collect())
}

/// A gap that alignment does not explain has to be an array of `char` in C. One at the end is taken for padding.
fn for_c(leaves: &[Leaf], size: u64) -> Place {
    if leaves.iter().any(|leaf| leaf.is_misaligned() && !leaf.is_repeated) {
        return Place::Stack;
    }
    let (mut runs, mut end) = (Vec::new(), 0u64);
    for leaf in leaves {
        if end.next_multiple_of(leaf.alignment) < leaf.bytes.start {
            runs.push((end..leaf.bytes.start, Register::Integer));
        }
        end = end.max(leaf.bytes.end);
        match leaf.stuff {
            Stuff::EmptyStruct if leaf.bytes.end - leaf.bytes.start == 1 => {}
            Stuff::EmptyStruct | Stuff::Integer => runs.push((leaf.bytes.clone(), Register::Integer)),
            Stuff::Float | Stuff::Half | Stuff::Vector => runs.push((leaf.bytes.clone(), Register::Float)),
        }
    }
    Place::Registers(chunks(&runs, size).collect())
}

/// An integer wins over a float.
fn chunks(runs: &[(Range<u64>, Register)], size: u64) -> impl Iterator<Item = Option<Register>> {
    (0..size.div_ceil(CHUNK)).map(move |chunk| {
        let has = |wanted: &Register| {
            runs.iter()
                .any(|(bytes, it)| it == wanted && bytes.start < (chunk + 1) * CHUNK && bytes.end > chunk * CHUNK)
        };
        [Register::Integer, Register::Float].into_iter().find(has)
    })
}

impl Leaf {
    fn is_misaligned(&self) -> bool {
        !self.bytes.start.is_multiple_of(self.alignment)
    }
}

fn add_leaves(
    layouts: &Layouts<'_>,
    ty: &Type,
    layout: &Layout,
    start: u64,
    is_repeated: bool,
    leaves: &mut Vec<Leaf>,
) {
    const MOST_LEAVES: usize = 256;
    if layout.fields.is_empty() {
        leaves.push(Leaf {
            bytes: start..start + u64::from(layout.size),
            alignment: 1,
            stuff: Stuff::EmptyStruct,
            is_repeated,
        });
    }
    for part in layouts.parts(ty, layout) {
        let element = if let Type::Array(element, _) = &part.ty { element } else { &part.ty };
        let stuff = stuff_of(layouts, element, &part);
        let inner =
            layouts.nested(element, part.is_passed_as_is).filter(|_| stuff.is_none() && leaves.len() < MOST_LEAVES);
        let stride = match (inner, layouts.scope().storage(element)) {
            (Some(inner), _) => inner.size.into(),
            (None, Storage::Scalar(number) | Storage::Buffer(number, _)) => u64::from(number.size(8)).min(part.size()),
            (None, _) if stuff.is_some() => part.elements.map_or(part.size(), |(_, stride)| stride),
            (None, _) => 1,
        };
        for (index, offset) in part.bytes.clone().step_by(stride.max(1) as usize).map(|it| start + it).enumerate() {
            let (is_repeated, stuff) = (is_repeated || index > 0, stuff.unwrap_or(Stuff::Integer));
            match inner {
                Some(inner) => add_leaves(layouts, element, inner, offset, is_repeated, leaves),
                None => {
                    leaves.push(Leaf { bytes: offset..offset + stride, alignment: stride.max(1), stuff, is_repeated })
                }
            }
        }
    }
}

/// Nothing, for what has to be looked into or is a reference.
fn stuff_of(layouts: &Layouts<'_>, ty: &Type, part: &Part) -> Option<Stuff> {
    match (layouts.scope().storage(ty), layouts.scope().declaration(ty).and_then(|it| it.core_name())) {
        (Storage::Scalar(number) | Storage::Buffer(number, _), _) => {
            Some(if matches!(number, Primitive::Float | Primitive::Double) { Stuff::Float } else { Stuff::Integer })
        }
        (_, Some("System.Half")) => Some(Stuff::Half),
        (_, Some("System.DateTime")) if !part.is_passed_as_is => Some(Stuff::Float),
        (_, Some(name))
            if name.starts_with("System.Runtime.Intrinsics.Vector") || name == "System.Numerics.Vector`1" =>
        {
            Some(Stuff::Vector)
        }
        _ => None,
    }
}
