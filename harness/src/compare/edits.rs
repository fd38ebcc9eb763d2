//! The ways to make a case smaller, boldest first, and the measure of smaller.

use compact_str::format_compact;

use super::case::Case;
use crate::model::Primitive::{Bool, Byte, Int, Long, Short};
use crate::model::{CharSet, Declaration, Kind, LayoutKind, Scope, Storage, Type};

/// A changed case, and the change in words.
pub type Edit = (Case, String);

/// In order of plainness.
const PLAIN: [Type; 6] = [
    Type::Primitive(Byte),
    Type::Primitive(Int),
    Type::Primitive(Long),
    Type::Primitive(Short),
    Type::Object,
    Type::Primitive(Bool),
];

/// Compared in order. Every step of shrinking lowers it, so shrinking ends.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Weight {
    members: usize,
    exotic: usize,
    attributes: usize,
    field_types: usize,
    numbers: u64,
}

/// `scope` has the case's declarations. There is no weight for a case that contains itself.
pub fn weigh(case: &Case, scope: &Scope<'_>) -> Option<Weight> {
    let closure = scope.closure([&case.subject]).ok()?;
    let is_own = |ty: &Type| {
        case.declarations
            .iter()
            .any(|it| matches!(ty, Type::Named(name, arguments) if *name == it.name && arguments.is_empty()))
    };
    // A framework struct or an instantiation weighs a little more than a plain copy of it would.
    let borrowed: Vec<&Declaration> =
        closure.iter().filter(|ty| !is_own(ty)).filter_map(|ty| scope.declaration(ty)).collect();
    let plain = case
        .declarations
        .iter()
        .filter(|it| it.parameters.is_empty() || !borrowed.iter().any(|used| used.name == it.name));
    let members = plain.chain(borrowed.iter().copied()).map(|it| 1 + 2 * it.fields.len()).sum();
    let mut weight = Weight {
        members,
        exotic: borrowed.len() + case.subject.count_parts(),
        attributes: 0,
        field_types: 0,
        numbers: 0,
    };
    for it in &case.declarations {
        let layout = [LayoutKind::Sequential, LayoutKind::Auto, LayoutKind::Explicit]
            .iter()
            .position(|&kind| kind == it.layout_kind());
        let set =
            [it.pack > 0, it.size > 0, it.charset != CharSet::Ansi, it.inline_array.is_some(), it.kind != Kind::Struct];
        weight.attributes += layout.unwrap_or(3) + 2 * set.iter().filter(|set| **set).count();
        weight.exotic += it.types().map(|ty| ty.count_parts() - 1).sum::<usize>();
        weight.numbers +=
            u64::from(it.pack) + u64::from(it.size) + u64::from(it.inline_array.map_or(0, i32::unsigned_abs));
        for field in &it.fields {
            weight.attributes += field.marshal.map_or(0, |marshal| 1 + usize::from(marshal.element.is_some()));
            weight.field_types += PLAIN.iter().position(|plain| *plain == field.ty).unwrap_or(PLAIN.len());
            let length = if let Type::FixedBuffer(_, length) = field.ty { length } else { 0 };
            weight.numbers += [field.offset, field.marshal.and_then(|it| it.count), Some(length)]
                .into_iter()
                .flatten()
                .map(u64::from)
                .sum::<u64>();
        }
    }
    Some(weight)
}

/// The edits are made as they are asked for, since a large case has thousands and the first few usually do.
pub fn edits<'a>(case: &'a Case, scope: &'a Scope<'a>) -> impl Iterator<Item = Edit> + 'a {
    let each = move |pass: fn(&mut Editor<'_>)| {
        (0..case.declarations.len()).rev().flat_map(move |index| {
            let mut editor = Editor { case, scope, index, changes: Vec::new() };
            pass(&mut editor);
            editor.changes.into_iter().map(move |(change, words)| {
                let mut edited = case.clone();
                change(&mut edited.declarations[index]);
                (edited.pruned(), words)
            })
        })
    };
    let closure = scope.closure([&case.subject]).unwrap_or_default();
    let inner = closure
        .clone()
        .into_iter()
        .map(|subject| (Case { subject, ..case.clone() }.pruned(), "take a part of it".to_owned()));
    let inner = inner.filter(|(edited, _)| !edited.declarations.is_empty());
    let copies = closure.into_iter().rev().filter_map(|ty| plain_copy(case, scope, &ty));
    inner
        .chain(each(remove_members))
        .chain(each(simplify_types))
        .chain(copies)
        .chain(each(drop_attributes))
        .chain(each(lower_numbers))
}

