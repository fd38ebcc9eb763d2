use crate::support::*;

#[test]
fn csharp_as_people_write_it_is_understood() {
    let program = "Console.WriteLine(new Point(1, 2));\nrecord struct Point(byte X, long Y);\nclass Account(int id) { public int Id => id; public bool Open { get; set; } }";
    let sandbox = Sandbox::with(&[
        ("my code/Program.CS", program),
        (
            "my code/more/Raw.cs",
            "[StructLayout(LayoutKind.Sequential, Pack = 1)] unsafe struct Raw { byte A; fixed int B[3]; Point* C; }",
        ),
        ("my code/obj/Stale.cs", "struct Raw { }"),
    ]);
    for verb in ["predict", "measure"] {
        let ran = sandbox.run(&format!("{verb} 'my code' -r {X64} --format json")).exits(0).says("<X>k__BackingField");
        assert_eq!(
            [ran.numbers("Point"), ran.numbers("Account"), ran.numbers("Raw")],
            [vec![16, 0, 8], vec![24, 0, 4], vec![21, 0, 1, 13]]
        );
    }
}

#[test]
fn records_compile_for_a_release_that_is_older_than_they_are() {
    let ran = Sandbox::with(&[("a.cs", "record A(byte X, long Y);")]).run("predict a.cs -r 3.1 --format json").exits(0);
    assert_eq!((ran.lines().len(), ran.numbers("A")), (1, vec![32, 8, 0]));
}

#[test]
fn any_common_encoding_is_read() {
    let sandbox = Sandbox::new();
    for (name, text) in [
        ("a.cs", "struct Größe {\r\n byte A; int B; }\r\n"),
        (
            "a.JSONL",
            "{\"name\":\"Größe\",\"kind\":\"struct\",\"fields\":[{\"name\":\"A\",\"type\":\"byte\"},{\"name\":\"B\",\"type\":\"int\"}]}\r\n",
        ),
    ] {
        let marked = format!("\u{feff}{text}");
        let little: Vec<u8> = marked.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let big: Vec<u8> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
        for bytes in [marked.clone().into_bytes(), little, big, text.chars().map(|letter| letter as u8).collect()] {
            sandbox.write(name, bytes);
            assert_eq!(sandbox.run(&format!("predict {name} --format json")).exits(0).numbers("Größe"), [8, 0, 4]);
        }
    }
}

#[test]
#[ignore = "slow; `ci/nightly tests` runs it"]
fn framework_types_and_instantiations_go_by_either_spelling() {
    let sandbox = Sandbox::with(&[("a.cs", "namespace N; struct Pair<T> { byte A; T B; }")]);
    let spellings = [
        ("int?", "System.Nullable`1[System.Int32]"),
        ("Dictionary<string, int>", "System.Collections.Generic.Dictionary`2[System.String,System.Int32]"),
        ("Dictionary<string,int>.Entry", "System.Collections.Generic.Dictionary`2+Entry[System.String,System.Int32]"),
        ("(byte a, Pair<long> b)", "System.ValueTuple`2[System.Byte,N.Pair`1[System.Int64]]"),
        ("Uri[]", "System.Uri[]"),
    ];
    for (csharp, metadata) in spellings {
        let measured =
            sandbox.run(&format!("measure a.cs --type '{metadata}' --format json")).exits(0).numbers(metadata);
        assert!(measured.len() > 2);
        assert_eq!(
            sandbox.run(&format!("predict a.cs --type '{csharp}' --format json")).exits(0).numbers(metadata),
            measured
        );
    }
    sandbox
        .run("predict --type 'Dictionery<string,int>'")
        .exits(2)
        .says("did you mean System.Collections.Generic.Dictionary<,>");
    sandbox.run("predict a.cs --type Pair").exits(2).says("N.Pair<T> is generic");
}

