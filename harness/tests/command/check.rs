use serde_json::{Value, json};

use crate::support::*;

#[track_caller]
fn agrees(options: &str) -> Value {
    let sandbox = Sandbox::new();
    sandbox.run(&format!("check {options} --out out")).exits(0);
    let report = sandbox.report("out");
    assert_eq!((&report["different"], &report["unmeasured"]), (&json!(0), &json!(0)));
    report
}

#[track_caller]
fn reaches_every_rule(report: &Value) {
    for comparison in report["comparisons"].as_array().unwrap() {
        assert!(comparison["coverage"].as_object().unwrap().len() > 10);
        assert_eq!(comparison["unreached"], json!([]), "on {}", comparison["name"]);
    }
}

#[test]
fn a_default_run_agrees_on_x64_and_x86_and_reaches_every_rule() {
    let report = agrees("--seed 1");
    let seen: Vec<&Value> =
        report["comparisons"].as_array().unwrap().iter().map(|it| &it["to"]["identity"]["architecture"]).collect();
    assert_eq!(seen, ["x64", "x86"]);
    assert!(report["checked"].as_u64().unwrap() > 20_000);
    reaches_every_rule(&report);
}

#[test]
fn every_older_release_agrees() {
    reaches_every_rule(&agrees(
        "--seed 2 --count 3000 -r 3.1 -r net5.0 -r net6.0 -r net7.0 -r net8.0 -r net9.0 -r net6.0-win-x86",
    ));
}

#[test]
fn arm64_agrees() {
    let report = agrees("--seed 3 --count 300 -r net10.0-linux-arm64");
    assert_eq!(report["comparisons"][0]["to"]["identity"]["emulated"], true);
}

#[test]
fn the_stand_alone_mono_agrees() {
    reaches_every_rule(&agrees("--seed 4 --count 2000 -r mono"));
}

#[test]
fn the_mono_of_blazor_agrees_and_is_restarted_within_its_process() {
    let sandbox = Sandbox::new();
    sandbox.script("node", &format!("echo >>'{}'\nexec node \"$@\"", sandbox.path("starts").display()));
    let check = sandbox.command("check --seed 4 --count 2000 -r net10.0-browser-wasm --jobs 1 --out out");
    Ran::of(&check.env("CLRLAYOUT_NODE", sandbox.path("node"))).exits(0);
    let report = sandbox.report("out");
    reaches_every_rule(&report);
    let (deaths, starts) = (report["comparisons"][0]["crashes"].as_u64().unwrap(), sandbox.read("starts").len() as u64);
    assert!(starts < deaths, "{starts} processes for {deaths} deaths");
}

#[test]
fn marshalled_layout_agrees() {
    reaches_every_rule(&agrees("--marshal --seed 5 --count 2000 -r net10.0 -r net6.0 -r x86"));
}

#[test]
fn the_framework_agrees() {
    assert!(agrees(&format!("--framework -r {X64}"))["checked"].as_u64().unwrap() > 10_000);
}

#[test]
fn the_stand_in_for_a_ref_field_is_measured_on_net6() {
    assert_eq!(agrees("--type 'ByReference<byte>' --type 'Span<byte>' -r net6.0")["checked"], 2);
}

#[test]
fn a_vector_whose_name_is_too_long_for_an_old_jit_is_measured() {
    let name = "A".repeat(300);
    let code = format!("struct {name} {{ }} struct Holder {{ byte A; System.Numerics.Vector<{name}> B; }}");
    Sandbox::with(&[("a.cs", &code)]).run("check a.cs -r net6.0").exits(0).says("3 checked");
}

#[test]
fn every_small_type_agrees() {
    assert!(agrees(&format!("--exhaustive -r {X64}"))["checked"].as_u64().unwrap() > 22 * 11 * 11 * 11);
}

