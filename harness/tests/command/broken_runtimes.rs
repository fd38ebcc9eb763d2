//! A broken runtime fails a run, and a defect excuses only its own answer.

use std::sync::LazyLock;

use serde_json::json;

use crate::support::*;

const BACK_FILL: &str = "class Base { int A; }
struct OneByte { byte Value; }
class Derived : Base { long B; short C; OneByte D; short E; }";

/// A generated type that has the defect `back-fill-mix-up`.
struct MixedUp {
    /// The options that ask about it alone.
    options: String,
    offsets: Vec<u64>,
}

static MIXED_UP: LazyLock<MixedUp> = LazyLock::new(|| {
    let sandbox = Sandbox::new();
    sandbox.run(&format!("check --seed 2 --count 2000 -r {X64} --out out")).exits(0);
    let report = sandbox.report("out");
    let defect = report["defects"].as_array().unwrap().iter().find(|it| it["id"] == "back-fill-mix-up").unwrap();
    let options = format!("--seed 2 --count 2000 --type {}", defect["to"]["type"].as_str().unwrap());
    MixedUp { options, offsets: numbers(&defect["to"])[1..].to_vec() }
});

impl MixedUp {
    /// As they are in the probe's reply.
    fn offsets(&self, change: fn(u64) -> u64) -> String {
        self.offsets.iter().map(|&offset| change(offset).to_string()).collect::<Vec<String>>().join(",")
    }

    fn with_fault(&self, fault: &str) -> Sandbox {
        Sandbox::new().with_faulty_runtime(&format!("*\\[{}\\]*", self.offsets(|it| it)), fault)
    }

    fn with_offsets(&self, change: fn(u64) -> u64) -> Sandbox {
        self.with_fault(&format!("echo \"${{line/{}/{}}}\"", self.offsets(|it| it), self.offsets(change)))
    }
}

#[test]
fn a_defective_type_is_excused_for_its_own_layout_and_for_no_other_answer() {
    let check = format!("check {} -r ./dotnet --timeout 3 --out out", MIXED_UP.options);
    MIXED_UP.with_offsets(|it| it).run(&check).exits(0).says("1 defective");
    for (sandbox, id) in [
        (MIXED_UP.with_offsets(|_| 0), "overlap-without-explicit-layout"),
        (MIXED_UP.with_offsets(|it| it + 800), "field-outside-instance"),
        (MIXED_UP.with_fault("kill -SEGV $$"), "crash"),
        (MIXED_UP.with_fault("sleep 1000"), "hang"),
    ] {
        sandbox.run(&check).exits(1);
        assert_eq!(ids(&sandbox.report("out")), [id]);
    }
}

#[test]
fn a_diff_reports_a_defective_type_that_crashes_the_new_side() {
    let sandbox = MIXED_UP.with_fault("kill -SEGV $$");
    sandbox.run(&format!("diff {} --from {X64} --to ./dotnet --out out", MIXED_UP.options)).exits(1);
    let report = sandbox.report("out");
    assert_eq!((ids(&report), &findings(&report)[0]["harm"]), (vec!["crash"], &json!("corrupts")));
}

#[test]
fn a_refusal_with_another_exception_is_a_difference() {
    let sandbox = Sandbox::new().with_faulty_runtime("*refused*", "echo \"${line//TypeLoad/OutOfMemory}\"");
    for comparison in ["check -r ./dotnet".to_owned(), format!("diff --from {X64} --to ./dotnet")] {
        let ran = sandbox.run(&format!("{comparison} --seed 1 --count 0 --type Reported.Ask")).exits(1);
        ran.says("refuses it with TypeLoadException").says("refuses it with OutOfMemoryException");
    }
}

#[test]
fn a_reworded_refusal_is_no_difference() {
    let sandbox = Sandbox::new().with_faulty_runtime("*refused*", "echo \"${line//Could not load/Cannot have}\"");
    sandbox.run(&format!("diff --from {X64} --to ./dotnet --seed 1 --count 0 --type Reported.Ask")).exits(0);
}

#[test]
fn a_runtime_that_dies_at_random_is_a_finding() {
    // Two requests in five, and never so that the next process dies too.
    let fault =
        "echo >>\"$0.requests\"; case $(($(wc -l <\"$0.requests\") % 5)) in 1 | 4) exit 1;; *) echo \"$line\";; esac";
    let sandbox = Sandbox::with(&[("a.cs", "struct One { int A; }")]).with_faulty_runtime("\\[*", fault);
    sandbox.run("check a.cs -r ./dotnet --out out").exits(1).says("dies at random, with no type to blame");
    assert_eq!(ids(&sandbox.report("out")), ["random-deaths"]);
    sandbox.run("report out").exits(1).says("1 finding in 1 comparison");
}

