//! Decides, under `--time`, whether there is room for another batch. One that is cut off would leave the run incomplete.

use std::sync::Mutex;
use std::time::{Duration, Instant};

use crate::command::error::Error;
use crate::command::stop::{self, lock};

/// The share of the time by which batches should have ended. The rest is for slow ones, and for shrinking.
const WORKING_SHARE: f64 = 0.9;
/// Where probes crash or hang, a batch can take several times as long as any before it.
const SLOWEST_YET_TO_COME: u32 = 3;

pub struct Budget {
    end: Option<Instant>,
    slowest_batch: Mutex<Duration>,
    /// A batch that the deadline cuts off is left out, and does not leave the run incomplete.
    may_cut_off: bool,
}

impl Budget {
    pub fn from_now(time: Option<Duration>) -> Self {
        let end = time.map(|time| Instant::now() + time.mul_f64(WORKING_SHARE));
        Self { end, slowest_batch: Mutex::default(), may_cut_off: false }
    }

    /// It starts batches for three quarters of the time, however slow they are, and leaves the rest for shrinking.
    pub fn cutting_off_after(time: Duration) -> Self {
        Self { end: Some(Instant::now() + time * 3 / 4), slowest_batch: Mutex::default(), may_cut_off: true }
    }

    pub fn has_cut_off(&self) -> bool {
        self.may_cut_off && matches!(stop::check(), Err(Error::OutOfTime))
    }

    pub fn has_room(&self) -> bool {
        let needed = if self.may_cut_off { Duration::ZERO } else { *lock(&self.slowest_batch) * SLOWEST_YET_TO_COME };
        self.end.is_none_or(|end| Instant::now() + needed < end)
    }

    pub fn timed<T>(&self, batch: impl FnOnce() -> T) -> T {
        let (start, result) = (Instant::now(), batch());
        let mut slowest = lock(&self.slowest_batch);
        *slowest = start.elapsed().max(*slowest);
        result
    }
}
