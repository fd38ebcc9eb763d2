//! Which build of a runtime is meant. That is apart from [whose rules predict it](super::Patched).

use std::fmt;

use semver::Version;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::runtime::{Runtime, UnknownRuntime};

/// How the part of a version after its hyphen starts. Any other word there is a platform's.
const PRERELEASE_LABELS: [&str; 8] = ["alpha", "beta", "preview", "rc", "rtm", "servicing", "dev", "ci"];

/// A runtime and one of its versions, such as `10.0.13-win-x86`, `10.0.x-linux-x64-r2r` or `net10.0-linux-x64`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Build {
    pub runtime: Runtime,
    pub version: WhichVersion,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum WhichVersion {
    /// The one that the SDK picks or, of a release that is newer than the SDK, the newest.
    Default,
    /// The newest that is published.
    Newest,
    Exact(Version),
}

impl Build {
    pub fn exact(runtime: Runtime, version: Version) -> Self {
        Self { runtime, version: WhichVersion::Exact(version) }
    }

    pub fn exact_version(&self) -> Option<&Version> {
        if let WhichVersion::Exact(version) = &self.version { Some(version) } else { None }
    }

    /// Takes a name apart into its version, and the name that it would have with the release in that place.
    pub fn split_name(text: &str) -> (WhichVersion, String) {
        let name = text.trim().to_ascii_lowercase();
        let words: Vec<&str> = name.split('-').collect();
        let is_label = |word: &&str| {
            let letters = word.split(|letter: char| !letter.is_ascii_alphabetic()).next();
            letters.is_some_and(|letters| PRERELEASE_LABELS.contains(&letters))
        };
        let (number, platform) = words.split_at(if words.get(1).is_some_and(is_label) { 2 } else { 1 });
        let number = number.join("-");
        let (version, release) = match (Version::parse(&number), number.strip_suffix(".x")) {
            (Ok(version), _) if version.build.is_empty() => {
                let release = format!("{}.{}", version.major, version.minor);
                (WhichVersion::Exact(version), release)
            }
            (_, Some(release)) if release.starts_with(char::is_numeric) => (WhichVersion::Newest, release.to_owned()),
            _ => return (WhichVersion::Default, text.to_owned()),
        };
        (version, [&[release.as_str()], platform].concat().join("-"))
    }

    /// Whether this names a runtime that is of that version.
    pub fn covers(&self, runtime: Runtime, version: Option<&str>) -> bool {
        self.runtime == runtime && self.exact_version().is_none_or(|own| Some(own.to_string().as_str()) == version)
    }
}

impl From<Runtime> for Build {
    fn from(runtime: Runtime) -> Self {
        Self { runtime, version: WhichVersion::Default }
    }
}

impl std::str::FromStr for Build {
    type Err = UnknownRuntime;

    fn from_str(text: &str) -> Result<Self, UnknownRuntime> {
        let (version, name) = Self::split_name(text);
        let runtime = Runtime::parse_stored(&name).map_err(|_| UnknownRuntime::named(text))?;
        Ok(Self { runtime, version })
    }
}

impl fmt::Display for Build {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let number = match &self.version {
            WhichVersion::Default => return self.runtime.fmt(out),
            WhichVersion::Newest => format!("{}.x", self.runtime.release_number()),
            WhichVersion::Exact(version) => version.to_string(),
        };
        out.pad(&self.runtime.to_string().replacen(&self.runtime.target_framework(), &number, 1))
    }
}

impl Serialize for Build {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl<'de> Deserialize<'de> for Build {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer)?.parse().map_err(serde::de::Error::custom)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_version_stands_where_a_release_would() {
        for (name, release) in [
            ("10.0.13-win-x86", "net10.0-win-x86"),
            ("11.0.0-linux-x64-r2r", "net11.0-linux-x64-r2r"),
            ("12.0.0-preview.1.27101.5-linux-arm64-aot", "net12.0-linux-arm64-aot"),
            ("12.0.0-rc.2.27475.101-browser-wasm", "net12.0-browser-wasm"),
            ("3.1.32-win-x64", "netcoreapp3.1-win-x64"),
            ("3.1.x-win-x64", "netcoreapp3.1-win-x64"),
            ("10.0.x-win-x86", "net10.0-win-x86"),
            ("net10.0-win-x86", "net10.0-win-x86"),
        ] {
            let build: Build = name.parse().unwrap();
            assert_eq!((build.to_string(), build.runtime.to_string()), (name.to_owned(), release.to_owned()));
        }
    }

    #[test]
    fn what_is_no_version_of_dotnet_is_refused() {
        for name in ["10.1.0", "4.8.1", "10.0.13-mono", "10.0.13+abc", "10.0.013", "10.0.13.1", "net10.0.x", "10.0.13-"]
        {
            assert!(name.parse::<Build>().is_err(), "{name}");
        }
    }
}
