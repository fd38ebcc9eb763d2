//! `--match` and `--exclude`: picks types by a pattern in which `*` stands for any text.

use crate::model::{Type, without_file_prefix};

/// A pattern may spell the whole of the C# name, or any end of it that follows a dot. Case does not matter.
pub fn matches_any(patterns: &[String], ty: &Type) -> bool {
    // A generic type goes by its name alone too.
    let bare = match ty {
        Type::Named(name, _) => without_file_prefix(name.split('`').next().unwrap_or(name)).replace('+', "."),
        _ => String::new(),
    };
    [ty.csharp_name(), bare].iter().map(|name| name.to_lowercase()).any(|name| {
        let mut endings =
            std::iter::once(name.as_str()).chain(name.match_indices('.').map(|(dot, _)| &name[dot + 1..]));
        endings.any(|ending| patterns.iter().any(|pattern| spells(&pattern.to_lowercase().replace('+', "."), ending)))
    })
}

/// An instantiation is left out with any of its arguments.
pub fn excludes(patterns: &[String], ty: &Type) -> bool {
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
}
