//! Remembers an answer for each type, and which are being worked out.

use std::cell::RefCell;
use std::hash::{BuildHasher, BuildHasherDefault};
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHasher};

use super::shape::Failure;
use crate::model::Type;

/// Places come a page at a time, so that a predictor that is asked little of a large corpus costs little.
const PAGE: usize = 256;

pub(super) type Answer<T> = Result<Rc<T>, Failure>;

pub(super) enum State<T> {
    Unknown,
    InProgress,
    Known(Answer<T>),
}

pub(super) struct Memory<T>(RefCell<Tables<T>>);

/// A type's place is where its state is, counted from 1. One that was never entered has 0.
struct Tables<T> {
    /// By the declaration's number in the scope.
    plain: Vec<Option<Box<[usize; PAGE]>>>,
    /// By the hash of the declaration's number and the arguments or, where that is taken, by the next free number.
    instantiations: FxHashMap<u64, Instantiation>,
    states: Vec<State<T>>,
}

struct Instantiation {
    number: usize,
    arguments: Box<[Type]>,
    place: usize,
}

impl<T> Default for Memory<T> {
    fn default() -> Self {
        Self(RefCell::new(Tables { plain: Vec::new(), instantiations: FxHashMap::default(), states: Vec::new() }))
    }
}

impl<T> Memory<T> {
    /// The type's place, and its state until now. If it was unknown, it is now in progress.
    pub fn enter(&self, number: usize, arguments: &[Type]) -> (usize, State<T>) {
        let Tables { plain, instantiations, states } = &mut *self.0.borrow_mut();
        let place = if arguments.is_empty() {
            if plain.len() <= number / PAGE {
                plain.resize(number / PAGE + 1, None);
            }
            &mut plain[number / PAGE].get_or_insert_with(|| Box::new([0; PAGE]))[number % PAGE]
        } else {
            let mut key = BuildHasherDefault::<FxHasher>::default().hash_one((number, arguments));
            while instantiations.get(&key).is_some_and(|it| it.number != number || *it.arguments != *arguments) {
                key = key.wrapping_add(1);
            }
            &mut instantiations
                .entry(key)
                .or_insert_with(|| Instantiation { number, arguments: arguments.into(), place: 0 })
                .place
        };
        if *place == 0 {
            states.push(State::Unknown);
            *place = states.len();
        }
        match &mut states[*place - 1] {
            State::Known(answer) => (*place, State::Known(answer.clone())),
            state => (*place, std::mem::replace(state, State::InProgress)),
        }
    }

    /// A limit depends on where the type was reached from, so it is not remembered.
    pub fn leave(&self, place: usize, answer: &Answer<T>) {
        let state =
            if matches!(answer, Err(Failure::Limit(_))) { State::Unknown } else { State::Known(answer.clone()) };
        self.0.borrow_mut().states[place - 1] = state;
    }
}
