//! What a run makes of a runtime's answers, where those are scripted.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

use serde_json::json;

use super::scripted_run::{Types, answering, as_predicted, changing_layout, passes, spoiling};
use crate::command::compare::Harm;
use crate::command::explain::FindingKind;
use crate::command::report::Report;
use crate::command::source::scripted::Script;
use crate::model::{Arrival, Layout, Outcome, Runtime, Type, View, WrongGcMap};
use crate::predict::Predictor;

const NINE: &str = "net9.0-linux-x64";
const TEN: &str = "net10.0-linux-x64";
const ELEVEN: &str = "net11.0-linux-x64";

const BELOW_MIX_UP: &str =
    r#"{"name":"Defects.Below","kind":"class","base":"Defects.BackFillMixUp","fields":[{"name":"F","type":"long"}]}"#;

const OVER_THE_LIMIT: &str = r#"{"name":"Defects.Over","kind":"struct","fields":[{"name":"A","type":"byte"},{"name":"B","type":"Defects.AlmostTwoGibibytes"}]}"#;

fn died(of: &str) -> Outcome {
    Outcome::Crashed(format!("the process died ({of})"))
}

fn segmentation_fault() -> Outcome {
    died("signal: 11 (SIGSEGV)")
}

fn found(report: &Report) -> Vec<(&str, Harm)> {
    report.findings.iter().map(|it| (it.id.as_str(), it.harm())).collect()
}

fn missing(bytes: std::ops::Range<i32>) -> impl Fn(&mut Layout) + Send + Sync {
    move |layout| {
        layout.wrong_gc_map = Some(Box::new(WrongGcMap { missed: vec![bytes.clone()], ..WrongGcMap::default() }))
    }
}

#[test]
fn a_predicted_defect_excuses_its_own_layout_and_no_other_answer() {
    for name in ["BackFillMixUp", "Below"] {
        let types = Types::generated(&[name], BELOW_MIX_UP);
        let report = types.check(TEN, as_predicted());
        assert_eq!((passes(&report), report.defective, report.defects[0].id.as_str()), (true, 1, "back-fill-mix-up"));
        for script in [
            changing_layout(name, |layout| layout.fields.iter_mut().for_each(|field| field.offset = 0)),
            changing_layout(name, |layout| layout.fields.iter_mut().for_each(|field| field.offset += 800)),
            answering(name, segmentation_fault()),
            answering(name, Outcome::TimedOut("the process gave no answer".to_owned())),
        ] {
            let report = types.check(TEN, script);
            assert_eq!((report.different, report.defective, report.not_checked), (1, 0, 0));
        }
    }
}

#[test]
fn a_defect_of_a_base_class_does_not_excuse_a_derived_one_that_is_spoiled() {
    let script = changing_layout("Below", |layout| layout.size += 8);
    let report = Types::generated(&["BackFillMixUp", "Below"], BELOW_MIX_UP).check(TEN, script);
    assert_eq!((report.different, report.defective), (1, 1));
}

#[test]
fn a_death_is_excused_only_if_it_is_of_the_defects_kind() {
    let types = Types::generated(&["LoadOrder"], "");
    assert_eq!(types.check(TEN, answering("LoadOrder", segmentation_fault())).defective, 1);
    assert_eq!(
        found(&types.check(TEN, answering("LoadOrder", died("signal: 8 (SIGFPE)")))),
        [("crash", Harm::Corrupts)]
    );
    // A release that is known to have mended it has no such excuse.
    assert_eq!(found(&types.check(ELEVEN, answering("LoadOrder", segmentation_fault()))), [("crash", Harm::Corrupts)]);
}

#[test]
fn a_wrong_map_is_excused_only_if_it_is_the_defects_own() {
    let (name, types) = ("UnfollowedElements", Types::generated(&["UnfollowedElements"], ""));
    assert_eq!(types.check(TEN, changing_layout(name, missing(8..16))).defective, 1);
    assert_eq!(found(&types.check(TEN, changing_layout(name, missing(0..16)))), [("wrong-gc-map", Harm::Corrupts)]);
}

