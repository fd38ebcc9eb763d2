//! The two reasons to drop what we are doing: a signal, and the end of `--time`. Every wait looks here.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use crate::command::error::{Error, Result};

/// How long a wait may go without looking.
pub const POLL: Duration = Duration::from_millis(50);

/// How long the work gets to unwind after a signal.
const LAST_CHANCE: Duration = Duration::from_secs(10);

static INTERRUPTED: AtomicBool = AtomicBool::new(false);
static DEADLINE: Mutex<Option<Instant>> = Mutex::new(None);

/// Turns Ctrl-C and SIGTERM into an error that unwinds the work, so that reports are written and processes ended.
pub fn catch_signals() {
    // Without a handler the signal just ends the process, which is no reason not to start.
    let _ = ctrlc::set_handler(|| {
        // Some work cannot look up, such as a write to a pipe that nobody reads.
        if !INTERRUPTED.swap(true, Ordering::Relaxed) {
            std::thread::spawn(|| {
                std::thread::sleep(LAST_CHANCE);
                std::process::exit(3);
            });
        }
    });
}

pub fn set_deadline(deadline: Option<Instant>) {
    *lock(&DEADLINE) = deadline;
}

pub fn bring_deadline_forward(to: Option<Instant>) {
    let mut deadline = lock(&DEADLINE);
    *deadline = deadline.iter().copied().chain(to).min();
}

pub fn check() -> Result<()> {
    if INTERRUPTED.load(Ordering::Relaxed) {
        Err(Error::Interrupted)
    } else if lock(&DEADLINE).is_some_and(|deadline| Instant::now() >= deadline) {
        Err(Error::OutOfTime)
    } else {
        Ok(())
    }
}

/// Our mutexes guard plain values, which a panic elsewhere cannot leave half-changed.
pub fn lock<T>(mutex: &Mutex<T>) -> std::sync::MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(std::sync::PoisonError::into_inner)
}
