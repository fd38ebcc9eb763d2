//! Holds a generic type against what a recording has of it. It has no layout, so it is its declaration that counts.

use itertools::Itertools;

use super::harm::Harm;
use super::kind::ComparisonKind;
use super::outlines::{field_moves, first_changed_field, namesakes, redeclarations, spelled};
use super::pair::Pair;
use crate::command::record::{FieldOutline, Generic, GenericField, Outline, Record, Recording};
use crate::command::source::Source;
use crate::model::{MarshalAs, Name, Outcome, Type, View};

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
        Some(recording) => recording.names_of_generics().collect(),
        None => source.library.generic_definitions().map(|it| &it.name).collect(),
    }
}

/// Whether no recording is from before generic types were recorded.
pub fn are_recorded(pair: &Pair) -> bool {
    pair.sources().iter().filter_map(|it| it.kind.recording()).all(|recording| recording.generics.is_some())
}

/// Nothing, if it is as it was.
pub fn change(pair: &Pair, name: &Name) -> Option<Change> {
    let sides = pair.generics.each_ref().map(|generics| generics.get(name));
    let (harm, clauses, field) = match sides {
        [Some(was), Some(is)] => {
            let (clauses, field) = compare([was, is], pair.to.view)?;
            (Harm::Moves, clauses, field)
        }
        [None, Some(_)] => (Harm::Added, Vec::new(), None),
        // One whose source has an error is told of as a type with no answer.
        [Some(_), None] if pair.to.library.scope().get(name).is_some_and(|it| it.missing.is_some()) => return None,
        [Some(_), None] => (Harm::Removed, Vec::new(), None),
        [None, None] => return None,
    };
    let records = sides.map(|side| match side {
        Some(generic) => Record::of_generics_alone(vec![generic.clone()]),
        None => Record::of(name.to_string(), &Outcome::Absent),
    });
    Some(Change { name: name.clone(), harm, records, clauses, field })
}

/// The change in the declaration of the generic type that this is an instantiation of.
pub fn change_behind(pair: &Pair, ty: &Type) -> Option<Change> {
    let Type::Named(name, _) = ty else { return None };
    change(pair, name).filter(|it| !it.harm.comes_or_goes())
}

fn compare(sides @ [was, is]: [&Generic; 2], view: View) -> Option<(Vec<String>, Option<Name>)> {
    // A parameter may have been renamed.
    let [before, now] = sides.map(|generic| outline(generic, &is.parameters));
    let mut clauses = [redeclarations(&before, &now, None), field_moves(&before, &now)].concat();
    let base =
        |it: &Generic| it.base.as_ref().map_or("object".to_owned(), |base| spelled(&named(base, &is.parameters)));
    clauses.extend(differing("the base class", sides.map(base)));
    clauses.extend(differing("Pack", [was.pack, is.pack]));
    clauses.extend(differing("Size", [was.size, is.size]));
    clauses.extend(differing("the InlineArray's length", sides.map(|it| it.inline_array.unwrap_or(0))));
    if view == View::Marshalled {
        clauses.extend(differing("CharSet", sides.map(|it| format!("{:?}", it.charset))));
        for (earlier, field) in namesakes(&was.fields, &is.fields, |it| &it.name) {
            let what = format!("the MarshalAs of {}", field.name);
            clauses.extend(differing(&what, [earlier, field].map(|it| marshalling(it.marshal))));
        }
    }
    for held in &is.holds {
        let Some(earlier) = was.holds.iter().find(|it| it.name == held.name) else { continue };
        let name = spelled(&named(&held.name, &is.parameters));
        clauses.extend(redeclarations(earlier, held, Some(&name)));
        clauses.extend(field_moves(earlier, held).iter().map(|clause| format!("in {name}, {clause}")));
    }
    (!clauses.is_empty()).then(|| (clauses, first_changed_field(&before, &now)))
}

fn outline(generic: &Generic, parameters: &[Name]) -> Outline {
    let field = |it: &GenericField| FieldOutline {
        name: it.name.clone(),
        ty: Some(named(&it.ty, parameters)),
        offset: it.offset,
        size: None,
        arrives: None,
    };
    let fields = generic.fields.iter().map(field).collect();
    Outline { name: generic.name.to_string(), kind: Some(generic.kind), layout: Some(generic.layout), fields }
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
