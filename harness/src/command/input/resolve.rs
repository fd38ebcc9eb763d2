//! Finds the type that a name stands for, and the nearest names when there is none.

use itertools::Itertools;

use super::library::Library;
use super::type_name;
use crate::command::error::{Error, Result};
use crate::model::{Name, Primitive, Scope, Storage, Type, unqualified};

fn dotted(name: &str) -> String {
    name.replace('+', ".")
}

/// The names that `wanted` spells in full or, if there are none, spells the end of.
pub fn matches<'a>(wanted: &str, names: impl Iterator<Item = &'a Name>) -> Vec<&'a Name> {
    let (plain, ending) = (dotted(wanted), format!(".{}", dotted(wanted)));
    let closeness = |name: &Name| match dotted(unqualified(name)) {
        _ if name == wanted => Some(0),
        full if full == plain => Some(1),
        full => full.ends_with(&ending).then_some(2),
    };
    names
        .filter_map(|name| Some((closeness(name)?, name)))
        .min_set_by_key(|(closeness, _)| *closeness)
        .into_iter()
        .map(|(_, name)| name)
        .collect()
}

/// A name as C# writes it, with a generic type's arguments left blank.
pub fn readable(name: &str) -> String {
    let level = |level: &str| match level
        .rsplit_once('`')
        .and_then(|(simple, arity)| Some((simple, arity.parse::<u8>().ok()?)))
    {
        Some((simple, arity)) => format!("{simple}<{}>", ",".repeat(usize::from(arity.saturating_sub(1)))),
        None => level.to_owned(),
    };
    name.split('+').map(level).join(".")
}

pub fn not_found<'a>(wanted: &str, names: impl Iterator<Item = &'a Name>) -> Error {
    let simple = |name: &str| {
        name.rsplit(['.', '+']).next().and_then(|last| last.split('`').next()).unwrap_or(name).to_lowercase()
    };
    let target = simple(wanted);
    let near = names.unique().filter_map(|name| {
        let distance = strsim::damerau_levenshtein(&target, &simple(name));
        (distance <= target.len().div_ceil(3).min(3)).then_some((distance, name))
    });
    let nearest =
        near.min_set_by_key(|(distance, _)| *distance).into_iter().take(3).map(|(_, name)| readable(name)).join(" or ");
    let error = Error::input(format!("there is no type {}", readable(wanted)));
    if nearest.is_empty() { error } else { error.with_help(format!("did you mean {nearest}?")) }
}

/// Spells `System.Int32` as `int` and so on, as signatures must.
pub fn use_keywords(ty: &mut Type) {
    let builtins: Vec<Type> =
        Primitive::ALL.map(Type::from).into_iter().chain([Type::Object, Type::String, Type::Void]).collect();
    for part in ty.parts_mut() {
        part.rewrite(&mut |part| {
            let same = |builtin: &&Type| matches!((&*part, builtin.builtin_names()), (Type::Named(name, _), Some((_, full))) if name == full);
            if let Some(builtin) = builtins.iter().find(same) {
                *part = builtin.clone();
            }
        });
    }
}

/// Brings a resolved type into the form in which it is asked about, or says why it cannot be.
pub fn into_subject(mut ty: Type, scope: &Scope<'_>) -> Result<Type> {
    use_keywords(&mut ty);
    // On a reference type, `?` is only an annotation.
    ty.rewrite(&mut |part| {
        if let Type::Named(name, arguments) = part
            && name == "System.Nullable`1"
            && let [inner] = arguments.as_slice()
            && matches!(scope.storage(inner), Storage::Reference)
        {
            *part = inner.clone();
        }
    });
    let ty = as_declared(ty);
    scope.validate_type(&ty, 0, None).map_err(Error::input)?;
    let has_instances = scope
        .declaration(&ty)
        .map_or(matches!(ty, Type::Array(..)), |it| it.kind != crate::Kind::Interface && it.name != "System.Void");
    if has_instances {
        Ok(ty)
    } else {
        Err(Error::input(format!("{ty} has no layout: only classes, structs and arrays do")))
    }
}

/// As a subject, `int` is the struct `System.Int32`.
pub fn as_declared(ty: Type) -> Type {
    ty.builtin_names().map_or(ty, |(_, full)| Type::named(full))
}

/// Compilers make names, such as `<>c`, that only their exact spelling can stand for.
pub(super) fn parse_wanted(text: &str, own: &[Name]) -> Result<Type> {
    if own.iter().any(|name| name == text) {
        Ok(Type::named(text))
    } else {
        type_name::parse(text).map(as_declared).map_err(Error::input)
    }
}

fn rename(types: &mut [Type], mut choose: impl FnMut(&mut Name)) {
    for ty in types {
        ty.rewrite(&mut |part| {
            if let Type::Named(name, _) = part {
                choose(name);
            }
        });
    }
}

/// Resolves the names of the inputs' own types and of those that are known already, and returns the others.
pub(super) fn known_names(types: &mut [Type], own: &[Name], library: &Library) -> Result<Vec<Name>> {
    let (mut unresolved, mut ambiguity) = (Vec::new(), None);
    rename(types, |name| {
        let builtin = || matches(name, library.common_framework_names().into_iter());
        match matches(name, own.iter()).as_slice() {
            [only] => *name = (*only).clone(),
            [] if library.corpus.get(name).is_some() => {}
            [] => match builtin().first() {
                Some(&found) => *name = found.clone(),
                None => unresolved.push(name.clone()),
            },
            several => ambiguity = Some(format!("{} could be {}", readable(name), several.iter().join(" or "))),
        }
    });
    ambiguity.map_or(Ok(unresolved), |problem| Err(Error::input(problem)))
}

/// Resolves names against all that could be imported, and returns those to import.
pub(super) fn other_names(
    types: &mut [Type],
    unresolved: &[Name],
    available: &[Name],
    own: &[Name],
) -> Result<Vec<Name>> {
    let mut roots = Vec::new();
    for wanted in unresolved {
        // The framework has many private namesakes, nested or deep in a namespace, of its public types.
        let best = matches(wanted, available.iter())
            .into_iter()
            .min_by_key(|name| (name.contains('+'), !name.starts_with("System.")));
        let found = best.ok_or_else(|| not_found(wanted, own.iter().chain(available)))?;
        rename(types, |name| {
            if name == wanted {
                *name = found.clone();
            }
        });
        roots.push(found.clone());
    }
    Ok(roots)
}
