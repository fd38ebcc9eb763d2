//! What users stored with an earlier release opens, whole, in this one.

use serde_json::{Value, json};

use crate::support::*;

const NINE_TO_TEN: &str = "--from net9.0-linux-x64 --to net10.0-linux-x64";

fn stored(name: &str) -> String {
    quoted(&format!("harness/tests/fixtures/6f4ee77/{name}"))
}

fn read(name: &str) -> String {
    std::fs::read_to_string(project(&format!("harness/tests/fixtures/6f4ee77/{name}"))).unwrap()
}

/// Every key of `old` is in `new` with the same value, at any depth.
#[track_caller]
fn assert_keeps(old: &Value, new: &Value, path: &str) {
    match (old, new) {
        (Value::Object(old), _) => {
            for (key, value) in old {
                let kept = new.get(key).unwrap_or_else(|| panic!("{path}/{key} is lost"));
                assert_keeps(value, kept, &format!("{path}/{key}"));
            }
        }
        (Value::Array(old), Value::Array(new)) if old.len() == new.len() => {
            old.iter().zip(new).for_each(|(old, new)| assert_keeps(old, new, path));
        }
        _ => assert_eq!(old, new, "{path}"),
    }
}

fn assert_keeps_lines(old: &str, new: &Ran) {
    let old: Vec<Value> = old.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert_keeps(&json!(old), &json!(new.lines()), "");
}

#[test]
fn a_corpus_has_the_layouts_that_it_had() {
    let predicted = Sandbox::new().run(&format!("predict {} -r {X64} --format json", stored("corpus.jsonl"))).exits(0);
    let measured = read("corpus-layouts.jsonl");
    assert_eq!((predicted.lines().len(), measured.lines().count()), (32, 32));
    for line in measured.lines() {
        let old: Value = serde_json::from_str(line).unwrap();
        assert_eq!(predicted.numbers(old["type"].as_str().unwrap()), numbers(&old), "{line}");
    }
}

#[test]
fn a_layout_line_keeps_its_keys() {
    let ran = Sandbox::new().run(&format!("measure {} -r {X64} --format json", stored("library.cs"))).exits(0);
    let has_layout = |line: &&str| !line.contains("\"error\"");
    let out =
        ran.out.lines().filter(has_layout).filter(|line| !line.contains("\"in_use\"")).collect::<Vec<_>>().join("\n");
    let old = read("recording.jsonl").lines().filter(has_layout).collect::<Vec<_>>().join("\n");
    assert_keeps_lines(&old, &Ran { out, ..ran });
}

#[test]
fn a_recording_still_locks_its_library() {
    let sandbox = Sandbox::with(&[("library.cs", &read("library.cs"))]);
    let (live, recorded) = (
        format!("diff library.cs --from {} --to {X64}", stored("recording.jsonl")),
        format!("diff --from {} --to new.jsonl", stored("recording.jsonl")),
    );
    let record = || sandbox.write("new.jsonl", sandbox.run(&format!("measure library.cs -r {X64} --format json")).out);
    record();
    sandbox.run(&live).exits(0).says("9 checked");
    sandbox.run(&recorded).exits(0).says("9 checked");

    sandbox.write("library.cs", read("library.cs").replace("int Code", "float Code"));
    record();
    sandbox.run(&live).exits(1).says("Code was int and is now float");
    sandbox.run(&recorded).exits(1).says("Code was int and is now float");
}

#[test]
fn recordings_of_two_releases_do_not_differ_by_the_types_of_the_frameworks_fields() {
    let sandbox = Sandbox::new();
    let failure = read("recording.jsonl").lines().find(|line| line.contains("\"Failure\"")).unwrap().to_owned();
    sandbox.write("ten.jsonl", &failure);
    sandbox.write("nine.jsonl", failure.replace("net10.0", "net9.0").replace("System.String", "System.Object"));
    sandbox.run("diff --from nine.jsonl --to ten.jsonl").exits(0);
}

