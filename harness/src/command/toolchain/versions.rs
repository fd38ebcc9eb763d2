//! Settles which version a name means, and says which there are if it is none.

use std::collections::BTreeSet;
use std::path::PathBuf;

use itertools::Itertools;
use semver::Version;

use super::sdk::{self, Sdk};
use super::{cache, feed};
use crate::command::console;
use crate::command::error::{Error, Result};
use crate::model::{Build, Runtime, WhichVersion};

/// How many versions an error names on each side of the one that is missing.
const NEIGHBOURS: usize = 2;
/// An SDK's versions start here, as in 10.0.100, and no runtime's has come near.
const FIRST_SDK_PATCH: u64 = 100;

/// The version to fetch. There is none if the SDK is to pick it.
pub fn settle(build: &Build) -> Result<Option<Version>> {
    match &build.version {
        WhichVersion::Exact(version) => Ok(Some(version.clone())),
        WhichVersion::Default if sdk::find()?.knows(build.runtime) => Ok(None),
        WhichVersion::Default | WhichVersion::Newest => newest(sdk::find()?, build).map(Some),
    }
}

fn newest(sdk: &Sdk, build: &Build) -> Result<Version> {
    let runtime = build.runtime;
    let published = match feed::published(sdk, runtime) {
        Ok(published) => published,
        Err(failure @ Error::Unavailable { .. }) => return without_sources(build, failure),
        Err(error) => return Err(error),
    };
    let release = runtime.release.map_or(0, u64::from);
    let Some(newest) = newest_of_each_release(&published).find(|version| version.major == release) else {
        let what = format!("a version {}.x", runtime.release_number());
        return Err(not_published(&what, runtime, &Version::new(release, 0, 0), &published));
    };
    // It is only a help for the day that there is no network.
    let _ = note_of_newest(runtime).and_then(|file| Ok(fs_err::write(file, newest.to_string())?));
    Ok(newest.clone())
}

/// A preview is the newest only until its release ships.
pub fn newest_of_each_release(published: &BTreeSet<Version>) -> impl Iterator<Item = &Version> {
    published.iter().map(|version| version.major).dedup().filter_map(|release| {
        let of_release = published.iter().filter(|version| version.major == release);
        of_release.max_by_key(|version| (version.pre.is_empty(), *version))
    })
}

/// What was the newest when the sources last answered. For a release's own name, any build in the cache will do.
fn without_sources(build: &Build, failure: Error) -> Result<Version> {
    let noted = fs_err::read_to_string(note_of_newest(build.runtime)?).ok().and_then(|text| text.parse().ok());
    let cached = || newest_in_cache(build.runtime).filter(|_| build.version == WhichVersion::Default);
    let Some(version) = noted.or_else(cached) else { return Err(failure) };
    console::warn(format_args!("{failure}, so {build} is taken to be {version}, the newest that is known here"));
    Ok(version)
}

fn note_of_newest(runtime: Runtime) -> Result<PathBuf> {
    let folder = cache::root()?.join("newest");
    fs_err::create_dir_all(&folder)?;
    Ok(folder.join(runtime.to_string()))
}

/// Whichever clrlayout built it, NuGet is likely to have kept its packages.
pub fn newest_in_cache(runtime: Runtime) -> Option<Version> {
    let names = cache::names_in(&cache::root().ok()?);
    let builds = names.iter().filter_map(|name| name.rsplit_once('-')?.0.parse::<Build>().ok());
    builds.filter(|build| build.runtime == runtime).filter_map(|build| build.exact_version().cloned()).max()
}

/// Why a restore found no package of this version, unless the sources do list it.
pub(super) fn why_not_found(sdk: &Sdk, runtime: Runtime, version: &Version) -> Option<Error> {
    match feed::published(sdk, runtime) {
        Ok(published) if published.contains(version) => None,
        Ok(published) => Some(not_published(&format!("version {version}"), runtime, version, &published)),
        Err(failure) => Some(failure),
    }
}

fn not_published(what: &str, runtime: Runtime, wanted: &Version, published: &BTreeSet<Version>) -> Error {
    let problem = format!("no NuGet source has {what} of {} for {}", runtime.engine.name(), runtime.identifier());
    let below = published.range(..wanted).rev().take(NEIGHBOURS).sorted();
    let nearest = below.chain(published.range(wanted..).take(NEIGHBOURS)).join(", ");
    let of_sdk = if wanted.patch >= FIRST_SDK_PATCH { "that is the number of an SDK, not of a runtime; " } else { "" };
    Error::unavailable(problem).with_help(if nearest.is_empty() {
        "they have no other version of it either; `dotnet nuget list source` shows them".to_owned()
    } else {
        format!("{of_sdk}the nearest that they have are {nearest}")
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_preview_is_the_newest_only_of_a_release_that_has_not_shipped() {
        let published = ["10.0.9", "10.0.16", "11.0.0", "11.0.1-rc.1", "12.0.0-preview.2.9", "12.0.0-preview.10.1"];
        let published = published.map(|it| it.parse().unwrap()).into();
        assert_eq!(newest_of_each_release(&published).join(" "), "10.0.16 11.0.0 12.0.0-preview.10.1");
    }
}
