//! `power`: the benchmark of how soon random types catch each quirk, flipped, and each defect.

use std::collections::BTreeMap;
use std::sync::Arc;

use anstyle::Style;
use clap::Args;
use itertools::Itertools;
use rayon::prelude::*;

use super::options;
use super::output::{Status, show};
use super::run_options::DEFAULT_COUNT;
use crate::command::compare::Pair;
use crate::command::console::{self, DIM, RED, grouped};
use crate::command::error::{Error, Result};
use crate::command::generate::Generator;
use crate::command::grid::Grid;
use crate::command::input::Library;
use crate::command::probe::{Probe, Target};
use crate::command::run::power::{Mistake, first_catches};
use crate::command::run::{Plan, Shard};
use crate::command::source::{measured, predicted};
use crate::model::{Build, Runtime, View};
use crate::predict::{DEFECTS, Quirk};

const SEEDS: u64 = 10;
const SEEDS_NEEDED: usize = 9;

/// Between them these have every quirk and every defect. A name with no release is of the newest.
const CHECKS: &[(&str, View)] = &[
    ("linux-x64", View::Managed),
    ("net10.0-linux-x64", View::Managed),
    ("net9.0-linux-x64", View::Managed),
    ("net8.0-linux-x64", View::Managed),
    ("7.0.2-linux-x64", View::Managed),
    ("net6.0-linux-x64", View::Managed),
    ("netcoreapp3.1-linux-x64", View::Managed),
    ("linux-x64", View::Marshalled),
    ("net10.0-linux-x64", View::Marshalled),
    ("net9.0-linux-x64", View::Marshalled),
    ("net5.0-linux-x64", View::Marshalled),
    ("netcoreapp3.1-linux-x64", View::Marshalled),
    ("linux-x64-r2r", View::Managed),
    ("net10.0-linux-x64-r2r", View::Managed),
    ("net8.0-linux-x64-r2r", View::Managed),
    ("linux-x64-aot", View::Marshalled),
    ("net8.0-linux-x64-aot", View::Marshalled),
    ("net5.0-win-x86", View::Managed),
    ("win-x86", View::Managed),
    ("win-x86", View::Marshalled),
    ("linux-arm64", View::Managed),
    ("mono", View::Managed),
    ("browser-wasm", View::Managed),
    ("net9.0-browser-wasm", View::Managed),
];

#[derive(Args)]
pub struct Power {
    /// The first of the ten seeds
    #[arg(long, default_value_t = 1)]
    seed: u32,
    /// Only this runtime, and what holds for it
    #[arg(long = "runtime", short)]
    runtimes: Vec<String>,
}

/// What one runtime's checks made of one mistake.
struct Score {
    check: String,
    /// The quirk holds for that runtime, and so was flipped by taking it away.
    holds: bool,
    /// For each seed that caught it, the types that it took, the fewest first.
    types: Vec<u64>,
}

impl Power {
    pub fn run(self) -> Result<Status> {
        let wanted: Vec<Runtime> = self.runtimes.iter().map(|text| options::runtime(text)).try_collect()?;
        let mut scores: BTreeMap<Mistake, Vec<Score>> = BTreeMap::new();
        for &(name, view) in CHECKS {
            let build: Build = name.parse().map_err(Error::input)?;
            if wanted.is_empty() || wanted.contains(&build.runtime) {
                self.score(build, view, &mut scores)?;
            }
        }
        let (mut grid, mut status) = (Grid::new("llrrr"), Status::Done);
        grid.row(DIM, ["quirk or defect", "check", "seeds", "median", "worst"]);
        for (mistake, scores) in &scores {
            // A whole run has to cover everything, so there it fails if no check has a runtime for something.
            let is_covered = scores.iter().any(|it| it.holds);
            if !is_covered && !wanted.is_empty() {
                continue;
            }
            let Some(best) = scores.iter().max_by_key(|it| it.rank()) else { continue };
            let is_enough = is_covered && best.is_enough();
            let figure = |place: u64| best.types.get(place as usize).map_or("-".to_owned(), |&types| grouped(types));
            let name = match mistake {
                Mistake::Flipped(quirk) => quirk.name(),
                Mistake::Defect(defect) => defect.id,
            };
            let cells = [
                name.to_owned(),
                best.check.clone(),
                best.types.len().to_string(),
                figure(SEEDS / 2),
                figure(SEEDS - 1),
            ];
            grid.row(if is_enough { Style::new() } else { RED }, cells);
            status = if is_enough { status } else { Status::Different };
        }
        show(&grid.to_string())?;
        Ok(status)
    }

    fn score(&self, build: Build, view: View, scores: &mut BTreeMap<Mistake, Vec<Score>>) -> Result<()> {
        let check = format!("{build}{}", if view == View::Marshalled { " --marshal" } else { "" });
        console::status(format_args!("{check}"));
        let probe = Probe::start_to_measure(&Target::Named(build), None, rayon::current_num_threads())?;
        let library = Arc::new(Library::empty(probe.runtime));
        let to = measured::source(check.clone(), probe, library, view);
        let from = predicted::source_to_check(&to);
        let pair = Pair::new(check.clone(), from, to, false);
        let quirks = Quirk::ALL.iter().map(|&quirk| (Mistake::Flipped(quirk), pair.to.rules.has(quirk)));
        let defects = DEFECTS.iter().map(|it| (Mistake::Defect(it), it.occurs_on(pair.to.patched(), view)));
        let all: Vec<(Mistake, bool)> = quirks.chain(defects).filter(|(mistake, _)| mistake.can_be_timed()).collect();
        // The slow runtimes come last, and are spared what an earlier check has shown.
        let is_shown =
            |mistake: &Mistake| scores.get(mistake).into_iter().flatten().any(|it| it.holds && it.is_enough());
        let wanted: Vec<Mistake> =
            all.iter().filter(|(mistake, holds)| *holds && !is_shown(mistake)).map(|(mistake, _)| *mistake).collect();
        if wanted.is_empty() {
            return Ok(());
        }
        let catch = |seed: u64| {
            let generator = Some(Generator::Random { seed: u64::from(self.seed) + seed });
            let plan = Plan {
                generator,
                count: Some(DEFAULT_COUNT),
                is_timed: false,
                only: Vec::new(),
                patterns: Vec::new(),
                shard: Shard::WHOLE,
            };
            first_catches(&pair, &plan, &wanted)
        };
        let catches: Vec<BTreeMap<Mistake, u64>> = (0..SEEDS).into_par_iter().map(catch).collect::<Result<_>>()?;
        for (mistake, holds) in all.into_iter().filter(|(mistake, holds)| !holds || wanted.contains(mistake)) {
            let types = catches.iter().filter_map(|of_seed| of_seed.get(&mistake).copied()).sorted().collect();
            scores.entry(mistake).or_default().push(Score { check: check.clone(), holds, types });
        }
        Ok(())
    }
}

impl Score {
    fn is_enough(&self) -> bool {
        self.types.len() >= SEEDS_NEEDED
    }

    fn rank(&self) -> impl Ord {
        (self.holds, self.types.len(), std::cmp::Reverse(self.types.iter().sum::<u64>()))
    }
}
