//! The command that accepts a change, by writing the recording again.

use std::path::Path;

use itertools::Itertools;

use super::options::{InputOptions, path_word};
use crate::command::compare::Pair;
use crate::command::input::pattern;
use crate::command::record::{Provenance, Recording};
use crate::command::run::Plan;
use crate::command::source::Source;
use crate::model::Type;

/// Nothing, unless a recording was compared with a runtime.
pub fn command(input: &InputOptions, plan: &Plan, pair: &Pair) -> Option<String> {
    let recording = pair.sources().into_iter().filter_map(|it| it.kind.recording()).exactly_one().ok()?;
    let live = pair.sources().into_iter().find(|it| it.kind.recording().is_none())?;
    let choice = choice_of_types(plan, recording, live);
    if recording.is_of_dump() || (input.paths.is_empty() && choice.is_empty()) {
        return None;
    }
    let runtimes = match recording.builds_in_file.as_slice() {
        [_] => std::slice::from_ref(&live.label),
        several => several,
    };
    let verb = if recording.provenance() == Provenance::Predicted { "predict" } else { "measure" };
    let words = shell_words::join([input.words(), choice, repeated("-r", runtimes)].concat());
    let file = path_word(Path::new(&recording.file));
    Some(format!("clrlayout {verb} {words} --format json > {}", shell_words::quote(&file)))
}

/// An option stays only if the recording loses no type by it.
fn choice_of_types(plan: &Plan, recording: &Recording, live: &Source) -> Vec<String> {
    let generics = recording.names_of_generics().map(|name| Type::named(name.clone()));
    let recorded = recording.subjects.iter().cloned().chain(generics).collect_vec();
    let is_picked = |ty: &Type| live.library.selection.named().contains(ty) || pattern::matches_any(&plan.patterns, ty);
    let mut words = Vec::new();
    if recorded.iter().all(is_picked) {
        words = [repeated("--type", &plan.only), repeated("--match", &plan.patterns)].concat();
    }
    let is_harmless = |it: &&String| !recorded.iter().any(|ty| pattern::excludes(std::slice::from_ref(it), ty));
    words.extend(repeated("--exclude", &plan.excluded.iter().filter(is_harmless).cloned().collect_vec()));
    words
}

fn repeated(option: &str, values: &[String]) -> Vec<String> {
    values.iter().flat_map(|value| [option.to_owned(), value.clone()]).collect()
}
