//! `cache`, on a folder of the test's own.

use std::fs::File;
use std::time::{Duration, SystemTime};

use crate::support::*;

const OUTDATED: &str = "cache/net9.0-linux-x64-0123456789ab";
const HELD: &str = "cache/8.0.0-win-x86-0123456789ab";
const UNUSED: &str = "cache/prefix-wine-7.0";
const CURRENT: &str = "cache/prefix-wine-8.0";
const NOT_OURS: &str = "cache/photos-0123456789ab";

#[test]
fn pruning_drops_only_what_is_ours_and_neither_needed_nor_in_use() {
    let sandbox = Sandbox::new();
    let folders = [OUTDATED, HELD, UNUSED, CURRENT, NOT_OURS];
    for folder in folders {
        sandbox.write(&format!("{folder}/file"), vec![0; 1_000_000]);
        sandbox.write(&format!("{folder}/.used"), "");
    }
    let marker = |folder: &str| File::options().write(true).open(sandbox.path(folder).join(".used")).unwrap();
    marker(UNUSED).set_modified(SystemTime::now() - Duration::from_secs(40 * 24 * 60 * 60)).unwrap();
    let of_another_run = marker(HELD);
    of_another_run.lock_shared().unwrap();

    let run = |line: &str| Ran::of(&sandbox.command(line).env("CLRLAYOUT_CACHE", sandbox.path("cache"))).exits(0);
    let kept = || folders.into_iter().filter(|folder| sandbox.path(folder).exists()).collect::<Vec<_>>();
    let listed = run("cache").says("net9.0-linux-x64").says("40 days ago").says("4 MB in").says("would drop 3 MB");
    assert!(!listed.out.contains("photos"));
    assert_eq!(kept(), folders);

    run("cache --prune").says("dropped 2 MB").says("another run is using 1 MB");
    assert_eq!(kept(), [HELD, CURRENT, NOT_OURS]);
}

#[test]
fn what_this_version_built_is_current() {
    let sandbox = Sandbox::new();
    sandbox.run("measure -r 11.0.0 -t System.Guid").exits(0);
    let listed = sandbox.run("cache").exits(0).out;
    assert!(
        listed.lines().any(|row| row.contains("11.0.0-linux-x64 ") && row.trim_end().ends_with("today")),
        "{listed}"
    );
}