#[test]
fn a_report_keeps_all_that_it_said_and_gains_each_findings_harm() {
    let sandbox = Sandbox::new();
    sandbox.run(&format!("report {} --out out", stored("report"))).exits(1).says("stops loading (1), moves (1)");
    let mut old: Value = serde_json::from_str(&read("report/report.json")).unwrap();
    let new = sandbox.report("out");
    let harms: Vec<_> = findings(&new).iter().map(|it| (&it["id"], &it["harm"])).collect();
    assert_eq!(
        json!(harms),
        json!([["ref-struct-needs-alignment", "stops-loading"], ["explicit-parent-keeps-order", "moves"]])
    );
    old["findings"].as_array_mut().unwrap().sort_by_key(|it| ids(&new).iter().position(|id| it["id"] == *id));
    assert_keeps(&old, &new, "");
    for repro in findings(&new).iter().map(|it| it["repro"].as_str().unwrap()) {
        assert_eq!(sandbox.read(&format!("out/{repro}")), read(&format!("report/{repro}")));
    }
    sandbox.run(&format!("report {} --known {}", stored("report"), stored("known.toml"))).exits(0);
}

#[test]
fn a_report_of_another_generator_says_not_to_replay_its_commands() {
    let mut report: Value = serde_json::from_str(&read("generated-report/report.json")).unwrap();
    let sandbox = Sandbox::new();
    sandbox.run(&format!("report {}", stored("generated-report"))).exits(1).says("starts loading (1)");
    report["generator"] = json!(0);
    sandbox.write("report.json", report.to_string());
    sandbox.run("report report.json").exits(1).says("these types came from generator 0");
}

#[test]
fn a_known_difference_covers_both_directions_of_its_entry() {
    let sandbox = Sandbox::new();
    let diff = format!("diff {NINE_TO_TEN} --known {}", stored("known.toml"));
    sandbox.run(&format!("{diff} {}", stored("library.cs"))).exits(0).says("in 3 findings, 3 known");

    // With only the less usual direction left, the entry is not stale either.
    let without: Vec<_> = read("library.cs").lines().filter(|it| !it.contains("Plain")).map(String::from).collect();
    sandbox.write("library.cs", without.join("\n"));
    sandbox.run(&format!("{diff} library.cs")).exits(0).says("in 2 findings, 2 known");
}

fn of_second_release(name: &str) -> String {
    quoted(&format!("harness/tests/fixtures/9642c2c/{name}"))
}

#[test]
fn refusals_that_were_stored_without_their_exceptions_still_lock() {
    let (sandbox, library) = (Sandbox::new(), of_second_release("library.cs"));
    sandbox.write("aot.jsonl", sandbox.run(&format!("predict {library} -r aot --marshal --format json")).exits(0).out);
    for (recording, options) in [
        ("predicted.jsonl", format!("--to {X64}")),
        ("predicted-marshalled.jsonl", format!("--to {X64} --marshal")),
        ("measured-marshalled.jsonl", format!("--to {X64} --marshal")),
        ("measured-aot.jsonl", "--to aot.jsonl --marshal".to_owned()),
    ] {
        sandbox
            .run(&format!("diff {library} --from {} {options}", of_second_release(recording)))
            .exits(0)
            .says("7 checked");
    }
}

#[test]
fn a_report_and_its_known_differences_of_the_second_release_open_whole() {
    let (sandbox, known) = (Sandbox::new(), of_second_release("known.toml"));
    sandbox.run(&format!("report {} --out out", of_second_release("report"))).exits(1);
    let old = std::fs::read_to_string(project("harness/tests/fixtures/9642c2c/report/report.json")).unwrap();
    assert_keeps(&serde_json::from_str(&old).unwrap(), &sandbox.report("out"), "");
    let corpus = of_second_release("corpus.jsonl");
    sandbox.run(&format!("diff {corpus} {NINE_TO_TEN} --known {known}")).exits(0).says("in 2 findings, 2 known");
}

#[test]
fn a_difference_that_no_entry_explains_keeps_its_id() {
    let diff =
        format!("diff {} {NINE_TO_TEN} --unaided --known {}", stored("library.cs"), stored("known-unaided.toml"));
    Sandbox::new().run(&diff).exits(0).says("in 3 findings, 3 known");
}

#[test]
fn a_known_difference_for_a_lambda_is_not_stale_while_the_lambda_differs() {
    let sandbox = Sandbox::with(&[("library.cs", &read("library.cs").replace("new[] { 1 }.Sum(x => x + k)", "k"))]);
    let diff = format!("diff --from {} --to {X64} --known {}", stored("recording.jsonl"), stored("known-lambda.toml"));
    sandbox.run(&format!("{diff} library.cs")).exits(0);
    sandbox
        .run(&format!("{diff} {}", stored("library.cs")))
        .exits(1)
        .says("types-removed on net10.0-linux-x64 no longer");
}
