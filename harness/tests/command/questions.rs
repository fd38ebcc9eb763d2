//! What `predict` and `measure` tell beyond offsets: summaries, blittability, cache lines and better orders.

use serde_json::{Value, json};

use crate::support::*;

const GAME: &str = r#"
{"name":"Tight","kind":"struct","fields":[{"name":"A","type":"int"}]}
{"name":"Tail","kind":"struct","fields":[{"name":"A","type":"long"},{"name":"B","type":"bool"}]}
{"name":"Loose","kind":"struct","fields":[{"name":"A","type":"byte"},{"name":"B","type":"int"},{"name":"C","type":"byte"}]}
{"name":"Handle","kind":"struct","fields":[{"name":"A","type":"nint"},{"name":"<id>P","type":"int"}]}
{"name":"Broken","kind":"struct","layout":"explicit","fields":[{"name":"A","type":"string","offset":1}]}
{"name":"Base","kind":"class","layout":"sequential","fields":[{"name":"A","type":"long"},{"name":"B","type":"int"}]}
{"name":"Derived","kind":"class","base":"Base","fields":[{"name":"<C>k__BackingField","type":"int"}]}
"#;

const WIDE: &str = r#"
{"name":"Lanes","kind":"struct","fields":[{"name":"V","type":"System.Numerics.Vector`1[float]"}]}
{"name":"Wide","kind":"class","fields":[{"name":"Text","type":"byte[60]"},{"name":"Inner","type":"Lanes"}]}
"#;

fn predict(corpus: &str, options: &str) -> Ran {
    Sandbox::with(&[("a.jsonl", corpus.trim_start())]).run(&format!("predict a.jsonl {options}"))
}

fn keys(ran: &Ran, keys: &[&str]) -> Value {
    ran.lines().iter().map(|line| keys.iter().map(|&key| line[key].clone()).collect::<Value>()).collect()
}

#[test]
fn a_summary_has_the_most_wasteful_first_and_loses_no_failure_or_warning() {
    let one = predict(GAME, &format!("-r {X64} --summary")).exits(0).out;
    let two = predict(GAME, &format!("-r {X64} -r net10.0-win-x86 --summary --different")).exits(0).out;
    insta::assert_snapshot!(format!("{one}\n{two}"));
}

