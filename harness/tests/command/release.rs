//! `release`, on published builds.

use serde_json::Value;

use crate::support::*;

fn harms(report: &Value) -> Vec<&str> {
    findings(report).iter().map(|it| it["harm"].as_str().unwrap()).collect()
}

/// The harms of the findings whose C# is such.
fn harms_where(report: &Value, is_such: impl Fn(&str) -> bool) -> Vec<&str> {
    let such = findings(report).iter().filter(|it| is_such(it["csharp"].as_str().unwrap()));
    such.map(|it| it["harm"].as_str().unwrap()).collect()
}

fn harms_with<'a>(report: &'a Value, code: &str) -> Vec<&'a str> {
    harms_where(report, |csharp| csharp.contains(code))
}

#[test]
fn a_short_run_accounts_for_every_part_and_has_one_verdict_on_every_page() {
    let sandbox = Sandbox::new();
    // Fetching a build would take from the time.
    sandbox.run("measure -t object -r 10.0.12 -r 10.0.13").exits(0);
    let ran = sandbox.run("release 10.0.13 --since 10.0.12 --seed 1 --time 30s --out out");
    let report = sandbox.report("out");
    assert!(report["checked"].as_u64() > Some(0) && harms(&report).iter().all(|harm| *harm == "mended"), "{}", ran.out);
    let parts = [&report["comparisons"], &report["release"]["left_out"]].map(|it| it.as_array().unwrap().len());
    assert_eq!(parts[0] + parts[1], 8);
    let verdict = ran.out.lines().next().unwrap();
    for page in [&ran.out, &sandbox.read("out/report.md"), &sandbox.read("out/report.html")] {
        let (start, end) = (page.find(verdict), page.find("clrlayout diff MyLibrary.dll --from 10.0.12 --to 10.0.13"));
        assert!(verdict.contains("Since 10.0.12, .NET 10.0.13 has") && start.is_some() && start < end, "{page}");
    }
}

#[test]
#[ignore = "slow; `ci/nightly tests` runs it"]
fn a_patch_that_mends_one_bug_has_one_finding_on_every_page() {
    let sandbox = Sandbox::new();
    let ran = sandbox.run("release 10.0.13 --since 10.0.12 --seed 1 --out out").exits(1);
    let report = sandbox.report("out");
    let verdict = "Since 10.0.12, .NET 10.0.13 has no regression, no moved layout and 1 mended bug.";
    // Whether each part gets through its count depends on the machine, and the verdict has to say which it was.
    let is_cut_short = report["comparisons"].as_array().unwrap().iter().any(|it| it["cut_short"] == true);
    let caveat = if is_cut_short { " The time was up, so there may be more." } else { "" };
    assert_eq!(ran.out.lines().next().unwrap(), format!("{verdict}{caveat}"));
    assert_eq!((ids(&report), harms(&report)), (vec!["thread-static-misaligned"], vec!["mended"]));

    // Each of the eight parts is either compared, or left out for a reason.
    let [compared, left_out] =
        [&report["comparisons"], &report["release"]["left_out"]].map(|it| it.as_array().unwrap());
    assert!(compared.iter().all(|it| it["checked"].as_u64() > Some(0)));
    assert_eq!(compared.len() + left_out.len(), 8);
    for page in [ran.out, sandbox.read("out/report.md"), sandbox.read("out/report.html")] {
        let (start, end) = (page.find(verdict), page.find("clrlayout diff MyLibrary.dll --from 10.0.12 --to 10.0.13"));
        assert!(start.is_some() && start < page.find("ThreadStatic") && page.find("ThreadStatic") < end, "{page}");
    }

    let known =
        format!("[[difference]]\nid = \"thread-static-misaligned\"\nreason = \"welcome\"\nruntimes = [\"{X64}\"]");
    sandbox.write("known.toml", known);
    sandbox.run("report out --known known.toml").exits(0).says("Known: welcome");
}

#[test]
#[ignore = "slow; `ci/nightly tests` runs it"]
fn a_patch_that_changes_nothing_says_so_in_a_few_lines() {
    let ran = Sandbox::new().run("release 10.0.15 --since 10.0.14 --seed 1").exits(0).says("has changed nothing");
    assert!(ran.out.lines().count() < 15, "{}", ran.out);
}

#[test]
#[ignore = "slow; `ci/nightly tests` runs it"]
fn dotnet_11_has_the_same_causes_with_and_without_the_tables() {
    let sandbox = Sandbox::new();
    let [aided, unaided] = ["", "--unaided"].map(|option| {
        sandbox.run(&format!("release 11.0.0 --since 10.0.15 --seed 1 --out out {option}")).exits(1);
        let page = sandbox.read("out/report.md");
        assert!(page.contains("ExtendedLayout") && page.contains("Decimal128"), "{page}");
        sandbox.report("out")
    });
    for report in [&aided, &unaided] {
        assert!(findings(report).len() <= 20, "{:?}", ids(report));
        assert_eq!(harms_with(report, "ref struct"), ["stops-loading"]);
        assert_eq!(harms_with(report, "override"), ["stops-loading"]);
        assert_eq!(harms_with(report, "*[]"), ["mended"]);
        // Which example of `load-order` is shown can vary. In each, one of its structs is a generic argument.
        assert_eq!(harms_where(report, |csharp| csharp.contains("<A") || csharp.contains("<B")), ["mended"]);
        let regressions = findings(report).iter().filter(|it| it["harm"] == "stops-loading");
        assert!(regressions.map(|it| &it["bug_report"]).all(|it| it.as_str().unwrap().contains("## Actual behavior")));
    }
    assert!(ids(&aided).contains(&"load-order") && !ids(&unaided).contains(&"load-order"));
}

#[test]
fn a_version_that_is_wrong_or_not_published_is_named() {
    let sandbox = Sandbox::new();
    sandbox.run("release x86").exits(2).says("'x86' is not a version");
    sandbox.run("release 10.0.13 --since 10.0.13").exits(2).says("--since names 10.0.13 too");
    sandbox.run("release 10.0.99 --since 10.0.13").exits(3).says("no NuGet source has version 10.0.99");
}
