//! A runtime that is named by its version, and the NuGet sources that it comes from.

use serde_json::json;

use crate::support::*;

const PAIR: &str = r#"{"name":"Pair","kind":"struct","fields":[{"name":"A","type":"byte"},{"name":"B","type":"int"}]}"#;
const RUNTIME_PACK: &str = "Microsoft.NETCore.App.Runtime.linux-x64";

#[test]
fn an_exact_version_is_run_and_named_in_the_recording_the_report_and_the_replay() {
    let sandbox = Sandbox::with(&[("pair.jsonl", PAIR)]);
    let measured = sandbox.run("measure pair.jsonl -r 11.0.0 --format json").exits(0).lines().remove(0);
    assert_eq!(json!([measured["runtime"], measured["version"]]), json!(["net11.0-linux-x64", "11.0.0"]));

    let defects = quoted("corpus/defects.jsonl");
    sandbox.run(&format!("check {defects} -r net10.0 -t BackFillMixUp --out out")).exits(1);
    let report = sandbox.report("out");
    let version = report["comparisons"][0]["to"]["version"].as_str().unwrap();
    let replay = findings(&report)[0]["replay"].as_str().unwrap();
    assert!(version.starts_with("10.0.") && replay.contains(&format!("-r {version}-linux-x64")), "{replay}");
}

#[test]
fn a_version_in_the_cache_needs_no_source() {
    let sandbox = Sandbox::with(&[("pair.jsonl", PAIR)]);
    sandbox.run("measure pair.jsonl -r 11.0.0").exits(0);
    let offline = |line: &str| Ran::of(&sandbox.command(line).env("RestoreSources", sandbox.path("gone")));
    offline("check pair.jsonl -r 11.0.0").exits(0).says("CoreCLR 11.0.0");
}

/// A folder of packages that have these versions, and nothing in them.
fn with_feed(versions: &[&str]) -> Sandbox {
    let sandbox = Sandbox::with(&[("pair.jsonl", PAIR)]);
    for version in versions {
        let nuspec = format!(
            "<package><metadata><id>{RUNTIME_PACK}</id><version>{version}</version>\
             <authors>tests</authors><description>empty</description></metadata></package>"
        );
        let id = RUNTIME_PACK.to_lowercase();
        sandbox.write(&format!("feed/{id}/{version}/{id}.nuspec"), nuspec);
        sandbox.write(&format!("feed/{id}/{version}/{id}.{version}.nupkg"), "");
        sandbox.write(&format!("feed/{id}/{version}/{id}.{version}.nupkg.sha512"), "");
    }
    sandbox
}

fn measure_from(sandbox: &Sandbox, source: &str, runtime: &str) -> Ran {
    let command = sandbox.command(&format!("measure pair.jsonl -r {runtime}"));
    Ran::of(&command.env("RestoreSources", sandbox.path(source)).env("CLRLAYOUT_CACHE", sandbox.path("cache")))
}

#[test]
fn a_version_that_no_source_has_is_told_from_a_source_that_fails() {
    let sandbox = with_feed(&["10.0.1", "10.0.70", "10.0.80", "10.0.90", "10.0.95", "12.0.0-preview.1.27101.5"]);
    measure_from(&sandbox, "feed", "10.0.85")
        .exits(3)
        .says("no NuGet source has version 10.0.85 of CoreCLR for linux-x64")
        .says("the nearest that they have are 10.0.70, 10.0.80, 10.0.90, 10.0.95");
    measure_from(&sandbox, "feed", "13.0.x")
        .exits(3)
        .says("a version 13.0.x of CoreCLR")
        .says("12.0.0-preview.1.27101.5");

    for (runtime, error) in [("10.0.85", "NuGet cannot be reached"), ("10.0.x", "a NuGet source failed")] {
        let failed = measure_from(&sandbox, "gone", runtime).exits(3).says(error);
        assert!(!failed.errors.contains("no NuGet source has"), "{}", failed.errors);
    }
    let sources = r#"<clear /><add key="here" value="feed" /><add key="unmounted" value="gone" />"#;
    sandbox.write("NuGet.config", format!("<configuration><packageSources>{sources}</packageSources></configuration>"));
    let command = sandbox.command("measure pair.jsonl -r 13.0.x").env("CLRLAYOUT_CACHE", sandbox.path("cache"));
    Ran::of(&command.env_remove("RestoreSources").env_remove("RestoreConfigFile")).exits(3).says("there is no folder");
}

#[test]
fn a_runtime_that_never_shipped_is_refused() {
    let sandbox = Sandbox::with(&[("pair.jsonl", PAIR)]);
    sandbox.run("predict pair.jsonl -r net5.0-osx-arm64").exits(2).says(".NET 6");
    sandbox.run("predict pair.jsonl -r net6.0-osx-arm64").exits(0);
}

#[test]
#[ignore = "slow; `ci/nightly tests` runs it"]
fn the_newest_patch_is_the_last_that_the_sources_list() {
    let sandbox = Sandbox::with(&[("pair.jsonl", PAIR)]);
    let patch = |runtime: &str| -> u32 {
        let line = sandbox.run(&format!("measure pair.jsonl -r {runtime} --format json")).exits(0).lines().remove(0);
        line["version"].as_str().unwrap().strip_prefix("10.0.").unwrap().parse().unwrap()
    };
    assert_eq!(patch("10.0.15"), 15);
    assert!(patch("10.0.x") >= 16);
}

#[test]
#[ignore = "slow; `ci/nightly tests` runs it"]
fn a_defect_can_end_at_a_patch() {
    // The runtime reads what lies before the method table of `Data`. For a struct of the framework that may do no harm.
    let code = "struct Data { int A; long B; }  ref struct Key { Data Id; }
        [StructLayout(LayoutKind.Explicit)] ref struct Union { [FieldOffset(0)] Key Key; }";
    let sandbox = Sandbox::with(&[("a.cs", code)]);
    let warns = |version: &str| {
        sandbox.run(&format!("predict a.cs -t Union -r {version}")).exits(0).out.contains("data-in-ref-union")
    };
    assert!(warns("7.0.2") && !warns("7.0.20"));
    sandbox.run("diff a.cs -t Union --from 7.0.2 --to 7.0.20 --out out").exits(1);
    let report = sandbox.report("out");
    assert_eq!((ids(&report), &findings(&report)[0]["harm"]), (vec!["data-in-ref-union"], &json!("mended")));
}

#[test]
fn a_build_leaves_no_temporary_folder_behind() {
    let project = r#"<Project Sdk="Microsoft.NET.Sdk"><PropertyGroup><TargetFramework>net10.0</TargetFramework></PropertyGroup></Project>"#;
    let (sandbox, temporary) =
        (Sandbox::with(&[("a.csproj", project), ("a.cs", "struct A { }")]), tempfile::tempdir().unwrap());
    Ran::of(&sandbox.command("predict a.csproj").env("TMPDIR", temporary.path())).exits(0);
    let left = std::fs::read_dir(temporary.path()).unwrap().map(|it| it.unwrap().file_name().into_string().unwrap());
    assert_eq!(left.filter(|name| !name.starts_with("NuGetScratch")).collect::<Vec<_>>(), Vec::<String>::new());
}
