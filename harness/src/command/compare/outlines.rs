//! How a type's outline has changed, in clauses such as "Id was int and is now float".

use itertools::Itertools;

use super::namesakes::Namesakes;
use crate::command::record::{FieldOutline, Outline, Recording};
use crate::model::{Arrival, Kind, LayoutKind, Name};

/// In the order of `now`.
pub fn namesakes<'a, T>(before: &'a [T], now: &'a [T], name: fn(&T) -> &Name) -> Vec<(&'a T, &'a T)> {
    let pairs = Namesakes::of([now, before], name).pairs;
    pairs.into_iter().map(|[later, earlier]| (&before[earlier], &now[later])).collect()
}

pub fn spelled(name: &str) -> String {
    Recording::field_type(name).csharp_name()
}

/// `held` is the type's name, if it is not the one that the finding is about.
pub fn redeclarations(before: &Outline, now: &Outline, held: Option<&str>) -> Vec<String> {
    let (it, mut clauses) = (held.unwrap_or("it"), Vec::new());
    if let Some((was, is)) = before.kind.zip(now.kind).filter(|(was, is)| was != is) {
        clauses.push(format!("{it} was {} and is now {}", kind_words(was), kind_words(is)));
    }
    if let Some((was, is)) = before.layout.zip(now.layout).filter(|(was, is)| !was.may_be(*is)) {
        clauses.push(format!("{it} was {} and is now {}", was.csharp(), is.csharp()));
    }
    for (earlier, field) in namesakes(&before.fields, &now.fields, |it| &it.name) {
        let Some((was, is)) = earlier.ty.as_ref().zip(field.ty.as_ref()) else { continue };
        if was == is || Recording::field_type(was) == Recording::field_type(is) {
            continue;
        }
        let what = match held {
            Some(name) if now.kind == Some(Kind::Enum) => format!("the underlying type of {name}"),
            Some(name) => format!("{name}.{}", field.name),
            None => field.name.to_string(),
        };
        clauses.push(format!("{what} was {} and is now {}", spelled(was), spelled(is)));
    }
    clauses
}

pub fn field_moves(before: &Outline, now: &Outline) -> Vec<String> {
    let mut clauses = Vec::new();
    for (these, those, what) in [(before, now, "gone"), (now, before, "new")] {
        let others = those.fields.iter().counts_by(|it| &it.name);
        let alone = these.fields.iter().filter(|it| !others.contains_key(&it.name));
        clauses.extend(alone.map(|it| format!("{} is {what}", it.name)));
    }
    let shared = namesakes(&before.fields, &now.fields, |it| &it.name);
    let offsets = |(earlier, field): &(&FieldOutline, &FieldOutline)| earlier.offset.zip(field.offset);
    for pair in &shared {
        if let Some((was, is)) = offsets(pair).filter(|(was, is)| was != is) {
            clauses.push(format!("{} was at {was} and is now at {is}", pair.1.name));
        }
    }
    // A generic struct has no marshalled offsets of its own, so its order is all that there is to go by.
    let reordered = !before.fields.iter().map(|it| &it.name).eq(now.fields.iter().map(|it| &it.name));
    if clauses.is_empty() && reordered && shared.iter().any(|pair| offsets(pair).is_none()) {
        clauses.push("the fields are in another order".to_owned());
    }
    clauses
}

/// The fields that keep their type, and are marshalled to another width.
pub fn resizings(before: &Outline, now: &Outline) -> Vec<String> {
    let clause = |(earlier, field): (&FieldOutline, &FieldOutline)| {
        let (was, is) = earlier.size.zip(field.size).filter(|(was, is)| was != is)?;
        (field.ty.is_some() && earlier.ty == field.ty).then(|| resizing(&field.name, was, is))
    };
    namesakes(&before.fields, &now.fields, |it| &it.name).into_iter().filter_map(clause).collect()
}

pub fn resizing(name: &str, was: u64, is: u64) -> String {
    format!("the size of {name} was {was} and is now {is}")
}

pub fn cuts(before: &Outline, now: &Outline) -> Vec<String> {
    let clause = |(earlier, field): (&FieldOutline, &FieldOutline)| match earlier.arrives.zip(field.arrives)? {
        (Arrival::Whole, Arrival::FirstElement) => {
            Some(format!("only the first element of {} crosses now", field.name))
        }
        (Arrival::FirstElement, Arrival::Whole) => Some(format!("all elements of {} cross now", field.name)),
        _ => None,
    };
    namesakes(&before.fields, &now.fields, |it| &it.name).into_iter().filter_map(clause).collect()
}

fn kind_words(kind: Kind) -> &'static str {
    match kind {
        Kind::Struct => "a struct",
        Kind::RefStruct => "a ref struct",
        Kind::Class => "a class",
        Kind::Enum => "an enum",
        Kind::Interface => "an interface",
        Kind::Delegate => "a delegate",
    }
}

/// The first of the user's fields that is declared otherwise than the one that was in its place.
pub fn first_changed_field(before: &Outline, now: &Outline) -> Option<Name> {
    let is_explicit = now.layout == Some(LayoutKind::Explicit);
    let [mut earlier, mut fields] = [before, now].map(|it| it.fields.iter().filter(|field| field.ty.is_some()));
    let is_alike = |was: &FieldOutline, is: &FieldOutline| {
        (&was.name, &was.ty) == (&is.name, &is.ty) && (!is_explicit || was.offset == is.offset)
    };
    fields.find(|field| earlier.next().is_none_or(|was| !is_alike(was, field))).map(|field| field.name.clone())
}
