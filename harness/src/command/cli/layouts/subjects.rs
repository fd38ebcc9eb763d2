//! Chooses the types to show.

use itertools::Itertools;

use super::request::{Format, Request};
use crate::command::console::grouped;
use crate::command::error::{Error, Result};
use crate::command::input::Library;
use crate::command::source::Source;
use crate::model::is_compiler_made;
use crate::model::{Kind, Type};

pub struct Subjects {
    pub shown: Vec<Type>,
    /// What was left out, or why there is nothing.
    pub notes: Vec<String>,
}

/// The kinds of type that a person seldom wants in a table.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Unwanted {
    StaticClass,
    Delegate,
    CompilerMade,
}

impl Unwanted {
    fn of(library: &Library, ty: &Type) -> Option<Self> {
        let declaration = library.scope().declaration(ty).filter(|_| !library.selection.named().contains(ty))?;
        if is_compiler_made(ty) {
            Some(Self::CompilerMade)
        } else if library.selection.static_classes.contains(&declaration.name) {
            Some(Self::StaticClass)
        } else {
            (declaration.kind == Kind::Delegate).then_some(Self::Delegate)
        }
    }

    fn counted(self, count: usize) -> String {
        let (one, several) = match self {
            Self::StaticClass => ("static class", "static classes"),
            Self::Delegate => ("delegate", "delegates"),
            Self::CompilerMade => ("type that the compiler made", "types that the compiler made"),
        };
        format!("{} {}", grouped(count as u64), if count == 1 { one } else { several })
    }
}

pub fn choose(request: &Request, sources: &[Source]) -> Result<Subjects> {
    let libraries = || sources.iter().map(|source| &*source.library);
    let all = libraries().flat_map(|library| library.selection.subjects.iter().map(move |ty| (library, ty)));
    let (mut shown, mut unwanted) = (Vec::new(), Vec::new());
    for (library, ty) in all.unique_by(|(_, ty)| *ty) {
        match Unwanted::of(library, ty).filter(|_| request.format == Format::Table) {
            Some(kind) => unwanted.push(kind),
            None => shown.push(ty.clone()),
        }
    }

    let has_lines = request.records_generics() && libraries().any(|it| it.generic_definitions().next().is_some());
    let but = if has_lines { "; a change in its declaration fails a diff all the same" } else { "" };
    let mut notes: Vec<String> =
        libraries().filter_map(Library::note_on_generic_types).unique().map(|note| note + but).collect();
    if !unwanted.is_empty() {
        let kinds =
            unwanted.into_iter().sorted().dedup_with_count().map(|(count, kind)| kind.counted(count)).join(", ");
        notes.push(format!("left out {kinds}; --type and --format json show them"));
    }
    if shown.is_empty() && notes.is_empty() && !sources.is_empty() {
        if !request.input.excluded.is_empty() {
            return Err(Error::input("--exclude leaves no class or struct").with_help("give it a narrower pattern"));
        }
        if !request.input.patterns.is_empty() {
            return Err(Error::input(format!("no class or struct matches {}", request.input.patterns.join(" or ")))
                .with_help("* stands for any text, as in --match '*Vertex*'"));
        }
        notes.push("the input has no class or struct".to_owned());
    }
    Ok(Subjects { shown, notes })
}
