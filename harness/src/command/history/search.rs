//! Finds the versions at which an answer changes, and measures few others.

use std::collections::BTreeMap;

use semver::Version;

/// Measures the first and the last version of each release, and bisects wherever two neighbours answer differently.
/// `versions` are in order. One that `measure` has no answer for is left out, and a neighbour takes its place.
pub fn search<T, E>(
    versions: &[Version],
    mut measure: impl FnMut(&Version) -> Result<Option<T>, E>,
    are_alike: impl Fn(&T, &T) -> bool,
) -> Result<BTreeMap<Version, T>, E> {
    let (mut left, mut answers) = (versions.to_vec(), BTreeMap::new());
    while let Some(index) = next_to_measure(&left, &answers, &are_alike) {
        match measure(&left[index])? {
            Some(answer) => _ = answers.insert(left[index].clone(), answer),
            None => _ = left.remove(index),
        }
    }
    Ok(answers)
}

/// The newest comes first, since an input is likeliest to be written for that.
fn next_to_measure<T>(
    versions: &[Version],
    answers: &BTreeMap<Version, T>,
    are_alike: impl Fn(&T, &T) -> bool,
) -> Option<usize> {
    let is_an_end = |index: usize| {
        let is_of_its_release = |other: Option<&Version>| other.is_some_and(|it| it.major == versions[index].major);
        !is_of_its_release(versions[..index].last()) || !is_of_its_release(versions.get(index + 1))
    };
    let unmeasured_end =
        (0..versions.len()).rfind(|&index| is_an_end(index) && !answers.contains_key(&versions[index]));
    unmeasured_end.or_else(|| {
        let measured: Vec<(usize, &T)> =
            versions.iter().enumerate().filter_map(|(index, version)| Some((index, answers.get(version)?))).collect();
        measured.windows(2).find_map(|pair| {
            let ((earlier, before), (later, after)) = (pair[0], pair[1]);
            (later > earlier + 1 && !are_alike(before, after)).then(|| earlier.midpoint(later))
        })
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The versions that are measured, of 8.0.0 to 8.0.31 and 9.0.0 to 9.0.31.
    fn measured(answer: impl Fn(&Version) -> Option<bool>) -> Vec<String> {
        let versions: Vec<Version> = (0..64).map(|number| Version::new(8 + number / 32, 0, number % 32)).collect();
        let answers = search(&versions, |version| Ok::<_, ()>(answer(version)), |one, other| one == other);
        answers.unwrap().keys().map(Version::to_string).collect()
    }

    #[test]
    fn a_release_that_starts_and_ends_alike_is_not_looked_into() {
        assert_eq!(measured(|version| Some(version.major == 8)), ["8.0.0", "8.0.31", "9.0.0", "9.0.31"]);
    }

    #[test]
    fn any_patch_is_found_with_its_neighbour_in_five_more_builds() {
        for patch in 1..32 {
            let measured = measured(|version| Some(*version >= Version::new(8, 0, patch)));
            assert!([patch - 1, patch].iter().all(|it| measured.contains(&format!("8.0.{it}"))), "{measured:?}");
            assert!(measured.len() <= 4 + 5, "{measured:?}");
        }
    }

    #[test]
    fn a_build_that_cannot_run_gives_way_to_its_neighbour() {
        assert_eq!(measured(|version| (version.patch != 0).then_some(true)), ["8.0.1", "8.0.31", "9.0.1", "9.0.31"]);
    }
}