#[test]
fn a_death_in_one_call_costs_no_other_call_its_answer() {
    let code = "struct Before { bool A, B; } struct Fatal { bool A, B, C; } struct After { bool A, B, C, D; }";
    let fault = r#"echo "$line" >>"$0.calls"; [[ $line != *'"size":12'* ]] || kill -SEGV $$; echo "$line""#;
    let sandbox = Sandbox::with(&[("a.cs", code)]).with_faulty_runtime("*converted*", fault);
    let ran = sandbox.run("measure a.cs --marshal -r ./dotnet --format json");
    assert_eq!(["Before", "Fatal", "After"].map(|name| ran.numbers(name).first().copied()), [Some(8), None, Some(16)]);
    let calls = sandbox.read("dotnet.calls");
    let [before, after] = [8, 16].map(|size| calls.matches(&format!("\"size\":{size}")).count());
    assert!(after > 0 && before == after, "{calls}");
}

#[test]
fn a_known_difference_excuses_a_corrupted_layout_only_while_it_stays_the_same() {
    let known = format!("[[difference]]\nid = \"back-fill-mix-up\"\nreason = \"reported\"\nruntimes = [\"{X64}\"]");
    let sandbox = Sandbox::with(&[("a.cs", BACK_FILL), ("known.toml", &known)]);
    sandbox.write("a.jsonl", sandbox.run(&format!("measure a.cs -r {X64} --format json")).exits(0).out);
    let diff = format!("diff a.cs --from a.jsonl --to {X64}");
    sandbox
        .run(&diff)
        .exits(1)
        .says("[back-fill-mix-up")
        .says("Nothing changed")
        .says("Derived.E at offset 0, over Base.A");
    sandbox.run("diff --from a.jsonl --to a.jsonl").exits(1).says("[overlap-without-explicit-layout");
    sandbox.run(&format!("{diff} --known known.toml")).exits(0);

    sandbox.write("a.cs", BACK_FILL.replace("long B;", "long B; long Z; long Y;"));
    sandbox.run(&format!("{diff} --known known.toml --out out")).exits(1).says("Z is new; Y is new");
    assert_eq!(sandbox.report("out")["stale"], json!([]));
}

fn line(runtime: &str, answer: &str) -> String {
    format!("{{\"type\":\"T\",\"runtime\":\"{runtime}\",{answer}}}\n")
}

#[test]
fn a_runtime_that_only_one_recording_has_is_named() {
    let one = line(X64, "\"size\":16");
    let sandbox =
        Sandbox::with(&[("one.jsonl", &one), ("two.jsonl", &(one.clone() + &line("net10.0-win-x86", "\"size\":12")))]);
    for sides in ["--from two.jsonl --to one.jsonl", "--from one.jsonl --to two.jsonl"] {
        let ran = sandbox.run(&format!("diff {sides}")).exits(3);
        ran.says("two.jsonl has layouts for net10.0-win-x86, and one.jsonl has none").says("1 checked");
    }
}

#[test]
fn a_stored_refusal_that_names_no_exception_is_a_refusal_to_load() {
    let refusal = |message: &str| line(X64, &format!("\"error\":\"{message}\""));
    let sandbox = Sandbox::with(&[
        ("plain.jsonl", &refusal("contains an object field at offset 4 that is incorrectly aligned")),
        ("load.jsonl", &refusal("TypeLoadException: in other words")),
        ("memory.jsonl", &refusal("OutOfMemoryException")),
    ]);
    sandbox.run("diff --from plain.jsonl --to load.jsonl").exits(0);
    sandbox.run("diff --from plain.jsonl --to memory.jsonl").exits(1).says("Throws another exception");
}

#[test]
fn a_type_is_warned_only_of_what_marshalling_it_can_meet() {
    let code =
        "struct Times { System.DateTimeOffset[] All; } class Outer { Times T; public struct Point { int X, Y; } }";
    let sandbox = Sandbox::with(&[("a.cs", code)]);
    let predict =
        |name: &str| sandbox.run(&format!("predict a.cs --marshal -r net10.0-win-x86 -t {name}")).exits(0).out;
    assert_eq!(
        ["Times", "Outer", "Point"].map(|name| predict(name).contains("[auto-struct-array]")),
        [true, false, false]
    );
}

#[test]
fn a_finding_gives_the_users_own_names_and_offsets() {
    let code = "using System.Runtime.InteropServices;
        [StructLayout(LayoutKind.Sequential)] class Base { public long A; public int B; }
        class Derived : Base { public int C; }";
    let sandbox = Sandbox::with(&[("a.cs", code)]);
    let words = "precompiled code has Derived.C at 12, and the runtime at 16";
    sandbox.run("check a.cs -r r2r --out out").exits(1).says(words).says("the layout of Derived");
    assert_eq!(numbers(&findings(&sandbox.report("out"))[0]["own"][1]), [40, 0, 8, 12]);
    assert!(["md", "html"].iter().all(|form| sandbox.read(&format!("out/report.{form}")).contains(words)));
}