#[test]
fn only_the_arbitrary_part_of_an_answer_is_let_go() {
    let (name, types) = ("InheritedCharSet", Types::generated(&["InheritedCharSet"], "").marshalled());
    let overwrite =
        |layout: &mut Layout| layout.call.iter_mut().for_each(|call| call.arrivals[1] = Arrival::Overwritten);
    let report = types.check(TEN, changing_layout(name, overwrite));
    assert_eq!((passes(&report), report.checked, report.defective, report.not_checked), (true, 0, 0, 1));
    assert_eq!(report.comparisons[0].not_checked_for["inherited-charset"], 1);

    let also_resize = move |layout: &mut Layout| {
        overwrite(layout);
        layout.size += 1;
    };
    assert_eq!(types.check(TEN, changing_layout(name, also_resize)).different, 1);
    let of_users = Types::users(&[name], "").marshalled().check(TEN, changing_layout(name, overwrite));
    assert_eq!(found(&of_users), [("inherited-charset", Harm::Corrupts)]);
}

#[test]
fn a_refusal_differs_by_its_exception_and_not_by_its_words() {
    let (name, types) = ("Misaligned", Types::generated(&["Misaligned"], ""));
    let throwing = |message: &str| answering(name, Outcome::Refused(message.to_owned()));
    assert!(passes(&types.check(TEN, throwing("System.TypeLoadException: in other words"))));
    let checked = types.check(TEN, throwing("OutOfMemoryException: no room"));
    assert!(
        checked.findings[0].title.ends_with("with TypeLoadException. .NET 10 refuses it with OutOfMemoryException.")
    );
    let report = types.diff((TEN, throwing("it names none")), (ELEVEN, throwing("OutOfMemoryException")));
    assert_eq!(report.findings[0].harm(), Harm::ThrowsAnother);
}

#[test]
fn in_a_diff_a_defective_type_that_now_crashes_is_a_finding() {
    let types = Types::generated(&["BackFillMixUp"], "");
    for from in [NINE, TEN] {
        let report = types.diff((from, as_predicted()), (TEN, answering("BackFillMixUp", segmentation_fault())));
        assert_eq!(found(&report), [("crash", Harm::Corrupts)]);
    }
}

#[test]
fn a_crash_that_goes_away_is_mended_whatever_the_table_says() {
    let types = Types::users(&["LoadOrder"], "");
    for to in [TEN, ELEVEN] {
        let report = types.diff((TEN, answering("LoadOrder", segmentation_fault())), (to, as_predicted()));
        assert_eq!(found(&report), [("load-order", Harm::Mended)]);
    }
    let warning = |name: &str| {
        let runtime: Runtime = name.parse().unwrap();
        Predictor::new(&types.corpus, runtime).defect(&types.subjects[0], runtime.into(), View::Managed).map(|it| it.id)
    };
    assert_eq!([TEN, ELEVEN].map(warning), [Some("load-order"), None]);
}

#[test]
fn a_contradiction_that_goes_away_is_mended_whatever_the_table_says() {
    let mend = changing_layout("BackFillMixUp", |layout| layout.fields[4].offset = 6);
    let report = Types::generated(&["BackFillMixUp"], "").diff((TEN, as_predicted()), (ELEVEN, mend));
    assert_eq!(found(&report), [("back-fill-mix-up", Harm::Mended)]);
}

#[test]
fn a_users_type_that_is_corrupted_alike_is_a_finding_that_says_so() {
    let report = Types::users(&["BackFillMixUp"], "").diff((TEN, as_predicted()), (ELEVEN, as_predicted()));
    assert_eq!(found(&report), [("back-fill-mix-up", Harm::Corrupts)]);
    let change = "Nothing changed from .NET 10 to .NET 11. On .NET 11, the runtime puts BackFillMixUp.E at offset 0, over OneInt.A.";
    assert!(report.findings[0].title.ends_with(change), "{}", report.findings[0].title);
}

#[test]
fn a_corruption_that_changes_has_another_id() {
    let elsewhere = changing_layout("BackFillMixUp", |layout| layout.fields[4].offset = 2);
    let report = Types::users(&["BackFillMixUp"], "").diff((TEN, as_predicted()), (ELEVEN, elsewhere));
    assert_eq!(found(&report), [("overlap-without-explicit-layout-changed", Harm::Corrupts)]);
    assert_eq!(report.findings[0].family, None);
}

