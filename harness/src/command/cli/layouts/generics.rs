//! Spreads the generic types over a recording's lines, so that a change in one changes only a line near its name.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::command::record::{Generic, Record};
use crate::command::source::{Source, generics_of, with_source};
use crate::model::Type;

#[derive(Default)]
pub struct Generics {
    by_subject: FxHashMap<Type, Vec<Generic>>,
    /// For a source that has no other.
    pub own_line: Option<Record>,
}

impl Generics {
    /// Each goes to the subject whose name comes next, which is its first instantiation if it has any.
    pub fn of(source: &Source) -> Self {
        let mut by_name = generics_of(source);
        let all = source.library.generic_definitions().filter_map(|it| by_name.remove(&it.name));
        let subjects: BTreeMap<String, &Type> = source.subjects().iter().map(|ty| (ty.metadata_name(), ty)).collect();
        let Some(&last) = subjects.values().last() else {
            let all = Some(all.collect::<Vec<Generic>>()).filter(|all| !all.is_empty());
            return Self {
                own_line: all.map(|all| with_source(source, Record::of_generics_alone(all))),
                ..Self::default()
            };
        };
        let mut by_subject: FxHashMap<Type, Vec<Generic>> = FxHashMap::default();
        for generic in all {
            let next = subjects.range(generic.name.to_string()..).next().map_or(last, |(_, ty)| ty);
            by_subject.entry(next.clone()).or_default().push(generic);
        }
        // An empty list tells a library that has none from a recording that was written before they were in one.
        if by_subject.is_empty() && source.library.has_users_code() {
            by_subject.insert(last.clone(), Vec::new());
        }
        Self { by_subject, own_line: None }
    }

    pub fn on_line_of(&self, ty: &Type) -> Option<Vec<Generic>> {
        self.by_subject.get(ty).cloned()
    }
}
