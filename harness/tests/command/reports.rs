use serde_json::json;

use crate::support::*;

const HOSTILE: &str = "<img src=x>|`\"'\u{1b}(31m";

fn hostile_report() -> Sandbox {
    let sandbox = Sandbox::new();
    for (file, offset) in [("old.jsonl", 4), ("new.jsonl", 8)] {
        let fields = json!([{"name": "<Name>k__BackingField", "offset": 0, "size": 1}, {"name": format!("</pre>```\n{HOSTILE}"), "offset": offset, "size": 4}]);
        sandbox.write(file, json!({"type": HOSTILE, "runtime": X64, "size": 12, "fields": fields}).to_string());
    }
    let ran = sandbox.run("diff --from old.jsonl --to new.jsonl --out out").exits(1);
    assert!(!ran.out.contains('\u{1b}'));
    sandbox
}

#[test]
fn a_report_reads_like_this() {
    let sandbox = Sandbox::with(&[("own.cs", "using System; struct Stamp { bool On; DateTime At; int N; }")]);
    let printed = sandbox.run("diff own.cs --from net6.0-linux-x64 --to net7.0-linux-x64 --out out").exits(1).out;
    insta::assert_snapshot!("terminal", printed);
    insta::assert_snapshot!("markdown", sandbox.read("out/report.md"));
}

#[test]
#[ignore = "slow; `ci/nightly tests` runs it"]
fn the_repro_of_a_marshalled_finding_makes_the_call_and_is_an_input() {
    let code = "[assembly: System.Runtime.CompilerServices.DisableRuntimeMarshalling] struct Knob { bool On; }";
    let sandbox = Sandbox::with(&[("a.cs", code)]);
    sandbox.run("diff a.cs --marshal --from net6.0 --to net10.0 --out out").exits(1);
    let report = sandbox.report("out");
    let finding = &findings(&report)[0];
    let repro = format!("out/{}", finding["repro"].as_str().unwrap());
    for (side, runtime) in [("from", "net6.0"), ("to", "net10.0")] {
        let ran = sandbox.run(&format!("measure {repro} --marshal -r {runtime} --format json")).exits(0);
        assert_eq!(ran.numbers(finding[side]["type"].as_str().unwrap()), numbers(&finding[side]));
    }
    sandbox.build("Repro", &sandbox.read(&repro), "<PropertyGroup><OutputType>Exe</OutputType></PropertyGroup>");
    let program = duct::cmd!("dotnet", sandbox.path("Repro/Repro.dll"));
    Ran::of(&program).says("size 4").says("a call passes [01]");
}

#[test]
fn names_stay_text_in_markdown_and_junit() {
    let sandbox = hostile_report();
    let markdown = sandbox.read("out/report.md");
    let prose: String = markdown.split("\n````").step_by(2).flat_map(|part| part.split("\n```").step_by(2)).collect();
    assert!(
        !prose.contains("<img") && prose.contains("&lt;img src=x&gt;\\|\\`") && !markdown.contains('\u{1b}'),
        "{markdown}"
    );

    let xml = sandbox.read("out/junit.xml");
    let junit = roxmltree::Document::parse(&xml).unwrap();
    let cases: Vec<_> = junit.descendants().filter(|node| node.has_tag_name("testcase")).collect();
    assert_eq!(
        cases.iter().map(|case| case.attribute("classname").unwrap()).collect::<Vec<_>>(),
        ["runtime", "finding"]
    );
    assert!(cases[1].attribute("name").unwrap().contains("<img src=x>|`\"'\\u001b"));
    let timed = junit.descendants().filter(|node| node.tag_name().name().starts_with("test"));
    let times: Vec<f64> = timed.map(|node| node.attribute("time").unwrap().parse().unwrap()).collect();
    let seconds = sandbox.report("out")["comparisons"][0]["seconds"].as_f64().unwrap();
    assert_eq!(times, [seconds, seconds, seconds, 0.0]);
}

#[test]
fn the_page_shows_moved_fields_and_names_as_text_in_a_browser() {
    let sandbox = hostile_report();
    let browser = ["chromium", "google-chrome"]
        .iter()
        .find_map(|name| which::which(name).ok())
        .expect("ci/setup test installs Chromium");
    let flags = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-component-update --disable-sync --dump-dom";
    let mut arguments: Vec<String> = flags.split(' ').map(String::from).collect();
    arguments.extend((duct::cmd!("id", "-u").read().unwrap() == "0").then(|| "--no-sandbox".to_owned()));
    arguments.extend([
        format!("--user-data-dir={}", sandbox.path("profile").display()),
        sandbox.path("out/report.html").display().to_string(),
    ]);
    let page = duct::cmd(browser, arguments).stderr_null().read().unwrap();
    let body = page.split_once("<body>").unwrap().1;
    assert_eq!((body.matches("class=\"field moved\"").count(), body.matches("class=\"field\"").count()), (2, 2));
    assert!(body.contains("class=\"padding\"") && body.contains("&lt;Name&gt;k__BackingField</span>"));
    assert!(!body.contains("<img") && !page.contains("<script") && !page.contains("http:") && !page.contains("https:"));
}

#[test]
fn a_new_report_replaces_the_old_ones_findings_and_nothing_else() {
    let sandbox = hostile_report();
    sandbox.write("out/findings/notes.txt", "mine");
    sandbox.run("diff --from old.jsonl --to old.jsonl --out out").exits(0);
    let left: Vec<_> =
        std::fs::read_dir(sandbox.path("out/findings")).unwrap().map(|entry| entry.unwrap().file_name()).collect();
    assert_eq!(left, ["notes.txt"]);
}

#[test]
fn a_report_cannot_steer_where_its_merge_is_written() {
    let sandbox = hostile_report();
    let mut report = sandbox.report("out");
    report["findings"][0]["repro"] = json!("../escaped.cs");
    sandbox.write("out/report.json", report.to_string());
    sandbox.run("report out --out merged").exits(2).says("report.json");
}

#[test]
fn agreement_on_generated_types_says_that_those_do_not_cover_everything() {
    const CAVEAT: &str = "Random types do not cover everything";
    let sandbox = Sandbox::with(&[("a.cs", "struct A { int X; }")]);
    for (types, times) in [("--seed 1 --count 32", 1), ("a.cs", 0)] {
        let printed = sandbox.run(&format!("check {types} -r {X64} --out out")).exits(0).out;
        for text in [printed, sandbox.read("out/report.md"), sandbox.read("out/report.html")] {
            assert_eq!(text.matches(CAVEAT).count(), times, "{text}");
        }
    }
}
