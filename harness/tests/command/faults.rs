use serde_json::json;

use crate::support::*;

const CORPUS: &str = r#"{"name":"Before","kind":"struct","fields":[{"name":"A","type":"int"}]}
{"name":"Cursed","kind":"struct","size":777,"fields":[{"name":"A","type":"int"},{"name":"B","type":"long"}]}
{"name":"After","kind":"class","fields":[{"name":"A","type":"int"}]}"#;

fn with_faulty_runtime(pattern: &str, fault: &str) -> Sandbox {
    Sandbox::with(&[("types.jsonl", CORPUS)]).with_faulty_runtime(pattern, fault)
}

/// A fault that strikes only the first time, and leaves `dotnet.failed` behind.
fn once(fault: &str) -> String {
    format!("if mkdir \"$0.failed\" 2>/dev/null; then {fault}; else echo \"$line\"; fi")
}

fn is_narrowed(fault: &str, kind: &str) {
    let sandbox = with_faulty_runtime("*'\"size\":777'*", fault);
    sandbox.run("check types.jsonl -r ./dotnet --timeout 3 --out out").exits(1);
    let report = sandbox.report("out");
    assert_eq!([&report["checked"], &report["different"], &report["unmeasured"]], [3, 1, 0]);
    assert_eq!((&findings(&report)[0]["names"], &findings(&report)[0]["kind"]), (&json!(["Cursed"]), &json!(kind)));
    assert!(report["comparisons"][0][format!("{kind}{}", if kind == "crash" { "es" } else { "s" })].as_u64() > Some(0));
    assert_all_ended(&sandbox);
}

fn assert_all_ended(sandbox: &Sandbox) {
    for process in sandbox.read("pids").lines() {
        assert!(!std::path::Path::new("/proc").join(process).exists(), "process {process} is left");
    }
}

fn signal(running: &duct::Handle, name: &str) {
    duct::cmd!("bash", "-c", format!("kill -{name} {}", running.pids()[0])).run().unwrap();
}

#[test]
fn a_crash_is_narrowed_to_its_type() {
    is_narrowed("kill -SEGV $$", "crash");
}

#[test]
#[ignore = "slow; `ci/nightly tests` runs it"]
fn a_hang_is_narrowed_to_its_type() {
    is_narrowed("sleep 1000", "timeout");
}

#[test]
fn rubbish_is_narrowed_to_its_type() {
    is_narrowed("echo '[{\"not\": a layout'", "crash");
}

#[test]
fn a_fault_that_does_not_recur_is_still_counted() {
    for (fault, note) in [("sleep 1000", "1 timed out, and 0 died"), ("exit 1", "0 timed out, and 1 died")] {
        with_faulty_runtime("\\[*", &once(fault)).run("check types.jsonl -r ./dotnet --timeout 3").exits(0).says(note);
    }
}

#[test]
fn a_death_that_does_not_recur_is_noted_whatever_else_is_found() {
    let note = "no type or order of types could be shown to cause that: the process died";
    let sandbox = || with_faulty_runtime("\\[*", &once("exit 1"));
    sandbox().run("measure types.jsonl -r ./dotnet").exits(0).says(note);
    let reported = quoted("corpus/reported.jsonl");
    sandbox().run(&format!("check {reported} -r ./dotnet --rules net6.0")).exits(1).says(note);
}

/// Forty structs, each of which is known in a reply by its size: S0 has 700 bytes, S1 has 701, and so on.
fn with_many_types(pattern: &str, fault: &str) -> Sandbox {
    let sandbox = with_faulty_runtime(pattern, fault);
    let declare = |number: usize| json!({"name": format!("S{number}"), "kind": "struct", "size": 700 + number});
    sandbox.write("types.jsonl", (0..40).map(|number| declare(number).to_string() + "\n").collect::<String>());
    sandbox
}

/// The name and the error of each type that has no layout.
fn errors(ran: &Ran) -> Vec<String> {
    let lines = ran.lines().into_iter().filter(|line| line["error"].is_string());
    lines.map(|line| format!("{} {} {}", line["type"], line["outcome"], line["error"]).replace('"', "")).collect()
}

