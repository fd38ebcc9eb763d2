//! Nothing of the user's reaches the build of our own programs, but for their NuGet settings.

use crate::support::*;

const FAILS: &str =
    r#"<Project><Target Name="Spoil" BeforeTargets="CoreCompile"><Error Text="spoilt" /></Target></Project>"#;
const TYPES: &str =
    r#"{"name":"Pair","kind":"struct","fields":[{"name":"A","type":"byte"},{"name":"B","type":"int"}]}"#;

fn in_hostile_folder() -> Sandbox {
    let raised = "dotnet_analyzer_diagnostic.severity = error\ndotnet_diagnostic.CS8019.severity = error\n";
    Sandbox::with(&[
        ("types.jsonl", TYPES),
        (".editorconfig", &format!("[*.cs]\n{raised}")),
        (".globalconfig", &format!("is_global = true\n{raised}")),
        ("Directory.Build.props", FAILS),
        ("Directory.Build.targets", FAILS),
        ("Directory.Packages.props", FAILS),
        ("Directory.Build.rsp", "-p:LangVersion=1"),
        ("global.json", r#"{"sdk":{"version":"1.0.100"}}"#),
        (".git/HEAD", "rubbish"),
        (".git/config", "[rubbish"),
        ("data/Microsoft/MSBuild/Current/Imports/Microsoft.Common.props/ImportBefore/a.props", FAILS),
    ])
}

fn measure(sandbox: &Sandbox, cache: &str, options: &str) -> duct::Expression {
    sandbox
        .command(&format!("measure types.jsonl --format json {options}"))
        .env("CLRLAYOUT_CACHE", sandbox.path(cache))
        .env("VERSION", "main")
        .env("Platform", "x86")
        .env("TargetName", "other")
        .env("CustomAfterMicrosoftCommonTargets", sandbox.path("Directory.Build.targets"))
        .env("XDG_DATA_HOME", sandbox.path("data"))
}

#[test]
fn no_variable_and_no_file_above_the_cache_reaches_the_build() {
    let sandbox = in_hostile_folder();
    // As in a Windows profile, the temporary folder is no better a place to build in.
    std::fs::create_dir_all(sandbox.path("O'Brien/temp")).unwrap();
    let command = measure(&sandbox, "O'Brien/cache", "").env("TMPDIR", sandbox.path("O'Brien/temp"));
    assert_eq!(Ran::of(&command).exits(0).numbers("Pair"), [8, 0, 4]);
    Ran::of(&measure(&sandbox, "a:b", "")).exits(3).says("with a ':' in its path");
}

#[test]
#[ignore = "slow; `ci/nightly tests` runs it"]
fn native_aot_and_the_users_own_project_are_built_below_an_apostrophe() {
    let sandbox = in_hostile_folder();
    std::fs::create_dir_all(sandbox.path("O'Brien/temp")).unwrap();
    Ran::of(&measure(&sandbox, "O'Brien/cache", "-r aot").env("TMPDIR", sandbox.path("O'Brien/temp"))).exits(0);

    let project = r#"<Project Sdk="Microsoft.NET.Sdk"><PropertyGroup><TargetFramework>net10.0</TargetFramework></PropertyGroup>
                     <ItemGroup><PackageReference Include="xunit" Version="2.9.3" /></ItemGroup></Project>"#;
    let users = Sandbox::with(&[("a.csproj", project), ("a.cs", "#if WIDE\nstruct Wide { long A; }\n#endif")]);
    let command = users.command("predict a.csproj --define WIDE --format json");
    assert_eq!(
        Ran::of(&command.env("CLRLAYOUT_CACHE", sandbox.path("O'Brien/cache"))).exits(0).numbers("Wide"),
        [8, 0]
    );
}

#[test]
#[ignore = "slow; `ci/nightly tests` runs it"]
fn the_cache_may_be_where_msbuild_cannot_work_and_the_nuget_config_there_counts() {
    let (sandbox, cache) = (in_hostile_folder(), "%41 $(c) @(d), é/a;b");
    assert_eq!(Ran::of(&measure(&sandbox, cache, "")).exits(0).numbers("Pair"), [8, 0, 4]);

    let source = r#"<packageSources><clear /><add key="own" value="%OWN_FEED%" /></packageSources>"#;
    sandbox.write("%41 $(c) @(d), é/nuget.config", format!("<configuration>{source}</configuration>"));
    let from_own_feed = measure(&sandbox, cache, "-r net8.0").env("OWN_FEED", sandbox.path("a missing feed"));
    Ran::of(&from_own_feed.env("NUGET_PACKAGES", sandbox.path("packages"))).exits(3).says("a missing feed");
}

#[test]
fn a_framework_type_that_cannot_be_fetched_is_not_called_unknown() {
    let sandbox = Sandbox::with(&[("types.jsonl", TYPES)]);
    let command = sandbox.command("predict types.jsonl --type System.Uri").env("PATH", "").env_remove("DOTNET_ROOT");
    Ran::of(&command).exits(3).says("the .NET SDK was not found");
}
