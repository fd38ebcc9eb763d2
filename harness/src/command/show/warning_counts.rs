//! How many types have each kind of warning. Over a whole package they come by the thousand.

use std::collections::{BTreeMap, BTreeSet};

use super::side::Side;
use super::warning_kind::WarningKind;
use super::{call, facts};
use crate::command::console::{counted, some_of};
use crate::model::Type;

/// Up to this many types with warnings are easily seen among the tables.
const FEW: usize = 5;

pub fn kinds_of_warning(sides: &[Side<'_>], ty: &Type) -> BTreeSet<WarningKind> {
    let of_side = |side: &Side<'_>| {
        let of_elements = facts::misaligned_elements(side, ty).map(|words| (WarningKind::Misaligned, words));
        side.remarks.warnings(ty).into_iter().chain(call::warnings_with_kinds(side, ty)).chain(of_elements)
    };
    sides.iter().flat_map(of_side).map(|(kind, _)| kind).collect()
}

#[derive(Default)]
pub struct WarningCounts {
    types: usize,
    names: BTreeMap<WarningKind, Vec<String>>,
}

impl WarningCounts {
    pub fn add(&mut self, sides: &[Side<'_>], ty: &Type) {
        let kinds = kinds_of_warning(sides, ty);
        self.types += usize::from(!kinds.is_empty());
        kinds.into_iter().for_each(|kind| self.names.entry(kind).or_default().push(ty.csharp_name()));
    }

    /// A line for each kind. A summary has none of the warnings themselves, so there even a few are counted.
    pub fn notes(&self, is_summary: bool) -> Vec<String> {
        let note = |(kind, names): (&WarningKind, &Vec<String>)| {
            let ((name, words), types) = (kind.name_and_words(), counted(names.len() as u64, "type"));
            format!("{words}: {types} ({}); --warning {name} shows them", some_of(names))
        };
        self.names.iter().filter(|_| is_summary || self.types > FEW).map(note).collect()
    }

    /// For a run that has shown only this kind.
    pub fn note_on(&self, kind: WarningKind) -> String {
        format!("{} with a warning of the kind {}", counted(self.types as u64, "type"), kind.name_and_words().0)
    }
}
