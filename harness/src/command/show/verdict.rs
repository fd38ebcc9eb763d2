//! Whether several runtimes lay one type out alike, and if not, the first thing that differs.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::side::Side;
use crate::model::anatomy::{Anatomy, Part};
use crate::model::{Layout, Outcome, Type};

#[derive(PartialEq)]
pub enum Verdict {
    /// One of them has no answer.
    Unknown,
    Identical,
    NoLayoutAnywhere,
    /// The path of the first field that moves, and its offset on each.
    Moves(String, Vec<i64>),
    /// It differs in another way, which this clause tells.
    Differs(String),
}

impl Verdict {
    pub fn of(sides: &[Side<'_>], ty: &Type) -> Self {
        if !sides.iter().all(|side| is_answer(side.layouts.outcome(ty))) {
            return Self::Unknown;
        }
        let layouts: Vec<&Layout> = sides.iter().filter_map(|side| side.layout(ty)).collect();
        let starts: Vec<i64> = sides.iter().map(|side| side.shift(ty)).collect();
        let mut names = layouts.iter().map(|layout| layout.fields.iter().map(|it| &it.name).sorted().collect_vec());
        let sizes = layouts.iter().map(|layout| layout.size);
        let strides = layouts.iter().filter_map(|layout| layout.stride);
        if layouts.is_empty() {
            Self::NoLayoutAnywhere
        } else if layouts.len() < sides.len() {
            Self::Differs("it has a layout on some of these only".to_owned())
        } else if let Some((path, offsets)) = first_move(sides, ty, &starts, &mut FxHashSet::default()) {
            Self::Moves(path, offsets)
        } else if !names.all_equal() {
            Self::Differs("it has other fields".to_owned())
        } else if !sizes.clone().all_equal() {
            Self::Differs(format!("no field moves, but the size is {}", sizes.format(", ")))
        } else if !strides.clone().all_equal() {
            Self::Differs(format!("no field moves, but the stride is {}", strides.format(", ")))
        } else {
            Self::Identical
        }
    }

    pub fn is_agreement(&self) -> bool {
        matches!(self, Self::Identical | Self::NoLayoutAnywhere)
    }
}

/// A refusal is an answer too, and so is that there is no such type.
pub fn is_answer(outcome: &Outcome) -> bool {
    matches!(outcome, Outcome::Loaded(_) | Outcome::Refused(_) | Outcome::CallThrows(..) | Outcome::Absent)
}

/// The first field, at any depth, that is not at one offset everywhere. `starts` has where the type's fields begin on
/// each side, and `seen` the structs with no such field.
fn first_move(sides: &[Side<'_>], ty: &Type, starts: &[i64], seen: &mut FxHashSet<Type>) -> Option<(String, Vec<i64>)> {
    let columns: Vec<Vec<Part>> =
        sides.iter().map(|side| Some(side.layouts.parts(ty, side.layout(ty)?))).collect::<Option<_>>()?;
    let by_name: Vec<_> = columns.iter().map(|parts| parts.iter().into_group_map_by(|part| &part.name)).collect();
    for part in columns[0].iter().sorted_by_key(|part| part.bytes.start) {
        let namesake = by_name[0][&part.name].iter().position(|other| std::ptr::eq(*other, part))?;
        let offsets: Vec<i64> = (by_name.iter().zip(starts))
            .filter_map(|(parts, start)| Some(start + parts.get(&part.name)?.get(namesake)?.bytes.start as i64))
            .collect();
        if !offsets.iter().all_equal() {
            return Some((part.name.to_string(), offsets));
        }
        if sides[0].layouts.inner(part).is_some()
            && seen.insert(part.ty.clone())
            && let Some((path, offsets)) = first_move(sides, &part.ty, &vec![offsets[0]; sides.len()], seen)
        {
            return Some((format!("{}.{path}", part.name), offsets));
        }
    }
    None
}
