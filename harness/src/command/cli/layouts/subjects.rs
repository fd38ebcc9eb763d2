//! Chooses the types to show.

use itertools::Itertools;

use super::request::{Format, Request};
use crate::command::console::counted;
use crate::command::source::Source;
use crate::model::Type;

pub struct Subjects {
    pub shown: Vec<Type>,
    /// What was left out, or why there is nothing.
    pub notes: Vec<String>,
}

pub fn choose(request: &Request, sources: &[Source]) -> Subjects {
    let all = sources.iter().flat_map(|source| &source.library.subjects).unique().cloned();
    // A person seldom wants the closures and state machines that a compiler makes.
    let shows_all = request.format == Format::Json || !request.input.types.is_empty();
    let (shown, hidden): (Vec<Type>, Vec<Type>) = all.partition(|ty| shows_all || !ty.metadata_name().contains('<'));
    let mut notes = Vec::new();
    if !hidden.is_empty() {
        let count = counted(hidden.len() as u64, "type");
        notes.push(format!("left out {count} that the compiler made; --type and --format json show them"));
    } else if shown.is_empty() && !sources.is_empty() {
        notes.push("the input has no class or struct that is not generic; --type names an instantiation".to_owned());
    }
    Subjects { shown, notes }
}
