use clrlayout::{Corpus, Occupant, Outcome, Predictor, Runtime, Type};
use proptest::prelude::*;
use proptest::test_runner::{RngAlgorithm, TestRng, TestRunner};

use crate::support::*;

fn for_all<S: Strategy>(cases: u32, strategy: S, property: impl Fn(S::Value)) {
    let config = ProptestConfig { cases, failure_persistence: None, ..ProptestConfig::default() };
    let checked =
        TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::ChaCha)).run(&strategy, |value| {
            property(value);
            Ok(())
        });
    checked.unwrap();
}

fn text_of(pieces: &'static [&'static str]) -> impl Strategy<Value = String> {
    proptest::collection::vec(proptest::sample::select(pieces), 0..9).prop_map(|pieces| pieces.concat())
}

#[test]
fn the_library_names_the_field_at_a_byte() {
    let corpus: Corpus = std::fs::read_to_string(project("corpus/textbook.jsonl")).unwrap().parse().unwrap();
    let (predictor, outer) = (Predictor::new(&corpus, X64.parse().unwrap()), Type::named("Textbook.Outer"));
    assert_eq!(predictor.field_at(&outer, 20), Some(Occupant::Fields(vec!["Second.First.Value".into()])));
    assert_eq!(predictor.field_at(&outer, 5), Some(Occupant::Padding("First".into())));
    assert_eq!(predictor.field_at(&outer, 87), Some(Occupant::Outside));
}

#[test]
fn the_library_answers_for_a_type_that_contains_itself() {
    let corpus: Corpus = r#"{"name":"A","kind":"struct","fields":[{"name":"F","type":"A"}]}"#.parse().unwrap();
    assert_eq!(
        Predictor::new(&corpus, X64.parse().unwrap()).predict(&Type::named("A")),
        Outcome::Unknown("A contains itself".into())
    );
}

#[test]
fn a_type_that_parses_reads_back_the_same() {
    let pieces =
        &["int", "A", "é", "`1", "[", "]", ",", "*", "&", "\\", "!", "0", "7", " ", "delegate*[", "+", "[]", "void"];
    for_all(50_000, text_of(pieces), |text| {
        if let Ok(ty) = text.parse::<Type>() {
            assert_eq!(ty.to_string().parse::<Type>().unwrap(), ty);
            ty.metadata_name();
        }
    });
}

#[test]
fn a_runtime_that_parses_reads_back_the_same() {
    let pieces = &[
        "net",
        "netcoreapp",
        "3.1",
        "10",
        ".0",
        "6",
        "-",
        "-",
        "linux",
        "musl",
        "win",
        "osx",
        "x64",
        "x86",
        "arm64",
        "wasm",
        "mono",
        "É",
        "999",
    ];
    for_all(50_000, text_of(pieces), |text| {
        if let Ok(runtime) = text.parse::<Runtime>() {
            assert_eq!(runtime.to_string().parse::<Runtime>().unwrap(), runtime);
            assert_eq!(runtime.verified().verified(), runtime.verified());
        }
    });
}

#[test]
fn any_name_after_type_gets_an_answer_or_an_error() {
    let sandbox = Sandbox::with(&[(
        "a.jsonl",
        r#"{"name":"A`1","kind":"struct","parameters":["T"],"fields":[{"name":"F","type":"!0"}]}"#,
    )]);
    let pieces =
        &["int", "A<", "A", ">", ">", "(", ")", ",", "?", "[", "]", "[]", "*", ".", " ", "é", "`1", "void", "Guid"];
    for_all(600, text_of(pieces), |name| {
        let ran = Ran::of(
            &sandbox.command(&format!("predict a.jsonl --type '{name}'")).env("PATH", "").env_remove("DOTNET_ROOT"),
        );
        assert!(ran.status == 0 || (ran.status == 2 && ran.errors.starts_with("error: ")), "{}", ran.errors);
    });
}

#[test]
fn a_damaged_corpus_is_refused_or_predicted_and_never_panics() {
    let whole = Sandbox::new().run("generate --seed 3 --count 64").exits(0).out.leak();
    let words: Vec<&str> = whole.split_inclusive(['"', ':', ',', '[', ']']).collect();
    let strange = proptest::sample::select(&["4294967295,", "2147483647,", "-1,", "!9\"", "void\"", "0,"][..]);
    let edit = (0..words.len(), prop_oneof![proptest::sample::select(words.clone()), strange]);
    for_all(
        3000,
        (proptest::collection::vec(edit, 1..3), proptest::sample::select(&[X64, "3.1-x86", "mono"][..])),
        |(edits, runtime)| {
            let mut damaged = words.clone();
            edits.into_iter().for_each(|(index, word)| damaged[index] = word);
            let Ok(corpus) = damaged.concat().parse::<Corpus>() else { return };
            assert_eq!(corpus.to_string().parse::<Corpus>().unwrap().declarations(), corpus.declarations());
            let predictor = Predictor::new(&corpus, runtime.parse().unwrap());
            for ty in corpus.declarations().iter().map(|it| Type::named(it.name.clone())) {
                assert_eq!(predictor.field_at(&ty, 3).is_some(), predictor.predict(&ty).layout().is_some());
                predictor.predict_marshalled(&ty);
            }
        },
    );
}
