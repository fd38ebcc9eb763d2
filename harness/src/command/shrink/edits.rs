//! The ways to make a case smaller, boldest first.

use compact_str::format_compact;
use itertools::Itertools;

use super::case::Case;
use super::editor::Editor;
use super::relation_edits::{remove_relations, simplify_methods};
use crate::model::Primitive::{Bool, Byte, Int, Long, Short};
use crate::model::{CharSet, Declaration, Kind, LayoutKind, Scope, Storage, Type};

/// A changed case, and the change in words.
pub type Edit = (Case, String);

/// In order of plainness.
pub const PLAIN: [Type; 6] = [
    Type::Primitive(Byte),
    Type::Primitive(Int),
    Type::Primitive(Long),
    Type::Primitive(Short),
    Type::Object,
    Type::Primitive(Bool),
];

/// How many of the types that a case leads to are tried in its place.
const MOST_PARTS: usize = 200;
/// No size limit is lower than this.
const LARGE_SIZE: u32 = 60_000;

/// The edits are made as they are asked for, since a large case has thousands and the first few usually do.
pub fn edits<'a>(case: &'a Case, scope: &'a Scope<'a>) -> impl Iterator<Item = Edit> + 'a {
    let each = move |pass: fn(&mut Editor<'_>)| {
        (0..case.declarations.len()).rev().flat_map(move |index| {
            let mut editor = Editor { declaration: &case.declarations[index], scope, changes: Vec::new() };
            pass(&mut editor);
            editor.changes.into_iter().map(move |(change, words)| {
                let mut edited = case.clone();
                change(&mut edited.declarations[index]);
                (edited.pruned(), words)
            })
        })
    };
    let closure = scope.closure([&case.subject]).unwrap_or_default();
    let inner = (scope.named_types(&case.subject).into_iter().take(MOST_PARTS).rev())
        .filter(|ty| !ty.has_parameter())
        .filter(|ty| {
            scope.declaration(ty).is_some_and(|it| matches!(it.kind, Kind::Struct | Kind::RefStruct | Kind::Class))
        })
        .map(|subject| (Case { subject, ..case.clone() }.pruned(), "take a part of it".to_owned()));
    let inner = inner.filter(|(edited, _)| !edited.declarations.is_empty());
    let copies = closure.into_iter().rev().filter_map(|ty| plain_copy(case, scope, &ty));
    inner
        .chain(shorter_orders(case))
        .chain(unnested(case))
        .chain(each(remove_members))
        .chain(each(remove_relations))
        .chain(each(simplify_methods))
        .chain(folded_into_size(case))
        .chain(each(simplify_types))
        .chain(copies)
        .chain(fewer_parameters(case))
        .chain(into_main_assembly(case))
        .chain(each(drop_attributes))
        .chain(each(lower_numbers))
}

/// A type takes those that are nested in it along, since no metadata can have them in another assembly.
fn into_main_assembly(case: &Case) -> impl Iterator<Item = Edit> {
    let outermost = case.declarations.iter().rev().filter(|it| it.assembly.is_some() && it.enclosing_name().is_none());
    outermost.map(|outer| {
        let (mut edited, within) = (case.clone(), format!("{}+", outer.name));
        for moved in edited.declarations.iter_mut().filter(|it| it.name == outer.name || it.name.starts_with(&within)) {
            moved.assembly = None;
        }
        (edited, format!("move {} to the main assembly", outer.name))
    })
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
        constraints: Vec::new(),
        bounds: Vec::new(),
        ..original.clone()
    };
    if !case.declarations.contains(original) {
        copy.statics.clear();
        copy.interface_arguments.clear();
    }
    copy.all_types_mut().for_each(|own| *own = own.substitute(ty.parts()).into_owned());
    let mut edited = case.clone();
    let user = edited.declarations.iter().position(|it| it.all_types().any(|used| used == ty));
    edited.declarations.insert(user.unwrap_or(edited.declarations.len()), copy);
    edited.rewrite(|part| {
        if part == ty {
            *part = Type::named(name.clone());
        }
    });
    Some((edited.pruned(), format!("declare a copy of {}", crate::command::generate::csharp::spell(ty, &[]))))
}

