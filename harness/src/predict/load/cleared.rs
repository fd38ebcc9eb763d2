//! Looks for a defect's trigger among all that a type names, without going over a large assembly again for each type.

use rustc_hash::FxHashSet;

use super::loader::{EngineLoader, Loader};
use crate::model::{Type, View};
use crate::predict::defect::Defect;

/// Generics can expand for ever, so an attempt to clear a type gives up after this many others, or at one this large.
const MOST_TYPES: usize = 20_000;
const MOST_PARTS: usize = 100;

/// The types that are known to lead to no trigger of one defect. After an attempt to add some has failed, there is no
/// set, since further attempts would go the same long way.
pub(super) type Cleared = ((Defect, View), Option<FxHashSet<Type>>);

/// Whether the type, or one that it names at any depth, is a trigger. `is_trigger` must depend on nothing but `key`.
pub fn names_trigger<E: EngineLoader>(
    loader: &mut Loader<'_, E>,
    key: (Defect, View),
    ty: &Type,
    mut is_trigger: impl FnMut(&mut Loader<'_, E>, &Type) -> bool,
) -> bool {
    let known = loader.state.cleared.iter().position(|(other, _)| *other == key);
    let before = known.map_or(Some(FxHashSet::default()), |index| loader.state.cleared.swap_remove(index).1);
    let after = before.and_then(|cleared| clear(loader, cleared, ty, &mut is_trigger));
    let is_cleared = after.is_some();
    loader.state.cleared.push((key, after));
    !is_cleared && loader.scope.named_types(ty).iter().any(|used| is_trigger(loader, used))
}

/// Adds the type and all that it names, unless one of them is a trigger or they are too many.
fn clear<E: EngineLoader>(
    loader: &mut Loader<'_, E>,
    mut cleared: FxHashSet<Type>,
    ty: &Type,
    is_trigger: &mut impl FnMut(&mut Loader<'_, E>, &Type) -> bool,
) -> Option<FxHashSet<Type>> {
    let (mut pending, most) = (vec![ty.clone()], cleared.len() + MOST_TYPES);
    while let Some(next) = pending.pop() {
        if cleared.contains(&next) {
            continue;
        }
        if cleared.len() >= most || next.count_parts() >= MOST_PARTS || is_trigger(loader, &next) {
            return None;
        }
        pending.extend(loader.scope.named_by(&next));
        cleared.insert(next);
    }
    Some(cleared)
}
