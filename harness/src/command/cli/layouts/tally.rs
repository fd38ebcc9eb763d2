//! Counts the types that had no answer or were left out, for the notes at the end.

use rustc_hash::FxHashSet;

use crate::command::console::{counted, grouped};
use crate::command::probe::Death;
use crate::command::show::{Side, Verdict, WarningCounts, call, is_settled};
use crate::command::source::Source;
use crate::model::Type;

#[derive(Default)]
pub struct Tally {
    pub unanswered: u64,
    pub warnings: WarningCounts,
    /// A source's position, and a type whose own answer there is that the process failed.
    faults: FxHashSet<(usize, Type)>,
    agreeing: u64,
    /// Those of `agreeing` whose tables would have had a warning or a note.
    agreeing_with_remarks: u64,
}

impl Tally {
    pub fn count_answers(&mut self, sides: &[Side<'_>], types: &[Type]) {
        for ty in types {
            let outcomes = sides.iter().map(|side| side.layouts.outcome(ty));
            self.unanswered += u64::from(!outcomes.clone().all(is_settled));
            let faults = outcomes.enumerate().filter(|(_, outcome)| outcome.is_fault());
            self.faults.extend(faults.map(|(position, _)| (position, ty.clone())));
        }
    }

    /// For `--different`.
    pub fn leave_out_agreeing(&mut self, sides: &[Side<'_>], types: &mut Vec<Type>) {
        for ty in types.extract_if(.., |ty| Verdict::of(sides, ty).is_agreement()) {
            self.agreeing += 1;
            let has_remarks = |it: &Side<'_>| !it.remarks.about(&ty).is_empty() || !call::warnings(it, &ty).is_empty();
            self.agreeing_with_remarks += u64::from(sides.iter().any(has_remarks));
        }
    }

    /// A process can also fail on a part of a type, or on a side question such as its marshalled layout.
    pub fn notes_on_unshown_deaths(&self, sources: &[Source]) -> Vec<String> {
        let mut notes = Vec::new();
        for (position, source) in sources.iter().enumerate() {
            let is_unshown = |death: &Death| !self.faults.contains(&(position, death.subject.clone()));
            for death in source.kind.deaths().into_iter().filter(is_unshown) {
                notes.push(format!("on {}, in a further question about {}, {death}", source.label, death.subject));
            }
        }
        notes
    }

    pub fn note_on_agreeing(&self) -> String {
        let note = format!("left out {} on which the runtimes agree", counted(self.agreeing, "type"));
        match self.agreeing_with_remarks {
            0 => note,
            count => format!("{note}, {} with a warning or a note that shows without --different", grouped(count)),
        }
    }

    pub fn note_on_unanswered(&self) -> Option<String> {
        (self.unanswered > 0).then(|| format!("there is no answer for {}", counted(self.unanswered, "type")))
    }
}
