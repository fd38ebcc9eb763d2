//! Whether a type loads at all: cycles, static fields, the order of loading and sizes that overflow.

use serde_json::{Value, json};

use crate::support::*;

const LOAD_ORDER: &str =
    "struct Tag<T> { int N; } struct Twice { Tag<Tag<Twice>> A; } struct Holder { Tag<Twice?> A; }";

/// The names of the types that have a layout, in order, on which `predict` and `measure` must agree.
#[track_caller]
fn those_that_load(code: &str, runtime: &str) -> Vec<String> {
    let sandbox = Sandbox::with(&[("a.cs", code)]);
    let [predicted, measured] = ["predict", "measure"].map(|verb| {
        let lines = sandbox.run(&format!("{verb} a.cs -r {runtime} --format json")).exits(0).lines();
        let loaded = lines.iter().filter(|line| line["error"].is_null());
        let mut names: Vec<String> = loaded.map(|line| line["type"].as_str().unwrap().to_owned()).collect();
        names.sort();
        names
    });
    assert_eq!(predicted, measured, "on {runtime}");
    measured
}

#[test]
fn a_struct_may_name_itself_from_8_but_two_may_never_name_each_other() {
    let code = "struct Tree { int N; System.Collections.Immutable.ImmutableArray<Tree> Kids; }
                struct Tag<T> { int N; } struct Left { Tag<Right> R; } struct Right { Tag<Left> L; }";
    for runtime in ["net6.0", "net7.0"] {
        assert_eq!(those_that_load(code, runtime), [""; 0]);
    }
    for runtime in ["net8.0", "net10.0"] {
        assert_eq!(those_that_load(code, runtime), ["Tree"]);
    }
}

#[test]
fn a_static_field_may_lead_back_to_its_owner_from_10() {
    let code = "struct Slot { int N; static Slot? Last; } struct Origin { int X; static Origin Zero; }
                struct Key { int N; [ThreadStatic] static Keys None; } struct Keys { Key A, B; }";
    for runtime in ["net6.0", "net9.0"] {
        assert_eq!(those_that_load(code, runtime), ["Origin"]);
    }
    assert_eq!(those_that_load(code, "net10.0"), ["Key", "Keys", "Origin", "Slot"]);
    let sandbox = Sandbox::with(&[("a.cs", code)]);
    sandbox.run("predict a.cs -r net9.0 -t Slot").exits(0).says("Slot.Last");
    sandbox.run("measure a.cs -r net9.0 -t Slot").exits(0).says("its static field Last");
}

#[test]
fn the_order_of_the_types_that_are_asked_for_is_the_order_of_loading() {
    let sandbox = Sandbox::with(&[("a.cs", LOAD_ORDER)]);
    for runtime in ["net8.0", "net10.0"] {
        let measure = |types: &str| sandbox.run(&format!("measure a.cs -r {runtime} {types} --format json"));
        assert_eq!(measure("-t Twice -t Holder").exits(0).numbers("Holder"), [4, 0]);
        measure("-t Holder -t Twice").exits(3).says("crashed");
        sandbox.run(&format!("predict a.cs -r {runtime} -t Holder")).exits(0).says("load-order");
    }
    assert_eq!(those_that_load(LOAD_ORDER, "net7.0"), [""; 0]);
}

#[test]
fn a_crash_that_only_the_first_type_to_load_shows_is_a_finding_that_replays() {
    let sandbox = Sandbox::with(&[("a.cs", LOAD_ORDER)]);
    sandbox.run("diff a.cs --from net7.0 --to net8.0 --out out").exits(1);
    let report = sandbox.report("out");
    let worst = &findings(&report)[0];
    assert_eq!((&worst["id"], &worst["harm"]), (&json!("load-order"), &json!("corrupts")));
    sandbox.run(worst["replay"].as_str().unwrap().strip_prefix("clrlayout ").unwrap()).exits(1).says("load-order");
}

#[test]
fn an_earlier_type_does_not_hide_a_crash_that_comes_through_an_interface() {
    let code = "struct Tree { System.Collections.Immutable.ImmutableArray<Tree> Kids; }
                class Order : IComparer<Tree?> { public int Compare(Tree? a, Tree? b) => 0; }
                class Near { Order O; } class Far { Near N; }";
    let sandbox = Sandbox::with(&[("a.cs", code)]);
    sandbox.run("check a.cs -r net10.0 --out out").exits(1);
    let report = sandbox.report("out");
    assert_eq!((ids(&report), &findings(&report)[0]["names"]), (vec!["load-order"], &json!(["Order", "Near"])));
    assert!(!sandbox.run("predict a.cs -r net10.0 -t Far").exits(0).out.contains("load-order"));
}

#[test]
fn a_class_loads_only_if_the_arguments_of_its_interfaces_do() {
    let code = "struct Slot { int N; static Slot? Last; } interface IFor<T> { } class Order : IFor<Slot> { }";
    assert_eq!(those_that_load(code, "net9.0"), [""; 0]);
    assert_eq!(those_that_load(code, "net10.0"), ["Order", "Slot"]);
    let sandbox = Sandbox::with(&[("a.cs", code)]);
    sandbox.run("diff a.cs --from net9.0 --to net10.0 -t Order --out out").exits(1);
    assert_eq!(ids(&sandbox.report("out")), ["statics-load-first"]);
}