#[test]
fn wrong_rules_fail_the_run_with_small_repros_that_replay() {
    let sandbox = Sandbox::new();
    sandbox
        .run(&format!("check --seed 6 --count 300 -r {X64} --rules net6.0 --out out"))
        .exits(1)
        .says("auto-field-reorders");
    let report = sandbox.report("out");
    assert_eq!(findings(&report).iter().map(|it| it["types"].as_u64().unwrap()).sum::<u64>(), report["different"]);
    for finding in findings(&report) {
        assert!(finding["fields"].as_u64().unwrap() <= 6 && finding["confirmed"] == true, "{finding}");
    }
    let first = &findings(&report)[0];
    sandbox
        .run(first["replay"].as_str().unwrap().strip_prefix("clrlayout ").unwrap())
        .exits(1)
        .says(first["id"].as_str().unwrap());
}

#[test]
fn a_run_repeats_exactly_whatever_the_number_of_jobs() {
    let sandbox = Sandbox::new();
    for jobs in [1, 3] {
        sandbox
            .run(&format!("check --seed 7 --count 4000 -r {X64} --rules net9.0 --jobs {jobs} --out {jobs}"))
            .exits(1);
    }
    assert_eq!(sandbox.report("1")["findings"], sandbox.report("3")["findings"]);
}

