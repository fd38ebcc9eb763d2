//! The two ways to go through all that some types lead to. Each comes to every item once, and so ends at a cycle.
//!
//! Both take a function that is given an item, and adds those that it leads to. They go only as far as they are asked to.

use std::collections::VecDeque;
use std::hash::Hash;

use rustc_hash::FxHashSet;

use super::limits;
use super::types::Type;

/// Goes on with the item that was added last.
pub fn depth_first<T: Clone + Eq + Hash>(
    starts: impl IntoIterator<Item = T>,
    mut add_next: impl FnMut(&T, &mut Vec<T>),
) -> impl Iterator<Item = T> {
    let (mut pending, mut seen) = (Vec::from_iter(starts), FxHashSet::default());
    std::iter::from_fn(move || {
        let item = std::iter::from_fn(|| pending.pop()).find(|item| seen.insert(item.clone()))?;
        add_next(&item, &mut pending);
        Some(item)
    })
}

/// Goes on with the item that was added first, so that a walk which is cut short has the nearest ones.
pub fn nearest_first<T: Clone + Eq + Hash>(
    starts: impl IntoIterator<Item = T>,
    mut add_next: impl FnMut(&T, &mut VecDeque<T>),
) -> impl Iterator<Item = T> {
    let (mut pending, mut seen) = (VecDeque::from_iter(starts), FxHashSet::default());
    std::iter::from_fn(move || {
        let item = std::iter::from_fn(|| pending.pop_front()).find(|item| seen.insert(item.clone()))?;
        add_next(&item, &mut pending);
        Some(item)
    })
}

/// [`depth_first`], for a step that can fail. The first failure ends the walk.
pub fn try_depth_first<T: Clone + Eq + Hash, E>(
    starts: impl IntoIterator<Item = T>,
    mut add_next: impl FnMut(&T, &mut Vec<T>) -> Result<(), E>,
) -> Result<Vec<T>, E> {
    let mut result = Ok(());
    let visited = depth_first(starts, |item, next| {
        result = add_next(item, next);
        if result.is_err() {
            next.clear();
        }
    });
    let visited = visited.collect();
    result.map(|()| visited)
}

/// [`depth_first`] over instantiations. Generics can expand for ever, so it ends at our limits.
pub fn within_limits(
    starts: impl IntoIterator<Item = Type>,
    add_next: impl FnMut(&Type, &mut Vec<Type>),
) -> impl Iterator<Item = Type> {
    depth_first(starts, add_next).enumerate().map_while(|(seen, ty)| limits::allow_search(&ty, seen).then_some(ty))
}

/// [`nearest_first`] over instantiations, from `start` on. Generics can expand for ever, so it stops at a limit.
pub fn nearest_types(start: &Type, neighbours: impl Fn(&Type) -> Vec<Type>) -> Vec<Type> {
    const MOST_TYPES: usize = 2_000;
    const MOST_PARTS: usize = 100;
    let is_small = |ty: &Type| ty.count_parts() < MOST_PARTS;
    let found = nearest_first([start.clone()], |ty, next| next.extend(neighbours(ty).into_iter().filter(is_small)));
    found.take(MOST_TYPES).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn children(number: u8) -> [u8; 2] {
        [2 * number % 7, (2 * number + 1) % 7]
    }

    #[test]
    fn each_walk_comes_to_every_item_once_in_its_own_order() {
        let deep: Vec<u8> = depth_first([1], |&it, next| next.extend(children(it))).collect();
        let near: Vec<u8> = nearest_first([1], |&it, next| next.extend(children(it))).collect();
        assert_eq!((deep, near), (vec![1, 3, 0, 6, 5, 4, 2], vec![1, 2, 3, 4, 5, 6, 0]));
    }

    #[test]
    fn a_failure_ends_a_walk() {
        let mut visited = Vec::new();
        let result = try_depth_first([1], |&it, next| {
            visited.push(it);
            next.extend(children(it));
            if it == 0 { Err("zero") } else { Ok(()) }
        });
        assert_eq!((result, visited), (Err("zero"), vec![1, 3, 0]));
    }
}