#[test]
fn a_crash_that_needs_other_types_first_is_narrowed_to_them() {
    let fault = "seen+=$line; case $seen in *:703,*:717,*:730,*) exit 1;; *) echo \"$line\";; esac";
    let sandbox = with_many_types("\\[*", fault);
    let ran = sandbox.run("measure types.jsonl -r ./dotnet --format json").exits(3);
    let died =
        "the process died (exit status: 1); it does not if this type is alone, but does after loading S3, then S17";
    assert_eq!(errors(&ran), [format!("S30 crashed {died}")]);
    assert_eq!([ran.numbers("S29"), ran.numbers("S31")], [[729], [731]]);
    sandbox
        .run("check types.jsonl -r ./dotnet --out out")
        .exits(1)
        .says("after loading A, then B")
        .says("--type S3 --type S17 --type S30");
    assert_eq!([&sandbox.report("out")["checked"], &sandbox.report("out")["different"]], [40, 1]);
    assert_all_ended(&sandbox);
}

#[test]
fn a_refusal_that_wine_loses_after_other_types_is_no_crash_of_the_runtime() {
    let code = "using System.Runtime.InteropServices;
        [StructLayout(LayoutKind.Explicit)] class Refused { [FieldOffset(4)] string Text; public struct Nested { } }
        class Base<T, U> { }
        struct Tag<T> { }
        class Derived : Base<Refused.Nested, Holder[]> { }
        struct Holder { Tag<Derived[]> Tag; }
        [StructLayout(LayoutKind.Explicit)] struct Misaligned { [FieldOffset(4)] string Text; }";
    Sandbox::with(&[("a.cs", code)])
        .run("check a.cs -r net10.0-win-x64 -t Derived -t Holder -t Misaligned")
        .exits(0)
        .says("no difference in 3 comparisons");
}

#[test]
fn a_death_after_a_type_that_overwrites_memory_is_put_down_to_its_defect() {
    let types = r#"{"name":"Base","kind":"class","layout":"sequential","fields":[{"name":"A","type":"char"}]}
{"name":"Spoiler","kind":"class","base":"Base","layout":"sequential","size":703,"charset":"unicode"}
{"name":"Victim","kind":"struct","size":730}"#;
    let fault = "seen+=$line; case $seen in *:70?,*:730,*) exit 1;; *) echo \"$line\";; esac";
    for (charset, id) in [("unicode", "inherited-charset"), ("ansi", "crash")] {
        let sandbox =
            Sandbox::with(&[("a.jsonl", &types.replace("unicode", charset))]).with_faulty_runtime("\\[*", fault);
        sandbox.run("check a.jsonl --marshal -r ./dotnet --out out").exits(1);
        let report = sandbox.report("out");
        let of_victim = findings(&report).iter().find(|it| it["names"].to_string().contains("Victim")).unwrap();
        assert_eq!(of_victim["id"], id);
    }
}

#[test]
fn crashes_that_need_types_to_be_measured_together_are_narrowed_to_them() {
    let sandbox = with_many_types("*:705,*:721,*|*:708,*:733,*", "exit 1");
    let ran = sandbox.run("measure types.jsonl -r ./dotnet --format json").exits(3);
    let died = "crashed the process died (exit status: 1); it does not if this type is alone, but does after loading";
    assert_eq!(errors(&ran), [format!("S21 {died} S5"), format!("S33 {died} S8")]);
}

#[test]
fn the_rest_of_a_batch_is_asked_together_once_a_type_is_blamed() {
    let fault = "case $line in *:702,*) exit 1;; *) echo \"$line\" >>\"$0.replies\"; echo \"$line\";; esac";
    let sandbox = with_many_types("\\[*", fault);
    assert_eq!(errors(&sandbox.run("measure types.jsonl -r ./dotnet --format json").exits(3)).len(), 1);
    let replies = sandbox.read("dotnet.replies");
    assert!(replies.lines().filter(|line| line.contains(":720,")).all(|line| line.contains(":739,")), "{replies}");
}

#[test]
fn a_death_on_a_side_question_is_noted() {
    // A marshalled bool takes 4 bytes, so only the marshalled layout has this size.
    let sandbox = with_faulty_runtime("*'\"size\":12,'*", "exit 1");
    sandbox.write("a.cs", "struct Flags { bool A, B, C; }");
    sandbox.run("measure a.cs -r ./dotnet").exits(0).says("in a further question about Flags, the process died");
}

