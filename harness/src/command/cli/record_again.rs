//! The command that accepts a change, by writing the recording again.

use std::path::Path;

use itertools::Itertools;

use super::options::{self, option, path_word};
use super::run_request::RunRequest;
use crate::command::compare::Pair;
use crate::command::input::Patterns;
use crate::command::record::{Provenance, Recording};
use crate::command::run::Plan;
use crate::command::source::Source;
use crate::model::Type;

/// Nothing, unless a recording was compared with a runtime.
pub fn command(request: &RunRequest<'_>, plan: &Plan, pair: &Pair) -> Option<String> {
    let recording = pair.sources().into_iter().filter_map(|it| it.kind.recording()).exactly_one().ok()?;
    let live = pair.sources().into_iter().find(|it| it.kind.recording().is_none())?;
    let choice = choice_of_types(plan, recording, live);
    if recording.is_of_dump() || (request.input.paths.is_empty() && choice.is_empty()) {
        return None;
    }
    let runtimes = match request.recordings {
        [_] => option("-r", [&live.label]),
        several => option("-r", several.iter().map(|it| it.build())),
    };
    let verb = if recording.provenance() == Provenance::Predicted { "predict" } else { "measure" };
    let words = shell_words::join([request.input.words(), choice, runtimes].concat());
    let file = path_word(Path::new(&recording.file));
    Some(format!("clrlayout {verb} {words} --format json > {}", shell_words::quote(&file)))
}

/// An option stays only if the recording loses no type by it.
fn choice_of_types(plan: &Plan, recording: &Recording, live: &Source) -> Vec<String> {
    let generics = recording.names_of_generics().map(|name| Type::named(name.clone()));
    let recorded = recording.subjects.iter().cloned().chain(generics).collect_vec();
    let is_chosen = |ty: &Type| live.library.selection.named().contains(ty) || plan.patterns.matches(ty);
    let (named, matching) = if recorded.iter().all(is_chosen) {
        (&plan.only[..], plan.patterns.matching.clone())
    } else {
        Default::default()
    };
    options::choice_of_types(named, &Patterns { matching, excluded: plan.patterns.excluding_none_of(&recorded) })
}
