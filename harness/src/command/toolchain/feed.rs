//! Which versions of a runtime the user's NuGet sources have.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Mutex;

use semver::Version;
use serde::Deserialize;

use super::cache;
use super::isolation::Workshop;
use super::sdk::Sdk;
use crate::command::error::{Error, Result};
use crate::command::stop::lock;
use crate::model::{Engine, Runtime};

/// From this release NativeAOT's framework has a package of its own. Before, it came with each platform's compiler.
const OLDEST_NATIVE_RUNTIME_PACK: u8 = 10;

type Versions = BTreeSet<Version>;

/// Those for which every package that the runtime needs is there. It is an error if any source fails.
pub fn published(sdk: &Sdk, runtime: Runtime) -> Result<Versions> {
    // A run asks once, so that the newest version is the same throughout.
    static LISTED: Mutex<BTreeMap<String, Versions>> = Mutex::new(BTreeMap::new());
    let (mut listed, packages) = (lock(&LISTED), packages(runtime));
    let unlisted: Vec<&String> = packages.iter().filter(|package| !listed.contains_key(*package)).collect();
    if !unlisted.is_empty() {
        let folder = cache::scratch()?;
        let workshop = Workshop::open(sdk, folder.path())?;
        if let Some(source) = workshop.missing_source()? {
            return Err(source_failure(&format!("there is no folder {source}")));
        }
        for package in unlisted {
            listed.insert(package.clone(), versions_of(&workshop, package)?);
        }
    }
    let lists = packages.iter().map(|package| listed[package].clone());
    Ok(lists.reduce(|common, list| &common & &list).unwrap_or_default())
}

fn packages(runtime: Runtime) -> Vec<String> {
    let (target, host) = (runtime.identifier(), Runtime::host(Runtime::NEWEST).identifier());
    let ilc = |platform: &str| format!("runtime.{platform}.Microsoft.DotNet.ILCompiler");
    let coreclr = format!("Microsoft.NETCore.App.Runtime.{target}");
    match runtime.engine {
        Engine::CoreClr => vec![coreclr],
        Engine::ReadyToRun => vec![coreclr, format!("Microsoft.NETCore.App.Crossgen2.{host}")],
        Engine::NativeAot if runtime.has_release(..OLDEST_NATIVE_RUNTIME_PACK) => vec![ilc(&host), ilc(&target)],
        Engine::NativeAot => vec![ilc(&host), format!("Microsoft.NETCore.App.Runtime.NativeAOT.{target}")],
        Engine::Mono => vec![format!("Microsoft.NETCore.App.Runtime.Mono.{target}")],
    }
}

fn versions_of(workshop: &Workshop<'_>, package: &str) -> Result<Versions> {
    let mut versions = Versions::new();
    for finished in workshop.search(package)? {
        let listing = parse(&finished.output).unwrap_or_else(|| Err(finished.first_complaint()));
        versions.extend(listing.map_err(|problem| source_failure(&problem))?);
    }
    Ok(versions)
}

pub fn source_failure(problem: &str) -> Error {
    Error::unavailable(format!("a NuGet source failed ({problem})"))
        .with_help("check the network and the sources that `dotnet nuget list source` shows")
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Listing {
    #[serde(default)]
    problems: Vec<Problem>,
    #[serde(default)]
    search_result: Vec<OfSource>,
}

#[derive(Deserialize)]
struct OfSource {
    #[serde(default)]
    problems: Vec<Problem>,
    #[serde(default)]
    packages: Vec<Package>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Problem {
    text: String,
    problem_type: String,
}

#[derive(Deserialize)]
struct Package {
    version: String,
}

/// What `dotnet package search` printed: the versions, or a source's error. Its status says nothing of those.
fn parse(output: &str) -> Option<std::result::Result<Versions, String>> {
    let Listing { problems, search_result } = serde_json::from_str(&output[output.find('{')?..]).ok()?;
    let mut problems = problems.iter().chain(search_result.iter().flat_map(|source| &source.problems));
    if let Some(error) = problems.find(|problem| problem.problem_type != "Warning") {
        return Some(Err(error.text.lines().next().unwrap_or_default().to_owned()));
    }
    let packages = search_result.iter().flat_map(|source| &source.packages);
    Some(Ok(packages.filter_map(|package| Version::parse(&package.version).ok()).collect()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_sources_versions_are_joined_and_put_in_order() {
        let output = r#"{"problems":[{"text":"slow","problemType":"Warning"}],"searchResult":[
            {"packages":[{"version":"10.0.11"},{"version":"12.0.0-preview.10.1"},{"version":"10.0.2"}]},
            {"packages":[{"version":"10.0.2"},{"version":"12.0.0-preview.2.9"},{"version":"1.2.3.4"}]}]}"#;
        let versions: Vec<String> = parse(output).unwrap().unwrap().iter().map(Version::to_string).collect();
        assert_eq!(versions, ["10.0.2", "10.0.11", "12.0.0-preview.2.9", "12.0.0-preview.10.1"]);
    }

    #[test]
    fn one_source_that_fails_spoils_the_listing() {
        let output = r#"{"searchResult":[{"packages":[{"version":"10.0.2"}]},
            {"problems":[{"text":"401\nmore","problemType":"Error"}],"packages":[]}]}"#;
        assert_eq!(parse(output), Some(Err("401".to_owned())));
        assert_eq!(parse("error: no such option"), None);
    }
}
