//! The kinds of warning, and how many types have each. Over a whole package they come by the thousand.

use std::collections::{BTreeMap, BTreeSet};

use clap::ValueEnum;

use super::side::Side;
use super::{call, facts};
use crate::command::console::{counted, some_of};
use crate::model::Type;

/// Up to this many types with warnings are easily seen among the tables.
const FEW: usize = 5;

pub(super) type Warning = (WarningKind, String);

/// The worst comes first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, ValueEnum)]
pub enum WarningKind {
    /// It can meet a defect of the runtime
    Defect,
    /// It is corrupted when published ReadyToRun
    ReadyToRun,
    /// Marshalling cuts a field short, or writes over one
    LostData,
    /// It does not arrive whole when passed by value
    ByValue,
    /// A field or an array's element is misaligned
    Misaligned,
    /// The Marshal class disagrees with a P/Invoke
    MarshalSize,
    /// Marshalling gives a field another width
    Resized,
}

impl WarningKind {
    pub fn all_of(sides: &[Side<'_>], ty: &Type) -> BTreeSet<Self> {
        let of_side = |side: &Side<'_>| {
            let of_elements = facts::misaligned_elements(side, ty).map(|words| (Self::Misaligned, words));
            side.remarks.warnings(ty).into_iter().chain(call::warnings_with_kinds(side, ty)).chain(of_elements)
        };
        sides.iter().flat_map(of_side).map(|(kind, _)| kind).collect()
    }

    /// As `--warning` takes it, and what its help says of it.
    fn name_and_words(self) -> (String, String) {
        let value = self.to_possible_value().expect("no kind is hidden");
        (value.get_name().to_owned(), value.get_help().map(ToString::to_string).unwrap_or_default())
    }
}

#[derive(Default)]
pub struct WarningCounts {
    types: usize,
    names: BTreeMap<WarningKind, Vec<String>>,
}

impl WarningCounts {
    pub fn add(&mut self, sides: &[Side<'_>], ty: &Type) {
        let kinds = WarningKind::all_of(sides, ty);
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
