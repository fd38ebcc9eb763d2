//! Keeps the defect `load-order` from hiding, and from killing a process for each of the many types that meet it.

use compact_str::format_compact;

use super::{Origin, Question, Source};
use crate::error::Result;
use crate::model::{Corpus, Declaration, Field, Kind, Outcome, Type, View};
use crate::predict::{Hazard, Predictor};

/// A struct that has the runtime load its argument, and has the same size whatever that is.
const CARRIER: &str = "System.ArraySegment`1";

/// Which of the types that can kill a process, if they are the first to be loaded, get the chance to.
#[derive(Clone, Copy)]
pub enum Exposed<'a> {
    All,
    Only(&'a [Type]),
}

impl Source {
    /// Those of `subjects` that may kill this runtime if they are loaded first.
    pub fn at_risk<'t>(&self, local: &Corpus, subjects: &'t [Type]) -> Vec<&'t Type> {
        let predictor = self.predictor(local);
        let mut near = self.near_the_defect(&predictor, subjects);
        near.retain(|ty| predictor.meets(Hazard::LoadOrder, ty, self.view));
        near
    }

    /// Those of `subjects` that may kill this runtime whatever is loaded before them.
    pub fn beyond_help<'t>(&self, local: &Corpus, subjects: &'t [Type]) -> Vec<&'t Type> {
        let predictor = self.predictor(local);
        let mut near = self.near_the_defect(&predictor, subjects);
        let is_any = predictor.kill_in_any_order(&near);
        near.retain(|ty| is_any && predictor.kill_in_any_order(&[ty]));
        near
    }

    fn near_the_defect<'t>(&self, predictor: &Predictor<'_>, subjects: &'t [Type]) -> Vec<&'t Type> {
        let has_it = matches!(self.origin, Origin::Runtime(_)) && Hazard::LoadOrder.threatens(self.runtime, self.view);
        if has_it { predictor.near_one_that_names_itself(subjects) } else { Vec::new() }
    }

    /// Asks about each exposed type in a new process, and about the others after types that make them safe to load.
    pub fn answer_in(&self, view: View, question: &Question<'_>) -> Result<Vec<Outcome>> {
        let predictor = self.predictor(question.local);
        let near = self.near_the_defect(&predictor, question.subjects);
        if near.is_empty() {
            return self.answer_as_asked(view, question);
        }
        let (exposed, sheltered): (Vec<&Type>, Vec<&Type>) = near.into_iter().partition(|ty| match question.exposed {
            Exposed::All => predictor.meets(Hazard::LoadOrder, ty, view),
            Exposed::Only(exposed) => exposed.contains(ty),
        });
        let others: Vec<Type> = question.subjects.iter().filter(|ty| !exposed.contains(ty)).cloned().collect();
        let first = predictor.to_load_first(&sheltered);
        let mut of_others = self.answer_after(&first, view, &Question { subjects: &others, ..*question })?.into_iter();
        let answer = |ty: &Type| match exposed.contains(&ty) {
            true => self.answer_first(ty, view, question),
            false => Ok(of_others.next().unwrap_or(Outcome::Absent)),
        };
        question.subjects.iter().map(answer).collect()
    }

    fn answer_after(&self, first: &[Type], view: View, question: &Question<'_>) -> Result<Vec<Outcome>> {
        if first.is_empty() {
            return self.answer_as_asked(view, question);
        }
        // As fields of one class they are all laid out before any is loaded whole, which could lead to a holder.
        let field = |(number, ty): (usize, &Type)| {
            Field::new(format_compact!("F{number}"), Type::Named(CARRIER.into(), vec![ty.clone()]))
        };
        let fields = first.iter().enumerate().map(field).collect();
        let opener = Declaration { fields, ..Declaration::new("<LoadedFirst>", Kind::Class) };
        let subjects: Vec<Type> = [opener.open_type()].into_iter().chain(question.subjects.iter().cloned()).collect();
        let mut local = question.local.clone();
        local.insert(opener);
        let mut outcomes = self.answer_as_asked(view, &Question { local: &local, subjects: &subjects, ..*question })?;
        outcomes.remove(0);
        Ok(outcomes)
    }

    /// Only the types that the user named before this one come before it.
    fn answer_first(&self, ty: &Type, view: View, question: &Question<'_>) -> Result<Outcome> {
        let subjects: Vec<Type> = self.library.named_before(ty).iter().chain([ty]).cloned().collect();
        let mut outcomes = self.answer_as_asked(view, &Question { subjects: &subjects, fresh: true, ..*question })?;
        Ok(outcomes.pop().unwrap_or(Outcome::Absent))
    }
}
