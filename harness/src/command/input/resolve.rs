//! Finds the type that a `--type` stands for.

use itertools::Itertools;

use super::library::Library;
use super::names::{example_of, generic_matches, matches, not_found, readable, state_machines, with_parameters};
use super::type_name;
use crate::command::error::{Error, Result};
use crate::command::host::AvailableNames;
use crate::model::{Declaration, Kind, Name, Scope, Storage, Type};

/// Brings a resolved type into the form in which it is asked about, or says why it cannot be.
pub fn into_subject(mut ty: Type, scope: &Scope<'_>) -> Result<Type> {
    ty.use_keywords();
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
    refuse_if_open(&ty, scope)?;
    scope.validate_type(&ty, 0, None).map_err(Error::input)?;
    let has_instances = scope
        .declaration(&ty)
        .map_or(matches!(ty, Type::Array(..)), |it| it.kind != Kind::Interface && it.name != "System.Void");
    if has_instances {
        Ok(ty)
    } else {
        Err(Error::input(format!("{ty} has no layout: only classes, structs and arrays do"))
            .with_help("name a class or a struct that has a field of that type, or that implements it"))
    }
}

fn refuse_if_open(ty: &Type, scope: &Scope<'_>) -> Result<()> {
    let mut open = None;
    ty.walk(&mut |part| {
        let lacks_arguments = matches!(part, Type::Named(_, arguments) if arguments.is_empty());
        open = open.or(scope.declaration(part).filter(|it| lacks_arguments && !it.parameters.is_empty()));
    });
    open.map_or(Ok(()), |generic| {
        Err(Error::input(format!("{} is generic, and only an instantiation has a layout", with_parameters(generic)))
            .with_help(format!("give its arguments, as in --type '{}'", example_of(generic))))
    })
}

/// As a subject, `int` is the struct `System.Int32`.
pub fn as_declared(ty: Type) -> Type {
    ty.builtin_names().map_or(ty, |(_, full)| Type::named(full))
}

/// Other compilers than C#'s make names that only their exact spelling can stand for.
fn parse_wanted(text: &str, own: &[Name]) -> Result<Type> {
    match own.iter().find(|name| *name == text) {
        Some(name) => Ok(Type::named(name.clone())),
        None => type_name::parse(text).map(as_declared).or_else(|problem| {
            let printed = own.iter().find(|name| Type::named((*name).clone()).csharp_name() == text);
            printed.map(|name| Type::named(name.clone())).ok_or_else(|| {
                Error::input(problem).with_help("write it as C# does, and in quotes, as in --type 'List<int>'")
            })
        }),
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

/// Parses `wanted` into `types`. Resolves the names of the inputs' own types and of those that are known already, and
/// returns the others.
pub(super) fn known_names(wanted: &[String], types: &mut Vec<Type>, library: &Library) -> Result<Vec<Name>> {
    *types = wanted.iter().map(|text| parse_wanted(text, &library.selection.own)).try_collect()?;
    types.iter_mut().for_each(|ty| drop_own_parameters(ty, library));
    let (mut unresolved, mut ambiguity) = (Vec::new(), None);
    rename(types, |name| match candidates(name, library).as_slice() {
        [] => unresolved.push(name.clone()),
        [only] => *name = (*only).clone(),
        several => ambiguity = Some(format!("{} could be {}", readable(name), several.iter().join(" or "))),
    });
    ambiguity.map_or(Ok(unresolved), |problem| Err(Error::input(problem)))
}

/// `Buffer<T>`, as we print it, is the generic type itself.
fn drop_own_parameters(ty: &mut Type, library: &Library) {
    let Type::Named(name, arguments) = ty else { return };
    let is_parameter = |generic: &Declaration, argument: &Type| matches!(argument, Type::Named(it, _) if generic.parameters.contains(it) && candidates(it, library).is_empty());
    let generic = matches(name, library.selection.own.iter()).first().and_then(|found| library.corpus.get(found));
    if generic.is_some_and(|generic| arguments.iter().any(|argument| is_parameter(generic, argument))) {
        arguments.clear();
    }
}

/// What a name can stand for among the types at hand. The user's own come first.
fn candidates<'a>(name: &Name, library: &'a Library) -> Vec<&'a Name> {
    let declarations = library.corpus.declarations().iter();
    let dependencies = declarations.filter(|it| !it.is_framework() && it.missing.is_none()).map(|it| &it.name);
    let searches: [&dyn Fn() -> Vec<&'a Name>; 6] = [
        &|| matches(name, library.selection.own.iter()),
        &|| library.corpus.get(name).map(|it| &it.name).into_iter().collect(),
        &|| generic_matches(name, &library.selection.own),
        &|| matches(name, dependencies.clone()),
        &|| matches(name, library.common_framework_names().into_iter()).into_iter().take(1).collect(),
        &|| state_machines(name, &library.selection.own),
    ];
    searches.iter().map(|search| search()).find(|found| !found.is_empty()).unwrap_or_default()
}

/// Resolves names against all that could be imported, and returns those to import.
pub(super) fn other_names(
    types: &mut [Type],
    unresolved: &[Name],
    available: &AvailableNames,
    library: &Library,
) -> Result<Vec<Name>> {
    let AvailableNames { in_source, in_assemblies } = available;
    let mut roots = Vec::new();
    for wanted in unresolved {
        let of_user = match matches(wanted, in_source.iter()).as_slice() {
            [] => generic_matches(wanted, in_source).first().copied(),
            [only] => Some(*only),
            several => {
                return Err(Error::input(format!("{} could be {}", readable(wanted), several.iter().join(" or "))));
            }
        };
        // The framework has many private namesakes, nested or deep in a namespace, of its public types.
        let of_framework = || {
            let found = matches(wanted, in_assemblies.iter());
            found.into_iter().min_by_key(|name| (name.contains('+'), !name.starts_with("System.")))
        };
        let all = || library.selection.own.iter().chain(in_source).chain(in_assemblies);
        let found = of_user.or_else(of_framework).ok_or_else(|| not_found(wanted, all()))?;
        rename(types, |name| {
            if name == wanted {
                *name = found.clone();
            }
        });
        roots.push(found.clone());
    }
    Ok(roots)
}
