//! The defects with which the runtime builds a wrong GCDesc: their triggers, and the map that they cause.

use std::ops::Range;

use crate::model::anatomy::gaps;
use crate::model::{Declaration, Kind, LayoutKind, Scope, Type, View, WrongGcMap};
use crate::predict::coreclr::facts::{FieldShape, Shape};
use crate::predict::coreclr::state::Loader;

/// A measured map lists this many runs of each kind.
const MOST_RUNS: usize = 8;
/// No more elements of an inline array than this are looked at, unless their references make one run.
const MOST_ELEMENTS: u64 = 4096;

type Runs = Vec<Range<u64>>;

/// A `ref` field does not count.
pub fn has_references(scope: &Scope<'_>, ty: &Type) -> bool {
    let has_reference_field = |ty: &Type| scope.members(ty).iter().any(|member| scope.is_reference(&member.ty));
    scope.held_types(ty).iter().any(has_reference_field)
}

pub fn is_explicit(scope: &Scope<'_>, ty: &Type) -> bool {
    scope.declaration(ty).is_some_and(|declaration| declaration.layout_kind() == LayoutKind::Explicit)
}

pub fn holds_unfollowed_elements(loader: &mut Loader<'_>, ty: &Type, _: View) -> bool {
    loader.scope.held_types(ty).iter().any(|held| has_unfollowed_elements(loader.scope, held))
}

/// The check for overlap also makes the GCDesc, and it sees one element of a ref struct: see `place/overlap.rs`.
fn has_unfollowed_elements(scope: &Scope<'_>, ty: &Type) -> bool {
    let is_long_ref_struct =
        |it: &Declaration| it.kind == Kind::RefStruct && it.inline_array.is_some_and(|length| length > 1);
    let loses_references =
        |held: &Type| scope.declaration(held).is_some_and(is_long_ref_struct) && has_references(scope, held);
    is_explicit(scope, ty) && scope.held_types(ty).iter().any(loses_references)
}

pub fn map_with_unfollowed_elements(loader: &mut Loader<'_>, ty: &Type) -> Option<WrongGcMap> {
    let shape = loader.shape(ty).ok()?;
    let pointer = loader.rules.pointer_size();
    let [all, followed] = [Elements::All, Elements::AsTheRuntime].map(|it| references(&shape, it, pointer));
    let others = gaps(all, shape.bytes());
    let missed = gaps(followed.into_iter().chain(others), shape.bytes());
    Some(WrongGcMap { missed: as_measured(missed), ..WrongGcMap::default() })
}

/// Which elements of inline arrays count.
#[derive(Clone, Copy, PartialEq)]
enum Elements {
    All,
    AsTheRuntime,
    /// As the runtime, within a `LayoutKind.Explicit` type.
    AsCheckedForOverlap,
}

/// The bytes of a struct that hold references.
fn references(shape: &Shape, elements: Elements, pointer: u64) -> Runs {
    let is_by_field = elements == Elements::AsCheckedForOverlap && shape.placed.is_checked_by_field;
    let within = match elements {
        Elements::All => Elements::All,
        _ if is_by_field || shape.facts.is_explicit => Elements::AsCheckedForOverlap,
        _ => Elements::AsTheRuntime,
    };
    let mut of_one = Runs::new();
    for (field, placement) in shape.fields.iter().zip(&shape.placed.placements) {
        match field {
            FieldShape::Reference => of_one.push(placement.offset..placement.offset + pointer),
            FieldShape::Struct(held) => of_one.extend(moved(&references(held, within, pointer), placement.offset)),
            _ => {}
        }
    }
    let (stride, repeats) = (shape.placed.stride(), if is_by_field { 1 } else { shape.placed.repeats });
    if gaps(of_one.iter().cloned(), stride).is_empty() {
        return std::iter::once(0..stride * repeats).collect();
    }
    let repeated = (0..repeats.min(MOST_ELEMENTS)).flat_map(|index| moved(&of_one, index * stride));
    repeated.take(MOST_ELEMENTS as usize).collect()
}

fn moved(runs: &[Range<u64>], by: u64) -> impl Iterator<Item = Range<u64>> {
    runs.iter().map(move |run| run.start + by..run.end + by)
}

fn as_measured(runs: impl IntoIterator<Item = Range<u64>>) -> Vec<Range<i32>> {
    runs.into_iter().take(MOST_RUNS).map(|run| run.start as i32..run.end as i32).collect()
}

pub fn follows_padding(loader: &mut Loader<'_>, ty: &Type, _: View) -> bool {
    loader.scope.ancestry(ty).any(|(level, _)| has_only_references_after_padding(loader, &level))
}

/// Such a class gets one series for the whole object, if its base classes have no fields.
fn has_only_references_after_padding(loader: &mut Loader<'_>, ty: &Type) -> bool {
    let scope = loader.scope;
    let has_no_data =
        |held: &Type| scope.members(held).iter().all(|it| scope.is_reference(&it.ty) || scope.is_struct(&it.ty));
    let Ok(shape) = loader.shape(ty) else { return false };
    shape.base.as_ref().is_some_and(|base| base.field_count() == 0)
        && shape.has_references
        && shape.placed.placements.iter().all(|placement| placement.offset > 0)
        && !is_explicit(scope, ty)
        && scope.held_types(ty).iter().all(has_no_data)
}

pub fn map_with_followed_padding(loader: &mut Loader<'_>, ty: &Type) -> Option<WrongGcMap> {
    let shape = loader.shape(ty).ok()?;
    let first_field = shape.with_bases().flat_map(|level| &level.placed.placements).map(|it| it.offset).min()?;
    Some(WrongGcMap { stray: as_measured(std::iter::once(0..first_field)), ..WrongGcMap::default() })
}