#[test]
#[ignore = "slow; `ci/nightly tests` runs it"]
fn dependencies_are_found_beside_the_input_or_by_reference_and_are_named_when_missing() {
    let sandbox = Sandbox::new();
    sandbox.build(
        "Parts",
        "public struct Part { private long hidden; public long Get => hidden; } public interface IMark { }",
        "",
    );
    let code = "public struct Uses { byte A; Part B; } public struct Alone { int A; } public struct Marked : IMark { short A; }";
    sandbox.build("App", code, "<ItemGroup><Reference Include=\"../../Parts/Parts.dll\" /></ItemGroup>");
    std::fs::create_dir(sandbox.path("lone")).unwrap();
    std::fs::copy(sandbox.path("App/App.dll"), sandbox.path("lone/App.dll")).unwrap();
    for verb in ["predict", "measure"] {
        for input in
            ["App/App.dll", "App", "lone/App.dll --reference Parts/Parts.dll", "source/App/code.cs --reference Parts"]
        {
            assert_eq!(sandbox.run(&format!("{verb} {input} --format json")).exits(0).numbers("Uses"), [16, 0, 8]);
        }
        let lacking = sandbox
            .run(&format!("{verb} lone/App.dll --format json"))
            .exits(3)
            .says("it needs Part, but assembly Parts was not found");
        assert_eq!([lacking.numbers("Uses"), lacking.numbers("Alone")], [vec![], vec![4, 0]]);
    }
    // An interface has no say in a layout, but a runtime does not load the type without it.
    assert_eq!(sandbox.run("predict lone/App.dll -t Marked --format json").exits(0).numbers("Marked"), [2, 0]);
    let marked = sandbox.run("measure lone/App.dll -t Marked --format json").exits(3).says("assembly 'Parts");
    assert_eq!(marked.lines()[0]["outcome"], "unknown");
    assert_eq!(sandbox.run("predict source/App/App.csproj --format json").exits(0).numbers("Uses"), [16, 0, 8]);
    let reference = "source/Parts/obj/Debug/net10.0/ref/Parts.dll";
    sandbox.run(&format!("predict {reference}")).exits(2).says("this is a reference assembly");
    sandbox.run(&format!("predict lone/App.dll --reference {reference}")).exits(3).says("is a reference assembly");
}

#[test]
fn no_code_of_an_input_runs() {
    let sandbox = Sandbox::new();
    // WebAssembly cannot leave a file behind, but on any runtime a line among the probe's replies spoils them.
    let mark = format!(
        "Console.WriteLine(\"it ran\"); Console.Out.Flush(); File.WriteAllText(\"{}\", \"\")",
        sandbox.path("ran").display()
    );
    let code = format!(
        "class A {{ int X; static A() {{ {mark}; }} ~A() {{ {mark}; }} [ModuleInitializer] internal static void Start() {{ {mark}; }} }}
         struct B {{ bool Y; static object S = new object(); static B() {{ {mark}; }} }}
         class C {{ B Z; static int S = Start(); static int Start() {{ {mark}; return 1; }} }}
         class D : MarshalByRefObject {{ int X; static D() {{ {mark}; }} }} class E {{ static E() {{ {mark}; }} }}
         namespace System.Runtime.CompilerServices {{ class ModuleInitializerAttribute : Attribute {{ }} }}"
    );
    sandbox.write("a.cs", code);
    let arrays = "-t 'B[]' -t 'A[]'";
    let on_each = ["net10.0", "net6.0", "wasm", "mono"].map(|it| [format!("-r {it}"), format!("-r {it} {arrays}")]);
    for options in on_each.iter().flatten().map(String::as_str).chain(["--descriptors", "--marshal"]) {
        let ran = sandbox.run(&format!("measure a.cs {options}")).exits(0);
        assert!(!ran.out.contains("it ran") && !ran.out.contains("note:"), "{options}: {}", ran.out);
    }
    assert!(!sandbox.path("ran").exists());
}

#[test]
fn the_sdks_ready_to_run_compiler_is_predicted_and_measured_on_any_runtime() {
    let sandbox = Sandbox::new();
    let compiler = format!("'{}/Roslyn/bincore/Microsoft.CodeAnalysis.CSharp.dll'", sdk_folder().display());
    sandbox.run(&format!("check {compiler} -r {X64} --out out")).exits(0);
    assert!(sandbox.report("out")["comparisons"][0]["coverage"]["ready-to-run-start"].as_u64() > Some(0));
    sandbox.run(&format!("check {compiler} -r wasm")).exits(0);
    sandbox.run(&format!("check {compiler} -r x86 --out copied")).exits(3).says("being ReadyToRun");
    let copied = sandbox.report("copied");
    assert!(copied["different"] == 0 && copied["checked"].as_u64() > Some(2000), "{copied}");
}

