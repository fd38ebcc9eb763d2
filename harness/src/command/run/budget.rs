//! Decides, under `--time`, whether there is room for another batch. One that is cut off would leave the run incomplete.

use std::sync::Mutex;
use std::time::{Duration, Instant};

use crate::command::stop::lock;

/// The share of the time by which batches should have ended. The rest is for slow ones, and for shrinking.
const WORKING_SHARE: f64 = 0.9;
/// Where probes crash or hang, a batch can take several times as long as any before it.
const SLOWEST_YET_TO_COME: u32 = 3;

pub struct Budget {
    end: Option<Instant>,
    slowest_batch: Mutex<Duration>,
}

impl Budget {
    pub fn from_now(time: Option<Duration>) -> Self {
        Self { end: time.map(|time| Instant::now() + time.mul_f64(WORKING_SHARE)), slowest_batch: Mutex::default() }
    }

    pub fn has_room(&self) -> bool {
        self.end.is_none_or(|end| Instant::now() + *lock(&self.slowest_batch) * SLOWEST_YET_TO_COME < end)
    }

    pub fn timed<T>(&self, batch: impl FnOnce() -> T) -> T {
        let (start, result) = (Instant::now(), batch());
        let mut slowest = lock(&self.slowest_batch);
        *slowest = start.elapsed().max(*slowest);
        result
    }
}