/// Declares an instantiation or a framework type anew, as a plain type that further edits can reach.
fn plain_copy(case: &Case, scope: &Scope<'_>, ty: &Type) -> Option<Edit> {
    let original = scope.declaration(ty).filter(|it| it.assembly.is_some() || !it.parameters.is_empty())?;
    let name = (0..).map(|number| format_compact!("Copy{number}")).find(|name| scope.get(name).is_none())?;
    let mut copy = Declaration {
        name: name.clone(),
        assembly: None,
        ready_to_run: false,
        parameters: Vec::new(),
        ..original.clone()
    };
    copy.types_mut().for_each(|own| *own = own.substitute(ty.parts()).into_owned());
    let mut edited = case.clone();
    let user = edited.declarations.iter().position(|it| it.types().any(|used| used == ty));
    edited.declarations.insert(user.unwrap_or(edited.declarations.len()), copy);
    edited.rewrite(|part| {
        if part == ty {
            *part = Type::named(name.clone());
        }
    });
    Some((edited.pruned(), format!("declare a copy of {}", crate::generate::csharp::spell(ty, &[]))))
}

type Change = Box<dyn FnOnce(&mut Declaration)>;

struct Editor<'a> {
    case: &'a Case,
    scope: &'a Scope<'a>,
    index: usize,
    changes: Vec<(Change, String)>,
}

impl<'a> Editor<'a> {
    fn declaration(&self) -> &'a Declaration {
        &self.case.declarations[self.index]
    }

    fn offer(&mut self, words: String, change: impl FnOnce(&mut Declaration) + 'static) {
        self.changes.push((Box::new(change), words));
    }
}

fn remove_members(editor: &mut Editor<'_>) {
    let Declaration { name, base, fields, kind, .. } = editor.declaration();
    if let Some(base) = base {
        editor.offer(format!("take away {name}'s base class"), |it| it.base = None);
        if let Some(grandparent) = editor.scope.base(base).map(std::borrow::Cow::into_owned) {
            editor.offer(format!("skip {name}'s base class"), |it| it.base = Some(grandparent));
        }
    }
    let mut run = if *kind == Kind::Enum { 0 } else { fields.len() };
    while run > 0 {
        for start in (0..fields.len()).step_by(run) {
            let range = start..fields.len().min(start + run);
            let names: Vec<&str> = fields[range.clone()].iter().take(3).map(|field| field.name.as_str()).collect();
            editor
                .offer(format!("remove {}{}", names.join(", "), if range.len() > 3 { " and on" } else { "" }), |it| {
                    _ = it.fields.drain(range)
                });
        }
        run /= 2;
    }
}

fn simplify_types(editor: &mut Editor<'_>) {
    let declaration = editor.declaration();
    for (index, field) in declaration.fields.iter().enumerate().filter(|_| declaration.kind != Kind::Enum) {
        let within = editor.scope.members(&field.ty).into_iter().map(|member| member.ty.into_owned());
        let within: Vec<Type> =
            within.filter(|_| matches!(editor.scope.storage(&field.ty), Storage::Struct(_))).take(4).collect();
        let with_plain_part = (0..field.ty.parts().len()).flat_map(|part| {
            PLAIN.map(|plain| {
                let mut ty = field.ty.clone();
                ty.parts_mut()[part] = plain;
                ty
            })
        });
        let shorter =
            if let Type::FixedBuffer(element, 2..) = field.ty { Some(Type::FixedBuffer(element, 1)) } else { None };
        for ty in PLAIN
            .into_iter()
            .chain(within)
            .chain(field.ty.parts().iter().cloned())
            .chain(with_plain_part)
            .chain(shorter)
        {
            let words = format!("make {} {}", field.name, crate::generate::csharp::spell(&ty, &declaration.parameters));
            editor.offer(words, move |it| it.fields[index].ty = ty);
        }
    }
}