#[test]
fn a_type_that_kills_a_real_runtime_when_it_loads_first_is_not_hidden_by_another_order() {
    let code = "struct Id<T> { int Value; } struct Holder { Id<Twice?> A; } struct Twice { Id<Id<Twice>> A; }";
    let sandbox = Sandbox::with(&[("a.cs", code)]);
    for runtime in ["net8.0", "net10.0"] {
        let ran = sandbox.run(&format!("measure a.cs -r {runtime} --format json")).exits(3);
        assert_eq!(errors(&ran), ["Holder crashed the process died (signal: 11 (SIGSEGV))"]);
        assert_eq!(ran.numbers("Twice"), [4, 0]);
    }
}

#[test]
fn a_probe_that_fails_to_start_once_is_started_again() {
    let sandbox = with_faulty_runtime("*engine*", &once("exit 1"));
    sandbox.run("check types.jsonl -r ./dotnet").exits(0).says("3 checked");
    assert!(sandbox.path("dotnet.failed").exists());
}

#[test]
#[ignore = "slow; `ci/nightly tests` runs it"]
fn a_runtime_that_hangs_keeps_what_it_showed_and_leaves_the_next_its_time() {
    let sandbox = with_faulty_runtime("*'\"size\":777'*", "case $line in *},{*) exit 1;; *) sleep 1000;; esac");
    sandbox.run(&format!("check types.jsonl -t Before -r ./dotnet -r {X64}")).exits(0);
    sandbox.run(&format!("check types.jsonl -r ./dotnet -r {X64} --timeout 10m --time 30 --out out")).exits(3);
    let figures = |it: &serde_json::Value| json!([it["checked"], it["unmeasured"]]);
    let comparisons = sandbox.report("out")["comparisons"].clone();
    assert_eq!([figures(&comparisons[0]), figures(&comparisons[1])], [json!([1, 2]), json!([3, 0])]);
}

#[test]
#[ignore = "slow; `ci/nightly tests` runs it"]
fn a_host_tool_that_hangs_is_replaced() {
    let sandbox = Sandbox::new();
    let running =
        sandbox.command(&format!("check --seed 1 --count 50000 -r {X64} --out out")).stdout_null().start().unwrap();
    wait_until(|| sandbox.path("out/report.json").exists());
    duct::cmd!("pkill", "-STOP", "-P", running.pids()[0].to_string(), "-f", "clrlayout-host").run().unwrap();
    assert_eq!(running.wait().unwrap().status.code(), Some(0));
}

#[test]
fn a_signal_starts_no_more_processes() {
    let sandbox = with_faulty_runtime("never", "true");
    let line = "check --seed 1 --time 10m -r ./dotnet --rules net6.0 --unaided --jobs 2 --out out";
    let running = sandbox.command(line).stdout_null().start().unwrap();
    wait_until(|| std::fs::read_dir(sandbox.path("out/findings")).is_ok_and(|mut files| files.next().is_some()));
    let children =
        || duct::cmd!("pgrep", "-P", running.pids()[0].to_string(), "-f", "clrlayout-[hp]").unchecked().read().unwrap();
    let mut seen = std::collections::HashSet::new();
    signal(&running, "TERM");
    while running.try_wait().unwrap().is_none() {
        seen.extend(children().lines().map(str::to_owned));
    }
    assert!(seen.len() < 10, "{seen:?}");
    assert!(sandbox.read("out/report.md").contains("interrupted"));
}

#[test]
fn the_nightly_script_passes_a_signal_on() {
    let sandbox = Sandbox::new();
    let nightly =
        duct::cmd!(project("ci/nightly"), "job", "layout", X64, "1/1", "600").env("NIGHTLY_OUT", sandbox.path(""));
    let (running, shard) = (nightly.stdout_null().start().unwrap(), format!("shards/layout-{X64}-1"));
    wait_until(|| sandbox.path(&shard).join("report.json").exists());
    signal(&running, "TERM");
    running.wait().unwrap();
    assert!(sandbox.read(&format!("{shard}/report.md")).contains("interrupted"));
}

