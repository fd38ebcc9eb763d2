//! `ci/nightly`, with a scripted listing of versions.

use serde_json::Value;

use crate::support::*;

fn nightly(sandbox: &Sandbox, line: &str, versions: &str) -> Ran {
    let settings = [("NIGHTLY_SEED", "1"), ("NIGHTLY_COUNT", "100"), ("NIGHTLY_VERSIONS", versions)];
    let command = duct::cmd(project("ci/nightly"), line.split(' ')).env("NIGHTLY_OUT", sandbox.path(""));
    Ran::of(&settings.into_iter().fold(command, |command, (name, value)| command.env(name, value)).unchecked())
}

fn jobs(versions: &str) -> Vec<Value> {
    nightly(&Sandbox::new(), "matrix 2", versions).exits(0).lines()[0].as_array().unwrap().clone()
}

#[test]
fn each_job_has_a_runner_of_its_platform() {
    let jobs = jobs("");
    for (runtime, runner) in
        [("net10.0-win-x86", "windows-2025"), ("net6.0-linux-arm64", "ubuntu-24.04-arm"), ("mono", "ubuntu-24.04")]
    {
        assert!(jobs.iter().any(|job| job["runtime"] == runtime && job["shard"] == 2 && job["runner"] == runner));
    }
}

#[test]
fn only_a_supported_version_that_is_newer_than_those_seen_gets_a_report_of_its_own() {
    let of_suite = |versions: &str, suite: &str| {
        let jobs = jobs(versions).into_iter().filter(|job| job["suite"] == suite);
        jobs.map(|job| job["runtime"].as_str().unwrap().to_owned()).collect::<Vec<_>>()
    };
    let seen = std::fs::read_to_string(project("ci/versions-seen.txt")).unwrap();
    let seen = seen.lines().filter(|line| !line.starts_with('#')).collect::<Vec<_>>().join("\n");
    assert!(of_suite(&seen, "release").is_empty());
    let listing = "9.0.99 10.0.1 11.0.99 99.0.0-preview.1.2";
    assert_eq!(of_suite(listing, "release"), ["11.0.99", "99.0.0-preview.1.2"]);
    assert_eq!((of_suite(listing, "preview").len(), of_suite("11.0.0", "preview").len()), (2, 0));
}

#[test]
fn the_summary_starts_with_the_verdict_and_what_is_wrong() {
    let sandbox = Sandbox::new();
    let merge = || nightly(&sandbox, "merge 2 mono", "");
    nightly(&sandbox, "job layout mono 1/2 300", "").exits(0);
    merge().exits(3).says("# Incomplete").says("shard 2 of 2 is missing");
    nightly(&sandbox, "job layout mono 2/2 300", "").exits(0);
    merge().exits(0);
    let summary = sandbox.read("summary.md");
    assert!(summary.starts_with("# Green") && summary.lines().count() == 5, "{summary}");

    // With another release's rules, the predictor stands in for a runtime whose answers have changed.
    for shard in 1..=2 {
        let out = format!("--shard {shard}/2 --out shards/layout-mono-{shard}");
        sandbox.run(&format!("check --seed 1 --count 100 -r net10.0 --rules net9.0 {out}"));
    }
    merge().exits(1);
    let summary = sandbox.read("summary.md");
    assert!(summary.starts_with("# Red: something differs (seed 1)\n\n- [retired-layout]"), "{summary}");
    assert!(summary.contains("LayoutKind.Explicit") && summary.lines().count() < 20, "{summary}");
}