#[test]
fn a_size_that_wraps_around_is_predicted_and_warned_of() {
    let code = "[StructLayout(LayoutKind.Sequential, Size = int.MaxValue)] struct Blob { }
                struct Tagged { byte T; Blob B; }
                [InlineArray(int.MaxValue)] struct Longs { long E; }
                [InlineArray(0x20000001)] struct Wraps { long E; }";
    assert_eq!(those_that_load(code, "net8.0"), ["Blob", "Longs", "Tagged", "Wraps"]);
    assert_eq!(those_that_load(code, "net9.0"), ["Blob", "Tagged"]);
    assert_eq!(those_that_load(code, "net10.0"), ["Blob"]);
    let sandbox = Sandbox::with(&[("a.cs", code)]);
    for verb in ["predict", "measure"] {
        let ran = sandbox.run(&format!("{verb} a.cs -r net8.0 --format json")).exits(0);
        assert_eq!((ran.numbers("Wraps")[0], ran.numbers("Longs")[0] as i32), (8, -8));
        let is_warned_of = |line: &&Value| line["notes"].to_string().contains("size-overflow");
        assert_eq!(ran.lines().iter().filter(is_warned_of).count(), 3, "{}", ran.out);
    }
}

#[test]
fn a_type_that_is_refused_for_lack_of_memory_does_not_spoil_one_that_refers_to_it() {
    let code = "[StructLayout(LayoutKind.Sequential, Size = int.MaxValue - 20)] struct Half { }
                struct Whole { Half A, B; long C, D, E, F, G, H; }
                unsafe struct Points { Whole* P; } class Lists { Whole[] All; }";
    assert_eq!(those_that_load(code, "net10.0"), ["Half", "Lists", "Points"]);
}

#[test]
fn of_two_types_that_embed_each_other_core_3_1_gives_a_size_to_the_first_that_loads() {
    let sandbox = Sandbox::new();
    let cases = quoted("corpus/defects.jsonl");
    for [first, second] in [["EmbedsInCycle", "EmbeddingCycle"], ["EmbeddingCycle", "EmbedsInCycle"]] {
        let ask = format!("{cases} -r 3.1 --marshal -t {first} -t {second} --format json");
        let lines = sandbox.run(&format!("measure {ask}")).exits(0).says("embedding-cycle").lines();
        let sizes: Vec<&Value> = lines.iter().map(|line| &line["marshal_class"]["size"]).collect();
        assert_eq!(sizes, [&json!(1), &Value::Null], "{ask}");
        sandbox.run(&format!("predict {ask}")).exits(3).says("depends on which of them is loaded first");
    }
}

#[test]
fn a_static_field_that_expands_for_ever_is_beyond_a_limit() {
    // C# refuses this.
    let next = json!({"name": "Next", "type": "Deeper`1[Deeper`1[!0]]"});
    let deeper = json!({"name": "Deeper`1", "kind": "struct", "parameters": ["T"], "statics": [next]});
    let start = json!({"name": "Start", "kind": "struct", "fields": [{"name": "A", "type": "Deeper`1[int]"}]});
    let sandbox = Sandbox::with(&[("a.jsonl", &format!("{deeper}\n{start}\n"))]);
    sandbox.run("predict a.jsonl -r net10.0 -t Start").exits(3).says("500");
}

#[test]
fn windows_on_arm_has_the_rules_and_the_framework_of_windows() {
    let code = "struct Counted { CLong Total; int Flags; }
                [StructLayout(LayoutKind.Sequential, CharSet = CharSet.Auto)]
                struct Found { int Kind; [MarshalAs(UnmanagedType.ByValTStr, SizeConst = 260)] string Name; int After; }
                struct Wide { byte Tag; System.Runtime.Intrinsics.Vector256<int> Lanes; }";
    let ran = Sandbox::with(&[("a.cs", code)]).run("predict a.cs -r win-arm64 --marshal --format json").exits(0);
    assert_eq!([ran.numbers("Counted")[0], ran.numbers("Found")[0]], [8, 528]);
    assert_eq!(ran.numbers("Wide"), [48, 0, 16]);
}

#[test]
fn a_corpus_may_declare_a_type_that_the_framework_has() {
    let own = json!({"name": "System.Index", "kind": "struct", "fields": [{"name": "Own", "type": "long"}]});
    let holder = json!({"name": "Holder", "kind": "struct", "fields": [{"name": "At", "type": "System.Index"}]});
    let sandbox = Sandbox::with(&[("a.jsonl", &format!("{own}\n{holder}\n"))]);
    for verb in ["predict", "measure"] {
        assert_eq!(sandbox.run(&format!("{verb} a.jsonl --format json")).exits(0).numbers("Holder"), [8, 0]);
    }
}

/// The ids of the findings that name a generated type, which has no namespace as a curated one does.
fn found_by_random_types(from: &str, to: &str) -> Vec<String> {
    let sandbox = Sandbox::new();
    sandbox.run(&format!("diff --from {from} --to {to} --seed 1 --out out")).exits(1);
    let report = sandbox.report("out");
    let is_generated = |name: &Value| !name.as_str().unwrap().contains('.');
    let found = findings(&report).iter().filter(|it| it["names"].as_array().unwrap().iter().any(is_generated));
    found.map(|finding| finding["id"].as_str().unwrap().to_owned()).collect()
}

#[test]
#[ignore = "slow; `ci/nightly tests` runs it"]
fn a_default_diff_finds_the_worst_of_a_release_among_random_types() {
    for (from, to, ids) in [
        ("net7.0", "net8.0", ["load-order", "struct-names-itself"]),
        ("net9.0", "net10.0", ["back-fill-mix-up", "statics-load-first"]),
    ] {
        let found = found_by_random_types(from, to);
        assert!(ids.iter().all(|id| found.iter().any(|it| it.starts_with(id))), "{found:?}");
    }
}
