use serde_json::Value;

use crate::support::*;

#[test]
fn the_harness_finds_where_the_example_predictor_is_wrong() {
    let sandbox = Sandbox::new();
    dotnet_build(project("probe-csharp/SequentialPredictor").as_ref(), &sandbox.path("built"));
    sandbox
        .run(&format!(
            "check --predictor 'dotnet built/SequentialPredictor.dll' -r {X64} --seed 1 --count 500 --out out"
        ))
        .exits(1)
        .says("score");
    let report = sandbox.report("out");
    assert!(report["declined"].as_u64() > Some(100) && report["checked"].as_u64() > report["different"].as_u64());
    let is_about_references = |it: &&Value| it["title"].as_str().unwrap().contains("holds a reference");
    let found = findings(&report).iter().filter(|it| it["harm"] == "moves").find(is_about_references).unwrap();
    let title = found["title"].as_str().unwrap();
    assert!(title.starts_with("Not laid out as predicted: ") && title.contains(". The predictor "), "{title}");
    assert!(found["fields"].as_u64() <= Some(2), "{found}");

    // One that is wrong about every size has many cases to shrink, and they share its starts.
    sandbox.script(
        "wrong",
        r#"echo >>starts; dotnet built/SequentialPredictor.dll "$@" | sed 's/"size":[0-9]*/"size":999/'"#,
    );
    sandbox.run(&format!("check --predictor ./wrong -r {X64} --seed 1 --count 200 --out out")).exits(1);
    assert!(findings(&sandbox.report("out")).iter().any(|it| it["shrunk"] == true));
    assert!(sandbox.read("starts").lines().count() < 30);
}

#[test]
fn a_predictor_that_answers_nothing_or_cannot_start_is_not_green() {
    let sandbox = Sandbox::with(&[("a.cs", "struct A { int X; } struct B { int Y; }")]);
    sandbox.run(&format!("check --predictor true -r {X64} --count 10")).exits(3).says("nothing was compared");
    sandbox.run(&format!("check --predictor 'no-such-program x' -r {X64}")).exits(2).says("no-such-program");
    sandbox.script("half", r#"[[ -f $1 && $2 == net10.0-linux-x64 ]] && echo '{"type":"A","size":4,"fields":[{"name":"X","offset":0}]}' && echo '{"type":"B","declined":true}'"#);
    sandbox.run(&format!("check a.cs --predictor ./half -r {X64}")).exits(0).says("1 checked").says("1 declined");
    sandbox.run(&format!("check a.cs --predictor 'echo nonsense' -r {X64}")).exits(1).says("rubbish");
}

#[test]
fn a_predictors_path_keeps_its_backslashes_and_needs_no_quotes() {
    let sandbox = Sandbox::with(&[("a.cs", "struct A { int X; }")]);
    let answer = r#"echo '{"type":"A","size":4,"fields":[{"name":"X","offset":0}]}'"#;
    sandbox.script(r"C:\tools\p.exe", &format!(r"[[ $1 == 'D:\data' ]] && {answer}"));
    sandbox.script("O'Brien's tools/p", answer);
    for command in [r"./C:\tools\p.exe D:\data", "./O'Brien's tools/p"] {
        sandbox
            .run(&format!("check a.cs --predictor {} -r {X64}", shell_words::quote(command)))
            .exits(0)
            .says("1 checked");
    }
}
