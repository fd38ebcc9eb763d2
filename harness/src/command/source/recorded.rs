//! A recording, as a source.

use std::sync::Arc;

use super::interface::{Abilities, Exceptions, Question, Source, SourceKind};
use crate::command::error::Result;
use crate::command::input::Library;
use crate::command::record::{Provenance, Record, Recording};
use crate::model::{Engine, Outcome, Patched, Type, View};
use crate::predict::Rules;

struct Recorded(Arc<Recording>);

pub fn source(label: String, recording: Arc<Recording>, library: Arc<Library>, view: View) -> Source {
    let (runtime, knows_calls) = (recording.runtime, recording.knows_calls());
    Source {
        label,
        runtime,
        version: recording.version.clone(),
        rules: Rules::of(Patched::new(runtime, recording.version.as_deref())),
        view,
        knows_calls,
        library,
        kind: Box::new(Recorded(recording)),
    }
}

impl SourceKind for Recorded {
    fn abilities(&self) -> Abilities {
        // Older predictions name no exception, and neither do older measurements under NativeAOT.
        let names_every_exception =
            self.0.provenance() == Provenance::Measured && self.0.runtime.engine != Engine::NativeAot;
        Abilities {
            is_predictor: false,
            loads_types: false,
            takes_new_types: false,
            takes_instantiations: false,
            follows_our_rules: true,
            starts_for_each_question: false,
            exceptions: if names_every_exception { Exceptions::Told } else { Exceptions::ToldIfNamed },
        }
    }

    fn provenance(&self) -> Provenance {
        self.0.provenance()
    }

    fn answer(&self, _: &Source, question: &Question<'_>, _: View) -> Result<Vec<Outcome>> {
        let unlisted = if self.0.is_of_dump() {
            Outcome::Unknown("the dump has no line for it".to_owned())
        } else {
            Outcome::Absent
        };
        let recorded = |ty: &Type| self.0.get(ty).map_or_else(|| unlisted.clone(), Record::to_outcome);
        Ok(question.subjects.iter().map(recorded).collect())
    }

    fn recording(&self) -> Option<&Recording> {
        Some(&self.0)
    }
}
