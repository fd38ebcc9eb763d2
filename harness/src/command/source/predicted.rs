//! Our own predictor, as a source.

use std::sync::Arc;

use semver::Version;

use super::interface::{Abilities, Exceptions, Question, Source, SourceKind};
use crate::command::error::Result;
use crate::command::input::Library;
use crate::command::record::Provenance;
use crate::model::{Build, Outcome, Patched, Runtime, View};
use crate::predict::Rules;

struct Predicted {
    rules_of: Runtime,
}

pub fn source(build: &Build, library: Arc<Library>, view: View) -> Source {
    let (runtime, version) = (build.runtime, build.exact_version().map(Version::to_string));
    let (rules, kind) =
        (Rules::of(Patched::new(runtime, version.as_deref())), Box::new(Predicted { rules_of: runtime }));
    Source { label: build.to_string(), runtime, version, rules, view, knows_calls: true, library, kind }
}

/// Predicts what `measured` will say, on the same processor.
pub fn source_to_check(measured: &Source) -> Source {
    let with_its_release = with_other_rules(measured, &measured.runtime.into());
    Source { version: measured.version.clone(), rules: measured.rules, ..with_its_release }
}

/// The same, but with the rules of a build that may be another.
pub fn with_other_rules(measured: &Source, rules_of: &Build) -> Source {
    let of_build = source(rules_of, measured.library.clone(), measured.view);
    Source {
        label: format!("predicted for {rules_of}"),
        runtime: measured.runtime,
        rules: of_build.rules.with_vector_bytes(measured.rules.vector_bytes),
        ..of_build
    }
}

impl SourceKind for Predicted {
    fn abilities(&self) -> Abilities {
        Abilities {
            is_predictor: true,
            loads_types: false,
            takes_new_types: true,
            takes_instantiations: true,
            follows_our_rules: true,
            starts_for_each_question: false,
            exceptions: Exceptions::Told,
        }
    }

    fn provenance(&self) -> Provenance {
        Provenance::Predicted
    }

    fn answer(&self, source: &Source, question: &Question<'_>, view: View) -> Result<Vec<Outcome>> {
        let predictor = source.predictor(question.local);
        source.ask_if_declared(question, view, |types| {
            Ok(types.subjects.iter().map(|ty| predictor.outcome(ty, view)).collect())
        })
    }

    fn rules_of(&self) -> Option<Runtime> {
        Some(self.rules_of)
    }
}
