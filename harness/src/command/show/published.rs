//! The warning that a type is corrupted once its assembly is published ReadyToRun.

use itertools::Itertools;

use super::remedy;
use crate::command::console::first_of;
use crate::command::source::Source;
use crate::model::{Declaration, Engine, Outcome, Primitive, Runtime, Type, View};
use crate::predict::{DEFECTS, Predictor, Rules};

const MOST_NAMED: usize = 5;

/// A source's release and platform, with ReadyToRun code.
pub struct Published<'a> {
    source: &'a Source,
    runtime: Runtime,
    rules: Rules,
    predictor: Predictor<'a>,
}

impl<'a> Published<'a> {
    pub fn of(source: &'a Source) -> Option<Self> {
        let applies = source.view == View::Managed && source.runtime.engine.runs_on_coreclr();
        let runtime = source.runtime.compiled_by(Engine::ReadyToRun).filter(|_| applies)?;
        let rules = Rules::of(source.patched().on(runtime)).with_vector_bytes(source.rules.vector_bytes);
        Some(Self { source, runtime, rules, predictor: Predictor::with_rules(source.library.scope(), rules) })
    }

    /// `answer` is what the source says of the type. It counts if the source is ReadyToRun itself.
    pub fn warning(&self, ty: &Type, answer: &Outcome) -> Option<String> {
        let outcome = if self.source.runtime == self.runtime { answer.clone() } else { self.predictor.predict(ty) };
        // A runtime that corrupts the type does so however it is published, which has a warning of its own.
        let facts = outcome.layout()?.two_layouts().filter(|_| !self.predictor.predict(ty).is_corrupt())?;
        let runtime =
            format!("{}{}", self.runtime, if self.runtime.verified() == self.runtime { "" } else { ", unverified" });
        let warning = format!("warning: this type is corrupted when published ReadyToRun ({runtime}): {facts}");
        let kind = self.predictor.disagreement(ty).map(|disagreement| disagreement.kind);
        let Some((kind, defect)) = kind.zip(DEFECTS.iter().find(|defect| defect.disagreement() == kind)) else {
            return Some(format!("{warning}."));
        };
        let remedy = remedy::find(&self.source.library.scope(), self.rules, ty, kind);
        Some(format!("{warning} [{}]. To avoid that, {remedy}.", defect.id))
    }

    /// For a check that does not look at precompiled code.
    pub fn note_on_unchecked_code(&self) -> Option<String> {
        if self.source.runtime == self.runtime {
            return None;
        }
        let names = self.names_of_corrupted(self.source.library.selection.subjects.iter().cloned())?;
        Some(format!("ReadyToRun code, which only -r {} checks, is predicted to corrupt {names}", self.runtime))
    }

    /// A generic type is laid out only where `--type` names an instantiation, so a few are tried.
    pub fn note_on_generic_types(&self) -> Option<String> {
        let library = &self.source.library;
        let own = library.corpus.declarations().iter().filter(|it| !it.of_framework && !it.parameters.is_empty());
        let first_corrupted = |generic: &Declaration| {
            let over =
                |argument: &Type| Type::Named(generic.name.clone(), vec![argument.clone(); generic.parameters.len()]);
            [Primitive::Int.into(), Type::Object].iter().map(over).find(|ty| self.is_corrupted(ty))
        };
        let names =
            self.names_of_corrupted(own.filter(|_| library.selection.named().is_empty()).filter_map(first_corrupted))?;
        Some(format!("ReadyToRun code is predicted to corrupt generic types, which only --type shows: {names}"))
    }

    fn is_corrupted(&self, ty: &Type) -> bool {
        let outcome = self.predictor.predict(ty);
        outcome.of_runtime_at_odds().is_some_and(|of_runtime| of_runtime.layout().is_some() && !of_runtime.is_corrupt())
    }

    fn names_of_corrupted(&self, types: impl Iterator<Item = Type>) -> Option<String> {
        let names = types.filter(|ty| self.is_corrupted(ty)).map(|ty| ty.csharp_name()).collect_vec();
        (!names.is_empty()).then(|| first_of(&names, MOST_NAMED, ", "))
    }
}
