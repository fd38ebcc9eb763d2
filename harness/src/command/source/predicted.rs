//! Our own predictor, as a source.

use std::sync::Arc;

use super::interface::{Abilities, Exceptions, Question, Source, SourceKind};
use crate::command::error::Result;
use crate::command::input::Library;
use crate::command::record::Provenance;
use crate::model::{Outcome, Runtime, View};
use crate::predict::Rules;

struct Predicted {
    rules_of: Runtime,
}

pub fn source(runtime: Runtime, library: Arc<Library>, view: View) -> Source {
    let kind = Box::new(Predicted { rules_of: runtime });
    Source { label: runtime.to_string(), runtime, rules: Rules::of(runtime), view, knows_calls: true, library, kind }
}

/// Predicts what `measured` will say, on the same processor, but with the rules of a runtime that may be another.
pub fn source_to_check(measured: &Source, rules_of: Runtime) -> Source {
    Source {
        label: format!("predicted for {rules_of}"),
        runtime: measured.runtime,
        rules: Rules::of(rules_of).with_vector_bytes(measured.rules.vector_bytes),
        ..source(rules_of, measured.library.clone(), measured.view)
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
