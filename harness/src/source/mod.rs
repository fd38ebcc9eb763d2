//! Whatever can answer "how is this type laid out?": the predictor, a runtime, a recording, or another program.

mod atlas;
mod external;
pub mod record;
mod recording;

use std::sync::Arc;

pub use self::atlas::Atlas;
pub use self::external::External;
use self::record::Provenance;
pub use self::recording::Recording;
use crate::error::Result;
use crate::input::Library;
use crate::model::{Corpus, Declaration, Outcome, Runtime, Scope, Type, View};
use crate::predict::{Predictor, Rules};
use crate::probe::{Batch, Descriptor, Health, Probe};

pub enum Origin {
    /// With the rules of this runtime.
    Predictor(Runtime),
    Runtime(Arc<Probe>),
    Recording(Arc<Recording>),
    External(External),
}

pub struct Source {
    /// What reports call it.
    pub label: String,
    pub runtime: Runtime,
    /// The predictor's rules for what this source says.
    pub rules: Rules,
    pub view: View,
    pub library: Arc<Library>,
    pub origin: Origin,
}

#[derive(Clone, Copy)]
pub struct Question<'a> {
    /// Declarations beyond the source's library.
    pub local: &'a Corpus,
    pub subjects: &'a [Type],
    pub alignment: bool,
    /// Only a process that has been asked nothing else will do.
    pub fresh: bool,
}

impl<'a> Question<'a> {
    pub fn new(local: &'a Corpus, subjects: &'a [Type]) -> Self {
        Self { local, subjects, alignment: false, fresh: false }
    }
}

impl Source {
    pub fn predicted(runtime: Runtime, library: Arc<Library>, view: View) -> Self {
        Self {
            label: runtime.to_string(),
            runtime,
            rules: Rules::of(runtime),
            view,
            library,
            origin: Origin::Predictor(runtime),
        }
    }

    pub fn measured(label: String, probe: Arc<Probe>, library: Arc<Library>, view: View) -> Self {
        let rules = Rules::of(probe.runtime).with_vector_bytes(probe.identity.vector_bytes);
        Self { label, runtime: probe.runtime, rules, view, library, origin: Origin::Runtime(probe) }
    }

    pub fn scope<'a>(&'a self, local: &'a Corpus) -> Scope<'a> {
        self.library.scope().with(local)
    }

    pub fn predictor<'a>(&'a self, local: &'a Corpus) -> Predictor<'a> {
        Predictor::with_rules(self.scope(local), self.rules)
    }

    pub fn provenance(&self) -> Provenance {
        match &self.origin {
            Origin::Runtime(_) => Provenance::Measured,
            Origin::Recording(recording) => recording.provenance(),
            Origin::Predictor(_) | Origin::External(_) => Provenance::Predicted,
        }
    }

    /// The runtime whose rules are used, if it is not the one that is spoken of.
    pub fn stand_in(&self) -> Option<Runtime> {
        match self.origin {
            Origin::Predictor(rules) => Some(rules.verified()).filter(|&rules| rules != self.runtime),
            _ => None,
        }
    }

    /// Whether it can answer for a type that was made up just now.
    pub fn takes_any_type(&self) -> bool {
        !matches!(self.origin, Origin::Recording(_))
    }

    /// The types that it was given, as an input or in a recording.
    pub fn subjects(&self) -> &[Type] {
        match &self.origin {
            Origin::Recording(recording) => &recording.subjects,
            _ => &self.library.subjects,
        }
    }

    pub fn health(&self) -> Option<&Health> {
        match &self.origin {
            Origin::Runtime(probe) => Some(&probe.health),
            Origin::External(external) => Some(&external.health),
            _ => None,
        }
    }

    pub fn is_framework(&self, ty: &Type) -> bool {
        self.library.scope().declaration(ty).is_some_and(|declaration| self.library.is_framework(declaration))
    }

    /// Whether what is measured is a copy of the type, or of a type that it is made of.
    pub fn is_copy(&self, scope: &Scope<'_>, ty: &Type) -> bool {
        if !matches!(self.origin, Origin::Runtime(_)) || !self.library.has_copies() {
            return false;
        }
        let parts = scope.closure([ty]).unwrap_or_default();
        parts.iter().filter_map(|part| scope.declaration(part)).any(|it| self.library.is_copy(it))
    }

