//! Whether several runtimes lay one type out alike, and if not, the first thing that differs.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::names::as_written;
use super::side::Side;
use crate::model::anatomy::{Anatomy, Part};
use crate::model::{Layout, Outcome, Type, View};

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
        if !sides.iter().all(|side| is_settled(side.layouts.outcome(ty))) {
            return Self::Unknown;
        }
        let layouts: Vec<&Layout> = sides.iter().filter_map(|side| side.layout(ty)).collect();
        let starts: Vec<i64> = sides.iter().map(|side| side.shift(ty)).collect();
        let mut names = layouts.iter().map(|layout| layout.fields.iter().map(|it| &it.name).sorted().collect_vec());
        let sizes = layouts.iter().map(|layout| layout.size);
        let strides = layouts.iter().filter_map(|layout| layout.stride);
        let mut search = Search { sides, seen: FxHashSet::default(), crosses_otherwise: None };
        if layouts.is_empty() {
            Self::NoLayoutAnywhere
        } else if layouts.len() < sides.len() {
            Self::Differs("it has a layout on some of these only".to_owned())
        } else if let Some((path, offsets)) = search.first_move(ty, &layouts, &starts, "") {
            Self::Moves(path, offsets)
        } else if !names.all_equal() {
            Self::Differs("it has other fields".to_owned())
        } else if !sizes.clone().all_equal() {
            Self::Differs(format!("no field moves, but the size is {}", sizes.format(", ")))
        } else if !strides.clone().all_equal() {
            Self::Differs(format!("no field moves, but the stride is {}", strides.format(", ")))
        } else if let Some(how) = search.crosses_otherwise {
            Self::Differs(format!("no field moves, but {}", as_written(&how)))
        } else if !sides.iter().map(|side| figures_of_marshal_class(side.layouts.outcome(ty))).all_equal() {
            Self::Differs("calls pass the same, but Marshal.SizeOf or OffsetOf does not say the same".to_owned())
        } else {
            Self::Identical
        }
    }

    pub fn is_agreement(&self) -> bool {
        matches!(self, Self::Identical | Self::NoLayoutAnywhere)
    }
}

/// A refusal is an answer too, and so is that there is no such type.
pub fn is_settled(outcome: &Outcome) -> bool {
    outcome.is_answer() || *outcome == Outcome::Absent
}

/// The size and the offsets, where they are not those of a call. Within is nothing if it throws.
fn figures_of_marshal_class(outcome: &Outcome) -> Option<Option<(u32, Vec<u32>)>> {
    let figures = |layout: &Layout| (layout.size, layout.fields.iter().map(|field| field.offset).collect());
    Some(outcome.differing_marshal_class()?.layout().map(figures))
}

struct Search<'a> {
    sides: &'a [Side<'a>],
    /// The structs in which no field moves.
    seen: FxHashSet<Type>,
    /// A clause on the first marshalled field that keeps its offset, but not its width or its elements.
    crosses_otherwise: Option<String>,
}

impl Search<'_> {
    /// The first field, at any depth, that is not at one offset everywhere. For each side, `layouts` has the type's
    /// layout and `starts` where its fields begin. `prefix` is the path that leads to it.
    fn first_move(
        &mut self,
        ty: &Type,
        layouts: &[&Layout],
        starts: &[i64],
        prefix: &str,
    ) -> Option<(String, Vec<i64>)> {
        let sides = self.sides;
        let columns: Vec<Vec<Part>> = sides.iter().zip(layouts).map(|(side, it)| side.layouts.parts(ty, it)).collect();
        let by_name: Vec<_> = columns.iter().map(|parts| parts.iter().into_group_map_by(|part| &part.name)).collect();
        for part in columns[0].iter().sorted_by_key(|part| part.bytes.start) {
            let namesake = by_name[0][&part.name].iter().position(|other| std::ptr::eq(*other, part))?;
            let parts: Vec<Option<&Part>> =
                by_name.iter().map(|parts| parts.get(&part.name)?.get(namesake).copied()).collect();
            let offsets: Vec<i64> =
                parts.iter().zip(starts).filter_map(|(it, start)| Some(start + (*it)?.bytes.start as i64)).collect();
            let path = format!("{prefix}{}", part.name);
            if !offsets.iter().all_equal() {
                return Some((path, offsets));
            }
            let inner: Option<Vec<_>> = sides.iter().zip(&parts).map(|(side, it)| side.layouts.inner((*it)?)).collect();
            if let Some(inner) = inner.filter(|_| self.seen.insert(part.ty.clone())) {
                let (inner, starts) = (inner.iter().map(|it| &**it).collect_vec(), vec![offsets[0]; sides.len()]);
                if let Some(found) = self.first_move(&part.ty, &inner, &starts, &format!("{path}.")) {
                    return Some(found);
                }
            }
            if sides[0].layouts.source.view == View::Marshalled && self.crosses_otherwise.is_none() {
                self.crosses_otherwise = crosses_otherwise(&path, &parts.into_iter().flatten().collect_vec());
            }
        }
        None
    }
}

fn crosses_otherwise(path: &str, parts: &[&Part]) -> Option<String> {
    let sizes = parts.iter().map(|part| part.size());
    if !parts.iter().map(|part| part.cut_short).all_equal() {
        Some(format!("{path} is cut short on some of these only"))
    } else {
        (!sizes.clone().all_equal()).then(|| format!("the size of {path} is {}", sizes.format(", ")))
    }
}
