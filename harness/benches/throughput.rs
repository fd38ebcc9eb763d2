//! Measures speed and memory. docs/performance.md has the method and the figures.
//!
//! With the argument `memory` it makes the long runs that show memory to be flat; with `predictor`, `slow`,
//! `others` or `dump`, only those figures.
//! With `power` it counts the random types that it takes to catch each wrong entry and each defect.

mod dump;
mod yardstick;

use std::error::Error;
use std::time::{Duration, Instant};

use clrlayout::{Corpus, Kind, Predictor, Type};
use duct::{Expression, cmd};
use itertools::Itertools;

use self::yardstick::Yardstick;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const X64: &str = "net10.0-linux-x64";
/// Each figure is the median of this many runs.
const RUNS: usize = 3;

const PLAIN: Check = Check { name: "check", runtime: X64, is_marshalled: false, count: 1_000_000, has_limit: true };
const SLOW: [Check; 2] = [
    Check { name: "marshalled", is_marshalled: true, count: 50_000, ..PLAIN },
    Check { name: "WebAssembly", runtime: "net10.0-browser-wasm", count: 30_000, ..PLAIN },
];
const OTHERS: [Check; 3] = [
    Check { name: "ReadyToRun", runtime: "net10.0-linux-x64-r2r", count: 100_000, has_limit: false, ..PLAIN },
    Check { name: "NativeAOT", runtime: "net10.0-linux-x64-aot", count: 100_000, has_limit: false, ..PLAIN },
    Check { name: "x86", runtime: "net10.0-win-x86", count: 100_000, has_limit: false, ..PLAIN },
];

struct Check {
    name: &'static str,
    runtime: &'static str,
    is_marshalled: bool,
    count: u32,
    has_limit: bool,
}

impl Check {
    /// Types that are compared in a second, from seed to report, with a warm cache.
    fn rate(&self) -> Result<f64> {
        let view = if self.is_marshalled { " --marshal" } else { "" };
        let run = |count: u32| clrlayout(&format!("check -r {}{view} --seed 1 --count {count}", self.runtime)).read();
        run(0)?;
        let start = Instant::now();
        let printed = run(self.count)?;
        let seconds = start.elapsed().as_secs_f64();
        let compared = printed.split_once("no difference in ").and_then(|(_, rest)| rest.split(' ').next());
        Ok(compared.ok_or("it gave no count")?.replace(',', "").parse::<f64>()? / seconds)
    }

    /// Gives its rate, and prints that and its limit. They are measured in turns, since a machine's speed drifts.
    fn measure(&self, yardstick: Option<&Yardstick>, plain: Option<f64>) -> Result<f64> {
        let (mut rates, mut limits) = (Vec::new(), Vec::new());
        for _ in 0..RUNS {
            rates.push(self.rate()?);
            limits.extend(yardstick.map(Yardstick::limit).transpose()?);
        }
        let rate = median(rates);
        let print = |name: &str, rate: f64, remark: String| {
            let times = plain.map_or(String::new(), |plain| format!(", each {:.1} times as long", plain / rate));
            println!("{name:16} {rate:>9.0} types a second{times}{remark}");
        };
        print(self.name, rate, String::new());
        if yardstick.is_some() {
            let limit = median(limits);
            print("  its limit", limit, format!(", of which it reaches {:.0}%", 100.0 * rate / limit));
        }
        Ok(rate)
    }
}

fn median(mut figures: Vec<f64>) -> f64 {
    figures.sort_by(f64::total_cmp);
    figures[figures.len() / 2]
}

fn clrlayout(words: &str) -> Expression {
    cmd(env!("CARGO_BIN_EXE_clrlayout"), words.split(' '))
}

fn main() -> Result<()> {
    match std::env::args().nth(1).as_deref() {
        Some("dump") => dump::run(),
        Some("memory") => memory(),
        Some("power") => Ok(clrlayout("power").run().map(drop)?),
        Some("slow") => checks(&SLOW),
        Some("others") => checks(&OTHERS),
        Some("predictor") => predictor(),
        _ => speed(),
    }
}

fn speed() -> Result<()> {
    checks(SLOW.iter().chain(&OTHERS))?;
    predictor()?;
    let start = Instant::now();
    clrlayout(&format!("check -r {X64} --seed 1 --count 100")).stdout_null().run()?;
    println!("check of 100     {:>9.2} seconds", start.elapsed().as_secs_f64());
    skip_on_failure("dumps", dump::run());
    Ok(())
}

/// The plain check comes first, since the others are held against it.
fn checks<'a>(others: impl IntoIterator<Item = &'a Check>) -> Result<()> {
    let yardstick = Yardstick::new(X64, false)?;
    let plain = PLAIN.measure(Some(&yardstick), None)?;
    let baseline = median((0..RUNS).map(|_| yardstick.baseline()).try_collect()?);
    println!("  baseline       {baseline:>9.0} types a second, each {:.1} times as long", plain / baseline);
    for check in others {
        let yardstick = check.has_limit.then(|| Yardstick::new(check.runtime, check.is_marshalled)).transpose();
        skip_on_failure(check.name, yardstick.and_then(|it| check.measure(it.as_ref(), Some(plain))));
    }
    Ok(())
}

/// A machine may lack what a runtime needs, and the command has then said what.
fn skip_on_failure<T>(name: &str, result: Result<T>) {
    if let Err(error) = result {
        println!("{name:16} skipped: {error}");
    }
}

/// A batch at a time, as `check` does it: the declared types, and the instantiations that their fields use.
fn predictor() -> Result<()> {
    const BATCHES: u32 = 20;
    const ROUNDS: usize = 50;
    let (runtime, mut predicted, mut time) = (X64.parse()?, 0, Duration::ZERO);
    for seed in 0..BATCHES {
        let corpus: Corpus = clrlayout(&format!("generate --seed {seed} --count 1024 -r {X64}")).read()?.parse()?;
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
        let command = format!("check -r {X64} --rules net6.0 --seed 1 --count {count}");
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
