//! Which findings a release joins, on findings that are scripted.

use itertools::Itertools;

use crate::command::compare::Harm::{self, Corrupts, Mended, Moves, StartsLoading, StopsLoading, ThrowsAnother};
use crate::command::explain::{FindingKind, Traits};
use crate::command::record::Record;
use crate::command::release::{by_cause, is_inconclusive};
use crate::command::report::Finding;
use crate::command::shrink::Shown;
use crate::model::{Corpus, Layout, Outcome, Scope, Type};

const COMPARISONS: [&str; 3] = ["in memory", "marshalled", "x86"];
const REF_BOOL: &str = r#""kind":"ref-struct","fields":[{"name":"F","type":"bool"}]"#;
const REF_FIELD: &str = r#""kind":"ref-struct","fields":[{"name":"F","type":"byte&"}]"#;
const CHARS: &str = r#""kind":"struct","fields":[{"name":"F","type":"char[]"}]"#;
const POINTERS: &str = r#""kind":"struct","fields":[{"name":"F","type":"byte*[]"}]"#;
const PACKED_POINTERS: &str = r#""kind":"struct","pack":1,"fields":[{"name":"F","type":"byte*[]"}]"#;
const SIZED_POINTERS: &str = r#""kind":"struct","size":8,"fields":[{"name":"F","type":"byte*[]"}]"#;

