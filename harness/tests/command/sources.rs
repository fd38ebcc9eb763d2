//! C# as people have it: in pieces, with errors, and within projects that are never built.

use serde_json::Value;

use crate::support::*;

const BROKEN: &str = "class Broken { void F() { Nowhere.G(); } }";

fn json(sandbox: &Sandbox, words: &str) -> Ran {
    sandbox.run(&format!("predict {words} -r {X64} --format json"))
}

fn line(ran: &Ran, name: &str) -> Value {
    ran.lines().into_iter().find(|line| line["type"] == name).unwrap_or_else(|| panic!("no {name} in {}", ran.out))
}

fn notes(ran: &Ran, name: &str) -> String {
    line(ran, name)["notes"].to_string()
}

fn names(ran: &Ran) -> Vec<String> {
    ran.lines().iter().map(|line| line["type"].as_str().unwrap().to_owned()).collect()
}

#[test]
fn source_that_does_not_compile_is_read_as_the_compiler_would_write_it() {
    let sandbox = Sandbox::with(&[("broken.cs", BROKEN)]);
    sandbox.write("generated.cs", sandbox.run("generate --seed 3 --count 300 --format csharp").exits(0).out);
    let every_kind = quoted("harness/tests/sources/declarations.cs");
    for (input, at_least) in [(every_kind.as_str(), 25), ("generated.cs", 300)] {
        assert!(!json(&sandbox, input).exits(0).errors.contains("does not compile"));
        let declarations = |files: &str| {
            let exported = sandbox.run(&format!("export {files} -r {X64}")).exits(0).out;
            let mut lines: Vec<String> =
                exported.lines().filter(|it| !it.contains("\"Broken\"")).map(Into::into).collect();
            lines.sort();
            lines
        };
        let compiled = declarations(input);
        assert!(compiled.len() >= at_least);
        assert_eq!(declarations(&format!("{input} broken.cs")), compiled);
    }
    for options in ["", "--marshal"] {
        sandbox
            .run(&format!("check {every_kind} broken.cs -r {X64} {options}"))
            .exits(0)
            .says("only declarations were read");
    }
}

#[test]
fn what_has_no_bearing_on_layout_stops_nothing() {
    let code = r#"using Nowhere;
        using System.Runtime.InteropServices;
        [Unknown] public struct Box : IUnknownToo { public float Min, Max; public bool Hit(Ray r) => Maths.Test(this, r); }
        static partial class Native { [LibraryImport("user32")] public static partial int Get(out Box b); }
        unsafe struct Behind { Gone* A; Gone[] B; List<Gone> C; static Gone D; }
        [StructLayout(LayoutKind.Sequential, Pack = 1)] private struct Pasted { byte A; int B; }
        [DllImport("user32.dll")] public static extern bool GetWindowRect(IntPtr hWnd, out Pasted r);
        Console.WriteLine(Marshal.SizeOf(typeof(Pasted)));"#;
    let sandbox = Sandbox::with(&[("a.cs", code)]);
    for verb in ["predict", "measure"] {
        let ran =
            sandbox.run(&format!("{verb} a.cs -r {X64} --format json")).exits(0).says("only declarations were read");
        assert_eq!(["Box", "Pasted"].map(|it| ran.numbers(it)), [[8, 0, 4], [5, 0, 1]]);
        assert_eq!(ran.numbers("Behind"), [24, 16, 0, 8]);
    }
}

#[test]
fn a_type_that_lacks_a_part_is_named_and_the_others_are_answered() {
    let code = "using UnityEngine;
        struct Particle { Vector3 pos; bool alive; Color32 tint; }
        struct Cell { byte kind; int cost; }
        class Spawner : MonoBehaviour { int count; }
        class Service : IService { int count; }";
    let ran = json(&Sandbox::with(&[("a.cs", code)]), "a.cs").exits(3);
    assert_eq!(["Particle", "Cell", "Spawner"].map(|it| ran.numbers(it)), [vec![], vec![8, 0, 4], vec![]]);
    assert!(notes(&ran, "Particle").contains("Vector3 and Color32") && notes(&ran, "Particle").contains("--reference"));
    assert!(line(&ran, "Spawner")["error"].to_string().contains("MonoBehaviour"));
    assert!(notes(&ran, "Service").contains("assumed to be an interface"));
}