#[test]
#[ignore = "slow; `ci/nightly tests` runs it"]
fn each_documented_defect_still_occurs_and_is_named_for_a_users_type() {
    let sandbox = Sandbox::new();
    let cases = [
        ("back-fill-mix-up", "-r net10.0 -t BackFillMixUp"),
        ("back-fill-mix-up", "-r net10.0 -t FillerAfterOthers"),
        ("reserved-offset", "-r net10.0 -t Defects.ReservedOffset"),
        ("reserved-offset", "-r net10.0-win-x86 -t Defects.ReservedOffset"),
        ("reserved-offset", "-r net10.0 -t FillsGapAtWrappedOffset"),
        ("series-overflow", "-r 3.1 -t SeriesOverflow"),
        ("inherited-series", "-r 3.1 -t InheritedSeries"),
        ("unfollowed-elements", "-r net10.0 -t UnfollowedElements"),
        ("followed-padding", "-r net10.0 -t FollowedPadding"),
        ("shared-native-layout", "-r net10.0 --marshal -t BoxOfString -t SharedNativeLayout"),
        ("no-native-alignment", "-r net10.0 --marshal -t NoNativeAlignment"),
        ("empty-inline-array", "-r net10.0 --marshal -t EmptyInlineArray"),
        ("auto-struct-array", "-r net6.0 --marshal -t AutoStructArray"),
        ("ref-field-overrun", "-r net10.0 --marshal -t RefFieldOverrun"),
        ("inline-array-overrun", "-r net8.0 --marshal -t InlineArrayOverrun"),
        ("embedded-class-overrun", "-r net8.0 --marshal -t EmbeddedClassOverrun"),
        ("inherited-charset", "-r net10.0 --marshal -t InheritedCharSet"),
        ("inherited-charset", "-r net11.0-win-x86 --marshal -t InheritedTextRunsOver"),
        ("inherited-charset", "-r net11.0 --marshal -t InheritedTextOverHandle"),
        ("nested-delegate-in-array", "-r net5.0 --marshal -t NestedDelegateInArray"),
        ("pointer-target-loaded", "-r net6.0 --marshal -t PointerTargetLoaded"),
        ("pointer-array-overrun", "-r net10.0 --marshal -t PointerArrayOverrun"),
        ("pointer-array-overrun", "-r net10.0 --marshal -t PointersDoNotComeBack"),
        ("pointer-array-overrun", "-r net10.0 --marshal -t PointerArraysOverrun"),
        ("pointer-array-overrun", "-r net10.0 --marshal -t PointersOverHandle"),
        ("uneven-copy", "-r net11.0-aot --marshal -t UnevenCopy"),
        ("room-before-refusal", "-r net11.0 --marshal -t RoomBeforeRefusal"),
        ("thread-static-misaligned", "-r net9.0 -t NarrowThreadStatic -t ThreadStaticMisaligned"),
        ("crowded-union", "-r net11.0 -t CrowdedExtendedUnion"),
        ("crowded-union", "-r net10.0 -t CrowdedExplicitUnion"),
        ("float-load-order", "-r net10.0-linux-arm64 -t FloatLoadOrder"),
        ("float-load-order", "-r net10.0-linux-arm64 -t VectorLoadOrder"),
        ("float-load-order", "-r net10.0-linux-arm64 -t BufferLoadOrder"),
        ("offset-wraps", "-r wasm -t OffsetWraps"),
        ("late-refusal", "-r mono -t LateRefusal"),
        ("late-refusal", "-r net10.0 -t StaticOfMisaligned -t HoldsNestedInHalfLoaded"),
        ("late-refusal", "-r net10.0 -t StaticOfMisaligned -t 'HoldsNestedInHalfLoaded[]'"),
        ("load-order", "-r net10.0 -t LoadOrder"),
        ("load-order", "-r net8.0 -t OverStandIn"),
        ("size-overflow", "-r net8.0 -t SizeOverflow"),
        ("size-overflow", "-r net10.0 -t WrapsAround"),
        ("size-overflow", "-r net10.0 -t WrapsOntoMark"),
        ("size-overflow", "-r net8.0 -t ObjectSizeWraps"),
        ("size-overflow", "-r net8.0 --marshal -t PassesOverflow"),
        ("statics-in-overlap-check", "-r net9.0-r2r -t StaticsInOverlapCheck"),
        ("by-val-array-cycle", "-r net10.0-r2r -t ByValArrayCycle"),
        ("static-cycle", "-r wasm -t StaticCycle"),
        ("array-cycle", "-r mono -t JaggedArrayCycle"),
        ("array-cycle", "-r wasm -t ArrayBehindPointer"),
        ("array-cycle", "-r wasm -t JaggedArgument"),
        ("late-refusal", "-r net9.0-browser-wasm -t HoldsRefusedBuffer"),
        ("late-refusal", "-r net11.0-browser-wasm -t ExtendedHidesAuto"),
        ("late-refusal", "-r net11.0-browser-wasm -t ExtendedHidesAutoByBuffer"),
        ("array-cycle", "-r mono -t ArrayInBaseClass"),
        ("array-cycle", "-r mono -t BaseOfJaggedElement"),
        ("array-cycle", "-r mono -t ArrayCycleOverlap"),
        ("base-class-cycle", "-r wasm -t BaseClassCycle"),
    ];
    for (id, options) in cases {
        sandbox.run(&format!("check {} {options} --out out", quoted("corpus/defects.jsonl"))).exits(1);
        let report = sandbox.report("out");
        assert_eq!((ids(&report), &findings(&report)[0]["kind"]), (vec![id], &json!("runtime-defect")));
    }

    // These answers are predicted, and do not contradict themselves.
    let foreseen = [
        ("ref-struct-refused", "-r net11.0 --marshal -t RefStructRefused"),
        ("generic-field-refused", "-r net11.0 --marshal -t GenericFieldRefused"),
        ("extended-offsets-converted", "-r net11.0-aot --marshal -t ExtendedOffsetsConverted"),
        ("generic-extended-layout", "-r net11.0-browser-wasm -t GenericExtendedLayout"),
    ];
    let empty_union = "-r net11.0-browser-wasm -t 'EmptyExtendedUnion<int>'";
    sandbox.run(&format!("check {} {empty_union}", quoted("corpus/defects.jsonl"))).exits(0).says("all agree");
    for (id, options) in foreseen {
        sandbox.run(&format!("check {} {options}", quoted("corpus/defects.jsonl"))).exits(0).says("all agree");
        sandbox.run(&format!("measure {} {options}", quoted("corpus/defects.jsonl"))).exits(0).says(&format!("[{id}]"));
    }
}

