//! Keeps the defect `load-order` from hiding behind the types that a process happened to load earlier.

use super::{Origin, Question, Source};
use crate::error::Result;
use crate::model::{Corpus, Outcome, Type, View};
use crate::predict::Hazard;

impl Source {
    /// Those of `subjects` that may kill this runtime if they are loaded first.
    pub fn at_risk<'t>(&self, local: &Corpus, subjects: &'t [Type]) -> Vec<&'t Type> {
        if !matches!(self.origin, Origin::Runtime(_)) || !Hazard::LoadOrder.threatens(self.runtime, self.view) {
            return Vec::new();
        }
        self.predictor(local).at_risk_of_load_order(subjects, self.view)
    }

    /// Asks about each type that is at risk in a new process, and about the others together.
    pub fn answer_in(&self, view: View, question: &Question<'_>) -> Result<Vec<Outcome>> {
        let at_risk = self.at_risk(question.local, question.subjects);
        if at_risk.is_empty() {
            return self.answer_as_asked(view, question);
        }
        let others: Vec<Type> = question.subjects.iter().filter(|ty| !at_risk.contains(ty)).cloned().collect();
        let mut of_others = self.answer_as_asked(view, &Question { subjects: &others, ..*question })?.into_iter();
        let answer = |ty: &Type| {
            if at_risk.contains(&ty) {
                self.answer_first(ty, view, question)
            } else {
                Ok(of_others.next().unwrap_or(Outcome::Absent))
            }
        };
        question.subjects.iter().map(answer).collect()
    }

    /// Only the types that the user named before this one come before it.
    fn answer_first(&self, ty: &Type, view: View, question: &Question<'_>) -> Result<Outcome> {
        let subjects: Vec<Type> = self.library.named_before(ty).iter().chain([ty]).cloned().collect();
        let mut outcomes = self.answer_as_asked(view, &Question { subjects: &subjects, fresh: true, ..*question })?;
        Ok(outcomes.pop().unwrap_or(Outcome::Absent))
    }
}
