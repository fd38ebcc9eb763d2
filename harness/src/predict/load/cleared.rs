//! Looks for a defect's trigger among all that a type names, without going over a large assembly again for each type.

use rustc_hash::FxHashSet;

use super::loader::{EngineLoader, Loader};
use crate::model::{Type, walk};

/// Generics can expand for ever, so an attempt to clear a type gives up after this many others, or at one this large.
const MOST_TYPES: usize = 20_000;
const MOST_PARTS: usize = 100;

/// Whether the type, or one that it names at any depth, is a trigger. Each `is_trigger` needs a `key` of its own.
pub fn names_trigger<E: EngineLoader>(
    loader: &mut Loader<'_, E>,
    key: &'static str,
    ty: &Type,
    mut is_trigger: impl FnMut(&mut Loader<'_, E>, &Type) -> bool,
) -> bool {
    let before = loader.state.cleared.remove(key).unwrap_or_else(|| Some(FxHashSet::default()));
    let after = before.and_then(|cleared| clear(loader, cleared, ty, &mut is_trigger));
    let is_cleared = after.is_some();
    loader.state.cleared.insert(key, after);
    !is_cleared && loader.scope.named_types(ty).iter().any(|used| is_trigger(loader, used))
}

/// Adds the type and all that it names, unless one of them is a trigger or they are too many.
fn clear<E: EngineLoader>(
    loader: &mut Loader<'_, E>,
    mut cleared: FxHashSet<Type>,
    ty: &Type,
    is_trigger: &mut impl FnMut(&mut Loader<'_, E>, &Type) -> bool,
) -> Option<FxHashSet<Type>> {
    let most = cleared.len() + MOST_TYPES;
    let walked = walk::try_depth_first([ty.clone()], |ty, next| {
        if cleared.insert(ty.clone()) {
            if cleared.len() > most || ty.count_parts() >= MOST_PARTS || is_trigger(loader, ty) {
                return Err(());
            }
            next.extend(loader.scope.named_by(ty));
        }
        Ok(())
    });
    walked.is_ok().then_some(cleared)
}