/// Takes a number field away and adds its bytes to the largest `Size`, so that a case at a size limit stays there.
fn folded_into_size(case: &Case) -> Vec<Edit> {
    let largest = (0..case.declarations.len()).max_by_key(|&index| case.declarations[index].size);
    let Some(largest) = largest.filter(|&index| case.declarations[index].size >= LARGE_SIZE) else { return Vec::new() };
    let mut edits = Vec::new();
    for (owner, declaration) in case.declarations.iter().enumerate().filter(|(_, it)| it.kind != Kind::Enum) {
        for (index, field) in declaration.fields.iter().enumerate() {
            let Type::Primitive(number) = field.ty else { continue };
            let mut edited = case.clone();
            edited.declarations[owner].fields.remove(index);
            let grown = &mut edited.declarations[largest];
            grown.size = grown.size.saturating_add(number.size(8)).min(i32::MAX as u32);
            let words = format!("remove {} and add it to {}'s Size", field.name, grown.name);
            edits.push((edited.pruned(), words));
        }
    }
    edits
}

fn shorter_orders(case: &Case) -> impl Iterator<Item = Edit> {
    (0..case.before.len()).map(|index| {
        let mut edited = case.clone();
        let words = format!("do not load {} first", edited.before.remove(index));
        (edited.pruned(), words)
    })
}

/// Moves a nested type out to the top, together with those that are nested in it.
fn unnested(case: &Case) -> impl Iterator<Item = Edit> {
    case.declarations.iter().filter_map(|moved| {
        let start = moved.enclosing_name()?.len() + 1;
        let within = format!("{}+", moved.name);
        let edited = case.renamed(|_, it| match it.name == moved.name || it.name.starts_with(&within) {
            true => it.name[start..].into(),
            false => it.name.clone(),
        });
        Some((edited.with_arities().pruned(), format!("move {} out of its enclosing type", moved.simple_name())))
    })
}

/// Takes a generic parameter that its declaration does not use away, and its argument from each instantiation.
fn fewer_parameters(case: &Case) -> impl Iterator<Item = Edit> {
    let parameters = case
        .declarations
        .iter()
        .enumerate()
        .flat_map(|(index, it)| (0..it.parameters.len()).map(move |parameter| (index, parameter)));
    parameters.filter_map(|(index, parameter)| {
        let mut edited = case.clone();
        let name = edited.declarations[index].name.clone();
        edited.rewrite(|ty| match ty {
            Type::Named(its_name, arguments) if *its_name == name => _ = arguments.remove(parameter),
            _ => {}
        });
        let (declaration, mut is_used) = (&mut edited.declarations[index], false);
        declaration.bounds.retain(|bound| usize::from(bound.parameter) != parameter);
        declaration
            .bounds
            .iter_mut()
            .for_each(|bound| bound.parameter -= u16::from(usize::from(bound.parameter) > parameter));
        for ty in declaration.all_types_mut() {
            ty.rewrite(&mut |part| {
                if let Type::Parameter(number) = part {
                    is_used |= usize::from(*number) == parameter;
                    *number -= u16::from(usize::from(*number) > parameter);
                }
            });
        }
        let words = format!("take away {name}'s parameter {}", declaration.parameters.remove(parameter));
        if parameter < declaration.constraints.len() {
            declaration.constraints.remove(parameter);
        }
        (!is_used).then(|| (edited.with_arities().pruned(), words))
    })
}

fn remove_members(editor: &mut Editor<'_>) {
    let Declaration { name, base, fields, statics, kind, .. } = editor.declaration;
    editor.offer_removals(&statics.iter().map(|it| it.name.as_str()).collect_vec(), |it, range| {
        _ = it.statics.drain(range)
    });
    for index in 0..editor.declaration.interface_arguments.len() {
        editor.offer(format!("take away an interface of {name}"), move |it| _ = it.interface_arguments.remove(index));
    }
    if let Some(base) = base {
        editor.offer(format!("take away {name}'s base class"), |it| it.base = None);
        if let Some(grandparent) = editor.scope.base(base).map(std::borrow::Cow::into_owned) {
            editor.offer(format!("skip {name}'s base class"), |it| it.base = Some(grandparent));
        }
    }
    if *kind != Kind::Enum {
        editor.offer_removals(&fields.iter().map(|it| it.name.as_str()).collect_vec(), |it, range| {
            _ = it.fields.drain(range)
        });
    }
}

fn simplify_types(editor: &mut Editor<'_>) {
    let declaration = editor.declaration;
    let base = declaration.base.iter().map(|_| "the base class");
    let fields = declaration.fields.iter().map(|field| field.name.as_str());
    let members = base.chain(fields).chain(declaration.statics.iter().map(|field| field.name.as_str()));
    let members = members.chain(declaration.interface_arguments.iter().map(|_| "an interface's argument"));
    let members = members.chain(std::iter::repeat("a type in its interfaces, constraints or methods"));
    for (index, (member, ty)) in
        members.zip(declaration.all_types()).enumerate().filter(|_| declaration.kind != Kind::Enum)
    {
        for simpler in simpler_types(editor.scope, ty) {
            let words =
                format!("make {member} {}", crate::command::generate::csharp::spell(&simpler, &declaration.parameters));
            editor.offer(words, move |it| it.all_types_mut().skip(index).take(1).for_each(|ty| *ty = simpler.clone()));
        }
    }
}