#[test]
fn a_compiler_that_is_killed_is_no_answer_of_the_runtime() {
    let sandbox = Sandbox::new();
    let running = sandbox.command("check --seed 2 --count 20000 -r r2r --out out").stdout_null().start().unwrap();
    let kill = duct::cmd!("pkill", "-KILL", "-P", running.pids()[0].to_string(), "-x", "crossgen2").unchecked();
    wait_until(|| kill.run().unwrap().status.success());
    assert_eq!(running.wait().unwrap().status.code(), Some(3));
    let report = sandbox.report("out");
    assert!(findings(&report).is_empty());
    assert!(
        report["comparisons"][0]["incomplete"][0]
            .as_str()
            .unwrap()
            .contains("crossgen2 could not finish: it was killed")
    );
}

#[test]
fn a_full_disk_is_no_answer_of_the_runtime() {
    let sandbox = Sandbox::with(&[("a.cs", "struct One { int A; }")]);
    sandbox.run("check a.cs -r aot").exits(0);
    sandbox.script("bin/gcc", "LC_ALL=C; echo program >/dev/full");
    let path = format!("{}:{}", sandbox.path("bin").display(), std::env::var("PATH").unwrap());
    for command in ["check", "measure"] {
        Ran::of(&sandbox.command(&format!("{command} a.cs -r aot")).env("PATH", &path))
            .exits(3)
            .says("the disk is full");
    }
}

#[test]
fn the_largest_types_get_exactly_the_answers_that_are_predicted() {
    let code = "[System.Runtime.InteropServices.StructLayout(System.Runtime.InteropServices.LayoutKind.Sequential, Size = int.MaxValue - 1)] struct Half { }
        struct Whole { int A; Half B, C; }";
    let sandbox = Sandbox::with(&[("a.cs", code)]);
    sandbox.run(&format!("measure a.cs -r {X64} -t Whole")).exits(0).says("OutOfMemoryException");
    sandbox.run(&format!("check a.cs -r {X64}")).exits(0);
    for options in ["-r net10.0 -t WrapsAround", "-r net8.0 -t ObjectSizeWraps", "-r net8.0 -t WrapsToNothing"] {
        let [predicted, measured] = ["predict", "measure"].map(|verb| {
            numbers(
                &sandbox.run(&format!("{verb} {} {options} --format json", quoted("corpus/defects.jsonl"))).lines()[0],
            )
        });
        assert!(!measured.is_empty() && predicted == measured, "{options}: {predicted:?} and {measured:?}");
    }
    for verb in ["predict", "measure"] {
        let command = format!("{verb} {} -r net8.0 -t WrapsBelowAPointer", quoted("corpus/defects.jsonl"));
        sandbox.run(&command).exits(0).says("does not load");
    }
}

#[test]
fn a_type_that_breaks_two_rules_is_refused_with_the_exception_of_the_first() {
    let types = r#"{"name":"Odd","kind":"struct","layout":"auto","inline_array":3,"fields":[{"name":"A","type":"byte"}]}
{"name":"Tag`1","kind":"struct","parameters":["T"]}
{"name":"OddInCycle","kind":"struct","fields":[{"name":"A","type":"Odd"}],"statics":[{"name":"B","type":"Tag`1[OddInCycle]"}]}
{"name":"OddOver`1","kind":"struct","parameters":["T"],"layout":"auto","inline_array":3,"fields":[{"name":"A","type":"byte"}]}
{"name":"Left","kind":"struct","fields":[{"name":"A","type":"OddOver`1[Right]"}]}
{"name":"Right","kind":"struct","fields":[{"name":"A","type":"Left"}]}
{"name":"OddInBadArray","kind":"struct","layout":"explicit","inline_array":1,"fields":[{"name":"A","type":"Odd","offset":0}]}
{"name":"Half","kind":"struct","size":2147483646}
{"name":"ReorderedTooLate","kind":"struct","fields":[{"name":"A","type":"object"},{"name":"B","type":"Half"},{"name":"C","type":"Half"}]}
{"name":"HugeAndMisaligned","kind":"struct","layout":"explicit","size":2147483632,"fields":[{"name":"A","type":"object","offset":1}]}"#;
    let named = "-t OddInCycle -t Left -t OddInBadArray -t HugeAndMisaligned";
    let sandbox = Sandbox::with(&[("a.jsonl", types)]);
    sandbox.run(&format!("check a.jsonl {named} -r 3.1 -r net8.0 -r net10.0")).exits(0);
    sandbox.run("check a.jsonl -t ReorderedTooLate -r net8.0").exits(0);
    let stand_in = format!("{} -t HeldOverRefusedStandIn -r net10.0", quoted("corpus/defects.jsonl"));
    sandbox.run(&format!("measure {stand_in}")).exits(0).says("InvalidProgramException");
    sandbox.run(&format!("check {stand_in}")).exits(0);
}
