//! Decides when a process that keeps failing is no longer worth restarting.

use std::sync::Mutex;

use crate::command::process::Fault;
use crate::command::stop::lock;

/// What a run puts up with from the start, and in a row. Each hundred answers earn one more.
const PATIENCE: usize = 150;
const PATIENCE_IN_A_ROW: usize = 30;
/// A hang costs as much time as this many crashes.
const HANG: usize = 6;

#[derive(Debug, Default)]
pub struct Health(Mutex<Counts>);

/// How many processes had to be replaced, whether or not a type was then blamed.
#[derive(Clone, Copy, Debug, Default)]
pub struct Losses {
    pub timeouts: u64,
    pub crashes: u64,
}

#[derive(Debug, Default)]
struct Counts {
    losses: Losses,
    unexplained: Option<Fault>,
    answers: usize,
    failures: usize,
    in_a_row: usize,
    gave_up: bool,
    forgiving: bool,
}

impl Health {
    pub const GAVE_UP: &str = "it kept dying, so it was asked no more";

    pub fn answered(&self, types: usize) {
        let mut counts = lock(&self.0);
        counts.answers += types;
        if types > 0 {
            counts.in_a_row = 0;
        }
    }

    /// A process has answered, even if only what another had before.
    pub fn showed_life(&self) {
        lock(&self.0).in_a_row = 0;
    }

    pub fn lost_process(&self, fault: &Fault) {
        let mut counts = lock(&self.0);
        match fault {
            _ if counts.forgiving => {}
            Fault::Silent(_) => counts.losses.timeouts += 1,
            _ => counts.losses.crashes += 1,
        }
    }

    pub fn losses(&self) -> Losses {
        lock(&self.0).losses
    }

    /// A process has failed, and new ones did not, or not reliably.
    pub fn unexplained(&self, fault: &Fault) {
        let mut counts = lock(&self.0);
        if !counts.forgiving && counts.unexplained.is_none() {
            counts.unexplained = Some(fault.clone());
        }
    }

    pub fn first_unexplained(&self) -> Option<Fault> {
        lock(&self.0).unexplained.clone()
    }

    /// A type has been blamed.
    pub fn failed(&self, fault: &Fault) {
        let mut counts = lock(&self.0);
        if !counts.forgiving {
            let cost = if matches!(fault, Fault::Silent(_)) { HANG } else { 1 };
            counts.failures += cost;
            counts.in_a_row += cost;
            counts.gave_up |= counts.in_a_row > PATIENCE_IN_A_ROW || counts.failures > PATIENCE + counts.answers / 100;
        }
    }

    /// Shrinking a crash causes more of them on purpose, and those are not held against the runtime.
    pub fn forgive(&self, forgiving: bool) {
        lock(&self.0).forgiving = forgiving;
    }

    pub fn has_given_up(&self) -> bool {
        lock(&self.0).gave_up
    }
}