    pub fn answer(&self, question: &Question<'_>) -> Result<Vec<Outcome>> {
        self.answer_in(self.view, question)
    }

    pub fn answer_in(&self, view: View, question: &Question<'_>) -> Result<Vec<Outcome>> {
        if let Origin::Recording(recording) = &self.origin {
            return Ok(question
                .subjects
                .iter()
                .map(|ty| recording.get(ty).map_or(Outcome::Absent, |it| it.to_outcome()))
                .collect());
        }
        let scope = self.scope(question.local);
        let is_declared = |ty: &Type| {
            let mut declared = true;
            ty.walk(&mut |part| declared &= !matches!(part, Type::Named(name, _) if scope.get(name).is_none()));
            declared
        };
        let present: Vec<bool> = question.subjects.iter().map(is_declared).collect();
        let subjects: Vec<Type> =
            question.subjects.iter().zip(&present).filter(|(_, present)| **present).map(|(ty, _)| ty.clone()).collect();
        let batch = Batch {
            scope: &scope,
            subjects: &subjects,
            is_resident: &|it| self.library.is_resident(it),
            alignment: question.alignment && view == View::Managed,
        };
        let outcomes = match &self.origin {
            Origin::Runtime(probe) => self.measure(probe, &batch, view, question.fresh)?,
            Origin::External(external) => external.answer(&batch, &self.library)?,
            _ => {
                let predictor = self.predictor(question.local);
                subjects.iter().map(|ty| predictor.outcome(ty, view)).collect()
            }
        };
        let mut outcomes = outcomes.into_iter();
        Ok(present
            .into_iter()
            .map(|present| present.then(|| outcomes.next()).flatten().unwrap_or(Outcome::Absent))
            .collect())
    }

    fn measure(&self, probe: &Probe, batch: &Batch<'_>, view: View, fresh: bool) -> Result<Vec<Outcome>> {
        let mut outcomes = probe.measure(batch, view, fresh)?;
        if self.library.corpus.declarations().is_empty() {
            return Ok(outcomes);
        }
        let mut doubtful = Vec::new();
        for (index, ty) in batch.subjects.iter().enumerate() {
            if matches!(outcomes[index], Outcome::Refused(_) | Outcome::Unknown(_)) {
                let closure = batch.scope.closure([ty]).unwrap_or_default();
                let parts = || closure.iter().filter_map(|part| batch.scope.declaration(part));
                if let Some(why) = parts().find_map(Declaration::why_missing) {
                    outcomes[index] = Outcome::Unknown(why);
                } else if parts().any(|it| self.library.is_in_place(it)) {
                    let loses_ready_to_run = batch
                        .scope
                        .ancestry(ty)
                        .any(|(_, it)| it.ready_to_run && it.base.is_some() && self.library.is_in_place(it));
                    doubtful.extend((!loses_ready_to_run).then_some(index));
                }
            }
        }
        // A type can fail to load over an interface or a method, which a copy of its fields does not have.
        let subjects: Vec<Type> = doubtful.iter().map(|&index| batch.subjects[index].clone()).collect();
        let copies = Batch { subjects: &subjects, is_resident: &|it| self.library.is_framework(it), ..*batch };
        for (index, copy) in
            doubtful.into_iter().zip(probe.measure(&copies, view, fresh)?).filter(|(_, copy)| copy.layout().is_some())
        {
            outcomes[index] = copy;
            self.library.note(format!(
                "some types do not load on {} for reasons other than their fields, so copies of those were measured",
                self.label
            ));
        }
        Ok(outcomes)
    }

    pub fn descriptors(&self, subjects: &[Type]) -> Result<Vec<Option<Vec<Descriptor>>>> {
        let Origin::Runtime(probe) = &self.origin else { return Ok(vec![None; subjects.len()]) };
        probe.descriptors(&Batch {
            scope: &self.library.scope(),
            subjects,
            is_resident: &|it| self.library.is_resident(it),
            alignment: false,
        })
    }
}
