use serde_json::{Value, json};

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
        // There are no rules for static virtual methods, and a crash has no twin.
        let is_named = finding["kind"] != "new" || finding["title"].as_str().unwrap().contains("static virtual");
        let has_twin = finding["twin"].is_object() || finding["harm"] == "corrupts";
        assert!(finding["fields"].as_u64().unwrap() <= 12 && is_named && has_twin, "{finding}");
    }
    assert!(findings(&report).iter().any(|finding| finding["through_others"].as_u64() > Some(0)));
}

#[test]
fn from_9_to_10_the_change_is_found_without_the_table() {
    let sandbox = Sandbox::new();
    let ran = sandbox.run("diff --from net9.0 --to net10.0 --seed 1 --count 1000 --unaided --out out").exits(1);
    ran.says("Moves: a LayoutKind.Sequential class whose base class is a LayoutKind.Explicit class [");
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
        assert_eq!(names, [&json!(["Gone"]), &json!(["A", "B"]), &json!(["Come"])]);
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
    // The real one would take the newest runtime that is installed.
    let sandbox = Sandbox::new();
    sandbox.script("dotnet", &format!(r#"exec dotnet --fx-version {} "$@""#, runtime_version()));
    let dotnet = sandbox.path("dotnet");
    sandbox
        .run(&format!("diff --from net9.0 --to '{}' --seed 1 --count 0 -t Reported.Lanes", dotnet.display()))
        .exits(1)
        .says("ref-struct-needs-alignment");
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

fn harms(report: &Value) -> Value {
    findings(report).iter().map(|it| json!([it["id"], it["harm"]])).collect()
}

#[test]
fn findings_come_in_order_of_harm_and_opposite_directions_are_apart() {
    let sandbox = Sandbox::new();
    let inputs = ["defects", "shrunk", "reported"].map(|name| quoted(&format!("corpus/{name}.jsonl"))).join(" ");
    let types = "-t Reported.Lanes -t Shrunk.BelowExplicit -t HoldsPackedRef -t BackFillMixUp";
    sandbox
        .run(&format!("diff {inputs} {types} --from net9.0 --to net10.0 --out out"))
        .exits(1)
        .says("4 findings: corrupts memory or crashes (1), stops loading (1), moves (1), starts loading (1)");
    let report = sandbox.report("out");
    let expected = json!([
        ["back-fill-mix-up", "corrupts"],
        ["ref-struct-needs-alignment-stops-loading", "stops-loading"],
        ["explicit-parent-keeps-order", "moves"],
        ["ref-struct-needs-alignment", "starts-loading"],
    ]);
    assert_eq!(harms(&report), expected);
    let loads = |it: &Value| (it["from"]["size"].is_u64(), it["to"]["size"].is_u64(), it["shrunk"] == true);
    let [corrupts, stops, moves, starts] = &findings(&report)[..] else { unreachable!() };
    assert_eq!([loads(stops), loads(starts)], [(true, false, true), (false, true, true)]);
    assert!(corrupts["title"].as_str().unwrap().starts_with("Corrupts memory or crashes: on .NET 10, "));
    assert!(stops["title"].as_str().unwrap().contains(". .NET 9 loads it. .NET 10 refuses to load it."));
    assert_eq!(
        moves["title"],
        "Moves: a blittable LayoutKind.Sequential class whose base class is LayoutKind.Explicit. \
         .NET 9 keeps its fields in declaration order. .NET 10 reorders its fields, as for LayoutKind.Auto."
    );

    sandbox.run(&format!("diff {inputs} {types} --from net10.0 --to net9.0 --out out")).says("Mended: on .NET 10, ");
    let expected = json!([
        ["ref-struct-needs-alignment", "stops-loading"],
        ["explicit-parent-keeps-order", "moves"],
        ["ref-struct-needs-alignment-starts-loading", "starts-loading"],
        ["back-fill-mix-up", "mended"],
    ]);
    assert_eq!(harms(&sandbox.report("out")), expected);
}

#[test]
fn a_title_names_the_sides_and_the_harm_in_the_words_of_its_run() {
    let sandbox = Sandbox::new();
    let sized = format!("{} -t Quad", quoted("corpus/reported-net8.jsonl"));
    sandbox
        .run(&format!("check {sized} -r net10.0 --rules net9.0"))
        .says("Wrongly predicted to load: an inline array that declares a Size")
        .says("The predictor for .NET 9 loads it. .NET 10 throws a TypeLoadException.");
    sandbox
        .run(&format!("diff {sized} --from net9.0 --to net10.0 --unaided"))
        .says("Stops loading: a LayoutKind.Sequential inline array with Size [new-")
        .says(".NET 9 loads it. .NET 10 refuses to load it.");
    sandbox.write("a.jsonl", r#"{"name":"A","kind":"struct","fields":[{"name":"F","type":"delegate*[void]"}]}"#);
    sandbox
        .run("diff a.jsonl --marshal --from net5.0 --to 3.1")
        .says("Can no longer be marshalled: a type with a function pointer field [function-pointer-unmarshallable,")
        .says(".NET Core 3.1 cannot marshal that field");
}

#[test]
#[ignore = "slow; `ci/nightly tests` runs it"]
fn a_defect_that_both_runtimes_have_is_no_change_in_a_generated_type() {
    let sandbox = Sandbox::new();
    let options = "--marshal --from net10.0 --to net10.0-linux-x64 --out out";
    sandbox.run(&format!("diff --seed 1 --count 20000 {options}")).says("met a documented runtime defect");
    let report = sandbox.report("out");
    let defects = report["defects"].as_array().unwrap();
    assert!(defects.iter().any(|it| it["id"] == "no-native-alignment-on-both"), "{defects:?}");
    assert!(!ids(&report).contains(&"no-native-alignment"));

    // In a user's type it is news.
    sandbox
        .run(&format!("diff {} -t NoNativeAlignment {options}", quoted("corpus/defects.jsonl")))
        .exits(1)
        .says("Corrupts memory or crashes: on both ");
}

#[test]
fn a_death_that_comes_by_chance_on_both_sides_is_no_change() {
    let sandbox = Sandbox::new();
    let options = "-t Defects.EmptyLastField --marshal --from 10.0.12 --to 10.0.13 --out out";
    let diff = format!("diff {} {options}", quoted("corpus/defects.jsonl"));
    // In most runs neither side dies.
    let finding = (0..100).find_map(|_| {
        sandbox.run(&diff);
        findings(&sandbox.report("out")).first().cloned()
    });
    let finding = finding.expect("neither side ever died");
    assert_eq!(json!([finding["id"], finding["unchanged"]]), json!(["empty-last-field", true]), "{finding}");
}

#[test]
fn a_command_for_another_generator_is_refused() {
    let sandbox = Sandbox::with(&[("a.cs", "struct A { int X; }")]);
    sandbox.run("diff --from net9.0 --to net10.0 --seed 1 --count 0 -t Reported.Lanes --out out").exits(1);
    let report = sandbox.report("out");
    let option = format!("--generator {} ", report["generator"]);
    for command in [&report["command"], &findings(&report)[0]["replay"]] {
        let command = command.as_str().unwrap().strip_prefix("clrlayout ").unwrap();
        sandbox.run(command).exits(1);
        sandbox.run(&command.replace(&option, "--generator 999 ")).exits(2).says("is for generator 999");
    }
    sandbox.run("check --generator 999").exits(2).says("is for generator 999");
    assert_eq!(sandbox.run("generate --generator 999").exits(2).out, "");
    sandbox.run(&format!("generate {option} --count 1")).exits(0);
    sandbox.run(&format!("check a.cs -r {X64} --generator 999 --out own")).exits(0).says("no effect");
    assert!(!sandbox.report("own")["command"].as_str().unwrap().contains("--generator"));
}
