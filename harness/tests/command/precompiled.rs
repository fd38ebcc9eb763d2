//! ReadyToRun and NativeAOT.

use serde_json::json;

use crate::support::*;

const AT_ODDS: &str = "
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

[StructLayout(LayoutKind.Sequential)] public class Header { public long Time; public short Kind; }
public class Message : Header { public int Length; }

[StructLayout(LayoutKind.Explicit)] public class Key { [FieldOffset(0)] public int Hash; }
[StructLayout(LayoutKind.Explicit)] public class Entry : Key { [FieldOffset(0)] public int Value; }

[InlineArray(3), StructLayout(LayoutKind.Auto)] public struct Triple { public int Element; }
public struct Tagged { public byte Tag; public Triple Values; }

[StructLayout(LayoutKind.Explicit, Pack = 2)]
public struct Named { [FieldOffset(0)] public string Name; [FieldOffset(8)] public bool Flag; }

public struct Plain { public byte A; public long B; }
";

fn line<'a>(lines: &'a [serde_json::Value], name: &str) -> &'a serde_json::Value {
    lines.iter().find(|line| line["type"] == name).unwrap()
}

#[test]
fn precompiled_code_and_the_runtime_each_give_their_own_layout() {
    let sandbox = Sandbox::with(&[("a.cs", AT_ODDS)]);
    for verb in ["measure", "predict"] {
        let lines = sandbox.run(&format!("{verb} a.cs -r net10.0-r2r --format json")).exits(0).lines();
        assert_eq!(numbers(line(&lines, "Message")), [40, 0, 8, 12]);
        assert_eq!(numbers(&line(&lines, "Message")["at_odds"]), [40, 0, 8, 16]);
        assert_eq!(numbers(&line(&lines, "Named")["at_odds"]), [16, 0, 8]);
        assert!(line(&lines, "Plain")["at_odds"].is_null());
        let native = sandbox.run(&format!("{verb} a.cs -t Message -r net10.0-aot --format json")).exits(0);
        assert_eq!(native.numbers("Message"), [32, 0, 8, 12]);
    }
}

#[test]
fn a_method_that_falls_back_to_the_jit_is_no_evidence() {
    // crossgen2 compiles no method that needs a sequential class below an explicit one.
    let code = "[StructLayout(LayoutKind.Explicit)] public class Above { [FieldOffset(0)] public long A; }
        [StructLayout(LayoutKind.Sequential)] public class Mixed : Above { public byte B; }
        public struct Plain { public byte A; public long B; }";
    let sandbox = Sandbox::with(&[("a.cs", code)]);
    let lines = sandbox.run("measure a.cs -r net10.0-r2r --format json").exits(0).lines();
    assert_eq!(line(&lines, "Mixed")["left_to_jit"], true);
    assert!(line(&lines, "Plain")["left_to_jit"].is_null());

    sandbox.run("check a.cs -r net10.0-r2r --out out").exits(0).says("no precompiled code ran: 1 type");
    let report = sandbox.report("out");
    assert_eq!((&report["checked"], &report["comparisons"][0]["left_to_jit"]), (&json!(2), &json!(1)));

    // Here the runtime compiles every method itself, and would agree with itself.
    let without_images = sandbox.command("check a.cs -r net10.0-r2r --out out").env("DOTNET_ReadyToRun", "0");
    Ran::of(&without_images).exits(3);
    assert_eq!(sandbox.report("out")["checked"], 0);
}

#[test]
#[ignore = "slow; `ci/nightly tests` runs it"]
fn random_types_alone_show_each_way_of_being_at_odds() {
    let sandbox = Sandbox::new();
    let [curated, all] = [0, 20_000].map(|count| {
        sandbox.run(&format!("check -r net10.0-r2r --seed 1 --count {count} --out out")).exits(0);
        sandbox.report("out")
    });
    for id in
        ["base-class-end", "explicit-base-offset", "inline-array-alignment", "explicit-struct-size", "missed-refusal"]
    {
        let types = |report: &serde_json::Value| {
            report["defects"].as_array().unwrap().iter().find(|it| it["id"] == id).expect(id)["types"].as_u64()
        };
        assert!(types(&all) > types(&curated), "{id}");
    }
}

