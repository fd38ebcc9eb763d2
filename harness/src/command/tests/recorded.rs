//! The predictor against the layouts in `corpus/recorded/`.

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::Arc;

use crate::command::explain::{Account, Accountant};
use crate::command::generate::{Capabilities, curated};
use crate::command::input::Library;
use crate::command::record::Recording;
use crate::command::source::recorded;
use crate::model::{Corpus, Outcome, Scope, Standing, Type, View, framework};
use crate::predict::{Predictor, Quirk, Rules};

struct Recorded {
    corpus: Corpus,
    recording: Arc<Recording>,
    view: View,
}

fn recordings() -> Vec<Recorded> {
    let files = std::fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("corpus/recorded")).unwrap();
    let read = |path: std::path::PathBuf| {
        let view = if path.to_string_lossy().ends_with(".marshalled.jsonl") { View::Marshalled } else { View::Managed };
        let recording = Arc::new(Recording::read(&path, view).unwrap().remove(0));
        Recorded { corpus: curated::corpus(&Capabilities::common_to(&[recording.runtime], view)), recording, view }
    };
    files.map(|file| read(file.unwrap().path())).collect()
}

impl Recorded {
    fn mispredicted(&self, rules: Rules) -> Vec<String> {
        let runtime = self.recording.runtime;
        let predictor = Predictor::with_rules(Scope::new([&self.corpus, framework::declarations(runtime)]), rules);
        let source =
            recorded::source(String::new(), self.recording.clone(), Arc::new(Library::empty(runtime)), self.view);
        let accountant = Accountant::of(&source, predictor);
        let is_wrong = |ty: &&Type| {
            let mut answer = self.recording.get(ty).unwrap().to_outcome();
            // A recording does not say in so many words that precompiled code agrees.
            if let Outcome::Loaded(layout) = &mut answer {
                layout.standing.get_or_insert(Standing::Agrees);
            }
            accountant.account(ty, &answer) == Account::Unexplained
        };
        self.recording
            .subjects
            .iter()
            .filter(is_wrong)
            .map(|ty| format!("{ty} on {runtime}, {:?}", self.view))
            .collect()
    }
}

#[test]
fn every_recorded_layout_is_predicted() {
    let all = recordings();
    assert!(all.len() > 30);
    let wrong: Vec<String> = all.iter().flat_map(|it| it.mispredicted(Rules::of(it.recording.runtime))).collect();
    assert_eq!(wrong, [""; 0]);
}

#[test]
fn the_recordings_hold_every_curated_case() {
    for it in recordings() {
        let cases = it.corpus.declarations().iter().filter(|case| case.is_subject());
        let missing: Vec<_> = cases
            .filter(|case| it.recording.get(&Type::named(case.name.clone())).is_none())
            .map(|case| &case.name)
            .collect();
        assert!(missing.is_empty(), "run ci/record: {} lacks {missing:?}", it.recording.runtime);
    }
}

#[test]
fn the_recordings_catch_each_quirk_when_it_is_flipped() {
    let all = recordings();
    let is_caught = |quirk: Quirk, held: bool| {
        let mut those =
            all.iter().map(|it| (it, Rules::of(it.recording.runtime))).filter(|(_, rules)| rules.has(quirk) == held);
        those.any(|(it, rules)| !it.mispredicted(rules.flipped(quirk)).is_empty())
    };
    let unnoticed: Vec<_> = Quirk::ALL
        .iter()
        .flat_map(|&quirk| [(quirk, true), (quirk, false)])
        .filter(|&(quirk, held)| !is_caught(quirk, held))
        .collect();
    let expected = [
        // These are caught the other way. On this side the case has no definite outcome, is not offered, or has one fault.
        (Quirk::ExtendedLayout, false),
        (Quirk::MissingOffsetUnchecked, true),
        (Quirk::InlineArrays, false),
        (Quirk::RefusedWhileConverting, false),
        // No array is recorded. `tests/command/reach.rs` measures this one.
        (Quirk::LargestElementRefused, true),
        (Quirk::LargestElementRefused, false),
        // The cases of these are among the defects, which are not recorded. The examples in the docs show them.
        (Quirk::StructTakenForFiller, true),
        (Quirk::StructTakenForFiller, false),
        (Quirk::SharedCodeConverts, true),
        (Quirk::SharedCodeConverts, false),
        (Quirk::SmallHolderRefused, true),
        (Quirk::SmallHolderRefused, false),
    ];
    assert_eq!(BTreeSet::from_iter(unnoticed), BTreeSet::from(expected));
}
