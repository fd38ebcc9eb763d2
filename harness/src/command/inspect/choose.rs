//! Finds the types in a dump that a `--type` stands for.

use itertools::Itertools;

use super::dump::Dump;
use crate::command::error::{Error, Result};
use crate::command::input::names::{generic_matches, matches, not_found};
use crate::command::input::resolve::as_declared;
use crate::command::input::{Library, type_name};
use crate::command::inspector::{Address, LoadedType};
use crate::model::{Kind, Name, Type};

/// Each type with its method table. A generic type with no arguments stands for all of its instantiations.
pub fn types(dump: &mut Dump, texts: &[String]) -> Result<Vec<(Type, Address)>> {
    let loaded = dump.inspector.loaded_types()?;
    let mut chosen = Vec::new();
    for text in texts {
        // Other compilers than C#'s make names that only their exact spelling can stand for.
        let wanted = type_name::parse(text).unwrap_or_else(|_| Type::named(text));
        let (generic, plain): (Vec<&LoadedType>, Vec<&LoadedType>) =
            loaded.iter().filter(|it| fits(&wanted, &Type::named(it.name.clone()))).partition(|it| it.is_generic);
        dump.describe(&plain.iter().map(|it| it.method_table).collect::<Vec<Address>>())?;
        let mut found = among_known(dump, text, &wanted);
        if found.is_empty() && !generic.is_empty() {
            // An instantiation that has no objects, as of a static class, takes a search.
            let names: Vec<&Name> = generic.iter().map(|it| &it.name).collect();
            dump.describe(&dump.inspector.instantiations(&names)?)?;
            found = among_known(dump, text, &wanted);
        }
        if found.is_empty() {
            return Err(absent(dump, text, &wanted, &loaded));
        }
        chosen.extend(found);
    }
    Ok(chosen.into_iter().unique().collect())
}

fn among_known(dump: &Dump, text: &str, wanted: &Type) -> Vec<(Type, Address)> {
    let library = dump.library();
    let located = dump.locate(&library);
    let is_runtimes_name = |ty: &Type| dump.tables[&located[ty]].ty.name == text;
    let is_wanted = |ty: &&Type| fits(wanted, ty) || ty.csharp_name() == text || is_runtimes_name(ty);
    let has_layout = |ty: &&Type| library.scope().declaration(ty).is_none_or(|it| it.kind != Kind::Interface);
    let found = closest(wanted, located.keys().filter(is_wanted).filter(has_layout).sorted().collect(), &library);
    found.into_iter().map(|ty| (ty.clone(), located[ty])).collect()
}

fn fits(wanted: &Type, ty: &Type) -> bool {
    match (as_declared(wanted.clone()), as_declared(ty.clone())) {
        (Type::Named(wanted, wanted_arguments), Type::Named(name, arguments)) => {
            let names = [name];
            let is_named = !matches(&wanted, names.iter()).is_empty() || !generic_matches(&wanted, &names).is_empty();
            is_named && wanted_arguments.iter().zip(&arguments).all(|(wanted, argument)| fits(wanted, argument))
        }
        (Type::Array(wanted, wanted_rank), Type::Array(element, rank)) => {
            wanted_rank == rank && fits(&wanted, &element)
        }
        (Type::Pointer(wanted), Type::Pointer(target)) => fits(&wanted, &target),
        _ => false,
    }
}

/// A name in full comes before the end of one, and the user's own types before the framework's.
fn closest<'a>(wanted: &Type, found: Vec<&'a Type>, library: &Library) -> Vec<&'a Type> {
    let scope = library.scope();
    let distance = |ty: &&Type| {
        let declaration = scope.declaration_or_element(ty);
        (as_declared(wanted.clone()) != **ty, declaration.is_none_or(|it| it.is_framework()))
    };
    found.into_iter().min_set_by_key(distance)
}

fn absent(dump: &Dump, text: &str, wanted: &Type, loaded: &[LoadedType]) -> Error {
    let error = Error::input(format!("{}: no class, struct or array {text} is in use there", dump.inspector.name));
    let is_other = |name: &&Name| !fits(wanted, &Type::named((*name).clone()));
    match not_found(text, loaded.iter().map(|it| &it.name).filter(is_other)).help() {
        Some(suggestion) => error.with_help(suggestion),
        None => error.with_help("without --type, the types on the heap are listed"),
    }
}
