//! The predictor against the layouts in `corpus/recorded/`.

use std::path::Path;

use crate::command::compare::verdict::{Strictness, Verdict, judge};
use crate::command::generate::{Capabilities, curated};
use crate::command::record::Recording;
use crate::model::{Corpus, Layout, Outcome, Scope, Standing, Type, View, framework};
use crate::predict::{Predictor, Quirk, Rules};

struct Recorded {
    corpus: Corpus,
    recording: Recording,
    view: View,
}

fn recordings() -> Vec<Recorded> {
    let files = std::fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("corpus/recorded")).unwrap();
    let read = |path: std::path::PathBuf| {
        let view = if path.to_string_lossy().ends_with(".marshalled.jsonl") { View::Marshalled } else { View::Managed };
        let recording = Recording::read(&path, view).unwrap().remove(0);
        Recorded { corpus: curated::corpus(&Capabilities::common_to(&[recording.runtime], view)), recording, view }
    };
    files.map(|file| read(file.unwrap().path())).collect()
}

impl Recorded {
    fn mispredicted(&self, rules: Rules) -> Vec<String> {
        let runtime = self.recording.runtime;
        let predictor = Predictor::with_rules(Scope::new([&self.corpus, framework::declarations(runtime)]), rules);
        let is_wrong = |ty: &&Type| {
            let strictness = Strictness { alignment: true, names: true, standing: true };
            match (predictor.outcome(ty, self.view), self.recording.get(ty).unwrap().to_outcome()) {
                (ours, theirs) if self.view == View::Marshalled => judge(&ours, &theirs, strictness) != Verdict::Same,
                (Outcome::Refused(_), Outcome::Refused(_)) => false,
                (Outcome::Loaded(mut ours), Outcome::Loaded(theirs)) => {
                    ours.alignment = theirs.alignment.and(ours.alignment);
                    let is_as_recorded = ours.is_laid_out_as(&theirs) && ours.alignment == theirs.alignment;
                    // A recording does not say in so many words that precompiled code agrees.
                    let is_precompiled = ours.standing.is_some();
                    let theirs =
                        Layout { standing: theirs.standing.or(is_precompiled.then_some(Standing::Agrees)), ..theirs };
                    !is_as_recorded
                        || judge(&Outcome::Loaded(ours), &Outcome::Loaded(theirs), strictness) != Verdict::Same
                }
                _ => true,
            }
        };
        let is_excused = |ty: &Type| {
            predictor.defect_behind(&self.recording.get(ty).unwrap().to_outcome(), ty, runtime, self.view).is_some()
        };
        self.recording
            .subjects
            .iter()
            .filter(is_wrong)
            .filter(|ty| !is_excused(ty))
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
    // Each is caught the other way. On these sides its case has no definite outcome, or is not offered.
    assert_eq!(unnoticed, [(Quirk::MissingOffsetUnchecked, true), (Quirk::InlineArrays, false)]);
}
