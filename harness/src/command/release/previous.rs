//! Which version comes before another.

use std::collections::BTreeSet;

use semver::Version;

/// The previous patch or, for an `x.0.0` or a preview, the newest patch of the previous release.
pub fn previous<'a>(version: &Version, published: &'a BTreeSet<Version>) -> Option<&'a Version> {
    published.range(..version).rfind(|it| it.pre.is_empty())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_preview_is_never_the_version_before() {
        let published = ["10.0.0", "10.0.12", "10.0.16", "11.0.0-rc.2", "11.0.0", "11.0.1", "12.0.0-preview.1"];
        let published = published.map(|it| it.parse().unwrap()).into();
        let before = |version: &str| previous(&version.parse().unwrap(), &published).map(Version::to_string);
        assert_eq!(before("10.0.16").unwrap(), "10.0.12");
        assert_eq!(before("11.0.0").unwrap(), "10.0.16");
        assert_eq!(before("12.0.0-preview.2").unwrap(), "11.0.1");
        assert_eq!(before("10.0.0"), None);
    }
}