#[test]
fn an_error_that_may_change_a_layout_leaves_that_type_without_one() {
    let sandbox = Sandbox::with(&[
        (
            "a.cs",
            "struct Dots { int A;\n ... more\n long B; } struct Holder { Dots A; } struct Fine { int A; } struct Twice { int A; }",
        ),
        (
            "b.cs",
            "struct Twice { long A; } unsafe struct Buffer { fixed byte A[MAX]; } enum E : DWORD { } struct Flag { E A; }",
        ),
        ("c.cs", "[StructLayout(LayoutKind.Sequential, Pack = Other.Pack)] struct Packed { byte A; long B; }"),
        (
            "d.cs",
            "Here is my struct:\n[StructLayout(LayoutKind.Sequential, Pack = 1)] struct AfterProse { byte A; long B; }",
        ),
        ("e.cs", "struct BraceTooMany { byte A; void F() { } } long B; }"),
        ("g.cs", "struct Cycle { Cycle? A; } struct Price { Currency NotTheInternalOneOfCoreLib; }"),
        ("f.cs", "struct BraceTooFew { byte A; void F() { if (true) { } long B; }"),
    ]);
    let ran = json(&sandbox, ".").exits(3).says("a.cs:2:2").says("Twice is also declared at a.cs");
    let answered: Vec<String> = names(&ran).into_iter().filter(|name| !ran.numbers(name).is_empty()).collect();
    assert_eq!(answered, ["Fine"]);
    assert!(
        ["Holder", "Buffer", "Flag", "Packed", "AfterProse", "BraceTooMany", "BraceTooFew", "Cycle", "Price"]
            .iter()
            .all(|it| ran.numbers(it).is_empty())
    );
}