#[test]
fn the_runtime_behind_precompiled_code_may_come_to_either_of_two_refusals_first() {
    let sandbox = Sandbox::new();
    let types = format!("{} -t HeldOverRefusedStandIn -t OddBeforeMisaligned", quoted("corpus/defects.jsonl"));
    sandbox.run(&format!("check {types} -r net10.0-r2r --out out")).exits(1);
    let report = sandbox.report("out");
    assert_eq!(
        (ids(&report), &report["checked"], &report["different"]),
        (vec!["missed-refusal"], &json!(2), &json!(1))
    );
}

#[test]
fn random_types_are_laid_out_as_predicted() {
    let line = "check -r net10.0-r2r -r net10.0-aot --seed 2 --count 600";
    Sandbox::new().run(line).exits(0).says("no difference");
}

#[test]
#[ignore = "slow; `ci/nightly tests` runs it"]
fn random_types_are_laid_out_as_predicted_on_net8_on_arm64_and_marshalled() {
    let sandbox = Sandbox::new();
    let runtimes = "-r net8.0-r2r -r net10.0-linux-arm64-aot";
    sandbox.run(&format!("check {runtimes} --seed 2 --count 600")).exits(0).says("no difference");
    sandbox.run("check -r net10.0-aot --marshal --seed 2 --count 300").exits(0).says("no difference");
}

#[test]
#[ignore = "slow; `ci/nightly tests` runs it"]
fn a_call_under_native_aot_is_made_with_a_copy_and_shows_what_arrives() {
    let code = "public delegate void Callback();
        public unsafe struct Report { uint Size; fixed char Key[8]; string Name; Callback Done; }
        public struct Duo<T> { byte Kind; T Value; }
        public struct Inner { int[] Items; }
        public struct Outer { int N; Inner I; }
        [InlineArray(3)] public struct Flags { bool Element; }
        [StructLayout(LayoutKind.Sequential)] public class Header { int Kind; static Header() => Environment.Exit(9); }
        [StructLayout(LayoutKind.Sequential)] public abstract class Message : Header { int Length; }";
    let knob = json!({"name": "Knob", "kind": "struct", "disable_runtime_marshalling": true,
        "fields": [{"name": "On", "type": "bool"}, {"name": "Level", "type": "short"}]});
    let sandbox = Sandbox::with(&[("a.cs", code), ("b.jsonl", &knob.to_string())]);
    let types = "-t Report -t Duo<long> -t Outer -t Flags -t Message -t Knob";
    for verb in ["measure", "predict"] {
        let lines = sandbox.run(&format!("{verb} a.cs b.jsonl {types} -r aot --marshal --format json")).lines();
        let [report, duo, outer, flags, message, knob] = &lines[..] else { panic!("{lines:?}") };
        let arrival = |line: &serde_json::Value, field: usize| line["fields"][field]["arrives"].clone();
        assert_eq!((numbers(report), arrival(report, 1)), (vec![40, 0, 4, 24, 32], json!("first-element")));
        assert_eq!((numbers(duo), &duo["passed"]), (vec![16, 0, 8], &json!("as-is")));
        assert_eq!((&outer["passed"], numbers(&outer["marshal_class"])), (&json!("never"), vec![16, 0, 8]));
        assert_eq!((numbers(flags), arrival(flags, 0)), (vec![12, 0], json!("whole")));
        assert_eq!((numbers(message), arrival(message, 0)), (vec![4, 0, 0], json!("overwritten")));
        assert_eq!((numbers(knob), numbers(&knob["marshal_class"])), (vec![4, 0, 2], vec![8, 0, 4]));
    }
}

