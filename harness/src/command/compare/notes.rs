//! What a reader of a comparison's results has to know.

use itertools::Itertools;

use super::kind::ComparisonKind;
use super::pair::Pair;
use crate::command::console::{counted, grouped};
use crate::model::View;

impl Pair {
    pub fn notes(&self) -> Vec<String> {
        let of_inputs = self.sources().into_iter().flat_map(|source| source.library.notes.all());
        let assumed = self.sources().into_iter().filter_map(|source| source.library.note_on_assumptions());
        // A lock holds their declarations, which says nothing of another runtime.
        let are_guarded = self.kind == ComparisonKind::Lock && self.from.runtime == self.to.runtime;
        let generic = self.to.library.note_on_generic_types().filter(|_| !are_guarded && self.dumps().is_empty());
        of_inputs
            .chain(assumed)
            .chain(generic)
            .chain(self.note_on_rules())
            .chain(self.note_on_calls())
            .chain(self.note_on_dump())
            .unique()
            .collect()
    }

    fn note_on_calls(&self) -> Option<String> {
        let advice = if self.kind == ComparisonKind::Lock { "; record again to lock that" } else { "" };
        (self.to.view == View::Marshalled && !self.to.knows_calls).then(|| {
            format!(
                "this compares what Marshal.SizeOf and OffsetOf say, which is not always what a call passes{advice}"
            )
        })
    }

    fn note_on_dump(&self) -> Option<String> {
        let dump = *self.dumps().first()?;
        let (shared, all) = (grouped(self.subjects().len() as u64), counted(dump.subjects.len() as u64, "type"));
        Some(format!(
            "a dump has only the types that were in use; both sides have {shared} of the {all} in {}",
            dump.file
        ))
    }

    fn note_on_rules(&self) -> Option<String> {
        let (rules, runtime) = (self.from.fallback_runtime()?, self.from.runtime);
        Some(if self.from.kind.rules_of() == Some(runtime) {
            format!("there are no rules for {runtime} itself, so it was predicted with those of {rules}")
        } else {
            format!("predicted with the rules of {rules}")
        })
    }
}
