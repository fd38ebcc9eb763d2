//! What there is to add to an answer: what was assumed, why a type is refused, and the defects that it can meet.

use super::published::Published;
use super::{by_value, misaligned};
use crate::command::source::{Layouts, Source};
use crate::model::{Corpus, Outcome, Type};
use crate::predict::Predictor;

pub struct Remarks<'a> {
    layouts: &'a Layouts<'a>,
    pub predictor: Predictor<'a>,
    published: Option<Published<'a>>,
}

impl<'a> Remarks<'a> {
    pub fn new(layouts: &'a Layouts<'a>, local: &'a Corpus) -> Self {
        Self { layouts, predictor: layouts.source.predictor(local), published: Published::of(layouts.source) }
    }

    pub fn about(&self, ty: &Type) -> Vec<String> {
        let outcome = self.layouts.outcome(ty);
        let library = &self.layouts.source.library;
        let mut assumptions = library.assumptions_about(ty);
        assumptions.extend(library.note_on_namesakes(ty));
        if matches!(outcome, Outcome::Absent | Outcome::Unknown(_)) {
            return assumptions;
        }
        let corruption = self.published.as_ref().and_then(|published| published.warning(ty, outcome));
        let of_runtime = [
            self.predicted_reason(ty),
            self.left_to_jit(ty),
            self.defect(ty),
            self.gc_map(ty),
            self.statics(ty),
            corruption,
        ];
        let of_declaration = [misaligned::warning(self.layouts, ty), by_value::warning(self.layouts, ty)];
        assumptions.into_iter().chain(of_runtime.into_iter().chain(of_declaration).flatten()).collect()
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
