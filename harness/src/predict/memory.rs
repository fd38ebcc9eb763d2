//! Remembers an answer for each type, and which are being worked out.

use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::shape::Failure;
use crate::model::{Declaration, Type};

pub(super) type Answer<T> = Result<Rc<T>, Failure>;

pub(super) enum State<T> {
    Unknown,
    InProgress,
    Known(Answer<T>),
}

pub(super) struct Memory<T>(RefCell<Tables<T>>);

struct Tables<T> {
    /// A declaration's address is cheaper to hash than its name.
    plain: FxHashMap<*const Declaration, usize>,
    instantiations: FxHashMap<Type, usize>,
    states: Vec<State<T>>,
}

impl<T> Default for Memory<T> {
    fn default() -> Self {
        Self(RefCell::new(Tables {
            plain: FxHashMap::default(),
            instantiations: FxHashMap::default(),
            states: Vec::new(),
        }))
    }
}

impl<T> Memory<T> {
    /// The type's place, and its state until now. If it was unknown, it is now in progress.
    pub fn enter(&self, declaration: &Declaration, ty: &Type) -> (usize, State<T>) {
        let Tables { plain, instantiations, states } = &mut *self.0.borrow_mut();
        let place = match instantiations {
            _ if ty.parts().is_empty() => *plain.entry(declaration).or_insert(states.len()),
            known => known.get(ty).copied().unwrap_or_else(|| *known.entry(ty.clone()).or_insert(states.len())),
        };
        if place == states.len() {
            states.push(State::Unknown);
        }
        match &mut states[place] {
            State::Known(answer) => (place, State::Known(answer.clone())),
            state => (place, std::mem::replace(state, State::InProgress)),
        }
    }

    /// A limit depends on where the type was reached from, so it is not remembered.
    pub fn leave(&self, place: usize, answer: &Answer<T>) {
        let state =
            if matches!(answer, Err(Failure::Limit(_))) { State::Unknown } else { State::Known(answer.clone()) };
        self.0.borrow_mut().states[place] = state;
    }
}