#[test]
fn the_crash_report_of_old_mono_is_read_as_a_death() {
    let code = "class Root : System.IEquatable<Leaf<int>> { } class Middle : Root { } class Leaf<T> : Middle { }";
    let sandbox = Sandbox::with(&[("cycle.cs", code)]);
    sandbox.run("check cycle.cs -r mono -t Middle --out out").exits(1).says("the process died (Got a SIGABRT)");
    assert_eq!(ids(&sandbox.report("out")), ["base-class-cycle"]);
}

#[test]
fn a_half_loaded_type_that_throws_at_its_first_use_is_refused_and_has_not_crashed() {
    let types = "-t StaticOfNestedInRefused -t RefusedAtFirstUse";
    let measure = format!("measure {} -r net10.0 {types} --format json", quoted("corpus/defects.jsonl"));
    let second = &Sandbox::new().run(&measure).exits(0).lines()[1];
    assert!(second["error"].as_str().unwrap().starts_with("TypeLoadException"), "{second}");
    assert_eq!(second["outcome"], Value::Null);
}

#[test]
fn the_defect_that_comes_by_chance_still_occurs() {
    let sandbox = Sandbox::new();
    for name in ["EmptyLastField", "HoldsEmptyLastField"] {
        let check = format!("check {} -r net10.0 --marshal -t {name} --out out", quoted("corpus/defects.jsonl"));
        // It takes two deaths in a row to make a finding, which one run in five has.
        let found = (0..150).any(|_| {
            sandbox.run(&check);
            let report = sandbox.report("out");
            assert!(!ids(&report).contains(&"random-deaths"), "{name}");
            ids(&report) == ["empty-last-field"]
        });
        assert!(found, "{name}");
    }
}

#[test]
fn a_defect_is_told_from_the_measurement_alone() {
    let sandbox = Sandbox::new();
    let check =
        |options: &str| sandbox.run(&format!("check {} {options} --unaided", quoted("corpus/defects.jsonl"))).exits(1);
    check("-r net10.0 -t BackFillMixUp").says("overlap-without-explicit-layout");
    check("-r 3.1 -t SeriesOverflow").says("field-outside-instance");
}

#[test]
fn csharp_and_emitted_metadata_give_the_same_layouts() {
    let sandbox = Sandbox::new();
    for view in ["", "--marshal"] {
        // One file of C# cannot disable marshalling for only some of its types.
        let corpus = sandbox.run(&format!("generate --seed 8 --count 1500 {view}")).exits(0).out;
        sandbox.write("types.jsonl", corpus.replace(",\"disable_runtime_marshalling\":true", ""));
        sandbox.write(
            "types.cs",
            sandbox.run(&format!("generate --seed 8 --count 1500 {view} --format csharp")).exits(0).out,
        );
        let layouts = |command: &str| {
            // A few types kill the process, in both forms alike.
            let ran = sandbox.run(&format!("{command} --format json"));
            let declared = ran.lines().into_iter().filter(|it| it["in_use"].is_null());
            let mut lines: Vec<_> =
                declared.map(|it| (it["type"].to_string(), numbers(&it), it["outcome"].to_string())).collect();
            lines.sort();
            lines
        };
        let verb = if view.is_empty() { "measure" } else { "predict --marshal" };
        let mut emitted = layouts(&format!("{verb} types.jsonl"));
        let compiled = layouts(&format!("{verb} types.cs"));
        // The C# names in a comment what it cannot express.
        let code = sandbox.read("types.cs");
        let comments: Vec<&str> = code.lines().filter(|line| line.starts_with("// C# cannot express")).collect();
        let left_out: Vec<&str> =
            comments.iter().flat_map(|line| line.split(|it: char| !it.is_alphanumeric())).collect();
        emitted.retain(|(name, ..)| !left_out.contains(&name.trim_matches('"')));
        assert_eq!(emitted.len(), compiled.len());
        // C# cannot leave a FieldOffset out.
        let unsayable = sandbox.run(&format!("predict types.jsonl {view} --format json")).lines();
        let unsayable: Vec<String> = unsayable
            .iter()
            .filter(|line| line["error"].to_string().contains("needs a FieldOffset"))
            .map(|line| line["type"].to_string())
            .collect();
        for (emitted, compiled) in emitted.iter().zip(&compiled).filter(|(it, _)| !unsayable.contains(&it.0)) {
            assert_eq!(emitted, compiled);
        }
        let refused = emitted.iter().filter(|(_, numbers, _)| numbers.is_empty()).count();
        assert!(emitted.len() >= 1400 && (!view.is_empty() || (15..400).contains(&refused)), "{refused} are refused");
    }
}

