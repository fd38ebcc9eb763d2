//! Whatever can answer "how is this type laid out?": the predictor, a runtime, a recording, or another program.

mod atlas;
mod copies;
mod culprit;
mod external;
mod measure;
mod order;
pub mod record;
mod recording;

use std::sync::Arc;

pub use self::atlas::Atlas;
use self::copies::Fidelity;
pub use self::external::External;
use self::measure::Measurement;
use self::record::Provenance;
pub use self::recording::Recording;
use crate::error::Result;
use crate::input::Library;
use crate::model::{Corpus, Outcome, Runtime, Scope, Type, View};
use crate::predict::{Predictor, Rules};
use crate::probe::{Batch, Death, Descriptor, Health, Probe};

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
        matches!(self.origin, Origin::Runtime(_))
            && self.library.has_copies()
            && copies::parts(scope, ty).into_iter().any(|it| self.library.is_copy(it))
    }

    /// Each type that a process has failed on so far.
    pub fn deaths(&self) -> Vec<Death> {
        match &self.origin {
            Origin::Runtime(probe) => probe.deaths(),
            _ => Vec::new(),
        }
    }

    /// The types to load first, in order, for a process to fail on this one as it last did. Mostly there are none.
    pub fn loaded_before(&self, ty: &Type) -> Vec<Type> {
        match &self.origin {
            Origin::Runtime(probe) => probe.loaded_before(ty),
            _ => Vec::new(),
        }
    }

    pub fn answer(&self, question: &Question<'_>) -> Result<Vec<Outcome>> {
        self.answer_in(self.view, question)
    }

    fn answer_as_asked(&self, view: View, question: &Question<'_>) -> Result<Vec<Outcome>> {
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
            Origin::Runtime(probe) => Measurement { source: self, probe, question, view }.answer(&batch)?,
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

    pub fn descriptors(&self, subjects: &[Type]) -> Result<Vec<Option<Vec<Descriptor>>>> {
        let Origin::Runtime(probe) = &self.origin else { return Ok(vec![None; subjects.len()]) };
        let descriptors = probe.descriptors(&Batch {
            scope: &self.library.scope(),
            subjects,
            is_resident: &|it| self.library.is_resident(it),
            alignment: false,
        })?;
        self.note_unexplained_fault(probe);
        // A type that is withheld as a layout is withheld here too.
        let nothing = Corpus::default();
        let fidelity = Fidelity::new(self, &nothing, View::Managed);
        let described = subjects.iter().zip(descriptors);
        Ok(described.map(|(ty, fields)| fields.filter(|_| fidelity.why_unfaithful(ty).is_none())).collect())
    }

    fn note_unexplained_fault(&self, probe: &Probe) {
        if let Some(fault) = probe.health.first_unexplained() {
            self.library.note(format!(
                "a probe on {} failed, and no type or order of types could be shown to cause that: {fault}",
                self.runtime
            ));
        }
    }
}
