//! `runtimes`: what can run here and how, and what to install for the rest.

use anstyle::Style;
use clap::Args;
use itertools::Itertools;

use super::output::{Status, print, show};
use crate::command::console::{DIM, YELLOW, printable};
use crate::command::error::Result;
use crate::command::grid::Grid;
use crate::command::launch::Route;
use crate::command::toolchain::{Program, cache, feed, sdk, versions};
use crate::model::Runtime;

#[derive(Args)]
pub struct Runtimes {
    /// Only list the newest version of each release that your NuGet sources have, a preview's included
    #[arg(long)]
    newest: bool,
}

impl Runtimes {
    pub fn run(self) -> Result<Status> {
        if self.newest {
            let published = feed::published(sdk::find()?, Runtime::host(Runtime::NEWEST))?;
            print(&versions::newest_of_each_release(&published).map(|version| format!("{version}\n")).join(""))?;
            return Ok(Status::Done);
        }
        let mut grid = Grid::new("lll");
        let mut advice = Vec::new();
        grid.row(DIM, ["runtime", "runs", "state"]);
        let host = super::options::default_runtime();
        let own = Runtime::releases().map(|release| Runtime { release: Some(release), ..host });
        for runtime in
            own.filter(|it| it.why_never_shipped().is_none()).chain([host]).chain(Runtime::all_verified()).unique()
        {
            match sdk::find().and_then(|sdk| Ok((sdk, Route::find(runtime)?))) {
                Ok((sdk, route)) => {
                    let version = versions::newest_in_cache(runtime).filter(|_| !sdk.knows(runtime));
                    let is_built = Program::Probe(runtime, version.as_ref()).is_built(sdk);
                    let state = if is_built { "ready" } else { "fetched from NuGet on first use" };
                    grid.row(Style::new(), [&runtime.to_string(), route.describe(), state]);
                }
                Err(error) => {
                    grid.row(YELLOW, [runtime.to_string(), "no".to_owned(), error.to_string()]);
                    advice.extend(error.help().map(|help| format!("{error}: {help}\n")));
                }
            }
        }
        let sdk = sdk::find().map_or("none".to_owned(), |sdk| sdk.version.clone());
        let cache = printable(&cache::root()?.display().to_string());
        show(&format!("{grid}\n{}SDK: {sdk}\ncache: {cache}\n", advice.iter().unique().join("")))?;
        Ok(Status::Done)
    }
}
