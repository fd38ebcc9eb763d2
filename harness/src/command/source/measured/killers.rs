//! The generated types that a known defect is likely to kill a process on. To ask them apart only saves time: each is
//! still measured, and any other death is still traced. A user's types keep their order, which can decide an answer.

use crate::command::source::interface::{Question, Source};
use crate::model::{Engine, Type, View};
use crate::predict::Answer;

/// They are common only in a marshalled layout, so other questions are spared the search.
pub(super) fn sure_ones<'q>(source: &'q Source, question: &Question<'q>, view: View) -> Vec<&'q Type> {
    if source.runtime.engine != Engine::CoreClr || view != View::Marshalled || source.has_users_types() {
        return Vec::new();
    }
    let predictor = source.predictor(question.local);
    let is_killer = |ty: &&Type| predictor.defect_giving(ty, source.patched(), view, Answer::is_sure_death).is_some();
    question.subjects.iter().filter(is_killer).filter(|ty| predictor.trace(ty, View::Managed).is_ok()).collect()
}

/// They are common only on Mono. A question for a new process is often about an order of loading, and is kept whole.
pub(super) fn chance_ones(source: &Source, question: &Question<'_>, view: View) -> Vec<Type> {
    if source.runtime.engine != Engine::Mono || question.fresh || source.has_users_types() {
        return Vec::new();
    }
    source.with_defect_giving(Answer::is_chance_failure, question.local, question.subjects, view).cloned().collect()
}
