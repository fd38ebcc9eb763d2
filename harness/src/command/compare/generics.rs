//! Holds a generic type against its line in a recording. It has no layout, so it is its declaration that counts.

use itertools::Itertools;

use super::harm::Harm;
use super::kind::ComparisonKind;
use super::lock::held;
use super::outlines::{field_moves, first_changed_field, namesakes, redeclarations, spelled};
use super::pair::Pair;
use crate::command::record::{FieldOutline, Generic, GenericField, Outline, Record, Recording};
use crate::command::source::{Source, record_of_generic};
use crate::model::{MarshalAs, Name, Outcome, Type, View, unqualified};

pub struct Change {
    pub name: Name,
    pub harm: Harm,
    pub records: [Record; 2],
    /// Such as "Pack was 4 and is now 8". There are none if the type came or went.
    pub clauses: Vec<String>,
    /// The first that is declared otherwise.
    pub field: Option<Name>,
}

/// Those of either side. Only a lock has any.
pub fn names(pair: &Pair) -> Vec<&Name> {
    let sources = pair.sources().into_iter().filter(|_| pair.kind == ComparisonKind::Lock && pair.dumps().is_empty());
    sources.flat_map(names_in).unique().collect()
}

fn names_in(source: &Source) -> Vec<&Name> {
    match source.kind.recording() {
        Some(recording) => recording.generics.keys().collect(),
        None => source.library.generic_definitions().map(|it| &it.name).collect(),
    }
}

/// Whether each recording has some generic type. One that has none may be from before they were recorded.
pub fn are_recorded(pair: &Pair) -> bool {
    pair.sources().iter().filter_map(|it| it.kind.recording()).all(|recording| !recording.generics.is_empty())
}

/// Nothing, if it is as it was.
pub fn change(pair: &Pair, name: &Name) -> Option<Change> {
    let lines = pair.sources().map(|source| record_of_generic(source, name));
    let (harm, clauses, field) = match &lines {
        [Some(from), Some(to)] => {
            let (clauses, field) = compare(pair, [from, to])?;
            (Harm::Moves, clauses, field)
        }
        [None, Some(_)] => (Harm::Added, Vec::new(), None),
        // One whose source has an error is told of as a type with no answer.
        [Some(_), None] if pair.to.library.scope().get(name).is_some_and(|it| it.missing.is_some()) => return None,
        [Some(_), None] => (Harm::Removed, Vec::new(), None),
        [None, None] => return None,
    };
    let records = lines.map(|line| line.unwrap_or_else(|| Record::of(unqualified(name).to_owned(), &Outcome::Absent)));
    Some(Change { name: name.clone(), harm, records, clauses, field })
}

/// The change in the declaration of the generic type that this is an instantiation of.
pub fn change_behind(pair: &Pair, ty: &Type) -> Option<Change> {
    let Type::Named(name, _) = ty else { return None };
    (pair.kind == ComparisonKind::Lock).then(|| change(pair, name))?.filter(|it| !it.harm.comes_or_goes())
}

fn compare(pair: &Pair, records @ [from, to]: [&Record; 2]) -> Option<(Vec<String>, Option<Name>)> {
    let (was, is) = (from.generic.as_deref()?, to.generic.as_deref()?);
    // A parameter may have been renamed.
    let [before, now] = [(from, was), (to, is)].map(|(line, generic)| outline(line, generic, &is.parameters));
    let mut clauses = [redeclarations(&before, &now, None), field_moves(&before, &now)].concat();
    let base = |line: &Record| line.base.as_ref().map_or("object".to_owned(), |it| spelled(&named(it, &is.parameters)));
    clauses.extend(differing("the base class", [from, to].map(base)));
    clauses.extend(differing("Pack", [was.pack, is.pack]));
    clauses.extend(differing("Size", [was.size, is.size]));
    clauses.extend(differing("the InlineArray's length", [was, is].map(|it| it.inline_array.unwrap_or(0))));
    if pair.to.view == View::Marshalled {
        clauses.extend(differing("CharSet", [was, is].map(|it| format!("{:?}", it.charset))));
        for (earlier, field) in namesakes(&was.fields, &is.fields, |it| &it.name) {
            let what = format!("the MarshalAs of {}", field.name);
            clauses.extend(differing(&what, [earlier, field].map(|it| marshalling(it.marshal))));
        }
    }
    for [before, now] in held(pair, records) {
        let name = spelled(&now.name);
        clauses.extend(redeclarations(&before, &now, Some(&name)));
    }
    (!clauses.is_empty()).then(|| (clauses, first_changed_field(&before, &now)))
}

fn outline(line: &Record, generic: &Generic, parameters: &[Name]) -> Outline {
    let field = |it: &GenericField| FieldOutline {
        name: it.name.clone(),
        ty: Some(named(&it.ty, parameters)),
        offset: it.offset,
        size: None,
        arrives: None,
    };
    Outline { fields: generic.fields.iter().map(field).collect(), ..line.outline() }
}

/// The type, with each generic parameter called by its name.
fn named(spelling: &str, parameters: &[Name]) -> String {
    let mut ty = Recording::field_type(spelling);
    ty.rewrite(&mut |part| {
        if let Type::Parameter(index) = part
            && let Some(name) = parameters.get(usize::from(*index))
        {
            *part = Type::named(name.clone());
        }
    });
    ty.metadata_name()
}

fn differing<T: PartialEq + std::fmt::Display>(what: &str, [was, is]: [T; 2]) -> Option<String> {
    (was != is).then(|| format!("{what} was {was} and is now {is}"))
}

fn marshalling(attribute: Option<MarshalAs>) -> String {
    let Some(MarshalAs { native, count, element }) = attribute else { return "not given".to_owned() };
    let details = count.map(|it| it.to_string()).into_iter().chain(element.map(|it| format!("{it:?}")));
    [format!("{native:?}")].into_iter().chain(details).join(" ")
}