/// Its one type is declared by `keys`. `words` are those of the refusal, where there is one.
fn finding(id: &str, comparison: usize, harm: Harm, keys: &str, words: &str) -> Finding {
    let corpus: Corpus = format!(r#"{{"name":"A",{keys}}}"#).parse().unwrap();
    let loads = || Outcome::Loaded(Layout::new(4, None, None, Vec::new()));
    let (refused, dies) = (Outcome::Refused(words.to_owned()), Outcome::Crashed("died".to_owned()));
    let answers = match harm {
        Corrupts => [loads(), dies],
        Mended => [dies, loads()],
        StopsLoading => [loads(), refused],
        StartsLoading => [refused, loads()],
        ThrowsAnother => [Outcome::Refused("ArgumentException: no".to_owned()), refused],
        _ => [loads(), loads()],
    };
    let [from, to] = answers.map(|answer| Record::of("A".to_owned(), &answer));
    Finding {
        id: id.to_owned(),
        harm: Some(harm),
        types: 10,
        comparisons: [(COMPARISONS[comparison].to_owned(), 10)].into(),
        traits: Traits::of(&Scope::new([&corpus]), &[Type::named("A")]),
        corpus: corpus.to_string(),
        shrunk: true,
        from,
        to,
        ..Finding::default()
    }
}

/// Each cause, as the ids that were joined, with the leading one first.
fn causes<const N: usize>(findings: [Finding; N]) -> Vec<String> {
    let joined = by_cause(findings.into(), &COMPARISONS.map(str::to_owned));
    joined.iter().map(|it| [&it.id].into_iter().chain(it.variants.iter().map(|it| &it.id)).join("+")).sorted().collect()
}

#[test]
fn one_message_joins_only_cases_that_have_something_in_common() {
    let findings = [
        finding("other", 1, ThrowsAnother, REF_FIELD, "TypeLoadException: argument 0, 'B', is no good"),
        finding("bool", 2, StopsLoading, REF_BOOL, "TypeLoadException: argument 1, 'A', is no good"),
        finding("chars", 1, StopsLoading, CHARS, "TypeLoadException: argument 1, 'A', is no good"),
    ];
    assert_eq!(causes(findings), ["bool+other", "chars"]);
}

#[test]
fn a_case_with_more_around_it_joins_the_plain_one_wherever_that_shows() {
    let joined = |plain: usize, packed: usize| {
        causes([finding("packed", packed, Moves, PACKED_POINTERS, ""), finding("plain", plain, Moves, POINTERS, "")])
    };
    assert_eq!([joined(0, 2), joined(1, 1)], [["plain+packed"]; 2]);
    assert_eq!(joined(2, 0), ["packed", "plain"]);
}

#[test]
fn a_plain_case_does_not_swallow_those_that_have_more() {
    let plain = r#""kind":"struct","fields":[{"name":"F","type":"bool"}]"#;
    assert_eq!(
        causes([finding("plain", 0, Moves, plain, ""), finding("ref", 0, Moves, REF_BOOL, "")]),
        ["plain", "ref"]
    );
}

#[test]
fn an_unnamed_finding_is_no_bridge_between_two_names() {
    let named = |id: &str, keys: &str| Finding { kind: FindingKind::Explained, ..finding(id, 0, Moves, keys, "") };
    let findings =
        [finding("new", 0, Moves, POINTERS, ""), named("one", PACKED_POINTERS), named("two", SIZED_POINTERS)];
    assert_eq!(causes(findings), ["one+new", "two"]);
}

#[test]
fn a_regression_is_not_hidden_in_a_change_that_does_no_harm() {
    for (harmless, regression) in [(Mended, StopsLoading), (StartsLoading, StopsLoading), (Moves, Corrupts)] {
        let findings = [finding("a", 0, harmless, POINTERS, "x"), finding("b", 0, regression, PACKED_POINTERS, "y")];
        assert_eq!(causes(findings), ["a", "b"]);
    }
}

#[test]
fn a_move_that_gets_a_few_types_refused_is_a_move() {
    let refused = || finding("refused", 0, StopsLoading, PACKED_POINTERS, "overlap");
    let moved = |types: u64| Finding { types, ..finding("moved", 0, Moves, POINTERS, "") };
    assert_eq!(causes([refused(), moved(1000)]), ["moved+refused"]);
    assert_eq!(causes([refused(), moved(20)]), ["refused+moved"]);
}

#[test]
fn two_crashes_are_one_only_if_their_cases_share_something_rare() {
    let crashes = [("packed", PACKED_POINTERS), ("sized", SIZED_POINTERS), ("ref", REF_BOOL)];
    assert_eq!(causes(crashes.map(|(id, keys)| finding(id, 0, Mended, keys, ""))), ["packed+sized", "ref"]);
}

#[test]
fn a_name_joins_unlike_cases_and_keeps_like_ones_apart() {
    let named = |id: &str, keys: &str| Finding { kind: FindingKind::Explained, ..finding(id, 0, Moves, keys, "") };
    assert_eq!(causes([named("one", POINTERS), named("one", CHARS), named("two", PACKED_POINTERS)]), ["one", "two"]);
}

#[test]
fn two_causes_never_have_one_id() {
    assert_eq!(causes([CHARS, REF_BOOL].map(|keys| finding("new", 0, Moves, keys, ""))), ["new", "new-2"]);
}

#[test]
fn a_regression_that_a_fresh_process_confirms_is_never_set_aside() {
    let unshown =
        |shrunk: bool| Finding { shrunk, shown: Some(Shown::ByNeither), ..finding("a", 0, Corrupts, CHARS, "") };
    assert_eq!([true, false].map(|shrunk| is_inconclusive(&unshown(shrunk))), [false, true]);
    let refused = |confirmed: bool| Finding { confirmed, harm: Some(StopsLoading), ..unshown(false) };
    assert_eq!([true, false].map(|confirmed| is_inconclusive(&refused(confirmed))), [false, true]);
}

#[test]
fn a_crash_in_place_of_a_refusal_counts_only_once_it_is_shrunk() {
    let crash = finding("a", 0, Corrupts, CHARS, "");
    let of_refused =
        |shrunk: bool| Finding { shrunk, from: finding("a", 0, StartsLoading, CHARS, "no").from, ..crash.clone() };
    assert_eq!([true, false].map(|shrunk| is_inconclusive(&of_refused(shrunk))), [false, true]);
    assert!(!is_inconclusive(&Finding { shrunk: false, ..crash }));
}

#[test]
fn accepting_one_finding_accepts_no_other_cause_and_no_worse_form() {
    let words = "TypeLoadException: argument 1, 'A', is no good";
    let forms = [finding("mild", 0, ThrowsAnother, REF_FIELD, words), finding("bad", 0, StopsLoading, REF_BOOL, words)];
    let [cause] = by_cause(forms.into(), &[]).try_into().unwrap();
    assert_eq!(["bad", "mild"].map(|id| cause.goes_by(id)), [true, false]);
    let namesakes = by_cause([CHARS, REF_BOOL].map(|keys| finding("new", 0, Moves, keys, "")).into(), &[]);
    assert_eq!(namesakes.iter().filter(|it| it.goes_by("new")).count(), 1);
}
