//! Which of a release's published versions a history goes through.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use semver::Version;

/// Previews count until their release ships, and where a bound of the range is one of them.
pub fn within(range: &RangeInclusive<Version>, release: u8, published: &BTreeSet<Version>) -> Vec<Version> {
    let is_of_release = |version: &&Version| version.major == u64::from(release);
    let is_preview = |version: &Version| !version.pre.is_empty();
    let takes_previews = published.iter().filter(is_of_release).all(is_preview)
        || [range.start(), range.end()].into_iter().filter(is_of_release).any(is_preview);
    let counts = |version: &&Version| range.contains(version) && (takes_previews || !is_preview(version));
    published.iter().filter(is_of_release).filter(counts).cloned().collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_preview_counts_until_its_release_ships_or_when_it_is_asked_for() {
        let published =
            ["11.0.0-rc.1", "11.0.0-rc.2", "11.0.0", "12.0.0-preview.1"].map(|it| it.parse().unwrap()).into();
        let since = |first: &str, release: u8| {
            let versions = within(&(first.parse().unwrap()..=Version::new(99, 0, 0)), release, &published);
            versions.iter().map(Version::to_string).collect::<Vec<String>>()
        };
        assert_eq!([since("10.0.0", 11), since("10.0.0", 12)], [["11.0.0"], ["12.0.0-preview.1"]]);
        assert_eq!(since("11.0.0-rc.2", 11), ["11.0.0-rc.2", "11.0.0"]);
    }
}