#[test]
fn each_assumption_is_noted_on_the_types_that_rest_on_it() {
    let code = "#if DOUBLE\nusing Real = System.Double;\n#else\nusing Real = System.Single;\n#endif
        using System;
        struct Ray { Vector3 Origin, Dir; }
        struct Scalar { Real X; } struct Holder { Scalar S; }
        struct Handle {\n#if DEBUG || TRACE\n int Version;\n#endif\n#if NET5_0_OR_GREATER\n long Len;\n#endif\n}
        struct Plain { Guid G; void F() {\n#if DEBUG\n int unused;\n#endif\n} }
        unsafe struct Buffer { fixed byte A[Twice]; const int Twice = Once * 2;\n#if !X\nconst int Once = 1;\n#elif Y\nconst int Once = 2;\n#endif\n}
        struct Elided { int A;\n ...\n long B; }
        partial struct Half { int A; }\n#if A && B\n struct Hidden { int X; }\n#endif";
    let sandbox = Sandbox::with(&[("a.cs", code)]);
    let ran = json(&sandbox, "a.cs").exits(0).says("left out Hidden, declared only with A+B");
    let said = |name: &str, text: &str| notes(&ran, name).contains(text);
    assert!(said("Ray", "Vector3 was assumed to be the framework's System.Numerics.Vector3"));
    assert!(said("Holder", "Scalar is declared otherwise with DOUBLE,"));
    assert!(said("Handle", "with DEBUG or TRACE,") && said("Half", "Half is partial"));
    assert!(said("Buffer", "Buffer is declared otherwise with X,"));
    assert!(said("Elided", "is not all there") && ran.numbers("Elided") == [16, 0, 8]);
    assert!(!said("Plain", "Plain") && !said("Plain", "Ray"));
    let defined = json(&sandbox, "a.cs --define DOUBLE --define DEBUG").exits(0);
    assert_eq!([defined.numbers("Holder"), defined.numbers("Handle")], [vec![8, 0], vec![16, 0, 8]]);
    assert!(!notes(&defined, "Handle").contains("otherwise"));
    sandbox.write("b.cs", "namespace N { struct Guid { int Own; } }");
    assert!(notes(&json(&sandbox, "a.cs"), "Plain").contains("though b.cs declares another Guid"));
}

#[test]
fn standard_input_and_file_based_apps_are_read() {
    let app = "#!/usr/bin/env dotnet\n#:property DefineConstants=WIDE\nConsole.WriteLine(1);\nstruct S { byte A;\n#if WIDE\nlong B;\n#endif\n}";
    let sandbox =
        Sandbox::with(&[("app.cs", app), ("other.cs", "#:sdk Microsoft.NET.Sdk\nreturn;\nstruct T { Guid G; }")]);
    let ran = json(&sandbox, ".").exits(0);
    assert_eq!([ran.numbers("S"), ran.numbers("T")], [vec![16, 0, 8], vec![16, 0]]);
    assert_eq!(ran.errors.lines().find(|line| line.starts_with("note")), None);
    let corpus = r#"{"name":"S","kind":"struct","fields":[{"name":"A","type":"byte"},{"name":"B","type":"int"}]}"#;
    for text in ["```csharp\nstruct S { byte A; int B; }\n```\n", corpus] {
        let piped = Ran::of(
            &duct::cmd!(env!("CARGO_BIN_EXE_clrlayout"), "predict", "-", "--format", "json")
                .env("CLRLAYOUT_SDK", SDK)
                .stdin_bytes(text),
        )
        .exits(0);
        assert_eq!(piped.numbers("S"), [8, 0, 4]);
    }
}

#[test]
fn a_file_is_read_with_its_project_and_nothing_is_built() {
    let project = |body: &str| format!("<Project Sdk=\"Microsoft.NET.Sdk\">{body}</Project>");
    let geo = project(
        r#"<PropertyGroup><TargetFrameworks>netstandard2.0;net8.0;net10.0-windows</TargetFrameworks></PropertyGroup>
           <ItemGroup><Compile Remove="Old/**" /><Compile Include="../linked/*.cs" /><Using Include="System.Double" Alias="Real" /></ItemGroup>
           <Target Name="Mark" BeforeTargets="Build;Restore"><Touch Files="built" AlwaysCreate="true" /></Target>"#,
    );
    let game = project(
        r#"<PropertyGroup><TargetFramework>net9.0</TargetFramework></PropertyGroup>
           <ItemGroup><ProjectReference Include="..\Geo\Geo.csproj" /></ItemGroup>"#,
    );
    let sandbox = Sandbox::with(&[
        ("global.json", r#"{"sdk":{"version":"6.0.100"}}"#),
        ("All.slnx", r#"<Solution><Project Path="Geo/Geo.csproj" /></Solution>"#),
        (
            "Directory.Build.props",
            "<Project><PropertyGroup><DefineConstants>WIDE</DefineConstants></PropertyGroup></Project>",
        ),
        ("Geo/Geo.csproj", &geo),
        ("Geo/Ray.cs", "namespace Geo; public struct Ray { public Vector3 Origin, Dir; }"),
        ("Geo/Vector3.cs", "namespace Geo; public struct Vector3 { Real X, Y;\n#if WIDE\nReal Z;\n#endif\n}"),
        ("Geo/Old/Vector3.cs", "namespace Geo; public struct Vector3 { byte X; }"),
        ("Geo/Id.cs", "namespace Geo; public struct Id {\n#if WINDOWS\nlong X;\n#elif NET8_0\nint X;\n#endif\n}"),
        ("Geo/a.cs", "partial struct Split { byte A; }"),
        ("Geo/B.cs", "partial struct Split { long B; }"),
        ("Geo/_c.cs", "partial struct Split { short C; }"),
        ("linked/Linked.cs", "struct Linked { Geo.Ray R; }"),
        ("Game/Game.csproj", &game),
        ("Game/Shot.cs", "struct Shot { Geo.Id Id; Geo.Ray Path; }"),
        (
            "Godot/Godot.csproj",
            r#"<Project Sdk="Godot.NET.Sdk/4.2.0"><PropertyGroup><TargetFramework>net8.0</TargetFramework></PropertyGroup></Project>"#,
        ),
        ("Godot/Tile.cs", "struct Tile { Height H; }"),
        ("Godot/Height.cs", "struct Height { short H; }"),
        ("Unity/Unity.asmdef", "{}"),
        ("Unity/Slot.cs", "struct Slot { Item I; }"),
        ("Unity/Items/Item.cs", "struct Item { int Id; }"),
        ("logs/events.jsonl", "{\"level\":3}"),
    ]);
    let ray = json(&sandbox, "Geo/Ray.cs").exits(0);
    assert_eq!((names(&ray), ray.numbers("Geo.Ray")), (vec!["Geo.Ray".to_owned()], vec![48, 0, 24]));
    assert_eq!(line(&ray, "Geo.Ray")["notes"], Value::Null);

    let ran = json(&sandbox, "Geo/B.cs linked/Linked.cs Game/Shot.cs Godot/Tile.cs Unity/Slot.cs")
        .exits(0)
        .says("Godot.NET.Sdk");
    assert_eq!(["Linked", "Tile", "Slot"].map(|it| ran.numbers(it)), [[48, 0], [2, 0], [4, 0]]);
    assert_eq!(ran.numbers("Split"), [24, 0, 8, 16]);
    // Game cannot use Geo's net10.0-windows, which is the one that Geo alone is read for.
    assert_eq!(line(&ran, "Shot")["fields"][0]["size"], 4);
    assert_eq!(json(&sandbox, "Geo/Ray.cs --type Id").exits(0).numbers("Geo.Id"), [8, 0]);

    let all = json(&sandbox, ".").exits(0).says("leaves out Vector3.cs").says("events.jsonl, which is no corpus");
    assert_eq!([all.numbers("Geo.Ray"), all.numbers("Shot")], [[48, 0, 24], [56, 0, 8]]);
    assert!(["Geo/built", "Geo/obj", "Game/obj"].iter().all(|it| !sandbox.path(it).exists()));
}

#[test]
fn what_only_a_build_would_add_is_not_passed_over_in_silence() {
    let references = r#"<ProjectReference Include="../Gen/Gen.csproj" OutputItemType="Analyzer" ReferenceOutputAssembly="false" />
        <ProjectReference Include="../Lib/Lib.csproj" SetTargetFramework="TargetFramework=netstandard2.0" />
        <PackageReference Include="Nowhere.To.Be.Found" Version="1.0.0" /><Compile Include="..\SHARED\linked.cs" /><Compile Remove="Old.cs" />"#;
    let project = |frameworks: &str, items: &str| {
        format!(
            "<Project Sdk=\"Microsoft.NET.Sdk\"><PropertyGroup><TargetFrameworks>{frameworks}</TargetFrameworks></PropertyGroup><ItemGroup>{items}</ItemGroup></Project>"
        )
    };
    let sandbox = Sandbox::with(&[
        (".git/HEAD", ""),
        ("App/App.csproj", &project("net10.0", references)),
        ("App/a.cs", "partial struct Two { byte A; } partial struct Two { } partial struct Generated { }"),
        ("App/Old.cs", "partial struct Two { long Old; }"),
        ("shared/linked.cs", "struct Linked { V A; }"),
        ("Lib/Lib.csproj", &project("netstandard2.0;net10.0", "")),
        ("Lib/V.cs", "public struct V {\n#if NETSTANDARD\nlong A;\n#endif\n}"),
    ]);
    let ran = json(&sandbox, "App shared")
        .exits(3)
        .says("the types and fields from: Gen")
        .says("one of: Nowhere.To.Be.Found");
    assert_eq!(names(&ran), ["Two", "Generated", "Linked"]);
    assert_eq!(["Two", "Generated", "Linked"].map(|it| ran.numbers(it)), [vec![1, 0], vec![], vec![8, 0]]);
    assert!(notes(&ran, "Two").contains("no fields from a source generator"));
}

#[test]
fn projects_that_differ_do_not_stand_in_for_each_other() {
    let sandbox = Sandbox::new();
    for (name, ty) in [("old", "int"), ("new", "Guid")] {
        sandbox.build("Native", &format!("using System; public struct H {{ {ty} A; }}"), "");
        std::fs::create_dir_all(sandbox.path(&format!("repo/lib/{name}"))).unwrap();
        std::fs::copy(sandbox.path("Native/Native.dll"), sandbox.path(&format!("repo/lib/{name}/Native.dll"))).unwrap();
        let reference =
            format!("<ItemGroup><Reference Include=\"Native\" HintPath=\"../lib/{name}/Native.dll\" /></ItemGroup>");
        sandbox.write(
            &format!("repo/{name}/{name}.csproj"),
            format!("<Project Sdk=\"Microsoft.NET.Sdk\">{reference}</Project>"),
        );
        sandbox.write(&format!("repo/{name}/S.cs"), "struct S { H A; }");
    }
    assert_eq!(json(&sandbox, "repo/old").exits(0).numbers("S"), [4, 0]);
    let both = json(&sandbox, "repo")
        .exits(3)
        .says("different builds of Native")
        .says("for its namesake, ask with --type '[old]S'");
    let old = both.lines().into_iter().find(|line| line["assembly"] == "old").unwrap();
    assert_eq!((numbers(&old), both.numbers("S")), (vec![4, 0], vec![]));
}

#[test]
fn every_printed_name_is_taken_and_a_method_finds_its_state_machine() {
    let code = "namespace N; using System; using System.Threading.Tasks;
        class Svc { async Task FetchAsync(long id) { await Task.Yield(); } Func<int> F(int x) => () => x; }
        file struct Local { int X; } static class Tools { } delegate void Callback(); struct Buffer<T> { nint P; int Len; }";
    let sandbox = Sandbox::with(&[("a.cs", code), ("broken.cs", BROKEN)]);
    let all = names(&json(&sandbox, "a.cs").exits(0));
    assert_eq!(all.len(), 6);
    let printed = all.iter().map(|name| format!("--type '{}'", name.replace('+', "."))).collect::<Vec<_>>().join(" ");
    assert_eq!(names(&json(&sandbox, &format!("a.cs {printed}")).exits(0)), all);

    let mended = json(&sandbox, "a.cs broken.cs --type Svc.FetchAsync --type Local").exits(0);
    assert_eq!(
        mended.numbers("N.Svc+<FetchAsync>d__0"),
        json(&sandbox, "a.cs -t FetchAsync").numbers("N.Svc+<FetchAsync>d__0")
    );
    sandbox.write("wrong.cs", "class C { async Task Run() { await Nowhere(); } }");
    json(&sandbox, "wrong.cs --type C.Run").exits(2).says("only a method that compiles has a state machine");

    let table = sandbox
        .run("predict a.cs")
        .exits(0)
        .says("left out N.Buffer<T>: a generic type needs its arguments, as in --type 'Buffer<int>'");
    assert!(!table.says("left out 1 static class, 1 delegate, 2 types that the compiler made").out.contains("Tools"));
    sandbox
        .run("predict a.cs --type Tools --type Callback")
        .exits(0)
        .says("N.Tools: class")
        .says("N.Callback: delegate");
    for name in ["Buffer", "'N.Buffer<T>'"] {
        sandbox.run(&format!("predict a.cs --type {name}")).exits(2).says("N.Buffer<T> is generic");
    }
}

#[test]
fn a_pattern_picks_types_in_every_command() {
    let sandbox =
        Sandbox::with(&[("a.cs", "struct VertexA { int X; } struct ColorVertex { byte X; } struct Other { long X; }")]);
    assert_eq!(names(&json(&sandbox, "a.cs --match '*Vertex*'").exits(0)), ["VertexA", "ColorVertex"]);
    assert_eq!(json(&sandbox, "--match 'Numerics.Matrix3x*'").exits(0).numbers("System.Numerics.Matrix3x2")[0], 24);
    json(&sandbox, "a.cs --match Vertex").exits(2).says("no class or struct matches Vertex");
    sandbox.write("before.jsonl", json(&sandbox, "a.cs").out);
    sandbox.write("a.cs", "struct VertexA { int X; } struct Other { byte X; }");
    sandbox.run(&format!("diff a.cs --from before.jsonl --to {X64} --match 'Vertex*'")).exits(0);
    sandbox.run(&format!("diff a.cs --from before.jsonl --to {X64} --match '*Vertex*'")).exits(1).says("ColorVertex");
}

#[test]
fn a_line_of_dots_in_a_comment_or_a_string_is_no_elision() {
    let source = "class A { /*\n...\n*/ const string Text = @\"\n...\n\"; struct Whole { int X; }\nstruct Cut { int X;\n...\n} }";
    let ran = Sandbox::with(&[("a.cs", source)]).run("predict a.cs --format json").exits(0);
    let is_cut = |name: &str| {
        ran.lines().iter().any(|it| it["type"] == name && it["notes"].to_string().contains("not all there"))
    };
    assert_eq!((ran.numbers("A+Whole"), is_cut("A+Whole"), is_cut("A+Cut")), (vec![4, 0], false, true));
}
