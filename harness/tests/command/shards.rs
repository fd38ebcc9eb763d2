use crate::support::*;

const RUN: &str = "check --seed 1 --count 500 -r net10.0 --rules net6.0";

#[test]
fn shards_together_do_exactly_the_whole_runs_work() {
    let sandbox = Sandbox::new();
    sandbox.run(&format!("{RUN} --out whole")).exits(1);
    for shard in 1..=3 {
        sandbox.run(&format!("{RUN} --shard {shard}/3 --out {shard}")).exits(1);
    }
    sandbox.run("report 3 1 2 --out merged").exits(1);
    let (whole, merged) = (sandbox.report("whole"), sandbox.report("merged"));
    for key in ["/checked", "/different", "/unmeasured", "/command", "/comparisons/0/coverage"] {
        assert_eq!(whole.pointer(key).unwrap(), merged.pointer(key).unwrap(), "{key}");
    }
    let counts = |report| findings(report).iter().map(|it| (it["id"].clone(), it["types"].clone())).collect::<Vec<_>>();
    assert_eq!(counts(&whole), counts(&merged));
    assert!(findings(&merged).iter().all(|it| sandbox.path("merged").join(it["repro"].as_str().unwrap()).exists()));

    sandbox.run(&format!("{} --shard 3/3 --out other", RUN.replace("--seed 1", "--seed 2"))).exits(1);
    sandbox.run("report 1 2").exits(3).says("shard 3 of 3 is missing");
    sandbox.run("report 1 2 3 nowhere").exits(3).says("nowhere has no report");
    sandbox.run("report 1 2 3 2").exits(3).says("repeats shard 2/3");
    sandbox.run("check --count 1 -r net10.0 --shard 1/2").says("only if they have the same --seed");
    sandbox.run("report 1 2 other").exits(3).says("other is from another run");
    sandbox.run(&format!("{} --shard 3/3 --out rules", RUN.replace("net6.0", "net9.0"))).exits(1);
    sandbox.run("report 1 2 rules").exits(3).says("rules is from another run");
}

#[test]
fn shards_of_an_input_merge_only_while_it_stays_the_same() {
    let sandbox = Sandbox::with(&[("types.cs", "struct A { int X; } struct B { int X; }")]);
    let shard = |index: u32, out: &str| sandbox.run(&format!("check types.cs -r {X64} --shard {index}/2 --out {out}"));
    shard(1, "1").exits(0);
    shard(2, "2").exits(0);
    sandbox.run("report 1 2").exits(0).says("2 checked");
    sandbox.write("types.cs", "struct A { long X; } struct B { int X; }");
    shard(2, "edited").exits(0);
    sandbox.run("report 1 edited").exits(3).says("edited is from another run");
}

#[test]
fn a_merge_shows_the_entries_to_add() {
    let sandbox = Sandbox::with(&[("known.toml", "format = 1")]);
    sandbox.run("check --count 0 -r net10.0 --rules net9.0 --known known.toml --out shard").exits(1);
    sandbox.run("report shard --out merged").exits(1).says("[[difference]]");
    assert!(sandbox.read("merged/report.md").contains("id = \"explicit-parent-keeps-order\""));
}

#[test]
fn a_known_difference_passes_until_it_no_longer_occurs() {
    let sandbox = Sandbox::with(&[("known.toml", "")]);
    let check = |rules: &str| {
        sandbox.run(&format!(
            "check {} -t BelowExplicit -t Three -r net10.0 --rules {rules} --known known.toml",
            quoted("corpus/shrunk.jsonl")
        ))
    };
    let printed = check("net9.0").exits(1).out;
    let entry: Vec<&str> = printed.lines().skip_while(|line| !line.contains("[[difference]]")).take(4).collect();
    sandbox.write("known.toml", entry.join("\n"));
    check("net9.0").exits(0).says("known]");
    sandbox
        .run("check --count 10 -r net10.0 --known known.toml")
        .exits(1)
        .says("explicit-parent-keeps-order on net10.0-linux-x64 no longer occurs")
        .says("; 1 known difference did not occur");
    sandbox.run("check --count 10 -r net9.0 --known known.toml").exits(0);
    sandbox.run("check --framework -r net10.0 --known known.toml").exits(0);
    let cut_short = with_enough_time(5, |time| {
        let options = "--seed 1 --count 1000000000 --jobs 1 -r net10.0 --known known.toml --out timed";
        let ran = sandbox.run(&format!("check {options} --time {time}"));
        (sandbox.checked("timed") > 0).then_some(ran)
    });
    cut_short.exits(0).says("time was up");

    for shard in 1..=2 {
        sandbox
            .run(&format!("check --seed 1 --count 64 -r net10.0 --known known.toml --shard {shard}/2 --out {shard}"))
            .exits(0);
    }
    sandbox.run("report 1 2").exits(1).says("no longer occurs");
}

#[test]
fn a_bad_file_of_known_differences_is_named_with_its_line() {
    let sandbox = Sandbox::with(&[
        ("known.toml", "[[difference]]\nid = 'x'\nreason = 'y'\nruntimes = ['net4']\n"),
        ("newer.toml", "format = 9"),
    ]);
    sandbox.run("check --known known.toml").exits(2).says("known.toml:4").says("'net4' is not a runtime");
    sandbox.run("check --known newer.toml").exits(2).says("format 9");
}
