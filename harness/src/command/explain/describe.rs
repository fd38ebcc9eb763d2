//! Describes a type without its names and numbers, so that types with the same cause get the same description.

use itertools::Itertools;

use crate::command::compare::Harm;
use crate::command::digest::digest;
use crate::model::{Declaration, Dispatch, Kind, LayoutKind, Primitive, Scope, Storage, Type};

pub(super) fn heading(declaration: &Declaration) -> String {
    let layout = match declaration.layout_kind() {
        LayoutKind::Auto => "an auto",
        LayoutKind::Sequential => "a sequential",
        LayoutKind::Explicit => "an explicit",
        LayoutKind::Extended => "an extended",
        LayoutKind::CStruct => "a CStruct",
        LayoutKind::CUnion => "a CUnion",
    };
    let kind = match declaration.kind {
        _ if declaration.inline_array.is_some() => "inline array",
        Kind::RefStruct => "ref struct",
        kind if kind.is_value_type() => "struct",
        _ => "class",
    };
    let attributes = [(declaration.pack > 0, "Pack"), (declaration.size > 0, "Size")]
        .into_iter()
        .filter(|(set, _)| *set)
        .map(|(_, name)| name)
        .join(" and ");
    format!("{layout} {kind}{}{attributes}", if attributes.is_empty() { "" } else { " with " })
}

/// The features of a type that most often choose its algorithm.
pub fn outline(scope: &Scope<'_>, ty: &Type) -> String {
    let Some(declaration) = scope.declaration(ty) else { return "an array".to_owned() };
    let base = scope.ancestry(ty).nth(1).map(|(_, base)| base.layout_kind());
    let held = declaration.fields.iter().filter_map(|field| match scope.storage(&field.ty.substitute(ty.parts())) {
        Storage::Struct(inner) => Some(format!("{:?}", inner.layout_kind())),
        Storage::Reference => Some("reference".to_owned()),
        _ => None,
    });
    format!("{} {base:?} {} {}", heading(declaration), held.sorted().dedup().join(" "), relations(scope, ty))
}

/// What the type, or any that it names, has beyond fields and a base class. What a compiler has checked does not count.
fn relations(scope: &Scope<'_>, ty: &Type) -> String {
    let all = scope.declarations_reached(std::slice::from_ref(ty), |it| !it.is_framework() && !it.compiled);
    all.into_iter().filter(|it| !it.compiled).flat_map(relations_of).sorted().dedup().join(" and ")
}

pub(super) fn relations_of(declaration: &Declaration) -> Vec<String> {
    let Declaration { interfaces, bounds, methods, overrides, oddities, .. } = declaration;
    let has_method =
        |is_static: bool| methods.iter().any(|it| it.dispatch != Dispatch::Direct && it.is_static == is_static);
    let marks = [
        (!interfaces.is_empty(), "interfaces"),
        (!bounds.is_empty(), "constraints"),
        (has_method(false), "virtual methods"),
        (has_method(true), "static virtual methods"),
        (overrides.iter().any(|it| it.result.is_some()), "covariant results"),
    ];
    let marks = marks.into_iter().filter(|(has, _)| *has).map(|(_, words)| words.to_owned());
    marks.chain(oddities.iter().map(|it| it.words())).collect()
}

/// A shrunk type in words, without its numbers: "a sequential class below an explicit class".
pub fn describe(scope: &Scope<'_>, ty: &Type) -> String {
    let (plain, relations) = (describe_within(scope, ty, 0), relations(scope, ty));
    if relations.is_empty() { plain } else { format!("{}, with {relations}", brief(&plain)) }
}

fn describe_within(scope: &Scope<'_>, ty: &Type, depth: usize) -> String {
    const DEEPEST: usize = 3;
    let Some(declaration) = scope.declaration(ty) else { return "an array".to_owned() };
    if let Some(name) = declaration.core_name().filter(|_| depth > 0) {
        return name.rsplit('.').next().and_then(|last| last.split('`').next()).unwrap_or(name).to_owned();
    }
    let mut words = heading(declaration);
    if depth < DEEPEST {
        let notable = declaration.fields.iter().filter_map(|field| {
            let held = field.ty.substitute(ty.parts());
            let what = match (scope.storage(&held), &*held) {
                (Storage::Struct(_), _) => describe_within(scope, &held, depth + 1),
                (Storage::Reference, _) => "a reference".to_owned(),
                (Storage::ByRef, _) => "a ref field".to_owned(),
                (Storage::Buffer(..), _) => "a fixed buffer".to_owned(),
                (_, Type::FunctionPointer(_)) => "a function pointer".to_owned(),
                (Storage::Scalar(Primitive::Bool | Primitive::Char), _) => "a bool or char".to_owned(),
                _ => field.marshal.map(|_| "a number".to_owned())?,
            };
            Some(field.marshal.map_or(what.clone(), |marshal| format!("{what} as {:?}", marshal.native)))
        });
        let held = notable.sorted().dedup().take(4).join(" and ");
        if !held.is_empty() {
            words += &format!(" that holds {held}");
        }
        if let Some(base) = scope.base(ty) {
            words += &format!(
                "{} below {}",
                if held.is_empty() { "" } else { "," },
                describe_within(scope, &base, depth + 1)
            );
        }
    }
    words
}

/// A description that is short enough for a title.
fn brief(description: &str) -> &str {
    if description.len() > 160 { description.split(" that holds").next().unwrap_or(description) } else { description }
}

/// A description in .NET's own words, for a title.
pub fn in_dotnet_words(description: &str) -> String {
    const WORDS: [(&str, &str); 8] = [
        ("an auto class below an auto class below ", "a class that is derived from "),
        ("an auto ", "a LayoutKind.Auto "),
        ("a sequential ", "a LayoutKind.Sequential "),
        ("an explicit ", "a LayoutKind.Explicit "),
        ("a CStruct ", "an ExtendedLayoutKind.CStruct "),
        ("a CUnion ", "an ExtendedLayoutKind.CUnion "),
        (", below ", ", and whose base class is "),
        (" below ", " whose base class is "),
    ];
    WORDS.iter().fold(brief(description).to_owned(), |text, (ours, theirs)| text.replace(ours, theirs))
}

/// The id of a finding that no quirk explains. Files of known differences hold these, so the words that go into it,
/// those of [`describe`] included, must stay as they are.
pub fn id(harm: Harm, description: &str) -> String {
    let what = match harm {
        Harm::StopsLoading => "Only the first side loads",
        Harm::StartsLoading => "Only the second side loads",
        Harm::ThrowsAnother => "The exception differs for",
        _ => "The layout differs for",
    };
    format!("new-{}", digest(format!("{what} {}", brief(description))))
}
