//! Nothing of the user's reaches the build of our own programs, but for their NuGet settings.

use crate::support::*;

const FAILS: &str =
    r#"<Project><Target Name="Spoil" BeforeTargets="CoreCompile"><Error Text="spoilt" /></Target></Project>"#;
const TYPES: &str =
    r#"{"name":"Pair","kind":"struct","fields":[{"name":"A","type":"byte"},{"name":"B","type":"int"}]}"#;

#[test]
fn no_variable_and_no_file_above_the_cache_reaches_the_build() {
    let raised = "dotnet_analyzer_diagnostic.severity = error\ndotnet_diagnostic.CS8019.severity = error\n";
    let sandbox = Sandbox::with(&[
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
    ]);
    // Only in the temporary folder can MSBuild work, and only in the cache if that is no better.
    std::fs::create_dir(sandbox.path("it's temporary")).unwrap();
    for (cache, temporary) in
        [("a;b %41 $(c) @(d), é", std::env::temp_dir()), ("O'Brien", sandbox.path("it's temporary"))]
    {
        let command = sandbox
            .command("measure types.jsonl --format json")
            .env("CLRLAYOUT_CACHE", sandbox.path(cache))
            .env("TMPDIR", temporary)
            .env("VERSION", "main")
            .env("Platform", "x86")
            .env("TargetName", "other")
            .env("CustomAfterMicrosoftCommonTargets", sandbox.path("Directory.Build.targets"))
            .env("XDG_DATA_HOME", sandbox.path("data"));
        assert_eq!(Ran::of(&command).exits(0).numbers("Pair"), [8, 0, 4]);
    }
}

#[test]
fn a_nuget_config_above_the_cache_counts_and_so_do_the_variables_that_it_names() {
    let config = r#"<configuration><packageSources><clear /><add key="own" value="%OWN_FEED%" /></packageSources></configuration>"#;
    let sandbox = Sandbox::with(&[("types.jsonl", TYPES), ("it's/nuget.config", config)]);
    let command = sandbox
        .command("predict types.jsonl --type System.Uri")
        .env("CLRLAYOUT_CACHE", sandbox.path("it's/cache"))
        .env("NUGET_PACKAGES", sandbox.path("packages"))
        .env("OWN_FEED", sandbox.path("a missing feed"));
    Ran::of(&command).exits(3).says("a missing feed");
}
