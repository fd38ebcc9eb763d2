//! An instantiation is a subject because some code uses it. Code comes and goes, and that is no change of layout.

use rustc_hash::FxHashSet;

use crate::command::compare::{ComparisonKind, Pair};
use crate::command::console::{counted, some_of};
use crate::model::Type;

/// The subjects without the instantiations that only one side uses, and the notes on those.
pub fn of_both_sides<'a>(pair: &Pair, subjects: impl Iterator<Item = &'a Type>) -> (Vec<Type>, Vec<String>) {
    let sources = pair.sources();
    let listed: [FxHashSet<&Type>; 2] = sources.map(|source| source.subjects().iter().collect());
    let can_be_asked = pair.kind == ComparisonKind::Lock || pair.takes_instantiations();
    let (mut shared, mut of_one_side) = (Vec::new(), [Vec::new(), Vec::new()]);
    for ty in subjects {
        match (0..2).find(|&side| sources[side].is_in_use(ty)) {
            Some(_) if !can_be_asked => {}
            Some(side) if !listed[1 - side].contains(ty) => of_one_side[side].push(ty.csharp_name()),
            _ => shared.push(ty.clone()),
        }
    }
    let note = |side: usize| {
        let (names, other) = (&of_one_side[side], sources[1 - side]);
        let advice = if other.kind.recording().is_some() { "; record again to guard them" } else { "" };
        let (count, label) = (counted(names.len() as u64, "instantiation"), &other.label);
        (!names.is_empty())
            .then(|| format!("not compared, since {label} lacks them: {count} ({}){advice}", some_of(names)))
    };
    (shared, (0..2).filter_map(note).collect())
}
