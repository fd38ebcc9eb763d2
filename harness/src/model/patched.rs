//! Whose rules predict a type: a runtime at one of its patches. The tables of quirks and defects are looked up by this.

use std::ops::Deref;

use super::runtime::Runtime;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Patched {
    pub runtime: Runtime,
    /// The last number of its version. With none, the newest patch is meant.
    patch: Option<u64>,
}

impl Patched {
    /// `version` is as the runtime gives it. A preview counts as the patch that it leads to.
    pub fn new(runtime: Runtime, version: Option<&str>) -> Self {
        let version = version.and_then(|text| semver::Version::parse(text).ok());
        Self {
            runtime,
            patch: version.filter(|it| Some(it.major) == runtime.release.map(u64::from)).map(|it| it.patch),
        }
    }

    /// The same patch of another engine or platform. Of another release, the newest.
    pub fn on(self, runtime: Runtime) -> Self {
        Self { runtime, patch: self.patch.filter(|_| runtime.release == self.runtime.release) }
    }

    /// Whether it is of this release, and older than this patch of it.
    pub fn is_before_patch(self, release: u8, patch: u64) -> bool {
        self.runtime.release == Some(release) && self.patch.is_some_and(|own| own < patch)
    }
}

impl From<Runtime> for Patched {
    fn from(runtime: Runtime) -> Self {
        Self { runtime, patch: None }
    }
}

impl Deref for Patched {
    type Target = Runtime;

    fn deref(&self) -> &Runtime {
        &self.runtime
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_known_older_patch_of_the_same_release_is_before_one() {
        let on = |runtime: &str, version: Option<&str>| Patched::new(runtime.parse().unwrap(), version);
        assert!(on("net8.0", Some("8.0.5")).is_before_patch(8, 6));
        assert!(on("net8.0", Some("8.0.0-rc.2.23479.6")).is_before_patch(8, 6));
        assert!(!on("net8.0", Some("8.0.6")).is_before_patch(8, 6));
        assert!(!on("net8.0", None).is_before_patch(8, 6));
        assert!(!on("net7.0", Some("7.0.2")).is_before_patch(8, 6));
        assert!(!on("net9.0", Some("9.0.0")).on("net8.0".parse().unwrap()).is_before_patch(8, 6));
    }
}