#[test]
#[ignore = "slow; `ci/nightly tests` runs it"]
fn a_ready_to_run_class_is_aligned_only_below_a_parent_that_depends_on_another_assembly() {
    let sandbox = Sandbox::new();
    let code = "using System.Runtime.InteropServices; unsafe struct Buffer { fixed byte A[3]; }
                [StructLayout(LayoutKind.Sequential)] class Own { Buffer A; } class BelowOwn : Own { byte B; }
                [StructLayout(LayoutKind.Sequential)] class Foreign { byte? A; } class BelowForeign : Foreign { byte B; }";
    let settings = "<PropertyGroup><PublishReadyToRun>true</PublishReadyToRun><RuntimeIdentifier>linux-x64</RuntimeIdentifier></PropertyGroup>";
    sandbox.build("Ahead", code, settings);
    Ran::of(&dotnet(&["publish", "source/Ahead", "-o", "published"]).dir(sandbox.path(""))).exits(0);
    for verb in ["predict", "measure"] {
        let ran = sandbox.run(&format!("{verb} published/Ahead.dll --format json")).exits(0);
        assert_eq!([ran.numbers("BelowOwn"), ran.numbers("BelowForeign")], [[24, 0, 3], [32, 0, 8]]);
    }
    let copied =
        sandbox.run("measure published/Ahead.dll -r x86 --format json").exits(3).says("Ahead being ReadyToRun");
    assert_eq!([copied.numbers("BelowOwn"), copied.numbers("BelowForeign")], [vec![12, 0, 3], vec![]]);
}

#[test]
fn bad_input_names_the_file_the_line_and_the_cause() {
    let sandbox = Sandbox::new();
    let assembly = std::fs::read(env!("CARGO_BIN_EXE_clrlayout")).unwrap();
    let field = |ty: &str| {
        format!("\n{{\"name\":\"A\",\"kind\":\"struct\",\"fields\":[{{\"name\":\"F\",\"type\":\"{ty}\"}}]}}")
            .into_bytes()
    };
    let cases: [(&str, Vec<u8>, &str); 16] = [
        ("a.cs", "struct A {\n  int B C;\n}".into(), "a.cs:2:9: ; expected"),
        ("a.cs", "struct A { A B; }".into(), "a.cs:1:14: Struct member 'A.B' of type 'A' causes a cycle"),
        ("a.sln", "".into(), "a.sln: not a readable solution"),
        ("a.csproj", "<Project".into(), "a.csproj: The project file could not be loaded"),
        ("a.nupkg", "PK".into(), "a.nupkg: not a readable NuGet package"),
        ("a", assembly[..4096].into(), "a: not a readable .NET assembly or single-file app"),
        ("a.dll", assembly[..4096].into(), "a.dll: not a readable .NET assembly"),
        ("a.dll", "MZ".into(), "a.dll: not a readable .NET assembly"),
        ("a.txt", "".into(), "a.txt: not a kind of file"),
        ("a.jsonl", "".into(), "a.jsonl: the file is empty"),
        ("a.jsonl", "\n\n{\"name\":".into(), "a.jsonl:3: EOF"),
        ("a.jsonl", "{\"format\":7,\"clrlayout\":\"corpus\"}".into(), "a.jsonl:1: this is format 7"),
        ("a.jsonl", field("A"), "a.jsonl:2: A contains itself"),
        ("a.jsonl", field("Nowhere"), "a.jsonl:2: A: Nowhere is not declared"),
        ("a.jsonl", field("System.Nullable`1[int,int]"), "takes 1 generic arguments, not 2"),
        ("a.jsonl", field(&format!("int{}", "*".repeat(100_000))), "which is the limit"),
    ];
    for (name, content, message) in cases {
        sandbox.write(name, content);
        sandbox.run(&format!("predict {name}")).exits(2).says(message);
    }
    sandbox.run("measure absent.cs").exits(2).says("absent.cs: No such file");
    sandbox.write("Source/Packet.cs", "struct Packet { }");
    for (line, advice) in [
        ("predict source/Packet.cs", "did you mean Source/Packet.cs?"),
        ("predict Source/Paket.cs", "did you mean Source/Packet.cs?"),
        ("predict bin/Packet.dll", "build it first"),
        ("predict 'Source/*.cs'", "give the folder"),
        ("diff Source --from absent.jsonl --to net10.0", "clrlayout measure INPUT --format json > FILE"),
    ] {
        sandbox.run(line).exits(2).says(advice);
    }
}