#[test]
fn a_defect_of_crossgen2_excuses_no_wrong_prediction() {
    // In .NET 8 the compilers honour the Size of an explicit class. So those rules give a wrong offset, which is at odds too.
    let code = "[StructLayout(LayoutKind.Explicit, Size = 20)] public class Sized { [FieldOffset(0)] public int A; }
        [StructLayout(LayoutKind.Explicit)] public class Below : Sized { [FieldOffset(0)] public int B; }";
    let sandbox = Sandbox::with(&[("a.cs", code)]);
    sandbox.run("check a.cs -t Below -r net10.0-r2r --rules net8.0 --out out").exits(1);
    assert_eq!(ids(&sandbox.report("out")), ["explicit-size-as-declared"]);
}

#[test]
fn a_finding_is_shrunk_and_its_program_shows_both_layouts() {
    let sandbox = Sandbox::with(&[("a.cs", AT_ODDS)]);
    sandbox.run("check a.cs -t Message -r net10.0-r2r --out out").exits(1).says("precompiled code has");
    let report = sandbox.report("out");
    let finding = &findings(&report)[0];
    assert_eq!((&finding["id"], &finding["kind"]), (&json!("base-class-end"), &json!("runtime-defect")));
    assert_eq!(finding["shrunk"], true);

    let settings = "<PropertyGroup><OutputType>Exe</OutputType></PropertyGroup>";
    sandbox.publish_ready_to_run("repro", &sandbox.read("out/findings/base-class-end.cs"), settings, false);
    let printed = |switch: &str| -> Vec<u64> {
        let program = duct::cmd!("dotnet", sandbox.path("repro/repro.dll")).env("DOTNET_ReadyToRun", switch);
        Ran::of(&program).out.lines().map(|line| line.rsplit(' ').next().unwrap().parse().unwrap()).collect()
    };
    assert_eq!(printed("1"), numbers(&finding["to"]));
    assert_eq!(printed("0"), numbers(&finding["to"]["at_odds"]));
}

#[test]
fn predict_warns_of_corruption_and_its_advice_works() {
    let sandbox = Sandbox::with(&[("a.cs", AT_ODDS)]);
    let ran = sandbox.run("predict a.cs -r net10.0").exits(0);
    assert_eq!(ran.out.matches("is corrupted when published ReadyToRun").count(), 4);
    ran.says("precompiled code has Length at 12, and the runtime at 16")
        .says("set Size = 16 in the StructLayout of Header")
        .says("make Entry and Key LayoutKind.Auto")
        .says("make Triple LayoutKind.Sequential")
        .says("set Size = 16 in the StructLayout of Named");

    let mended = AT_ODDS
        .replace("LayoutKind.Sequential", "LayoutKind.Sequential, Size = 16")
        .replace("LayoutKind.Auto", "LayoutKind.Sequential")
        .replace("[StructLayout(LayoutKind.Explicit)]", "")
        .replace("[FieldOffset(0)] public int", "public int")
        .replace("Pack = 2", "Pack = 2, Size = 16");
    sandbox.write("b.cs", mended);
    assert!(!sandbox.run("predict b.cs -r net10.0").exits(0).out.contains("corrupted"));
    sandbox.run("check b.cs -r net10.0-r2r").exits(0).says("all agree");
}

#[test]
fn advice_moves_nothing_if_it_can_and_keeps_a_union() {
    let code = "[StructLayout(LayoutKind.Sequential)] class Small { short A; byte B; }
        [StructLayout(LayoutKind.Sequential)] class Middle : Small { short C; byte D; }
        class Leaf : Middle { byte E; }
        [StructLayout(LayoutKind.Explicit)] class Union { [FieldOffset(0)] long A; [FieldOffset(0)] double B; }
        [StructLayout(LayoutKind.Explicit)] class BelowUnion : Union { [FieldOffset(0)] int C; }
        class Generic<T> : Small { byte F; T Value; }";
    let sandbox = Sandbox::with(&[("a.cs", code)]);
    let both = "set Size = 4 in the StructLayout of Small, and set Size = 4 in the StructLayout of Middle";
    sandbox.run("predict a.cs -r net10.0 -t Leaf").says(both);
    sandbox.run("predict a.cs -r net10.0 -t BelowUnion").says("PublishReadyToRunExclude");
    sandbox.run("predict a.cs -r net10.0").says("which only --type shows: Generic<int>");
}

