//! Projects and solutions, which are built, and the packages and apps that a build makes.

use crate::support::*;

fn project(properties: &str, items: &str) -> String {
    format!(
        "<Project Sdk=\"Microsoft.NET.Sdk\"><PropertyGroup>{properties}</PropertyGroup><ItemGroup>{items}</ItemGroup></Project>"
    )
}

fn run_sdk(sandbox: &Sandbox, words: &str) {
    let arguments: Vec<&str> = words.split(' ').chain(["-p:NuGetAudit=false"]).collect();
    Ran::of(&dotnet(&arguments).dir(sandbox.path("")).env("NUGET_PACKAGES", sandbox.path("packages"))).exits(0);
}

#[test]
fn a_solution_is_built_once_for_the_nearest_frameworks_and_again_when_it_changes() {
    let code = "public struct L {\n#if NETSTANDARD2_1\nshort A;\n#endif\n#if EXTRA\nlong B;\n#endif\n}";
    let projects =
        ["Lib/Lib.csproj", "Basic/Basic.vbproj", "Gone/Gone.csproj"].map(|it| format!("<Project Path=\"{it}\" />"));
    let sandbox = Sandbox::with(&[
        ("global.json", r#"{"sdk":{"version":"6.0.100"}}"#),
        ("All.slnx", &format!("<Solution>{}</Solution>", projects.concat())),
        (
            "Lib/Lib.csproj",
            &project(
                "<TargetFrameworks>netstandard2.1;netstandard2.0</TargetFrameworks>",
                r#"<Compile Include="../Shared/*.cs" />"#,
            ),
        ),
        ("Shared/L.cs", code),
        ("Basic/Basic.vbproj", &project("<TargetFramework>net10.0</TargetFramework>", "")),
        (
            "Basic/V.vb",
            "Public Structure V\nPublic A As Byte\n#If EXTRA Then\nPublic B As Integer\n#End If\nEnd Structure\n",
        ),
    ]);
    let ask = |input: &str| sandbox.run(&format!("predict {input} --define EXTRA -r {X64} --format json"));
    let first = ask("All.slnx").exits(3).says("left out Gone/Gone.csproj").says("Lib was built for netstandard2.1");
    assert_eq!([first.numbers("L"), first.numbers("Basic.V")], [[16, 0, 8], [8, 0, 4]]);
    assert!(!ask("Lib/Lib.csproj").exits(0).errors.contains("building"));
    sandbox.write("Shared/More.cs", "public struct M { int A; }");
    assert_eq!(ask("Lib/Lib.csproj").exits(0).says("building").numbers("M"), [4, 0]);
}

#[test]
#[ignore = "slow; `ci/nightly tests` runs it"]
fn packages_and_apps_are_opened_and_their_dependencies_found() {
    let uses = r#"<PackageReference Include="Parts.Package" Version="1.0.0" /><FrameworkReference Include="Microsoft.AspNetCore.App" />"#;
    let app = "<TargetFramework>net10.0</TargetFramework><OutputType>Exe</OutputType><IsPackable>true</IsPackable><RestoreAdditionalProjectSources>../feed</RestoreAdditionalProjectSources>";
    let sandbox = Sandbox::with(&[
        (
            "Parts/Parts.csproj",
            &project("<TargetFramework>net10.0</TargetFramework><PackageId>Parts.Package</PackageId>", ""),
        ),
        ("Parts/Part.cs", "public struct Part { private long hidden; }"),
        ("My.App/My.App.csproj", &project(app, uses)),
        ("My.App/Main.cs", "return; struct Uses { Microsoft.AspNetCore.Http.PathString A; Part B; }"),
    ]);
    run_sdk(&sandbox, "pack Parts -o feed");
    run_sdk(&sandbox, "pack My.App -o feed");
    let built = "My.App/bin/Release/net10.0";
    // As for a library, whose packages are not copied.
    std::fs::remove_file(sandbox.path(&format!("{built}/Parts.dll"))).unwrap();
    let ask = |line: &str| Ran::of(&sandbox.command(line).env("NUGET_PACKAGES", sandbox.path("packages")));
    for input in ["My.App/Main.cs", &format!("{built}/My.App"), "feed/My.App.1.0.0.nupkg"] {
        assert_eq!(ask(&format!("measure {input} --format json")).exits(0).numbers("Uses"), [16, 0, 8], "{input}");
    }
    sandbox.run("predict My.App/Main.cs").exits(3).says("run dotnet restore for Parts.Package");

    let publish = "publish My.App -o one -r linux-x64 --self-contained false -p:PublishSingleFile=true -p:EnableSingleFileAnalyzer=false";
    run_sdk(&sandbox, publish);
    let single = sandbox.run("predict one/My.App -r x86 --format json").exits(0).says("My.App was built for x64");
    assert_eq!((single.numbers("Uses"), single.out.contains("\"type\":\"Part\",\"runtime\"")), (vec![16, 0, 8], false));
}

#[test]
fn an_old_copy_of_a_framework_assembly_beside_the_input_is_not_taken() {
    let sandbox = Sandbox::new();
    let old = "namespace System.Buffers { public struct ReadOnlySequence<T> { byte Only; } }";
    sandbox.build("System.Memory", old, "");
    sandbox.write("System.Memory/a.cs", "struct S { System.Buffers.ReadOnlySequence<byte> A; }");
    assert_eq!(
        sandbox.run(&format!("measure System.Memory/a.cs -r {X64} --format json")).exits(0).numbers("S"),
        [24, 0]
    );
}

#[test]
fn a_platform_that_is_not_covered_is_told_from_a_typing_mistake() {
    let sandbox = Sandbox::new();
    let nearest = [
        ("android-arm64", "mono"),
        ("net9.0-ios17.0", "mono"),
        ("unity", "mono"),
        ("linux-arm", "win-x86"),
        ("net48", "netcoreapp3.1"),
    ];
    for (name, nearest) in nearest {
        let ran = sandbox.run(&format!("predict -t Guid -r {name}")).exits(2);
        ran.says(&format!("{name} is not covered")).says(&format!("the nearest is {nearest}"));
    }
    sandbox.run("predict -t Guid -r blazor").exits(0).says("browser-wasm");
    sandbox.run("predict -t Guid -r net8.0-windows").exits(0).says("net8.0-win-");
    sandbox.run("predict -t Guid -r linxu").exits(2).says("'linxu' is not a runtime");
}
