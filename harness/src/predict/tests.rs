//! The predictor against recorded layouts and against its own invariants. None of this needs .NET.

use std::path::Path;

use proptest::prelude::*;
use proptest::test_runner::{RngAlgorithm, TestRng, TestRunner};

use super::{Predictor, Quirk, Rule, Rules};
use crate::generate::{GROUP, Generator, Offer, curated};
use crate::model::anatomy::{Anatomy, overlapping};
use crate::model::{Corpus, LayoutKind, Outcome, Runtime, Scope, Type, View, framework};
use crate::source::Recording;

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
        Recorded { corpus: curated::corpus(&Offer::common_to(&[recording.runtime], view)), recording, view }
    };
    files.map(|file| read(file.unwrap().path())).collect()
}

impl Recorded {
    fn mispredicted(&self, rules: Rules) -> Vec<String> {
        let runtime = self.recording.runtime;
        let predictor = Predictor::with_rules(Scope::new([&self.corpus, framework::declarations(runtime)]), rules);
        let is_wrong =
            |ty: &&Type| match (predictor.outcome(ty, self.view), self.recording.get(ty).unwrap().to_outcome()) {
                (Outcome::Refused(_), Outcome::Refused(_)) => false,
                (Outcome::Loaded(mut ours), Outcome::Loaded(theirs)) => {
                    (ours.alignment, ours.overflows) = (theirs.alignment.and(ours.alignment), false);
                    ours != theirs
                }
                _ => true,
            };
        let is_excused = |ty: &Type| {
            predictor.hazard_behind(&self.recording.get(ty).unwrap().to_outcome(), ty, runtime, self.view).is_some()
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
fn the_recordings_catch_each_entry_of_the_table_when_it_is_flipped() {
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

#[test]
fn the_reference_names_every_rule_entry_and_defect() {
    let read = |page: &str| std::fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join(page)).unwrap();
    let (rules, defects) = (read("docs/rules.md"), read("docs/defects.md"));
    let sentences = Rule::ALL.iter().map(|rule| (rule.name(), rule.sentence().to_owned()));
    let notes = Quirk::ALL.iter().map(|quirk| {
        let note = quirk.note();
        (quirk.name(), format!("| {} | {} | {}", note.subject, note.there, note.elsewhere))
    });
    for (name, words) in sentences.chain(notes) {
        let row = rules
            .lines()
            .find(|line| line.starts_with(&format!("| `{name}` |")))
            .unwrap_or_else(|| panic!("{name} is missing"));
        assert!(row.replace('\\', "").contains(&words), "{name} is out of date");
    }
    assert!(super::Hazard::ALL.iter().all(|hazard| defects.contains(&format!("## `{}`", hazard.name()))));
}

/// Runs a property on a group of generated types, on any runtime.
fn for_generated_types(property: impl Fn(&Corpus, Runtime, &Predictor<'_>, &Type)) {
    let config = ProptestConfig { cases: 400, failure_persistence: None, ..ProptestConfig::default() };
    let mut runner = TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::ChaCha));
    let each = |(seed, runtime): (u64, Runtime)| {
        let corpus: Corpus = Generator::Random { seed }
            .group(&Offer::common_to(&[runtime], View::Managed), 0, GROUP)
            .into_iter()
            .collect();
        let predictor = Predictor::new(&corpus, runtime);
        for declaration in corpus.declarations().iter().filter(|it| it.is_subject()) {
            property(&corpus, runtime, &predictor, &Type::named(declaration.name.clone()));
        }
        Ok(())
    };
    runner.run(&(any::<u64>(), proptest::sample::select(Runtime::all_verified())), each).unwrap();
}

#[test]
fn every_generated_type_is_valid_and_has_an_answer() {
    for_generated_types(|_, _, predictor, ty| {
        predictor.scope.validate(predictor.scope.declaration(ty).unwrap()).unwrap();
        assert!(matches!(predictor.predict(ty), Outcome::Loaded(_) | Outcome::Refused(_)));
    });
}

#[test]
fn fields_lie_within_the_instance_and_overlap_only_by_explicit_layout() {
    for_generated_types(|_, _, predictor, ty| {
        let Some(layout) = predictor.layout(ty).filter(|layout| !layout.overflows) else { return };
        let taken: Vec<_> = predictor.parts(ty, &layout).into_iter().map(|part| part.bytes).collect();
        assert!(taken.iter().all(|bytes| predictor.header(ty) + bytes.end <= layout.size.into()), "{ty}");
        let explicit = predictor.scope.ancestry(ty).any(|(_, level)| level.layout_kind() == LayoutKind::Explicit);
        assert!(explicit || !overlapping(&taken).contains(&true), "{ty}");
    });
}

#[test]
fn references_are_aligned_on_coreclr() {
    for_generated_types(|_, runtime, predictor, ty| {
        let Some(layout) = predictor.layout(ty).filter(|_| !runtime.is_mono()) else { return };
        let mut references = predictor
            .parts(ty, &layout)
            .into_iter()
            .filter(|part| matches!(predictor.scope.storage(&part.ty), crate::model::Storage::Reference));
        assert!(references.all(|part| part.bytes.start.is_multiple_of(runtime.pointer_size().into())), "{ty}");
    });
}

#[test]
fn a_base_class_keeps_its_offsets_in_a_derived_one() {
    for_generated_types(|_, _, predictor, ty| {
        if let Some((layout, base)) = predictor.layout(ty).zip(predictor.scope.base(ty)) {
            assert!(layout.fields.starts_with(&predictor.layout(&base).unwrap().fields), "{ty}");
        }
    });
}

#[test]
fn an_answer_does_not_depend_on_what_was_asked_before() {
    for_generated_types(|corpus, runtime, predictor, ty| {
        assert_eq!(predictor.layout(ty), Predictor::new(corpus, runtime).layout(ty));
        assert_eq!(
            predictor.predict_marshalled(ty).layout(),
            Predictor::new(corpus, runtime).predict_marshalled(ty).layout()
        );
    });
}
