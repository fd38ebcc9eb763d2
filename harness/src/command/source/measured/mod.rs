//! A real runtime, as a source.

mod copies;
mod culprit;
mod killers;
mod measurement;

use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use self::copies::CopyCheck;
use self::measurement::{Measurement, note_unexplained_fault};
use super::interface::{Abilities, Exceptions, Question, Source, SourceKind, fill_in, known_of};
use crate::command::error::Result;
use crate::command::host::TypesToLoad;
use crate::command::input::Library;
use crate::command::probe::{Death, Descriptor, Health, Identity, PinnedBuild, Probe, Ran};
use crate::command::record::Provenance;
use crate::model::{Corpus, Engine, Outcome, Patched, Scope, Type, View};
use crate::predict::Rules;

struct Measured(Arc<Probe>);

pub fn source(label: String, probe: Arc<Probe>, library: Arc<Library>, view: View) -> Source {
    let (runtime, version) = (probe.runtime, Some(probe.identity.version.clone()));
    let rules = Rules::of(Patched::new(runtime, version.as_deref())).with_vector_bytes(probe.identity.vector_bytes);
    Source { label, runtime, version, rules, view, knows_calls: true, library, kind: Box::new(Measured(probe)) }
}

impl Measured {
    fn layouts(&self, source: &Source, question: &Question<'_>, view: View) -> Result<Vec<Outcome>> {
        // The types that a process loaded earlier could hide the defect `load-order`, so a type at risk is asked alone.
        let mut alone = self.to_ask_alone(source, question.local, question.at_risk.unwrap_or(question.subjects), view);
        alone.extend(killers::sure_ones(source, question, view));
        let ask_alone = |ty: &Type| alone.contains(&ty).then(|| self.ask_alone(source, ty, question, view)).transpose();
        let known = question.subjects.iter().map(ask_alone).try_collect()?;
        fill_in(question.subjects, known, |subjects| {
            self.ask_by_risk(source, &Question { subjects, ..*question }, view)
        })
    }

    /// Those that may kill a process by chance get one between them, so that a death does not cost the others' answers.
    fn ask_by_risk(&self, source: &Source, question: &Question<'_>, view: View) -> Result<Vec<Outcome>> {
        let risky = killers::chance_ones(source, question, view);
        if risky.is_empty() {
            return self.ask_together(source, question, view);
        }
        let of_risky = self.ask_together(source, &Question { subjects: &risky, fresh: true, ..*question }, view)?;
        fill_in(question.subjects, known_of(question.subjects, risky.iter().zip(of_risky)), |subjects| {
            self.ask_together(source, &Question { subjects, ..*question }, view)
        })
    }

    /// A subject that has no layout is not touched.
    fn add_statics(
        &self,
        source: &Source,
        question: &Question<'_>,
        order: &[Type],
        outcomes: &mut [Outcome],
    ) -> Result<()> {
        let mut answers: FxHashMap<&Type, &mut Outcome> = question.subjects.iter().zip(outcomes).collect();
        let scope = &source.scope(question.local);
        let may_load = |ty: &&Type| answers.get(ty).map_or(scope.declares_all_in(ty), |it| it.layout().is_some());
        let subjects: &Vec<Type> = &order.iter().filter(may_load).cloned().collect();
        if !subjects.iter().any(|ty| answers.contains_key(ty)) {
            return Ok(());
        }
        let statics =
            self.0.statics(&TypesToLoad { scope, subjects, has_own_assembly: &|_| false, alignment: false })?;
        for (ty, statics) in subjects.iter().zip(statics) {
            if let Some(Outcome::Loaded(layout)) = answers.remove(ty) {
                layout.statics = statics.map(Box::new);
            }
        }
        Ok(())
    }

    fn ask_together(&self, source: &Source, question: &Question<'_>, view: View) -> Result<Vec<Outcome>> {
        let measurement = Measurement { source, probe: &self.0, question, view };
        source.ask_if_declared(question, view, |types| measurement.answer(types))
    }

    /// In a new process. Only the types that the user named before this one are loaded before it.
    fn ask_alone(&self, source: &Source, ty: &Type, question: &Question<'_>, view: View) -> Result<Outcome> {
        let subjects: Vec<Type> = source.library.selection.named_before(ty).iter().chain([ty]).cloned().collect();
        let question = Question { subjects: &subjects, fresh: true, ..*question };
        Ok(self.ask_together(source, &question, view)?.pop().unwrap_or(Outcome::Absent))
    }
}

impl SourceKind for Measured {
    fn abilities(&self) -> Abilities {
        Abilities {
            is_predictor: false,
            loads_types: true,
            takes_new_types: true,
            takes_instantiations: true,
            follows_our_rules: true,
            starts_for_each_question: false,
            exceptions: Exceptions::Told,
        }
    }

    fn provenance(&self) -> Provenance {
        Provenance::Measured
    }

    fn answer(&self, source: &Source, question: &Question<'_>, view: View) -> Result<Vec<Outcome>> {
        let mut outcomes = self.layouts(source, question, view)?;
        for order in question.touched.iter().filter(|_| view == View::Managed) {
            self.add_statics(source, question, order, &mut outcomes)?;
        }
        Ok(outcomes)
    }

    fn run(&self, program: &str) -> Result<Option<Ran>> {
        self.0.run(program).map(Some)
    }

    fn identity(&self) -> Option<&Identity> {
        Some(&self.0.identity)
    }

    fn pinned_build(&self) -> Option<&PinnedBuild> {
        self.0.pinned.as_ref()
    }

    fn health(&self) -> Option<&Health> {
        Some(&self.0.health)
    }

    fn deaths(&self) -> Vec<Death> {
        self.0.deaths()
    }

    fn is_copy(&self, source: &Source, scope: &Scope<'_>, ty: &Type) -> bool {
        source.library.assemblies.has_copies()
            && copies::declarations_loaded_for(scope, ty).into_iter().any(|it| source.library.assemblies.is_copy(it))
    }

    fn to_ask_alone<'t>(&self, source: &Source, local: &Corpus, types: &'t [Type], view: View) -> Vec<&'t Type> {
        // Whether a release has mended `load-order` is for the measurement to show, and not for our table to say.
        let may_depend_on_order = source.runtime.is(Engine::CoreClr, 8..) && source.runtime.is_system_v_x64();
        let (predictor, is_precompiled) = (source.predictor(local), source.runtime.engine.is_precompiled());
        let mut alone =
            if may_depend_on_order || is_precompiled { predictor.to_ask_alone(types, view) } else { Vec::new() };
        alone.extend(types.iter().filter(|ty| predictor.may_spoil_process(ty, view)));
        alone
    }

    fn descriptors(&self, source: &Source, types: &[Type]) -> Result<Vec<Option<Vec<Descriptor>>>> {
        let descriptors = self.0.descriptors(&TypesToLoad {
            scope: &source.library.scope(),
            subjects: types,
            has_own_assembly: &|it| source.library.assemblies.has_own(it),
            alignment: false,
        })?;
        note_unexplained_fault(source, &self.0);
        // A type that is withheld as a layout is withheld here too.
        let nothing = Corpus::default();
        let copies = CopyCheck::new(source, &nothing, View::Managed);
        let described = types.iter().zip(descriptors);
        Ok(described.map(|(ty, fields)| fields.filter(|_| copies.why_unfaithful(ty).is_none())).collect())
    }
}
