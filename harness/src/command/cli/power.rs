//! `power`: the benchmark of how soon random types catch each quirk, flipped, and each defect.

use std::collections::BTreeMap;
use std::sync::Arc;

use anstyle::Style;
use clap::Args;
use itertools::Itertools;
use rayon::prelude::*;

use super::options;
use super::output::{Status, show};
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
    ("net10.0-linux-x64-aot", View::Managed),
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
#[derive(Default)]
struct Score {
    check: String,
    /// For each seed that caught it, the types that it took, the fewest first.
    types: Vec<u64>,
}

impl Power {
    pub fn run(self) -> Result<Status> {
        let wanted: Vec<Runtime> = self.runtimes.iter().map(|text| options::runtime(text)).try_collect()?;
        let mut scores: BTreeMap<Mistake, Score> = BTreeMap::new();
        // A whole run has to cover everything, so there it fails if no check has a runtime for something.
        if wanted.is_empty() {
            scores.extend(mistakes().map(|mistake| (mistake, Score::default())));
        }
        for &(name, view) in CHECKS {
            let build: Build = name.parse().map_err(Error::input)?;
            if wanted.is_empty() || wanted.contains(&build.runtime) {
                self.score(build, view, &mut scores)?;
            }
        }
        let mut grid = Grid::new("llrrr");
        grid.row(DIM, ["quirk or defect", "check", "seeds", "median", "worst"]);
        for (&mistake, score) in &scores {
            let figure = |place: u64| score.types.get(place as usize).map_or("-".to_owned(), |&types| grouped(types));
            let cells = [
                mistake.name().to_owned(),
                score.check.clone(),
                score.seeds_in_time(mistake).to_string(),
                figure(SEEDS / 2),
                figure(SEEDS - 1),
            ];
            grid.row(if score.is_enough(mistake) { Style::new() } else { RED }, cells);
        }
        show(&grid.to_string())?;
        let are_all_caught = scores.iter().all(|(&mistake, score)| score.is_enough(mistake));
        Ok(if are_all_caught { Status::Done } else { Status::Different })
    }

    /// It keeps each mistake's best score.
    fn score(&self, build: Build, view: View, scores: &mut BTreeMap<Mistake, Score>) -> Result<()> {
        let check = format!("{build}{}", if view == View::Marshalled { " --marshal" } else { "" });
        console::status(format_args!("{check}"));
        let probe = Probe::start_to_measure(&Target::Named(build), None, rayon::current_num_threads())?;
        let library = Arc::new(Library::empty(probe.runtime));
        let to = measured::source(check.clone(), probe, library, view);
        let from = predicted::source_to_check(&to);
        let pair = Pair::new(check.clone(), from, to, false);
        let holds = |mistake: &Mistake| match mistake {
            Mistake::Flipped(quirk) => pair.to.rules.has(*quirk),
            Mistake::Defect(defect) => defect.occurs_on(pair.to.patched(), view),
        };
        // The slow runtimes come last, and are spared what an earlier check has shown.
        let is_shown = |mistake: &Mistake| scores.get(mistake).is_some_and(|it| it.is_enough(*mistake));
        let wanted: Vec<Mistake> = mistakes().filter(|it| holds(it) && !is_shown(it)).collect();
        if wanted.is_empty() {
            return Ok(());
        }
        let catch = |seed: u64| {
            let generator = Some(Generator::Random { seed: u64::from(self.seed) + seed });
            let plan = Plan {
                generator,
                count: wanted.iter().map(|it| it.types_allowed()).max(),
                is_timed: false,
                only: Vec::new(),
                patterns: Default::default(),
                shard: Shard::WHOLE,
            };
            first_catches(&pair, &plan, &wanted)
        };
        let catches: Vec<BTreeMap<Mistake, u64>> = (0..SEEDS).into_par_iter().map(catch).collect::<Result<_>>()?;
        for mistake in wanted {
            let types = catches.iter().filter_map(|of_seed| of_seed.get(&mistake).copied()).sorted().collect();
            let (score, best) = (Score { check: check.clone(), types }, scores.entry(mistake).or_default());
            if score.seeds_in_time(mistake) >= best.seeds_in_time(mistake) {
                *best = score;
            }
        }
        Ok(())
    }
}

fn mistakes() -> impl Iterator<Item = Mistake> {
    let quirks = Quirk::ALL.iter().copied().map(Mistake::Flipped);
    quirks.chain(DEFECTS.iter().map(Mistake::Defect)).filter(|it| it.can_be_timed())
}

impl Score {
    fn seeds_in_time(&self, mistake: Mistake) -> usize {
        self.types.iter().filter(|&&types| types <= mistake.types_allowed()).count()
    }

    fn is_enough(&self, mistake: Mistake) -> bool {
        self.seeds_in_time(mistake) >= SEEDS_NEEDED
    }
}
