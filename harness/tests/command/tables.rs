use crate::support::*;

fn predicted(options: &str) -> String {
    let corpora = ["textbook", "reported", "reported-net8", "shrunk"]
        .map(|name| quoted(&format!("corpus/{name}.jsonl")))
        .join(" ");
    // A corpus needs no .NET.
    Ran::of(&Sandbox::new().command(&format!("predict {corpora} {options}")).env("PATH", "").env_remove("DOTNET_ROOT"))
        .exits(0)
        .out
}

#[test]
fn tables_show_padding_nesting_unions_runs_and_headers() {
    insta::assert_snapshot!(predicted(&format!(
        "-r {X64} -t HoldsGappy -t Overlay -t Bucket -t Bill -t BareKid -t Cursor -t Ask -t Link -t 'Digest[]'"
    )));
}

#[test]
fn runtimes_stand_side_by_side_with_a_verdict() {
    insta::assert_snapshot!(predicted(&format!(
        "-r {X64} -r net10.0-browser-wasm -r net6.0-win-x86 -t DateTimeOffset -t Gappy -t Sample -t Ask"
    )));
}

#[test]
fn explain_gives_rules_and_a_smaller_order() {
    insta::assert_snapshot!(predicted(&format!("-r {X64} --explain -t Gappy -t BackFilled -t Labelled -t Quad")));
}

#[test]
fn marshalled_tables_show_native_sizes() {
    insta::assert_snapshot!(predicted(&format!("-r {X64} --marshal --explain -t Conversions -t Link -t GappyAuto")));
}

#[test]
fn at_names_the_field_or_says_padding() {
    for (question, answer) in [
        ("Outer --at 20", "Second.First.Value"),
        ("Gappy --at 1", "padding"),
        ("Overlay --at 3", "Real and Bits and Top"),
        ("Bucket --at 0x16", "First[2].B"),
        ("Gappy --at 12", "outside"),
    ] {
        let printed = predicted(&format!("-r {X64} -t {question}"));
        assert!(printed.contains(&format!(": {answer}")), "{printed}");
    }
}

#[test]
fn a_target_that_was_not_verified_says_whose_rules_it_got() {
    assert!(
        predicted("-r net10.0-osx-arm64 -t Gappy")
            .contains("predicted for net10.0-osx-arm64 with the rules of net10.0-linux-arm64")
    );
    assert!(predicted("-r net12.0-linux-x64 -t Gappy --format json").contains(r#""rules":"net11.0-linux-x64""#));
}

#[test]
fn a_framework_type_that_a_release_lacks_is_a_missing_dependency() {
    let ran = Sandbox::new().run(&format!("predict {} -r net6.0-linux-x64", quoted("corpus/reported-net8.jsonl")));
    ran.exits(3)
        .says("it needs System.Int128, but net6.0-linux-x64 does not have it")
        .says("Reported8.Ten: struct, 10 bytes");
}

#[test]
fn measured_tables_are_the_predicted_ones() {
    let table = |verb: &str| {
        Sandbox::new()
            .run(&format!(
                "{verb} {} -r {X64} -t string -t 'int[,]' -t HoldsGappy -t WithDecimal",
                quoted("corpus/textbook.cs")
            ))
            .exits(0)
            .says("stride of 2")
            .out
    };
    assert_eq!(table("measure"), table("predict").replace("predicted for", "measured on"));
}

#[test]
fn descriptors_show_statics_and_their_bits() {
    let sandbox = Sandbox::with(&[(
        "a.cs",
        "class A { internal long N; static int S; [ThreadStatic] public static object T; const int C = 1; }",
    )]);
    for runtime in [X64, "net6.0", "x86"] {
        let lines = sandbox.run(&format!("measure a.cs --descriptors --format json -r {runtime}")).exits(0).lines();
        let tokens = lines[0]["descriptors"].as_array().unwrap().iter().map(|it| it["token"].as_u64().unwrap());
        assert!(
            tokens.clone().eq((tokens.clone().next().unwrap()..).take(3)) && tokens.max().unwrap() >> 8 == 0x04_0000
        );
        let brief = |it: &serde_json::Value| {
            ["name", "element_type", "access", "static", "thread_static", "rva"]
                .map(|key| it[key].to_string())
                .join(" ")
        };
        let described: Vec<String> = lines[0]["descriptors"].as_array().unwrap().iter().map(brief).collect();
        assert_eq!(
            described,
            [r#""N" 10 3 false false false"#, r#""S" 8 1 true false false"#, r#""T" 18 6 true true false"#]
        );
    }
    sandbox.run("measure a.cs --descriptors").exits(0).says("0x0400000").says("static, thread-static");
}

#[test]
fn colour_is_for_terminals_only() {
    let on_terminal = |settings: &str| {
        let command = format!(
            "env -u NO_COLOR -u CI TERM=xterm {settings} '{}' predict --type Guid -r {X64}",
            env!("CARGO_BIN_EXE_clrlayout")
        );
        duct::cmd!("script", "-qec", command, "/dev/null").stdin_null().read().unwrap().contains('\u{1b}')
    };
    assert!(on_terminal("") && !on_terminal("NO_COLOR=1") && !predicted("-t Gappy").contains('\u{1b}'));
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let piped =
        format!("set -o pipefail; '{}' generate --seed 1 --count 100000000 | head -1", env!("CARGO_BIN_EXE_clrlayout"));
    assert_eq!(Ran::of(&duct::cmd!("bash", "-c", piped).unchecked()).exits(0).errors, "");
}

#[test]
fn completions_know_the_options() {
    Sandbox::new().run("completions bash").exits(0).says("--descriptors");
}

#[test]
fn a_documented_defect_is_warned_of_for_a_type_with_no_layout_too() {
    let code =
        "[StructLayout(LayoutKind.Explicit)] struct Bad { [FieldOffset(1)] string Name; } struct Holder { Bad A; }";
    let sandbox = Sandbox::with(&[("a.cs", code)]);
    sandbox.run("measure a.cs -t Holder -r mono").exits(0).says("does not load").says("[late-refusal]");
    let crash = format!("measure {} -t NoNativeAlignment --marshal -r {X64}", quoted("corpus/defects.jsonl"));
    sandbox.run(&crash).exits(3).says("the process died").says("can meet a runtime defect");
}