#[test]
fn a_longer_corpus_begins_with_a_shorter_one() {
    let generate = |options: &str| Sandbox::new().run(&format!("generate {options}")).exits(0).out;
    assert!(generate("--seed 9 --count 200").starts_with(&generate("--seed 9 --count 50")));
    assert_ne!(generate("--seed 9 --count 50"), generate("--seed 10 --count 50"));
}

/// One runtime's marks and declarations, from a file such as `corpus/framework.txt`.
fn framework_of<'a>(file: &'a str, runtime: &str) -> Vec<(u8, &'a str)> {
    let column = file.lines().nth(1).unwrap().split(' ').position(|name| name == runtime).unwrap();
    let lines = file.lines().skip(2).map(|line| line.split_once(' ').unwrap());
    lines.map(|(marks, json)| (marks.as_bytes()[column], json)).filter(|(mark, _)| *mark != b'.').collect()
}

#[test]
#[ignore = "slow; `ci/nightly tests` runs it"]
fn the_embedded_declarations_are_the_real_ones() {
    let sandbox = Sandbox::new();
    let embedded = sandbox.read(&project("corpus/framework.txt"));
    for runtime in ["netcoreapp3.1-linux-x64", X64, "net10.0-win-x86", "net10.0-browser-wasm", "mono"] {
        let exported = sandbox.run(&format!("export -r {runtime}")).exits(0).out;
        // Another SDK fetches other patches, whose private fields may differ.
        if exported.lines().next() == embedded.lines().next() {
            assert!(framework_of(&exported, runtime) == framework_of(&embedded, runtime), "run ci/record: {runtime}");
        }
        assert!(framework_of(&exported, runtime).len() > 500);
    }
    for name in ["textbook", "reported", "reported-net8", "cycles", "extended"] {
        let release = if name == "extended" { "net11.0" } else { "net10.0" };
        let exported = sandbox.run(&format!("export -r {release} {}", quoted(&format!("corpus/{name}.cs")))).exits(0);
        assert_eq!(exported.out, sandbox.read(&project(&format!("corpus/{name}.jsonl"))));
    }
}

#[test]
fn a_runtime_that_cannot_run_says_what_to_install() {
    let sandbox = Sandbox::new();
    sandbox.script("bin/dotnet", &format!("exec '{}' \"$@\"", which::which("dotnet").unwrap().display()));
    duct::cmd!("ln", "-s", which::which("bash").unwrap(), sandbox.path("bin")).run().unwrap();
    let without_wine = |line: &str| Ran::of(&sandbox.command(line).env("PATH", sandbox.path("bin")));
    without_wine("check --count 10 --seed 1")
        .exits(3)
        .says("cannot run net10.0-win-x86: Wine is not installed")
        .says("wine32")
        .says(" agree");
    without_wine("runtimes").exits(0).says("Wine is not installed").says("mono-runtime");
    sandbox.run("check --count 10 -r osx-arm64").exits(3).says("cannot run net10.0-osx-arm64");
}