#[test]
fn a_summary_in_json_is_a_sorted_recording() {
    let ran = predict(GAME, &format!("-r {X64} -t Broken -t Tight -t Tail -t Loose --summary --format json")).exits(0);
    assert_eq!(
        keys(&ran, &["type", "padding", "saving", "blittable"]),
        json!([["Loose", 6, 4, true], ["Tail", 7, 0, false], ["Tight", 0, 0, true], ["Broken", null, null, null]])
    );
    let other =
        ran.out.replace(r#""padding":6"#, r#""padding":0"#).replace("\"blittable\":true", "\"blittable\":false");
    let sandbox = Sandbox::with(&[("a.jsonl", &ran.out), ("b.jsonl", &other)]);
    sandbox.run("diff --from a.jsonl --to b.jsonl").exits(0).says("4 checked");
}

#[test]
fn different_leaves_out_what_agrees_and_counts_it() {
    let both = format!("-r {X64} -r net10.0-win-x86 --different -t Tight -t Handle -t Broken");
    let ran = predict(GAME, &both).exits(0).says("moves is id, at 8, 4").says("left out 2 types on which");
    assert!(!ran.out.contains("Tight"), "{}", ran.out);
    let ran = predict(GAME, &format!("{both} --format json")).exits(0).says("left out 2 types on which");
    assert_eq!(keys(&ran, &["type", "size"]), json!([["Handle", 16], ["Handle", 8]]));
    predict(GAME, &format!("-r {X64} -r net9.0-linux-x64 --different -t Derived")).says("1 with a warning or a note");
}

#[test]
fn options_that_contradict_each_other_are_refused() {
    for (options, why) in [
        ("--different -r net10.0 -r net10.0", "needs two or more runtimes"),
        ("--summary --at 4", "cannot be used with"),
        ("--summary --explain", "cannot be used with"),
        ("--offsets object --marshal", "is no object"),
    ] {
        predict(GAME, options).exits(2).says(why);
    }
}

#[test]
fn offsets_can_count_from_the_address_of_the_object() {
    let object = |options: &str| predict(GAME, &format!("-r {X64} -t Derived --offsets object {options}")).exits(0);
    object("--explain").says("0..7     8  (method table pointer)").says("24..27     4  C ").says(" C at 24");
    object("-r mono").says("the first field that moves is A, at 8, 16");
    object("--at 8 -r mono").says("at 8: A (").says("at 8: the monitor pointer (");
    let ran = object("--at 24 --format json");
    assert_eq!(ran.numbers("Derived"), [40, 0, 8, 16]);
    assert_eq!(ran.lines()[0]["at"], json!({"offset": 16, "fields": ["<C>k__BackingField"], "padding": false}));
}

#[test]
fn tables_mark_cache_lines_and_sizes_that_depend_on_the_processor() {
    insta::assert_snapshot!(predict(WIDE, &format!("-r {X64} -t Wide")).exits(0).out);
    let on_apple = predict(WIDE, "-r net10.0-osx-arm64 -t Wide").exits(0).says("here 16 bytes").out;
    assert!(!on_apple.contains("cache line"), "{on_apple}");
}

#[test]
fn no_order_is_advised_for_a_type_of_the_framework() {
    let types = "-t 'Vector<int>' -t 'Tuple<byte, Guid>' -t 'KeyValuePair<byte, long>'";
    let ran = Sandbox::new().run(&format!("predict {types} -r {X64} --summary --format json")).exits(0);
    assert_eq!(keys(&ran, &["saving"]), json!([[null], [null], [null]]));
}

#[test]
fn a_better_order_compiles_and_has_the_size_that_was_promised() {
    let code = "
        namespace Game;
        [StructLayout(LayoutKind.Sequential, Pack = 4, CharSet = CharSet.Unicode)]
        unsafe struct Mix(int id)
        {
            [field: MarshalAs(UnmanagedType.U1)] public bool On { get; set; }
            long @class; fixed char Name[3]; System.Numerics.Vector2 At; byte Last;
            public int Id => id;
        }";
    let sandbox = Sandbox::with(&[("a.cs", code)]);
    let explained = sandbox.run(&format!("predict a.cs -r {X64} --explain")).exits(0).says("would be 28").out;
    let (_, pasted) = explained.split_once("the parameters.\n\n").unwrap();
    insta::assert_snapshot!(pasted);
    sandbox.write("b.cs", pasted);
    assert_eq!(sandbox.run(&format!("measure b.cs -r {X64} --format json")).exits(0).numbers("Mix")[0], 28);
}

/// `memmove` returns its first argument, which is the struct's own address only if the runtime made no copy.
#[test]
fn a_struct_is_called_blittable_if_the_runtime_passes_its_own_address() {
    let cases = [
        ("", "Guid A; DayOfWeek B; fixed byte C[3]; int* D; Box<int> E;", "blittable"),
        ("[StructLayout(LayoutKind.Sequential, CharSet = CharSet.Unicode)]", "char A;", "blittable"),
        ("", "int A; char B;", "not blittable: B is a char, and the CharSet is not Unicode"),
        ("", "Box<bool> A { get; }", "not blittable: A.Value is a bool"),
        ("", "int? A;", "not blittable: A.hasValue is a bool"),
        ("", "DateTime A;", "not blittable: A is of type DateTime, which is LayoutKind.Auto"),
        ("", "decimal A;", "not blittable: A is of type decimal, which is not blittable as a field"),
        ("", "string A;", "not blittable: A is a reference"),
    ];
    let (mut calls, mut types) = (String::new(), "struct Box<T> { T Value; }".to_owned());
    for (n, (attribute, fields, _)) in cases.iter().enumerate() {
        types += &format!("{attribute} unsafe struct S{n} {{ {fields} }}");
        calls += &format!(
            r#"[DllImport("libc", EntryPoint = "memmove")] static extern nint Move{n}(ref S{n} to, nint from, nint count);
            unsafe {{ S{n} s = default; Console.WriteLine(Move{n}(ref s, 0, 0) == (nint)(&s)); }}"#
        );
    }
    let sandbox = Sandbox::new();
    let code = format!("using System; using System.Runtime.InteropServices; {calls} {types}");
    sandbox.build("App", &code, "<PropertyGroup><OutputType>Exe</OutputType></PropertyGroup>");
    let passed = duct::cmd!("dotnet", sandbox.path("App/App.dll")).read().unwrap();
    assert!(passed.lines().map(|line| line == "True").eq(cases.map(|case| case.2 == "blittable")), "{passed}");

    let tables = sandbox.run(&format!("predict App/App.dll --exclude Box -r {X64}")).exits(0).out;
    let said: Vec<&str> = tables.lines().filter(|line| line.contains("blittable")).map(str::trim).collect();
    assert_eq!(said, cases.map(|case| case.2));
}

#[test]
fn each_engine_has_its_own_rules_for_what_is_blittable() {
    let corpus = r#"
{"name":"Letter","kind":"struct","charset":"auto","fields":[{"name":"A","type":"char"}]}
{"name":"Price","kind":"struct","fields":[{"name":"A","type":"System.Decimal"}]}"#;
    let runtimes = format!("-r {X64} -r {X64}-r2r -r {X64}-aot -r net10.0-browser-wasm");
    predict(corpus, &format!("{runtimes} --summary"))
        .exits(0)
        .says("no / no / yes / no  Letter")
        .says("no / no / no / yes  Price");
}

#[test]
fn every_command_has_examples_in_its_help() {
    for command in ["", "check", "diff", "predict", "measure", "generate", "report", "runtimes", "completions"] {
        Sandbox::new()
            .run(&format!("{command} --help"))
            .exits(0)
            .says("Examples:\n")
            .says(&format!("clrlayout {command}"));
    }
}