#[test]
fn a_real_runtime_that_dies_on_one_type_still_measures_the_rest() {
    let sandbox = Sandbox::new();
    let inputs = ["corpus/reported.jsonl", "corpus/defects.jsonl"].map(quoted).join(" ");
    sandbox.run(&format!("check {inputs} -t Sample -t Defects.ReservedOffset -t Row -r {X64} --out out")).exits(1);
    let report = sandbox.report("out");
    assert_eq!((&report["checked"], &report["different"]), (&json!(3), &json!(1)));
    assert_eq!(findings(&report)[0]["names"], json!(["Defects.ReservedOffset"]));
}

#[test]
fn a_runtime_that_keeps_dying_ends_its_part_as_incomplete() {
    let sandbox = with_faulty_runtime("\\[*", "exit 1");
    sandbox.run("check --seed 1 --count 100000 -r ./dotnet --jobs 1 --out out").exits(3).says("kept dying");
    let report = sandbox.report("out");
    assert!(report["checked"].as_u64().unwrap() + report["unmeasured"].as_u64().unwrap() >= 100_000);
}

#[test]
fn a_runtime_is_not_given_up_on_for_a_row_of_types_that_are_known_to_kill_it() {
    let last = json!({"name": "Last", "type": "short", "offset": 134_217_720});
    let base = json!({"name": "Base", "kind": "class", "layout": "explicit", "fields": [last]});
    let fields = json!([{"name": "Small", "type": "byte"}, {"name": "Large", "type": "int"}]);
    let killer = |index| json!({"name": format!("Killer{index}"), "kind": "class", "base": "Base", "fields": fields});
    let corpus: String = (0..33).map(killer).chain([base]).map(|ty| format!("{ty}\n")).collect();
    let sandbox = Sandbox::with(&[("killers.jsonl", &corpus)]);
    sandbox.run(&format!("check killers.jsonl -r {X64} --out out")).exits(1);
    let report = sandbox.report("out");
    assert_eq!((ids(&report), &report["checked"]), (vec!["reserved-offset"], &json!(34)));
}

#[test]
fn a_signal_leaves_an_incomplete_report_with_its_findings_and_no_process() {
    for name in ["INT", "TERM"] {
        let sandbox = with_faulty_runtime("never", "true");
        let running = sandbox
            .command("check --seed 1 --time 10m -r ./dotnet --rules net9.0 --out out")
            .stdout_null()
            .start()
            .unwrap();
        wait_until(|| sandbox.path("out/findings/explicit-parent-keeps-order.cs").exists());
        signal(&running, name);
        assert_eq!(running.wait().unwrap().status.code(), Some(3));
        let report = sandbox.report("out");
        assert!(report["complete"] == false && ids(&report).contains(&"explicit-parent-keeps-order"));
        assert!(sandbox.read("out/report.md").contains("interrupted"));
        assert_all_ended(&sandbox);
    }
}

#[test]
#[ignore = "slow; `ci/nightly tests` runs it"]
fn wine_runs_without_heap_padding_and_stops_with_an_interrupted_run() {
    let sandbox = Sandbox::new();
    let cache = sandbox.path("cache");
    let running = sandbox
        .command("check --time 10m -r x86 --out out")
        .env("CLRLAYOUT_CACHE", &cache)
        .stdout_null()
        .stderr_null()
        .start()
        .unwrap();
    let ours = || {
        let environments = std::fs::read_dir("/proc")
            .unwrap()
            .filter_map(|entry| std::fs::read(entry.ok()?.path().join("environ")).ok());
        environments
            .map(|environment| String::from_utf8_lossy(&environment).into_owned())
            .filter(|environment| environment.contains(&format!("WINEPREFIX={}", cache.display())))
            .collect::<Vec<_>>()
    };
    wait_until(|| sandbox.path("out/report.json").exists() || running.try_wait().unwrap().is_some());
    let environments = ours();
    signal(&running, "INT");
    assert_eq!(running.wait().unwrap().status.code(), Some(3));
    wait_until(|| ours().is_empty());
    assert!(environments.len() > 1 && !environments.iter().any(|it| it.contains("MALLOC_TOP_PAD_")));
}

