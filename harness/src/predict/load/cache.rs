//! Keeps an answer for each type, and knows which answers are still being worked out.

use std::hash::{BuildHasher, BuildHasherDefault};
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHasher};

use crate::model::Type;
use crate::predict::failure::Failure;

/// The index grows a page at a time, so that a few questions about a large corpus cost little.
const PAGE: usize = 256;
/// The position of a type that has not been asked about. Real positions count from 1.
const NOWHERE: usize = 0;

pub type LoadResult<T> = Result<Rc<T>, Failure>;

pub enum State<T> {
    NotStarted,
    InProgress,
    Known(LoadResult<T>),
}

pub struct Cache<T> {
    states: Vec<State<T>>,
    /// The position in `states` of each type that is not generic, by the number of its declaration.
    plain: Vec<Option<Box<[usize; PAGE]>>>,
    /// The key is a hash, so that a lookup need not copy the arguments. If it is taken, the next free number is used.
    instantiations: FxHashMap<u64, Instantiation>,
}

struct Instantiation {
    number: usize,
    arguments: Box<[Type]>,
    position: usize,
}

impl<T> Default for Cache<T> {
    fn default() -> Self {
        Self { states: Vec::new(), plain: Vec::new(), instantiations: FxHashMap::default() }
    }
}

impl<T> Cache<T> {
    /// The type's position, and its state until now. If it was not started, it is now in progress.
    pub fn enter(&mut self, number: usize, arguments: &[Type]) -> (usize, State<T>) {
        let next = self.states.len() + 1;
        let entry = if arguments.is_empty() { self.plain_entry(number) } else { self.generic_entry(number, arguments) };
        if *entry == NOWHERE {
            *entry = next;
            self.states.push(State::InProgress);
            return (next, State::NotStarted);
        }
        let position = *entry;
        match &mut self.states[position - 1] {
            State::Known(answer) => (position, State::Known(answer.clone())),
            state => (position, std::mem::replace(state, State::InProgress)),
        }
    }

    /// A [`Failure::Limit`] depends on which type was asked about, so it is not kept.
    pub fn leave(&mut self, position: usize, answer: &LoadResult<T>) {
        self.states[position - 1] = match answer {
            Err(Failure::Limit(_)) => State::NotStarted,
            _ => State::Known(answer.clone()),
        };
    }

    fn plain_entry(&mut self, number: usize) -> &mut usize {
        let page = number / PAGE;
        if self.plain.len() <= page {
            self.plain.resize(page + 1, None);
        }
        &mut self.plain[page].get_or_insert_with(|| Box::new([NOWHERE; PAGE]))[number % PAGE]
    }

    fn generic_key(&self, number: usize, arguments: &[Type]) -> u64 {
        let mut key = BuildHasherDefault::<FxHasher>::default().hash_one((number, arguments));
        while self.instantiations.get(&key).is_some_and(|it| it.number != number || *it.arguments != *arguments) {
            key = key.wrapping_add(1);
        }
        key
    }

    fn generic_entry(&mut self, number: usize, arguments: &[Type]) -> &mut usize {
        let key = self.generic_key(number, arguments);
        let new = || Instantiation { number, arguments: arguments.into(), position: NOWHERE };
        &mut self.instantiations.entry(key).or_insert_with(new).position
    }
}