#[test]
fn a_diff_tells_whether_the_corruption_comes_or_goes() {
    let sandbox = Sandbox::with(&[("a.cs", AT_ODDS)]);
    for runtime in ["net10.0", "net10.0-r2r"] {
        let recording = sandbox.run(&format!("measure a.cs -t Message -r {runtime} --format json")).exits(0).out;
        sandbox.write(&format!("{runtime}.jsonl"), recording);
    }
    for (sides, harm) in [
        ("a.cs -t Message --from net10.0 --to net10.0-r2r", "corrupts"),
        ("a.cs -t Message --from net10.0-r2r --to net10.0", "mended"),
        ("--from net10.0.jsonl --to net10.0-r2r.jsonl", "corrupts"),
    ] {
        sandbox.run(&format!("diff {sides} --out out")).exits(1);
        assert_eq!(findings(&sandbox.report("out"))[0]["harm"], harm, "{sides}");
    }
}

#[test]
fn the_harmless_start_on_a_pointer_boundary_is_no_defect() {
    let sandbox = Sandbox::with(&[("a.cs", "class Closing : System.ComponentModel.CancelEventArgs { byte Reason; }")]);
    sandbox.run("check a.cs -r net10.0-r2r").exits(0);
    sandbox.run("diff a.cs --from net10.0 --to net10.0-r2r --out out").exits(1);
    let report = sandbox.report("out");
    assert_eq!((ids(&report), &findings(&report)[0]["harm"]), (vec!["r2r-ready-to-run-start"], &json!("moves")));
}

#[test]
#[ignore = "slow; `ci/nightly tests` runs it"]
fn a_composite_image_has_no_gap_after_a_base_class_of_its_own() {
    let sandbox = Sandbox::new();
    sandbox.build("roots", "public class Root { public byte A; }", "");
    let settings = "<ItemGroup><ProjectReference Include='../roots/roots.csproj' /></ItemGroup>";
    let code = format!("{AT_ODDS} public class Leaf : Root {{ public byte B; }}");
    // A name like the framework's does not make it part of the framework.
    sandbox.publish_ready_to_run("System.Leaves", &code, settings, true);
    for command in ["predict -r net10.0", "measure -r net10.0", "measure -r net10.0-r2r"] {
        let ran = sandbox.run(&format!("{command} System.Leaves/System.Leaves.dll -t Leaf --format json")).exits(0);
        assert_eq!(ran.numbers("Leaf"), [24, 0, 1], "{command}");
    }
    sandbox
        .run("check System.Leaves/System.Leaves.dll -r net10.0")
        .says("is predicted to corrupt Message, Entry, Tagged, Named");
    sandbox
        .run("check System.Leaves/System.Leaves.dll -r net10.0-r2r -t Entry")
        .exits(1)
        .says("[explicit-base-offset,");
}

#[test]
#[ignore = "slow; `ci/nightly tests` runs it"]
fn a_constant_is_enough_to_upset_the_overlap_check_of_dotnet_9() {
    let code = "struct Inner { const string Unit = \"m\"; object A; } struct Middle { Inner B; }
        [StructLayout(LayoutKind.Explicit)] struct Outer { [FieldOffset(0)] Middle C; }";
    let sandbox = Sandbox::with(&[("a.cs", code)]);
    sandbox.run("check a.cs -t Outer -r net9.0-r2r --out out").exits(1);
    assert_eq!(ids(&sandbox.report("out")), ["statics-in-overlap-check"]);
}

#[test]
#[ignore = "slow; `ci/nightly tests` runs it"]
fn a_prediction_for_another_platform_says_that_it_is_unverified() {
    let sandbox = Sandbox::with(&[("a.cs", AT_ODDS)]);
    sandbox.run("predict a.cs -t Plain -r net10.0-osx-arm64-aot").exits(0).says("net10.0-osx-arm64-aot are unverified");
    assert!(!sandbox.run("predict a.cs -t Plain -r net10.0-linux-x64-aot").exits(0).out.contains("unverified"));
    sandbox.run("predict a.cs -r net7.0-r2r").exits(2).says("is not a runtime");
}