#[test]
#[ignore = "slow; `ci/nightly tests` runs it"]
fn the_cache_survives_a_kill_and_two_runs_at_once_and_then_needs_no_network() {
    let sandbox = Sandbox::with(&[("types.jsonl", CORPUS)]);
    let measure = || sandbox.command("measure types.jsonl --format json").env("CLRLAYOUT_CACHE", sandbox.path("cache"));
    let offline = || {
        let nowhere = sandbox.path("no packages");
        std::fs::create_dir_all(&nowhere).unwrap();
        measure().env("NUGET_PACKAGES", &nowhere).env("RestoreSources", &nowhere)
    };
    let killed = measure().stdout_null().stderr_null().start().unwrap();
    wait_until(|| sandbox.path("cache/unfinished").exists());
    signal(&killed, "KILL");
    killed.wait().unwrap();
    Ran::of(&offline()).exits(3).says("is not in the cache");

    let (first, second) = std::thread::scope(|scope| {
        let first = scope.spawn(|| Ran::of(&measure()).exits(0));
        (Ran::of(&measure()).exits(0), first.join().unwrap())
    });
    assert_eq!(first.out, second.out);
    assert_eq!(Ran::of(&offline()).exits(0).out, first.out);
}

#[test]
fn a_write_that_fails_leaves_the_last_report_whole() {
    let sandbox = Sandbox::new();
    sandbox.run(&format!("diff {} --from net6.0 --to net7.0 --out shard", quoted("corpus/reported.jsonl"))).exits(1);
    sandbox.run(&format!("check --count 1 -r {X64} --out out")).exits(0);
    let before = sandbox.read("out/report.json");
    // No file may grow beyond 8 KiB, as on a disk that is nearly full.
    let limited =
        format!("trap '' XFSZ; ulimit -f 8; exec '{}' report shard --out out", env!("CARGO_BIN_EXE_clrlayout"));
    Ran::of(&duct::cmd!("bash", "-c", limited).dir(sandbox.path("")).unchecked())
        .exits(3)
        .says("cannot write")
        .says("comparisons differ");
    assert_eq!(sandbox.read("out/report.json"), before);
    assert_eq!(std::fs::read_dir(sandbox.path("out")).unwrap().count(), 5);
}

#[test]
fn time_ends_a_run_that_has_no_count() {
    with_enough_time(5, |time| {
        let sandbox = Sandbox::new();
        let ran = sandbox.run(&format!("check --seed 1 --time {time} --jobs 1 -r {X64} --out out"));
        (sandbox.checked("out") > 1000).then_some(ran)
    })
    .exits(0);
}

#[test]
fn a_hang_is_no_success_even_if_the_time_is_up_before_its_type_is_found() {
    // It hangs on a reply for several types, so that there is a search.
    let hang_and_then_crawl = r#"if [[ -d $0.failed ]]; then sleep 1; elif [[ $line == *'}},{'* ]]; then mkdir "$0.failed"; sleep 1000; fi
        echo "$line""#;
    let ran = with_enough_time(10, |time| {
        let sandbox = with_faulty_runtime("\\[*", hang_and_then_crawl);
        let ran = sandbox.run(&format!("check --seed 1 --time {time} --timeout 3 --jobs 1 -r ./dotnet"));
        // The timeout must have passed well before the end, or the hang was never seen.
        let hung_at = std::fs::metadata(sandbox.path("dotnet.failed")).ok()?.modified().unwrap();
        (hung_at.elapsed().unwrap().as_secs() >= 6).then_some(ran)
    });
    ran.exits(3).says("a process hung, and the time was up before the type was found");
}

#[test]
fn generated_types_that_the_deadline_cuts_off_are_not_unmeasured() {
    // Two batches are under way at once, and each may need several replies.
    let answer_and_then_stall =
        r#"echo >>"$0.asked"; if (($(wc -l <"$0.asked") > 8)); then sleep 1000; fi; echo "$line""#;
    let (ran, sandbox) = with_enough_time(5, |time| {
        let sandbox = with_faulty_runtime("\\[*", answer_and_then_stall);
        let ran = sandbox
            .run(&format!("check --seed 1 --count 500000 --time {time} --timeout 10m --jobs 1 -r ./dotnet --out out"));
        let has_stalled = std::fs::read(sandbox.path("dotnet.asked")).ok()?.len() > 8;
        has_stalled.then_some((ran, sandbox))
    });
    ran.exits(0).says("the time was up before --count was reached");
    let report = sandbox.report("out");
    assert!(report["checked"].as_u64() > Some(0) && report["unmeasured"] == 0, "{report}");
}
