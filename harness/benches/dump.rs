//! `inspect` against SOS's `dumpheap -stat`, on dumps of the tests' program with more and more objects.

use std::io::{BufRead, BufReader};
use std::path::Path;
use std::time::Instant;

use duct::{Expression, cmd};

use super::{Result, clrlayout, peak_mebibytes};

const PROJECT: &str = r#"<Project Sdk="Microsoft.NET.Sdk"><PropertyGroup><TargetFramework>net10.0</TargetFramework>
    <OutputType>Exe</OutputType><AllowUnsafeBlocks>true</AllowUnsafeBlocks></PropertyGroup></Project>"#;

pub fn run() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let here = |command: Expression| command.dir(folder.path()).stdin_null().stdout_null();
    std::fs::write(folder.path().join("Shop.csproj"), PROJECT)?;
    std::fs::write(folder.path().join("heap.cs"), include_str!("../tests/sources/heap.cs"))?;
    here(cmd!("dotnet", "build", "-o", "app", "--disable-build-servers")).run()?;
    here(cmd!("dotnet", "tool", "install", "dotnet-dump", "--tool-path", "tools")).run()?;
    let sos =
        cmd!(folder.path().join("tools/dotnet-dump"), "analyze", "heap.dmp", "-c", "dumpheap -stat", "-c", "exit");
    for objects in [1_000_000, 10_000_000] {
        take_dump(folder.path(), objects)?;
        for (name, command) in [("inspect", here(clrlayout("inspect heap.dmp"))), ("dumpheap -stat", here(sos.clone()))]
        {
            let (seconds, peak) = (best_seconds(&command)?, peak_mebibytes(&command)?);
            println!("{name:<16} {seconds:>9.2} seconds and {peak} MiB for {objects} objects");
        }
    }
    Ok(())
}

/// The program has that many objects beyond its usual ones, a quarter of them strings.
fn take_dump(folder: &Path, objects: u32) -> Result<()> {
    // It runs until its input ends.
    let (input, _keeps_it_running) = std::io::pipe()?;
    let program = cmd!(folder.join("app/Shop"), objects.to_string()).stdin_file(input).reader()?;
    BufReader::new(&program).lines().find(|line| line.as_ref().map_or(true, |line| line == "ready")).transpose()?;
    let process = program.pids()[0].to_string();
    let collect = cmd!(folder.join("tools/dotnet-dump"), "collect", "-p", process, "-o", folder.join("heap.dmp"));
    Ok(collect.stdout_null().run().map(drop)?)
}

/// The first run also builds what it needs, and brings the dump into memory.
fn best_seconds(command: &Expression) -> Result<f64> {
    let mut best = f64::MAX;
    for _ in 0..4 {
        let start = Instant::now();
        command.run()?;
        best = best.min(start.elapsed().as_secs_f64());
    }
    Ok(best)
}
