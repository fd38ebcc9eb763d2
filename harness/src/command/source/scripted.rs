//! A runtime whose answers a test scripts, for tests of our own logic.

use std::sync::Arc;

use super::interface::{Abilities, Exceptions, Question, Source, SourceKind};
use crate::command::error::Result;
use crate::command::input::Library;
use crate::command::record::Provenance;
use crate::model::{Outcome, Runtime, Type, View};
use crate::predict::Rules;

/// Is given a type and what the predictor says of it, and changes that at will.
pub type Script = Box<dyn Fn(&Type, &mut Outcome) + Send + Sync>;

struct Scripted(Script);

pub fn source(runtime: Runtime, library: Arc<Library>, view: View, script: Script) -> Source {
    let kind = Box::new(Scripted(script));
    Source {
        label: runtime.to_string(),
        runtime,
        version: None,
        rules: Rules::of(runtime),
        view,
        knows_calls: true,
        library,
        kind,
    }
}

impl SourceKind for Scripted {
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
        let predictor = source.predictor(question.local);
        let answer = |ty: &Type| {
            let mut outcome = predictor.outcome(ty, view);
            (self.0)(ty, &mut outcome);
            outcome
        };
        source.ask_if_declared(question, view, |types| Ok(types.subjects.iter().map(answer).collect()))
    }
}
