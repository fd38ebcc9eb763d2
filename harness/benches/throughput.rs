//! Measures speed and memory. docs/performance.md has the method and the figures.
//!
//! With the argument `memory` it makes the long runs that show memory to be flat; with `predictor`, `precompiled`,
//! `slow` or `dump`, only those figures.
//! With `power` it counts the random types that it takes to catch each wrong entry and each defect.

mod dump;

use std::error::Error;
use std::path::Path;
use std::time::{Duration, Instant};

use clrlayout::{Corpus, Kind, Predictor, Type};
use duct::{Expression, cmd};
use itertools::Itertools;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const RUNTIME: &str = "net10.0-linux-x64";
const YARDSTICK_TYPES: u32 = 20_000;

const PLAIN: Check = Check { name: "check", options: "-r net10.0-linux-x64", count: 1_000_000, is_emulated: false };
const PRECOMPILED: [Check; 2] = [
    Check { name: "ReadyToRun", options: "-r net10.0-linux-x64-r2r", count: 200_000, ..PLAIN },
    Check { name: "NativeAOT", options: "-r net10.0-linux-x64-aot", count: 200_000, ..PLAIN },
];
const SLOW: [Check; 3] = [
    Check { name: "marshalled", options: "-r net10.0-linux-x64 --marshal", count: 50_000, ..PLAIN },
    Check { name: "WebAssembly", options: "-r net10.0-browser-wasm", count: 10_000, ..PLAIN },
    Check { name: "x86 under QEMU", options: "-r net10.0-win-x86", count: 100_000, is_emulated: true },
];

struct Check {
    name: &'static str,
    options: &'static str,
    count: u32,
    is_emulated: bool,
}

impl Check {
    /// From seed to report, with a warm cache. Only the generated types count, and not the instantiations that come with them.
    fn rate(&self) -> Result<f64> {
        let folder = tempfile::tempdir()?;
        let run = |count: u32| {
            let command = clrlayout(&format!("check {} --seed 1 --count {count} --out report", self.options));
            let command = command.dir(folder.path()).stdout_null();
            if self.is_emulated { command.env("CLRLAYOUT_EMULATE_X86", "1") } else { command }.run()
        };
        run(0)?;
        let start = Instant::now();
        run(self.count)?;
        Ok(f64::from(self.count) / start.elapsed().as_secs_f64())
    }

    /// A machine may lack what a runtime needs, and the command has then said what.
    fn print(&self, plain: f64) {
        match self.rate() {
            Ok(rate) => println!("{:16} {rate:>9.0} types a second, each {:.0} times as long", self.name, plain / rate),
            Err(error) => println!("{:16} skipped: {error}", self.name),
        }
    }
}

fn clrlayout(words: &str) -> Expression {
    cmd(env!("CARGO_BIN_EXE_clrlayout"), words.split(' '))
}

fn main() -> Result<()> {
    match std::env::args().nth(1).as_deref() {
        Some("dump") => dump::run(),
        Some("memory") => memory(),
        Some("power") => Ok(clrlayout("power").run().map(drop)?),
        Some("precompiled") => compare_with_plain(&PRECOMPILED),
        Some("slow") => compare_with_plain(&SLOW),
        Some("predictor") => predictor(),
        _ => speed(),
    }
}

fn speed() -> Result<()> {
    let (baseline, limit) = yardsticks()?;
    println!("baseline         {baseline:>9.0} types a second");
    println!("limit            {limit:>9.0} types a second, on one core");
    let plain = PLAIN.rate()?;
    println!("check            {plain:>9.0} types a second, {:.1} times the baseline", plain / baseline);
    predictor()?;
    println!("check of 100     {:>9.2} seconds", 100.0 / Check { count: 100, ..PLAIN }.rate()?);
    PRECOMPILED.iter().chain(&SLOW).for_each(|check| check.print(plain));
    if let Err(error) = dump::run() {
        println!("dumps            skipped: {error}");
    }
    Ok(())
}

fn compare_with_plain(checks: &[Check]) -> Result<()> {
    let plain = PLAIN.rate()?;
    checks.iter().for_each(|check| check.print(plain));
    Ok(())
}

