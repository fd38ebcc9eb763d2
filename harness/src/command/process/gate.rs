//! Bounds how many processes of one kind are at work, and so how many there are.

use std::sync::{Condvar, Mutex, PoisonError};

use crate::command::stop::lock;

pub struct Gate {
    places: Mutex<Places>,
    freed: Condvar,
}

struct Places {
    all: usize,
    taken: usize,
}

/// A place, which is freed when this is dropped.
pub struct Pass<'a>(&'a Gate);

impl Gate {
    /// With one place.
    pub const fn new() -> Self {
        Self { places: Mutex::new(Places { all: 1, taken: 0 }), freed: Condvar::new() }
    }

    pub fn widen(&self, places: usize) {
        lock(&self.places).all = places;
    }

    /// The wait need not look for a signal: those who hold the places do, and then leave.
    pub fn enter(&self) -> Pass<'_> {
        let waited = self.freed.wait_while(lock(&self.places), |places| places.taken >= places.all);
        waited.unwrap_or_else(PoisonError::into_inner).taken += 1;
        Pass(self)
    }
}

impl Drop for Pass<'_> {
    fn drop(&mut self) {
        lock(&self.0.places).taken -= 1;
        self.0.freed.notify_one();
    }
}
