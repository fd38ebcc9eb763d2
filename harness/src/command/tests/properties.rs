//! What holds for the predicted layout of any generated type, on any runtime.

use proptest::prelude::*;
use proptest::test_runner::{RngAlgorithm, TestRng, TestRunner};

use crate::command::generate::{Capabilities, GROUP, Generator};
use crate::model::anatomy::{Anatomy, overlapping};
use crate::model::{Corpus, Engine, Outcome, Runtime, Storage, Type, View, framework};
use crate::predict::Predictor;

/// A seed's first group that is not for `diff` alone.
pub fn predictable_group(seed: u64, runtime: Runtime, view: View) -> Corpus {
    let (generator, capabilities) = (Generator::Random { seed }, Capabilities::common_to(&[runtime], view));
    let group = (0..).find(|&group| generator.theme(&capabilities, group).has_predictions()).unwrap();
    generator.group(&capabilities, group, u64::MAX).into_iter().collect()
}

/// Runs a property on a group of generated types, on any runtime.
fn for_generated_types(property: impl Fn(&Corpus, Runtime, &Predictor<'_>, &Type)) {
    let config = ProptestConfig { cases: 400, failure_persistence: None, ..ProptestConfig::default() };
    let mut runner = TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::ChaCha));
    let each = |(seed, runtime): (u64, Runtime)| {
        let corpus = predictable_group(seed, runtime, View::Managed);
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
        predictor.scope().validate(predictor.scope().declaration(ty).unwrap()).unwrap();
        assert!(matches!(predictor.predict(ty), Outcome::Loaded(_) | Outcome::Refused(_)));
    });
}

#[test]
fn the_release_before_each_runtime_has_a_framework() {
    for runtime in Runtime::all_verified() {
        let previous = runtime.previous_verified();
        assert!(previous.release <= runtime.release && previous.arch == runtime.arch, "{runtime}");
        assert!(!framework::of(previous).public.is_empty(), "{runtime}");
    }
}

#[test]
fn every_type_for_diff_alone_is_valid() {
    for runtime in ["net5.0", "net11.0", "net10.0-aot"].map(|name| name.parse::<Runtime>().unwrap()) {
        let (generator, capabilities) =
            (Generator::Random { seed: 1 }, Capabilities::common_to(&[runtime], View::Managed));
        for group in (0..300).filter(|&group| !generator.theme(&capabilities, group).has_predictions()) {
            let corpus: Corpus = generator.group(&capabilities, group, u64::MAX).into_iter().collect();
            let predictor = Predictor::new(&corpus, runtime);
            assert!(corpus.declarations().len() as u64 >= GROUP);
            corpus.declarations().iter().for_each(|it| predictor.scope().validate(it).unwrap());
        }
    }
}

#[test]
fn fields_lie_within_the_instance_and_overlap_only_by_explicit_layout() {
    for_generated_types(|_, _, predictor, ty| {
        let Some(layout) = predictor.layout(ty).filter(|layout| !layout.is_corrupt) else { return };
        // Precompiled code that is at odds with the runtime can put a field anywhere in the runtime's object.
        if layout.of_runtime_at_odds().is_some() {
            return;
        }
        let taken: Vec<_> = predictor.parts(ty, &layout).into_iter().map(|part| part.bytes).collect();
        assert!(taken.iter().all(|bytes| predictor.header(ty) + bytes.end <= layout.size.into()), "{ty}");
        let explicit = predictor.scope().ancestry(ty).any(|(_, level)| level.layout_kind().allows_overlap());
        assert!(explicit || !overlapping(&taken).contains(&true), "{ty}");
    });
}

#[test]
fn references_are_aligned_on_coreclr() {
    for_generated_types(|_, runtime, predictor, ty| {
        let Some(layout) = predictor.layout(ty).filter(|it| runtime.engine == Engine::CoreClr && !it.is_corrupt) else {
            return;
        };
        let mut references = predictor
            .parts(ty, &layout)
            .into_iter()
            .filter(|part| matches!(predictor.scope().storage(&part.ty), Storage::Reference));
        assert!(references.all(|part| part.bytes.start.is_multiple_of(runtime.pointer_size().into())), "{ty}");
    });
}

#[test]
fn a_base_class_keeps_its_offsets_in_a_derived_one() {
    for_generated_types(|_, runtime, predictor, ty| {
        if let Some((layout, base)) = predictor.layout(ty).zip(predictor.scope().base(ty)) {
            let base = predictor.layout(&base).unwrap();
            // A class that is left to the JIT has the runtime's offsets, and not those of precompiled code.
            let of_runtime = base.of_runtime_at_odds().filter(|_| predictor.predict(ty).is_left_to_jit());
            let inherited = &of_runtime.and_then(Outcome::layout).unwrap_or(&base).fields;
            assert!(layout.fields.starts_with(inherited), "{ty} on {runtime}");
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

#[test]
fn every_disagreement_of_ready_to_run_code_is_a_documented_defect() {
    for_generated_types(|_, _, predictor, ty| {
        let is_at_odds = predictor.predict(ty).of_runtime_at_odds().is_some_and(|it| !it.is_corrupt());
        assert_eq!(predictor.disagreement(ty).is_some(), is_at_odds, "{ty}");
    });
}
