//! The guard of a library's layouts, as its CI runs it: where it points, what it prints, and what it lets pass.

use serde_json::json;

use crate::support::*;

const PAGES: &str = "namespace Store;

#if !NET
public struct Header { }
#else
public struct Header
{
    public int Magic;
    public short Größe;
    public long Length;
}
#endif
public class Failure : System.Exception { }
public delegate void Flushed();
public struct Scratch { public int Count; }";

#[test]
fn a_change_fails_at_its_line_and_the_printed_command_accepts_it() {
    let here = Sandbox::with(&[("my, src/Pages.cs", PAGES)]);
    let recording = here.run(&format!("measure 'my, src' --exclude Scratch -r {X64} --format json")).exits(0).out;
    assert!(recording.is_ascii() && !recording.contains("Scratch"));
    here.write("my layouts.jsonl", recording);
    here.write("my, src/Pages.cs", PAGES.replace("short", "int").replace("int Count", "long Count"));

    let guard = format!("diff 'my, src' --exclude Scratch --from 'my layouts.jsonl' --to {X64}");
    let ran = Ran::of(&here.in_github_actions(&guard)).exits(1);
    let ran =
        ran.says("\nmy, src/Pages.cs(6,15): error CLRL001: ").says("\nmy, src/Pages.cs(9,16): info CLRL001: Größe");
    let annotations: Vec<&str> = ran.out.lines().filter(|line| line.starts_with("::")).collect();
    let start = "::error file=my%2C src/Pages.cs,line=6,endLine=9,title=Changes in place%3A Store.Header::";
    assert!(matches!(annotations[..], [only] if only.starts_with(start)), "{}", ran.out);
    assert!(here.read("summary.md").contains("Größe was short and is now int. Declared at my, src/Pages.cs(6,15)."));

    let accept = ran.out.lines().find_map(|line| line.strip_prefix("    clrlayout ")).unwrap();
    let (command, file) = accept.split_once(" > ").unwrap();
    assert_eq!(file, "'my layouts.jsonl'");
    here.write("my layouts.jsonl", here.run(command).exits(0).out);
    assert!(!here.read("my layouts.jsonl").contains("Scratch"));
    assert!(!here.run(&guard).exits(0).out.contains("--format json"));
}

#[test]
fn an_assembly_is_located_through_its_pdb_even_from_a_build_in_ci() {
    let here = Sandbox::new();
    let mapped = format!("<PropertyGroup><PathMap>{}=/_/</PathMap></PropertyGroup>", here.path("").display());
    here.build("Pages", &format!("{PAGES} struct Flags {{ bool On; }}"), &mapped);
    let recording = here.run(&format!("measure Pages/Pages.dll -r {X64} --format json")).exits(0).out;
    here.write("a.jsonl", recording.replace("System.Int64", "System.Double"));
    here.run(&format!("diff Pages/Pages.dll --from a.jsonl --to {X64} --out out")).exits(1);
    let at = |line: u32, column: u32| json!({ "file": "source/Pages/code.cs", "line": line, "column": column });
    let (mut of_type, mut of_field) = (at(6, 15), at(10, 17));
    of_field["name"] = json!("Length");
    (of_type["type"], of_type["field"]) = (json!("Store.Header"), of_field);
    assert_eq!(findings(&here.report("out"))[0]["locations"], json!([of_type]));
    here.run("predict Pages/Pages.dll").exits(0).says("source/Pages/code.cs(15,52): warning: marshalling resizes On");

    here.write("Pages/Pages.pdb", "no PDB");
    here.run("predict Pages/Pages.dll").exits(0).says("  warning: marshalling resizes On");
}

#[test]
fn what_is_private_to_the_framework_is_a_note_until_it_moves_a_field() {
    let here = Sandbox::with(&[("a.cs", PAGES), ("b.cs", "class Coded : System.Exception { int Code; }")]);
    here.write("a.jsonl", here.run("measure a.cs -r net10.0 --format json").exits(0).out);
    for from in ["net10.0", "a.jsonl"] {
        here.run(&format!("diff a.cs --from {from} --to 11.0.0")).exits(0).says("in 1 type: Store.Flushed");
    }
    here.run("diff a.cs b.cs --from net10.0 --to x86 --match Coded --match Failure --out out").exits(1);
    assert_eq!(findings(&here.report("out"))[0]["names"], json!(["Coded"]));
}