#[test]
fn one_defect_in_two_directions_makes_two_findings() {
    let types = Types::users(&["LoadOrder", "OverStandIn"], "");
    let [from, to] = ["LoadOrder", "OverStandIn"].map(|name| answering(name, segmentation_fault()));
    let report = types.diff((NINE, from), (TEN, to));
    assert_eq!(found(&report), [("load-order", Harm::Corrupts), ("load-order-mended", Harm::Mended)]);
}

/// Gives the type another size each time that it is asked about.
fn growing(name: &str) -> Script {
    let times = AtomicU32::new(1);
    changing_layout(name, move |layout| layout.size += 8 * times.fetch_add(1, Ordering::Relaxed))
}

#[test]
fn in_a_diff_only_an_answer_that_does_not_repeat_is_let_go() {
    let types = Types::generated(&["OneInt", "OneByte"], "");
    let report = types.diff((TEN, as_predicted()), (ELEVEN, growing("OneInt")));
    assert_eq!((passes(&report), report.checked, report.not_checked), (true, 1, 1));

    let grow = growing("OneInt");
    let and_move: Script = Box::new(move |ty, outcome| {
        grow(ty, outcome);
        changing_layout("OneInt", |layout| layout.fields[0].offset = 4)(ty, outcome);
    });
    assert_eq!(types.diff((TEN, as_predicted()), (ELEVEN, and_move)).different, 1);

    // The table calls this one arbitrary, but it repeats.
    let name = "SharedNativeLayout";
    let report = Types::generated(&[name], "")
        .marshalled()
        .diff((TEN, as_predicted()), (ELEVEN, spoiling(name, |it| *it = segmentation_fault())));
    assert_eq!(found(&report), [("shared-native-layout", Harm::Corrupts)]);
}

#[test]
fn a_diff_in_which_little_repeats_is_incomplete() {
    let names = ["OneInt", "OneByte", "Held"];
    let scripts = names.map(growing);
    let all: Script = Box::new(move |ty, outcome| scripts.iter().for_each(|script| script(ty, outcome)));
    let report = Types::generated(&names, "").diff((TEN, as_predicted()), (ELEVEN, all));
    assert_eq!((report.not_checked, report.complete), (3, false));
}

#[test]
fn a_finding_names_the_fields_that_only_one_side_has() {
    let rename = changing_layout("OneInt", |layout| layout.fields[0].name = "Z".into());
    let report = Types::users(&["OneInt"], "").diff((TEN, as_predicted()), (ELEVEN, rename));
    assert!(report.findings[0].title.ends_with(".NET 10 has OneInt.A at offset 0. .NET 11 has OneInt.Z at offset 0."));
}

#[test]
fn a_limit_that_refuses_a_corrupt_type_is_named_by_its_quirk() {
    let report = Types::users(&["AlmostTwoGibibytes", "Over"], OVER_THE_LIMIT)
        .diff((NINE, as_predicted()), (TEN, as_predicted()));
    assert_eq!(found(&report), [("struct-size-limit", Harm::StopsLoading)]);
}

#[test]
fn a_type_that_the_real_framework_has_lost_is_removed() {
    let types = Types { subjects: vec![Type::named("System.Threading.Lock+ThreadId")], ..Types::users(&[], "") };
    let mut without_it = types.source(ELEVEN, as_predicted());
    Arc::get_mut(&mut without_it.library).unwrap().forget_embedded_framework();
    assert_eq!(found(&types.run(types.source(TEN, as_predicted()), without_it)), [("types-removed", Harm::Removed)]);
}

#[test]
fn an_enum_that_shrinks_is_named_as_the_cause() {
    let [before, now] = ["int", "byte"].map(|underlying| {
        let declarations = [
            json!({"name": "Defects.Mark", "kind": "enum", "fields": [{"name": "value__", "type": underlying}]}),
            json!({"name": "Defects.Marked", "kind": "struct", "fields": [{"name": "A", "type": "Defects.Mark"}]}),
        ];
        Types::users(&["Marked"], &declarations.map(|it| it.to_string()).join("\n"))
    });
    let report = now.run(before.source(TEN, as_predicted()), now.source(ELEVEN, as_predicted()));
    assert_eq!(report.findings[0].kind, FindingKind::Changed);
    assert!(report.findings[0].title.starts_with("Moves: a type that is made of Defects.Mark."));
}
