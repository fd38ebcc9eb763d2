//! What .NET 11 added and mended, on the real runtime and with SDK 10.

use serde_json::json;

use crate::support::*;

const FROM_TEN: &str = "--from net10.0 --to 11.0.0";

#[test]
fn extended_layout_and_the_decimal_types_are_read_from_source_and_laid_out() {
    let sandbox = Sandbox::new();
    let source = quoted("corpus/extended.cs");
    for command in ["predict", "measure"] {
        let ran = sandbox.run(&format!("{command} {source} -r 11.0.0 --format json")).exits(0);
        assert_eq!(ran.numbers("Extended.Word"), [8, 0, 0, 0]);
        assert_eq!(ran.numbers("Extended.Frame"), [24, 0, 8, 16, 18]);
        assert_eq!(ran.numbers("Extended.Price"), [32, 0, 16]);
        assert_eq!(ran.numbers("Extended.BadWithDate"), [0; 0]);
    }
    let on_ten = sandbox.run(&format!("predict {source} -r net10.0 -t Word -t Frame --format json")).exits(3);
    assert!(on_ten.lines().iter().all(|line| line["size"].is_null()), "{}", on_ten.out);
}

#[test]
fn random_types_are_laid_out_and_marshalled_as_predicted() {
    for view in ["", "--marshal"] {
        Sandbox::new().run(&format!("check -r 11.0.0 --seed 11 --count 2000 {view}")).exits(0).says("CoreCLR 11.0.0");
    }
}

#[test]
fn a_diff_between_releases_asks_about_each_known_crash_whatever_the_seed() {
    let diff = |sides: &str| Sandbox::new().run(&format!("diff {sides} --seed 1 --count 1 --type Defects.LoadOrder"));
    diff(FROM_TEN).exits(1).says("Mended: ").says("[load-order, ");
    diff("--from net10.0 --to net10.0").exits(3).says("nothing was compared");
}

#[test]
fn a_crash_that_is_gone_is_mended_and_no_longer_warned_of() {
    let source = "struct Id<T> { int N; }  struct Node { Id<Id<Node>> Parent; }  struct Link { Id<Node?> Target; }";
    let sandbox = Sandbox::with(&[("a.cs", source)]);
    sandbox.run(&format!("diff a.cs {FROM_TEN} --out out")).exits(1);
    let report = sandbox.report("out");
    assert_eq!((ids(&report), &findings(&report)[0]["harm"]), (vec!["load-order"], &json!("mended")));

    let warns = |runtime: &str| sandbox.run(&format!("predict a.cs -r {runtime}")).exits(0).out.contains("load-order");
    assert!(warns("net10.0") && !warns("11.0.0"));
}

#[test]
fn a_type_that_is_still_corrupted_is_a_finding() {
    let sandbox = Sandbox::new();
    sandbox.run(&format!("diff {} -t BackFillMixUp {FROM_TEN} --out out", quoted("corpus/defects.jsonl"))).exits(1);
    let report = sandbox.report("out");
    assert_eq!((ids(&report), &findings(&report)[0]["unchanged"]), (vec!["back-fill-mix-up"], &json!(true)));
}

#[test]
fn a_ref_struct_with_a_bool_can_no_longer_be_passed() {
    let sandbox = Sandbox::with(&[("a.cs", "ref struct Flags { bool On; }  ref struct Counts { int N; }")]);
    sandbox.run(&format!("diff a.cs {FROM_TEN} --marshal --out out")).exits(1);
    let report = sandbox.report("out");
    let [finding] = &findings(&report)[..] else { panic!("{report}") };
    assert_eq!(json!([finding["harm"], finding["names"]]), json!(["stops-loading", ["Flags"]]));
}

#[test]
fn what_a_call_throws_as_it_frees_its_copy_replaces_the_refusal_of_a_handle() {
    let question = format!("{} -t HandleBeforeUnmarshallable -r 11.0.0 --marshal", quoted("corpus/defects.jsonl"));
    Sandbox::new().run(&format!("check {question}")).exits(0).says("all agree");
    Sandbox::new().run(&format!("predict {question}")).says("InspectableByte.A");
}

#[test]
fn a_regression_is_not_titled_as_a_defect_that_both_sides_have() {
    let code = "struct Pair<K, V> { V Value; }  struct Holder { Pair<byte, Pair<string, bool>> Pairs; }";
    Sandbox::with(&[("a.cs", code)])
        .run(&format!("diff a.cs {FROM_TEN} --marshal -t Holder"))
        .exits(1)
        .says("Can no longer be marshalled: a LayoutKind.Sequential struct that holds")
        .says("It can meet a defect that both have: a generic type over a reference type");
}

#[test]
fn another_exception_is_put_down_to_the_quirk_that_causes_it() {
    let sandbox = Sandbox::with(&[("a.cs", "ref struct Cursor { ref ushort Position; }")]);
    sandbox.run(&format!("diff a.cs {FROM_TEN} --marshal --out out")).exits(1);
    assert_eq!(ids(&sandbox.report("out")), ["ref-structs-not-converted-throws-another"]);
}

#[test]
fn a_framework_type_that_is_gone_is_removed_and_one_whose_enum_shrank_is_explained() {
    let sandbox = Sandbox::new();
    let types = "--match '*Lock+ThreadId' --match '*.ParsingInfo'";
    sandbox.run(&format!("diff --framework {types} {FROM_TEN} --out out")).exits(1);
    let report = sandbox.report("out");
    let verdicts: Vec<_> = findings(&report).iter().map(|it| json!([it["harm"], it["kind"]])).collect();
    assert_eq!(verdicts, [json!(["removed", "changed"]), json!(["moves", "changed"])]);
}

#[test]
fn a_call_needs_only_the_layout_of_the_type_around_its_argument() {
    let around = [
        ("Class", "Tag<BadClass> F;"),
        ("Static", "static BadStruct F;"),
        ("Deep", "Tag<List<BadStruct>> F;"),
        ("Struct", "Tag<BadStruct> F;"),
    ];
    let mut code = "struct Tag<T> { int Id; }
        [StructLayout(LayoutKind.Explicit)] class BadClass { [FieldOffset(1)] object F; }
        [StructLayout(LayoutKind.Explicit)] struct BadStruct { [FieldOffset(1)] object F; }"
        .to_owned();
    code.extend(around.map(|(name, field)| format!("struct {name} {{ {field} struct Flag {{ bool On; }} }}")));
    let sandbox = Sandbox::with(&[("a.cs", &code)]);
    for verb in ["predict", "measure"] {
        let ran = sandbox.run(&format!("{verb} a.cs --marshal --match Flag -r 11.0.0 --format json")).exits(0);
        assert_eq!(around.map(|(name, _)| ran.numbers(&format!("{name}+Flag")).len()), [2, 2, 2, 0], "{verb}");
    }
}
