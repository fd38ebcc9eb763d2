//! The collector's map, on real runtimes that get it wrong.

use serde_json::json;

use crate::support::*;

/// .NET 8 to 10 lay `Holder` out as predicted, and follow only the first element of `Items`.
const TYPES: &str = r#"{"name":"Four","kind":"ref-struct","inline_array":4,"fields":[{"name":"Element","type":"object"}]}
{"name":"Holder","kind":"ref-struct","layout":"explicit","fields":[{"name":"Id","type":"long","offset":0},{"name":"Items","type":"Four","offset":8}]}
{"name":"Outer","kind":"ref-struct","fields":[{"name":"Inner","type":"Holder"}]}
"#;

#[test]
fn a_wrong_map_fails_a_check_in_which_every_offset_is_as_predicted() {
    let sandbox = Sandbox::with(&[("a.jsonl", TYPES)]);
    sandbox.run(&format!("check a.jsonl -r {X64} --unaided --out out")).exits(1);
    let report = sandbox.report("out");
    let finding = &findings(&report)[0];
    assert_eq!((ids(&report), &finding["kind"]), (vec!["wrong-gc-map"], &json!("runtime-defect")));
    assert_eq!((&finding["names"], &finding["through_others"]), (&json!(["Holder", "Outer"]), &json!(1)));
    assert_eq!((&finding["shrunk"], &finding["fields"]), (&json!(true), &json!(2)));
    assert_eq!(numbers(&finding["from"]), numbers(&finding["to"]));
    assert_eq!(finding["to"]["gc_map"]["missed"], json!([{"start": 8, "end": 16}]));
    assert!(finding["title"].as_str().unwrap().contains("does not follow the references in bytes 16 to 39"));
    // The program that shows it compiles.
    sandbox.run(&format!("measure out/findings/wrong-gc-map.cs -r {X64} -t B")).exits(0).says("[wrong-gc-map]");
}

#[test]
fn a_recording_keeps_a_wrong_map_and_a_diff_reports_one_that_both_sides_have() {
    let sandbox = Sandbox::with(&[("a.jsonl", TYPES)]);
    let measured = sandbox.run(&format!("measure a.jsonl -r {X64} --format json")).exits(0);
    sandbox.write("recorded.jsonl", &measured.says("does not follow the references in bytes 16 to 39").out);
    sandbox.run("diff --from recorded.jsonl --to recorded.jsonl").exits(1).says("[wrong-gc-map");
    sandbox.run("diff a.jsonl --from net8.0 --to net10.0").exits(1).says("on both").says("[unfollowed-elements");

    // A prediction has no map, so it cannot show that one is mended.
    sandbox.write("predicted.jsonl", sandbox.run(&format!("predict a.jsonl -r {X64} --format json")).exits(0).out);
    for from in ["recorded.jsonl".to_owned(), format!("{X64} a.jsonl")] {
        sandbox.run(&format!("diff --from {from} --to predicted.jsonl --out out")).exits(1);
        assert_eq!(findings(&sandbox.report("out"))[0]["harm"], "corrupts");
    }
}

#[test]
fn a_mended_map_does_not_hide_that_a_field_moves() {
    let types = r#"{"name":"Base","kind":"class","layout":"sequential","fields":[{"name":"A","type":"object"}]}
{"name":"Moves","kind":"class","base":"Base","layout":"explicit","fields":[{"name":"B","type":"long","offset":0}]}
"#;
    let sandbox = Sandbox::with(&[("a.jsonl", types)]);
    sandbox.run("diff a.jsonl --from 3.1 --to net8.0 --out out").exits(1);
    let report = sandbox.report("out");
    let finding = &findings(&report)[0];
    assert_eq!((&finding["harm"], &finding["from"]["gc_map"]["stray"][0]["start"]), (&json!("moves"), &json!(8)));
}