#[test]
fn a_name_cannot_be_a_command_of_the_workflow() {
    let corpus = |ty: &str| json!({ "name": "::warning::a%0A##", "kind": "struct", "fields": [{ "name": "##[error]\n::b", "type": ty }] });
    let here = Sandbox::with(&[("a.jsonl", &corpus("int").to_string())]);
    here.write("old.jsonl", here.run(&format!("measure a.jsonl -r {X64} --format json")).exits(0).out);
    here.write("a.jsonl", corpus("long").to_string());
    let ran = Ran::of(&here.in_github_actions(&format!("diff a.jsonl --from old.jsonl --to {X64}"))).exits(1);
    let text = ran.out + &here.run("predict a.jsonl").exits(0).out;
    let commands: Vec<&str> =
        text.lines().filter(|line| line.trim().starts_with("::") || line.contains("##[")).collect();
    assert!(matches!(commands[..], [only] if only.starts_with("::error title=") && only.contains("a%250A")), "{text}");
}

#[test]
fn many_warnings_are_counted_by_kind_with_the_worst_first() {
    let flags: String = (0..9).map(|index| format!("struct Flag{index} {{ bool On; }}\n")).collect();
    let here = Sandbox::with(&[("a.cs", &(flags + "unsafe struct Cut { bool On; fixed bool Rest[4]; }"))]);
    let ran = here.run(&format!("predict a.cs -r {X64}")).exits(0);
    let lost = ran.out.find("1 type (Cut); --warning lost-data shows them");
    assert!(lost.is_some() && lost < ran.out.find("10 types (Flag0, Flag1, Flag2 and 7 more); --warning resized"));
    let only = here.run(&format!("predict a.cs -r {X64} --warning lost-data")).exits(0).says("a.cs(10,15): warning: ");
    assert!(!only.out.contains("Flag0"));
}

#[test]
fn an_app_has_the_assemblies_that_its_host_would_load() {
    let here = Sandbox::new();
    for (folder, fields) in
        [("", "long A;"), ("runtimes/unix/lib/", "long A, B, C;"), ("runtimes/win/lib/", "long A, B;")]
    {
        here.build("Native", &format!("public struct Handle {{ public {fields} }}"), "");
        here.write(&format!("app/{folder}Native.dll"), std::fs::read(here.path("Native/Native.dll")).unwrap());
    }
    let asset = |rid: &str| (format!("runtimes/{rid}/lib/Native.dll"), json!({ "rid": rid, "assetType": "runtime" }));
    let for_platforms: serde_json::Map<_, _> = ["unix", "win"].map(asset).into_iter().collect();
    let library = json!({ "runtime": { "lib/net8.0/Native.dll": {} }, "runtimeTargets": for_platforms });
    let manifest = json!({
        "runtimeTarget": { "name": ".NETCoreApp,Version=v10.0" },
        "targets": { ".NETCoreApp,Version=v10.0": { "Native/1.0.0": library } },
        "libraries": { "Native/1.0.0": { "type": "package", "serviceable": true, "sha512": "" } },
    });
    here.write("app/App.deps.json", manifest.to_string());
    here.write("holder.cs", "struct Holder { Handle Inner; }");
    for (input, name) in [("app", "Handle"), ("app/Native.dll", "Handle"), ("holder.cs --reference app", "Holder")] {
        let size = |verb: &str, runtime: &str| {
            here.run(&format!("{verb} {input} -r {runtime} --format json")).exits(0).numbers(name)[0]
        };
        assert_eq!([size("measure", X64), size("predict", "net10.0-win-x86")], [24, 16], "{input}");
    }
}

#[test]
fn a_project_has_the_symbols_of_its_platforms_version() {
    let project = r#"<Project Sdk="Microsoft.NET.Sdk"><PropertyGroup>
        <TargetFramework>net10.0-windows10.0.19041.0</TargetFramework></PropertyGroup></Project>"#;
    let symbols = [
        "WINDOWS7_0_OR_GREATER",
        "WINDOWS10_0_19041_0",
        "WINDOWS10_0_17763_0_OR_GREATER",
        "WINDOWS10_0_22000_0_OR_GREATER",
    ];
    let fields: String = symbols.iter().map(|symbol| format!("\n#if {symbol}\nbyte {symbol};\n#endif\n")).collect();
    let here = Sandbox::with(&[("W.csproj", project), ("W.cs", &format!("struct W {{ {fields} }}"))]);
    let line = &here.run("predict W.cs --format json").exits(0).lines()[0];
    assert_eq!(line["fields"].as_array().unwrap().iter().map(|it| &it["name"]).collect::<Vec<_>>(), symbols[..3]);
}
