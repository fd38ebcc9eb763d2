//! Sizes batches by the time that is left, so that a run uses nearly all of it, and the deadline cuts little off.

use std::sync::Mutex;
use std::time::{Duration, Instant};

use crate::command::stop::lock;

/// Before any batch has been timed, one has this fraction of the full size.
const FIRST_FRACTION: u64 = 16;
/// The first types of a run say little about the rest, so a batch is at most this many times as large as the last.
const MOST_GROWTH: u64 = 4;
/// A batch is sized to take this share of the time that is left, since it may be slower than the last.
const SHARE_OF_TIME_LEFT: f64 = 0.5;

#[derive(Clone, Copy)]
struct TimedBatch {
    groups: u64,
    took: Duration,
}

pub struct Budget {
    /// No batch of generated types begins after this.
    end: Option<Instant>,
    last_batch: Mutex<Option<TimedBatch>>,
}

impl Budget {
    pub fn from_now(time: Option<Duration>) -> Self {
        Self { end: time.map(|time| Instant::now() + time), last_batch: Mutex::default() }
    }

    pub fn is_used_up(&self) -> bool {
        self.end.is_some_and(|end| Instant::now() >= end)
    }

    /// How many groups of types the next batch should have, if a full one has `full`.
    pub fn groups_that_fit(&self, full: u64) -> u64 {
        let Some(end) = self.end else { return full };
        groups_that_fit(*lock(&self.last_batch), end.saturating_duration_since(Instant::now()), full)
    }

    pub fn timed<T>(&self, groups: u64, batch: impl FnOnce() -> T) -> T {
        let (start, result) = (Instant::now(), batch());
        *lock(&self.last_batch) = Some(TimedBatch { groups, took: start.elapsed() });
        result
    }
}

fn groups_that_fit(last: Option<TimedBatch>, time_left: Duration, full: u64) -> u64 {
    let groups = last.map_or(full / FIRST_FRACTION, |last| {
        let growth = time_left.mul_f64(SHARE_OF_TIME_LEFT).div_duration_f64(last.took);
        ((last.groups as f64 * growth) as u64).min(last.groups * MOST_GROWTH)
    });
    groups.clamp(1, full)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn after(groups: u64, took: u64, left: u64) -> u64 {
        groups_that_fit(Some(TimedBatch { groups, took: Duration::from_secs(took) }), Duration::from_secs(left), 32)
    }

    #[test]
    fn batches_start_small_grow_to_the_full_size_and_shrink_towards_the_end() {
        assert_eq!(groups_that_fit(None, Duration::from_secs(600), 32), 2);
        assert_eq!([after(2, 1, 600), after(8, 0, 600), after(32, 4, 600)], [8, 32, 32]);
        assert_eq!([after(32, 4, 4), after(16, 2, 1), after(4, 30, 1), after(4, 0, 0)], [16, 4, 1, 1]);
    }
}