/// Types a second for the usual way, and for the runtime's part alone.
fn yardsticks() -> Result<(f64, f64)> {
    let folder = tempfile::tempdir()?;
    let (source, assembly, built) =
        (folder.path().join("corpus.cs"), folder.path().join("corpus.dll"), folder.path().join("built"));
    clrlayout(&format!("generate --seed 1 --count {YARDSTICK_TYPES} --format csharp -r {RUNTIME}"))
        .stdout_path(&source)
        .run()?;
    let project = Path::new(env!("CARGO_MANIFEST_DIR")).join("probe-csharp/Benchmark").canonicalize()?;
    cmd!("dotnet", "build", project, "-c", "Release", "--disable-build-servers", "-o", &built).stdout_null().run()?;
    let names = harmless_types(&source)?;
    let rate = |command: Expression| -> Result<f64> {
        Ok(names.len() as f64 / command.stdin_bytes(names.join(" ")).read()?.parse::<f64>()?)
    };
    let program = built.join("Benchmark.dll");
    Ok((
        rate(cmd!("dotnet", &program, "baseline", &source, &assembly))?,
        rate(cmd!("dotnet", &program, "limit", &assembly))?,
    ))
}

/// The simple names of the types that meet no defect, since the yardsticks do not survive a crash.
fn harmless_types(source: &Path) -> Result<Vec<String>> {
    let predicted =
        cmd!(env!("CARGO_BIN_EXE_clrlayout"), "predict", source, "-r", RUNTIME, "--format", "json").read()?;
    let mut names = Vec::new();
    for line in predicted.lines().filter(|line| !line.contains("runtime defect")) {
        let layout: serde_json::Value = serde_json::from_str(line)?;
        names.extend(layout["type"].as_str().and_then(|name| name.rsplit('+').next()).map(str::to_owned));
    }
    Ok(names)
}

/// A batch at a time, as `check` does it: the declared types, and the instantiations that their fields use.
fn predictor() -> Result<()> {
    const BATCHES: u32 = 20;
    const ROUNDS: usize = 50;
    let (runtime, mut predicted, mut time) = (RUNTIME.parse()?, 0, Duration::ZERO);
    for seed in 0..BATCHES {
        let corpus: Corpus = clrlayout(&format!("generate --seed {seed} --count 1024 -r {RUNTIME}")).read()?.parse()?;
        let plain = corpus.declarations().iter().filter(|it| it.parameters.is_empty() && it.kind != Kind::Enum);
        let used = plain.clone().flat_map(|it| &it.fields).map(|field| field.ty.clone());
        let instantiations =
            used.filter(|ty| matches!(ty, Type::Named(_, arguments) if !arguments.is_empty())).unique();
        let subjects: Vec<Type> = plain.map(|it| Type::named(it.name.clone())).chain(instantiations).collect();
        let start = Instant::now();
        for _ in 0..ROUNDS {
            // A new predictor remembers nothing.
            let predictor = Predictor::new(&corpus, runtime);
            subjects.iter().for_each(|ty| drop(std::hint::black_box(predictor.predict(ty))));
        }
        (predicted, time) = (predicted + ROUNDS * subjects.len(), time + start.elapsed());
    }
    println!("predictor        {:>9.0} types a second, on one core", predicted as f64 / time.as_secs_f64());
    Ok(())
}

fn memory() -> Result<()> {
    // With the rules of .NET 6, a quarter of the types differ.
    for count in [1_000_000, 10_000_000] {
        let command = format!("check -r {RUNTIME} --rules net6.0 --seed 1 --count {count}");
        let peak = peak_mebibytes(&clrlayout(&command))?;
        println!("{command}: {peak} MiB at most, all processes together");
    }
    Ok(())
}

fn peak_mebibytes(command: &Expression) -> Result<u64> {
    let (running, mut peak) = (command.stdout_null().unchecked().start()?, 0);
    while running.try_wait()?.is_none() {
        peak = peak.max(resident_kibibytes(running.pids()[0]));
        std::thread::sleep(Duration::from_millis(100));
    }
    Ok(peak / 1024)
}

/// Of a process and all below it, as Linux reports it. One that has just ended has none.
fn resident_kibibytes(process: u32) -> u64 {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).unwrap_or_default();
    let own = status.lines().find_map(|line| line.strip_prefix("VmRSS:")?.split_whitespace().next()?.parse().ok());
    let children = cmd!("pgrep", "-P", process.to_string()).unchecked().read().unwrap_or_default();
    own.unwrap_or(0) + children.lines().filter_map(|child| child.parse().ok()).map(resident_kibibytes).sum::<u64>()
}
