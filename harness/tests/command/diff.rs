use serde_json::json;

use crate::support::*;

#[test]
fn from_6_to_7_the_reported_changes_are_found_and_named() {
    let sandbox = Sandbox::new();
    sandbox
        .run("diff --from net6.0 --to net7.0 --seed 1 --count 3000 --out out")
        .exits(1)
        .says("#80077")
        .says("#80973")
        .says("#44579")
        .says("#12977");
    let report = sandbox.report("out");
    assert!(findings(&report).len() <= 25);
    for finding in findings(&report) {
        assert!(
            finding["fields"].as_u64().unwrap() <= 12 && finding["kind"] != "new" && finding["twin"].is_object(),
            "{finding}"
        );
    }
    assert!(findings(&report).iter().any(|finding| finding["through_others"].as_u64() > Some(0)));
}

#[test]
fn from_9_to_10_the_change_is_found_without_the_table() {
    let sandbox = Sandbox::new();
    let ran = sandbox.run("diff --from net9.0 --to net10.0 --seed 1 --count 1000 --unaided --out out").exits(1);
    ran.says("The layout differs for a sequential class below an explicit class [");
    assert!(findings(&sandbox.report("out")).iter().all(|finding| finding["kind"] != "explained"));
}

#[test]
fn a_repro_is_a_program_that_prints_the_offsets_and_an_input() {
    let sandbox = Sandbox::new();
    sandbox
        .run(&format!("diff {} -t Sample --from net6.0 --to net10.0 --out out", quoted("corpus/reported.jsonl")))
        .exits(1);
    let report = sandbox.report("out");
    let (finding, repro) = (&findings(&report)[0], format!("out/{}", findings(&report)[0]["repro"].as_str().unwrap()));
    assert_eq!(
        sandbox
            .run(&format!("measure {repro} -r net6.0 --format json"))
            .exits(0)
            .numbers(finding["from"]["type"].as_str().unwrap()),
        numbers(&finding["from"])
    );
    sandbox.build("Repro", &sandbox.read(&repro), "<PropertyGroup><OutputType>Exe</OutputType></PropertyGroup>");
    let printed = duct::cmd!("dotnet", sandbox.path("Repro/Repro.dll")).read().unwrap();
    let figures: Vec<u64> =
        printed.lines().skip(1).map(|line| line.rsplit(' ').next().unwrap().parse().unwrap()).collect();
    assert_eq!(figures, numbers(&finding["to"]), "{printed}");
}

#[test]
fn the_users_own_types_that_move_are_listed() {
    let code = "struct Stamp { bool On; DateTime At; int N; } class Holder { Stamp S; } struct Calm { int A; byte B; }";
    let sandbox = Sandbox::with(&[("own.cs", code)]);
    sandbox.run("diff own.cs --from net6.0 --to net7.0 --out out").exits(1);
    let report = sandbox.report("out");
    assert_eq!((&findings(&report)[0]["names"], &report["checked"]), (&json!(["Stamp", "Holder"]), &json!(3)));
}

#[test]
fn a_recording_locks_a_librarys_layouts() {
    let sandbox = Sandbox::with(&[("lib.cs", "struct A { byte X; int Y; } struct B { A In; } struct Gone { int Z; }")]);
    sandbox.write("lock.jsonl", sandbox.run("measure lib.cs --format json").exits(0).out);
    sandbox.run(&format!("diff lib.cs --from lock.jsonl --to {X64}")).exits(0);
    sandbox.run(&format!("diff --from lock.jsonl --to {X64}")).exits(2).says("give the input");

    sandbox.write("lib.cs", "struct A { byte X; long Y; } struct B { A In; } struct Come { int Z; }");
    sandbox.write("new.jsonl", sandbox.run("measure lib.cs --format json").exits(0).out);
    for sides in [format!("lib.cs --from lock.jsonl --to {X64}"), "--from lock.jsonl --to new.jsonl".to_owned()] {
        sandbox.run(&format!("diff {sides} --out out")).exits(1).says("A changed");
        let report = sandbox.report("out");
        let names: Vec<_> = findings(&report).iter().map(|finding| &finding["names"]).collect();
        assert_eq!(names, [&json!(["A", "B"]), &json!(["Come"]), &json!(["Gone"])]);
    }
}

#[test]
fn recordings_of_two_architectures_need_no_dotnet() {
    let line = format!(
        "diff --from {} --to {}",
        quoted("corpus/recorded/net10.0-linux-x64.jsonl"),
        quoted("corpus/recorded/net10.0-win-x86.jsonl")
    );
    Ran::of(&Sandbox::new().command(&line).env("PATH", "").env_remove("DOTNET_ROOT")).exits(1).says("Reported.Node");
}

#[test]
fn a_recording_needs_only_the_contracts_keys_and_a_newer_one_is_refused() {
    let plain = r#"{"type":"A","runtime":"net10.0-linux-x64","size":8,"fields":[{"name":"Y","offset":4},{"name":"X","offset":0}]}"#;
    let sandbox = Sandbox::with(&[
        ("a.cs", "struct A { byte X; int Y; }"),
        ("plain.jsonl", plain),
        ("newer.jsonl", r#"{"format":2,"types":[]}"#),
    ]);
    sandbox.run(&format!("diff a.cs --from plain.jsonl --to {X64}")).exits(0);
    sandbox.run(&format!("diff a.cs --from newer.jsonl --to {X64}")).exits(2).says("newer.jsonl:1: this is format 2");
}

#[test]
fn the_path_of_a_dotnet_is_a_runtime() {
    let (sandbox, dotnet) = (Sandbox::new(), which::which("dotnet").unwrap());
    sandbox
        .run(&format!("diff --from net9.0 --to '{}' --seed 1 --count 100", dotnet.display()))
        .exits(1)
        .says("explicit-parent-keeps-order");
}

#[test]
fn a_framework_type_needs_no_input() {
    let sandbox = Sandbox::new();
    sandbox.run("diff --type '(byte?, byte?)' --from net6.0 --to net7.0").exits(1).says("#12977");
    sandbox.run("check --type 'Dictionary<string,int>' -r net10.0").exits(0).says("1 checked");
}

#[test]
fn mono_is_told_apart_rule_by_rule() {
    Sandbox::new()
        .run(&format!("diff {} --from {X64} --to mono", quoted("corpus/textbook.jsonl")))
        .exits(1)
        .says("mono-references-force-auto");
}

#[test]
fn a_framework_struct_with_other_field_names_is_told_apart_by_its_size() {
    Sandbox::with(&[("Lanes.cs", "struct Lanes { System.Numerics.Vector<float> Value; }")])
        .run(&format!("diff Lanes.cs --from {X64} --to mono"))
        .exits(1)
        .says("mono-vector-width");
}

#[test]
fn a_repro_is_not_taken_for_the_users_type_of_the_same_name() {
    let ran = Sandbox::with(&[("A.cs", "struct A { bool Last; long Id; DateTime Sent; int Length; }")])
        .run(&format!("diff A.cs --from net6.0 --to {X64}"))
        .exits(1);
    assert!(ran.out.contains("struct A") && !ran.out.contains("copies"), "{}", ran.out);
}