fn drop_attributes(editor: &mut Editor<'_>) {
    let Declaration { name, kind, fields, .. } = editor.declaration();
    if !matches!(kind, Kind::Struct | Kind::RefStruct | Kind::Class) {
        return;
    }
    for layout in [LayoutKind::Sequential, LayoutKind::Auto] {
        editor.offer(format!("make {name} {layout:?}"), move |it| {
            it.layout = Some(layout);
            it.fields.iter_mut().for_each(|field| field.offset = None);
        });
    }
    editor.offer(format!("make {name} a plain struct"), |it| {
        (it.layout, it.kind) = (Some(it.layout_kind()), Kind::Struct)
    });
    editor.offer(format!("drop {name}'s Pack"), |it| it.pack = 0);
    editor.offer(format!("drop {name}'s Size"), |it| it.size = 0);
    editor.offer(format!("drop {name}'s CharSet"), |it| it.charset = CharSet::Ansi);
    editor.offer(format!("drop {name}'s InlineArray"), |it| it.inline_array = None);
    for (index, field) in fields.iter().enumerate().filter(|(_, field)| field.marshal.is_some()) {
        editor.offer(format!("drop {}'s MarshalAs", field.name), move |it| it.fields[index].marshal = None);
        editor.offer(format!("drop {}'s ArraySubType", field.name), move |it| {
            it.fields[index].marshal.iter_mut().for_each(|it| it.element = None)
        });
    }
}

fn lower_numbers(editor: &mut Editor<'_>) {
    let Declaration { name, pack, size, inline_array, fields, .. } = editor.declaration();
    let below = |number: u32| {
        // Steps of every scale, so that a threshold is reached in few of them.
        let nearer = (1..u32::BITS).map(move |scale| number - (number >> scale));
        let tries = [0, 1, 2, 4, 8, 16, number / 16 * 8].into_iter().chain(nearer).chain([number.saturating_sub(8)]);
        itertools::Itertools::unique(tries.filter(move |&lower| lower < number))
    };
    for lower in below(*size).filter(|&lower| lower > 0) {
        editor.offer(format!("set {name}'s Size to {lower}"), move |it| it.size = lower);
    }
    for lower in below((*pack).into()).filter(|lower| lower.is_power_of_two()) {
        editor.offer(format!("set {name}'s Pack to {lower}"), move |it| it.pack = lower as u16);
    }
    for lower in below(inline_array.map_or(0, i32::unsigned_abs)).filter(|&lower| lower > 0) {
        editor.offer(format!("set {name}'s length to {lower}"), move |it| it.inline_array = Some(lower as i32));
    }
    if let Some(lowest @ 1..) = fields.iter().filter_map(|field| field.offset).min() {
        editor.offer(format!("start {name}'s offsets at 0"), move |it| {
            it.fields.iter_mut().filter_map(|it| it.offset.as_mut()).for_each(|it| *it -= lowest)
        });
    }
    for (index, field) in fields.iter().enumerate() {
        for lower in below(field.offset.unwrap_or(0)) {
            editor.offer(format!("put {} at {lower}", field.name), move |it| it.fields[index].offset = Some(lower));
        }
        for lower in below(field.marshal.and_then(|it| it.count).unwrap_or(0)).filter(|&lower| lower > 0) {
            editor.offer(format!("set {}'s SizeConst to {lower}", field.name), move |it| {
                it.fields[index].marshal.iter_mut().for_each(|it| it.count = Some(lower))
            });
        }
    }
}
