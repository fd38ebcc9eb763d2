//! What there is to add to an answer: what was assumed, why a type is refused, and the defects that it can meet.

use std::cell::RefCell;

use rustc_hash::FxHashMap;

use super::published::Published;
use super::warning_kind::{Warning, WarningKind};
use super::{by_value, misaligned};
use crate::command::source::{Layouts, Source};
use crate::model::{Corpus, Outcome, Type};
use crate::predict::Predictor;

pub struct Remarks<'a> {
    layouts: &'a Layouts<'a>,
    pub predictor: Predictor<'a>,
    published: Option<Published<'a>>,
    warnings: RefCell<FxHashMap<Type, Vec<Warning>>>,
}

impl<'a> Remarks<'a> {
    pub fn new(layouts: &'a Layouts<'a>, local: &'a Corpus) -> Self {
        let (predictor, published) = (layouts.source.predictor(local), Published::of(layouts.source));
        Self { layouts, predictor, published, warnings: RefCell::default() }
    }

    pub fn about(&self, ty: &Type) -> Vec<String> {
        [self.notes(ty), self.warnings_in_words(ty)].concat()
    }

    pub fn notes(&self, ty: &Type) -> Vec<String> {
        let outcome = self.layouts.outcome(ty);
        let library = &self.layouts.source.library;
        let mut assumptions = library.assumptions_about(ty);
        assumptions.extend(library.note_on_namesakes(ty));
        if matches!(outcome, Outcome::Absent | Outcome::Unknown(_)) {
            return assumptions;
        }
        assumptions.into_iter().chain(self.predicted_reason(ty)).chain(self.left_to_jit(ty)).collect()
    }

    pub fn warnings_in_words(&self, ty: &Type) -> Vec<String> {
        self.warnings(ty).into_iter().map(|(_, words)| words).collect()
    }

    pub(super) fn warnings(&self, ty: &Type) -> Vec<Warning> {
        self.warnings.borrow_mut().entry(ty.clone()).or_insert_with(|| self.find_warnings(ty)).clone()
    }

    fn find_warnings(&self, ty: &Type) -> Vec<Warning> {
        let outcome = self.layouts.outcome(ty);
        if matches!(outcome, Outcome::Absent | Outcome::Unknown(_)) {
            return Vec::new();
        }
        let warnings = [
            (WarningKind::Defect, self.defect(ty)),
            (WarningKind::Defect, self.gc_map(ty)),
            (WarningKind::Defect, self.statics(ty)),
            (WarningKind::ReadyToRun, self.published.as_ref().and_then(|published| published.warning(ty, outcome))),
            (WarningKind::Misaligned, misaligned::warning(self.layouts, ty)),
            (WarningKind::ByValue, by_value::warning(self.layouts, ty)),
        ];
        warnings.into_iter().filter_map(|(kind, words)| Some((kind, words?))).collect()
    }

    /// A runtime seldom says which rule a type breaks, and in a cycle it refuses every member alike.
    fn predicted_reason(&self, ty: &Type) -> Option<String> {
        let source = self.layouts.source;
        if !source.abilities().loads_types || self.layouts.outcome(ty).refusal().is_none() {
            return None;
        }
        Some(format!(
            "the predicted reason on {}: {}",
            source.runtime,
            self.predictor.outcome(ty, source.view).refusal()?
        ))
    }

    fn left_to_jit(&self, ty: &Type) -> Option<String> {
        let runtime = self.layouts.source.runtime;
        let is_left = self.layouts.outcome(ty).is_left_to_jit();
        is_left.then(|| {
            format!("on {runtime} code that uses this type is left to the JIT, so this is the runtime's layout")
        })
    }

    fn gc_map(&self, ty: &Type) -> Option<String> {
        let mistakes = self.layouts.outcome(ty).wrong_gc_map()?.mistakes().join(", and ");
        let runtime = self.layouts.source.runtime;
        Some(format!("warning: on {runtime} the garbage collector {mistakes} [wrong-gc-map]. That corrupts the heap."))
    }

    fn statics(&self, ty: &Type) -> Option<String> {
        let (misplaced, runtime) = (self.layouts.outcome(ty).misplaced_static()?.words(), self.layouts.source.runtime);
        Some(format!("warning: {runtime} {misplaced}, when the types are touched in this order [misplaced-static]."))
    }

    fn defect(&self, ty: &Type) -> Option<String> {
        let Source { runtime, view, .. } = *self.layouts.source;
        let defect = self.predictor.defect(ty, self.layouts.source.patched(), view)?;
        Some(format!("warning: on {runtime} this type can meet a runtime defect [{}]. {}.", defect.id, defect.title))
    }
}