/// A plain type, one of its fields' types or its arguments, or the same type with one argument made simpler.
fn simpler_types(scope: &Scope<'_>, ty: &Type) -> Vec<Type> {
    let mut simpler = PLAIN.to_vec();
    if matches!(scope.storage(ty), Storage::Struct(_)) {
        simpler.extend(scope.members(ty).into_iter().take(4).map(|member| member.ty.into_owned()));
    }
    simpler.extend(ty.parts().iter().cloned());
    for (index, part) in ty.parts().iter().enumerate().filter(|(_, part)| **part != PLAIN[0]) {
        for simpler_part in simpler_types(scope, part) {
            let mut edited = ty.clone();
            edited.parts_mut()[index] = simpler_part;
            simpler.push(edited);
        }
    }
    simpler
}

fn drop_attributes(editor: &mut Editor<'_>) {
    let Declaration { name, kind, fields, .. } = editor.declaration;
    editor.offer(format!("drop {name}'s constraints"), |it| it.constraints.iter_mut().for_each(Vec::clear));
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
    editor.offer(format!("enable runtime marshalling for {name}"), |it| it.disable_runtime_marshalling = false);
    editor.offer(format!("drop {name}'s abstract"), |it| it.is_abstract = false);
    editor.offer(format!("drop {name}'s ComImport"), |it| it.com_import = false);
    editor.offer(format!("drop {name}'s ThreadStatic"), |it| {
        it.statics.iter_mut().for_each(|it| it.thread_static = false)
    });
    editor.offer(format!("drop {name}'s Pack"), |it| it.pack = 0);
    editor.offer(format!("drop {name}'s Size"), |it| it.size = 0);
    editor.offer(format!("drop {name}'s CharSet"), |it| it.charset = CharSet::Ansi);
    editor.offer(format!("drop {name}'s InlineArray"), |it| it.inline_array = None);
    for (index, field) in fields.iter().enumerate().filter(|(_, field)| field.marshal.is_some()) {
        editor.offer(format!("drop {}'s MarshalAs", field.name), move |it| it.fields[index].marshal = None);
        editor.offer(format!("make {} a bool with no MarshalAs", field.name), move |it| {
            (it.fields[index].ty, it.fields[index].marshal) = (Bool.into(), None)
        });
        editor.offer(format!("drop {}'s ArraySubType", field.name), move |it| {
            it.fields[index].marshal.iter_mut().for_each(|it| it.element = None)
        });
    }
}

fn lower_numbers(editor: &mut Editor<'_>) {
    let Declaration { name, pack, size, inline_array, fields, .. } = editor.declaration;
    let below = |number: u32| {
        // Steps of every scale, so that a threshold is reached in few of them.
        let nearer = (1..u32::BITS).map(move |scale| number - (number >> scale));
        let tries = [0, 1, 2, 4, 8, 16, number / 16 * 8].into_iter().chain(nearer).chain([number.saturating_sub(8)]);
        tries.filter(move |&lower| lower < number).unique()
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
        if let Type::FixedBuffer(element, length) = field.ty {
            for lower in below(length).filter(|&lower| lower > 0) {
                editor.offer(format!("set {}'s length to {lower}", field.name), move |it| {
                    it.fields[index].ty = Type::FixedBuffer(element, lower)
                });
            }
        }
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Corpus;

    #[test]
    fn a_nested_type_moves_to_the_main_assembly_only_with_the_type_that_encloses_it() {
        let corpus: Corpus = r#"{"name":"Outer","kind":"struct","assembly":"Library"}
            {"name":"Outer+Inner","kind":"struct","assembly":"Library"}
            {"name":"Holder","kind":"struct","fields":[{"name":"A","type":"Outer+Inner"}]}"#
            .parse()
            .unwrap();
        let case =
            Case { declarations: corpus.declarations().to_vec(), subject: Type::named("Holder"), before: vec![] };
        let mut moves = 0;
        for (edited, words) in edits(&case, &Scope::new([&corpus])) {
            let edited = edited.corpus();
            if let Some((outer, inner)) = edited.get("Outer").zip(edited.get("Outer+Inner")) {
                assert_eq!(outer.assembly, inner.assembly, "{words}");
                moves += usize::from(outer.assembly.is_none());
            }
        }
        assert_eq!(moves, 1);
    }
}
