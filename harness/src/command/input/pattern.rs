//! `--match` and `--exclude`: picks types by a pattern in which `*` stands for any text.

use itertools::Itertools;

use super::names::readable;
use crate::model::{Type, without_file_prefix};

#[derive(Clone, Debug, Default)]
pub struct Patterns {
    /// Those of `--match`.
    pub matching: Vec<String>,
    /// Those of `--exclude`.
    pub excluded: Vec<String>,
}

impl Patterns {
    pub fn is_empty(&self) -> bool {
        self.matching.is_empty() && self.excluded.is_empty()
    }

    /// Whether every type is wanted but those that are excluded, given the names after `--type`.
    pub fn takes_all(&self, named: &[String]) -> bool {
        named.is_empty() && self.matching.is_empty()
    }

    /// Whether a type is wanted without being one of those names.
    pub fn picks(&self, ty: &Type, named: &[String]) -> bool {
        (self.takes_all(named) || self.matches(ty)) && !excludes(&self.excluded, ty)
    }

    pub fn matches(&self, ty: &Type) -> bool {
        matches_any(&self.matching, ty)
    }

    /// Those of `--exclude` that leave none of these types out.
    pub fn excluding_none_of(&self, types: &[Type]) -> Vec<String> {
        let is_harmless = |it: &&String| !types.iter().any(|ty| excludes(std::slice::from_ref(it), ty));
        self.excluded.iter().filter(is_harmless).cloned().collect()
    }
}

/// A pattern may spell the whole of the C# name, or any end of it that follows a dot. Case does not matter.
fn matches_any(patterns: &[String], ty: &Type) -> bool {
    let mut names = vec![ty.csharp_name()];
    // A generic type goes by its name alone too, and by that with blanks for its arguments.
    if let Type::Named(name, _) = ty {
        let levels =
            without_file_prefix(name).split('+').map(|level| level.split('`').next().unwrap_or(level)).join(".");
        names.extend([levels, readable(name)]);
    }
    names.iter().map(|name| name.to_lowercase()).any(|name| {
        endings(&name).any(|ending| patterns.iter().any(|it| spells(&it.to_lowercase().replace('+', "."), ending)))
    })
}

/// The dots within a generic type's arguments are no part of its own name.
fn endings(name: &str) -> impl Iterator<Item = &str> {
    let is_outside = |dot: usize| name[..dot].matches('<').count() == name[..dot].matches('>').count();
    let dots = name.match_indices('.').map(|(dot, _)| dot).filter(move |&dot| is_outside(dot));
    std::iter::once(name).chain(dots.map(|dot| &name[dot + 1..]))
}

/// An instantiation is left out with any of its arguments.
fn excludes(patterns: &[String], ty: &Type) -> bool {
    let is_excluded = |part: &Type| matches!(part, Type::Named(..)) && excludes(patterns, part);
    !patterns.is_empty() && (matches_any(patterns, ty) || ty.parts().iter().any(is_excluded))
}

fn spells(pattern: &str, text: &str) -> bool {
    let pieces: Vec<&str> = pattern.split('*').collect();
    let [first, between @ .., last] = pieces.as_slice() else { return pattern == text };
    let middle = text.strip_prefix(first).and_then(|rest| rest.strip_suffix(last));
    middle.and_then(|middle| between.iter().try_fold(middle, |rest, piece| Some(rest.split_once(piece)?.1))).is_some()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pattern_spells_the_end_of_a_name() {
        let matches = |pattern: &str| matches_any(&[pattern.to_owned()], &Type::named("Game.Mesh+VertexData"));
        let right = ["*Vertex*", "vertex*", "VertexData", "Game.*", "Mesh.*Data", "Mesh+V*", "*", "G*M*V*a"];
        let wrong = ["Vertex", "*Vertex", "esh*", "Game", "VertexD*Data", ""];
        assert_eq!(right.iter().find(|it| !matches(it)), None);
        assert_eq!(wrong.iter().find(|it| matches(it)), None);
    }

    #[test]
    fn a_generic_type_goes_by_its_own_name_and_not_by_its_arguments() {
        let picks = |pattern: &str, name: &str| matches_any(&[pattern.to_owned()], &name.parse().unwrap());
        for name in ["Store.Table`1+Bucket", "Store.Table`1+Bucket[Disk.Format.Header]"] {
            let patterns = ["Table.Bucket", "Bucket", "Table<*>.Bucket", "Table", "Format.*"];
            assert_eq!(patterns.map(|pattern| picks(pattern, name)), [true, true, true, false, false], "{name}");
        }
    }
}
