//! Matches the names that people write against those in metadata, and writes those for people.

use itertools::Itertools;

use crate::command::error::Error;
use crate::model::{Constraint, Declaration, Name, Primitive, Type, unqualified, without_file_prefix};

fn dotted(name: &str) -> String {
    name.replace('+', ".")
}

/// The names that `wanted` spells in full or, if there are none, spells the end of.
pub fn matches<'a>(wanted: &str, names: impl Iterator<Item = &'a Name>) -> Vec<&'a Name> {
    let (plain, ending) = (dotted(wanted), format!(".{}", dotted(wanted)));
    let closeness = |name: &Name| match dotted(unqualified(name)) {
        _ if name == wanted => Some(0),
        full if full == plain => Some(1),
        full if full.ends_with(&ending) => Some(2),
        full => format!(".{}", without_file_prefix(&full)).ends_with(&ending).then_some(3),
    };
    names
        .filter_map(|name| Some((closeness(name)?, name)))
        .min_set_by_key(|(closeness, _)| *closeness)
        .into_iter()
        .map(|(_, name)| name)
        .collect()
}

/// The generic types that `wanted` names but for their arguments.
pub fn generic_matches<'a>(wanted: &str, names: &'a [Name]) -> Vec<&'a Name> {
    let bare = |name: &Name| name.split('+').map(|level| level.split('`').next().unwrap_or(level)).join("+").into();
    let bare_names: Vec<(Name, &Name)> = names.iter().filter(|it| it.contains('`')).map(|it| (bare(it), it)).collect();
    let found = matches(wanted, bare_names.iter().map(|(bare, _)| bare));
    bare_names.iter().filter(|(bare, _)| found.contains(&bare)).map(|(_, name)| *name).collect()
}

/// The state machines of the methods that `wanted` names: `Svc+<Fetch>d__0` for `Svc.Fetch`.
pub fn state_machines<'a>(wanted: &str, names: &'a [Name]) -> Vec<&'a Name> {
    let is_wanted = |method: Name| {
        let method = [method];
        !matches(wanted, method.iter()).is_empty() || !generic_matches(wanted, &method).is_empty()
    };
    let is_for_wanted = |name: &&Name| method_of(name).is_some_and(is_wanted);
    names.iter().filter(is_for_wanted).collect()
}

/// A local function's state machine is called `<<Outer>g__Local|0_0>d`, and Visual Basic's `VB$StateMachine_1_Fetch`.
fn method_of(state_machine: &str) -> Option<Name> {
    let (owner, own) = state_machine.rsplit_once('+')?;
    let (own, arity) = own.split_once('`').map_or((own, String::new()), |(own, arity)| (own, format!("`{arity}")));
    let method = match own.strip_prefix("VB$StateMachine_") {
        Some(numbered) => numbered.split_once('_')?.1,
        None => {
            own.strip_prefix('<')?.rsplit_once(">d").filter(|(_, rest)| rest.is_empty() || rest.starts_with("__"))?.0
        }
    };
    let method = method.split_once(">g__").map_or(method, |(_, local)| local.split('|').next().unwrap_or(local));
    Some(format!("{owner}+{method}{arity}").into())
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
    match nearest.is_empty() {
        true => error
            .with_help("clrlayout predict INPUT --summary lists an input's types, and --reference adds an assembly"),
        false => error.with_help(format!("did you mean {nearest}?")),
    }
}

/// `Lib.Buffer<T>`.
pub fn with_parameters(generic: &Declaration) -> String {
    generic.open_type().csharp(&generic.parameters, &str::to_owned)
}

/// `Buffer<int>`.
pub fn example_of(generic: &Declaration) -> String {
    let wants_class = |index: usize| generic.constraints.get(index).is_some_and(|it| it.contains(&Constraint::Class));
    let argument = |index: usize| if wants_class(index) { Type::Object } else { Primitive::Int.into() };
    Type::Named(generic.name.clone(), (0..generic.parameters.len()).map(argument).collect()).short_csharp_name()
}
