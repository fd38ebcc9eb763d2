//! After a process has failed on a batch: finds the types and the order that make it fail, and gets the other answers.

use std::cell::Cell;
use std::time::{Duration, Instant};

use super::health::{Health, IsKnownKiller};
use super::pool::{Exchange, Pace, Pool, Request};
use super::reply::Reply;
use crate::command::error::Result;
use crate::command::process::Fault;
use crate::command::stop;
use crate::model::Type;

/// Each trial of an order costs a process, so reducing one ends after this many, or this long.
const MOST_TRIALS: usize = 64;
const LONGEST_REDUCTION: Duration = Duration::from_secs(30);
/// Some types kill a process only now and then. An order is believed once it has made the difference this many times.
const CONFIRMATIONS: usize = 3;
/// Once a runtime is known to die at random, a type is blamed only for this many further deaths in a row.
const CONFIRMATIONS_AMONG_STRAYS: usize = 6;
/// A short run has too few requests to show how often a runtime dies, so its first stray death is followed by these.
const SAMPLES: usize = 20;

/// Subjects go by their indices in the batch.
pub(super) struct BlamedSubject {
    pub subject: usize,
    /// Those that a new process must load first, in order, for it to fail.
    pub before: Vec<usize>,
    pub fault: Fault,
}

pub(super) struct Recovery<'a> {
    pool: &'a Pool,
    health: &'a Health,
    request: Request<'a>,
    types: &'a [Type],
    is_known_killer: IsKnownKiller<'a>,
    /// One for each subject. A subject that is blamed has none.
    pub replies: Vec<Option<Reply>>,
    pub blames: Vec<BlamedSubject>,
    /// A process has hung, and why is not settled yet.
    pub has_open_hang: Cell<bool>,
}

impl<'a> Recovery<'a> {
    pub fn new(
        pool: &'a Pool,
        health: &'a Health,
        request: Request<'a>,
        types: &'a [Type],
        is_known_killer: IsKnownKiller<'a>,
    ) -> Self {
        let replies = std::iter::repeat_with(|| None).take(types.len()).collect();
        Self {
            pool,
            health,
            request,
            types,
            is_known_killer,
            replies,
            blames: Vec::new(),
            has_open_hang: Cell::new(false),
        }
    }

    /// `failed` is what came of asking about the whole batch. After an error, what has been found so far stands.
    pub fn run(&mut self, failed: Exchange) -> Result<()> {
        let was_alone = self.request.fresh && self.types.len() == 1;
        if let Some(fault) = failed.fault.clone().filter(|fault| was_alone && fault.is_never_chance()) {
            return self.blame_alone(0, fault).map(drop);
        }
        self.has_open_hang.set(matches!(failed.fault, Some(Fault::Silent(_))));
        self.answer_all(failed)?;
        if self.health.wants_samples() { self.sample_deaths() } else { Ok(()) }
    }

    /// Asks again about subjects that have been answered, and so are not to blame.
    fn sample_deaths(&self) -> Result<()> {
        let answered = (0..self.replies.len()).filter(|&subject| self.replies[subject].is_some());
        for subject in answered.cycle().take(SAMPLES).take_while(|_| self.health.random_deaths().is_none()) {
            self.health.requested();
            self.ask(Pace::Together, &[subject])?.fault.inspect(|fault| self.unexplained(fault, &[subject]));
        }
        Ok(())
    }

    fn answer_all(&mut self, mut exchange: Exchange) -> Result<()> {
        let mut left: Vec<usize> = (0..self.replies.len()).collect();
        loop {
            let answered = exchange.replies.len();
            self.keep(&left, exchange.replies);
            let Some(fault) = exchange.fault else { return Ok(()) };
            left = match self.request.pace {
                Pace::Together => self.investigate(&left, &fault)?,
                Pace::OneByOne => {
                    self.try_again(Pace::OneByOne, &left[..answered], left[answered], fault)?;
                    left.split_off(answered + 1)
                }
            };
            self.has_open_hang.set(false);
            if left.is_empty() || self.health.has_given_up() {
                return Ok(());
            }
            exchange = self.ask(self.request.pace, &left)?;
        }
    }

    /// Looks for the first cause of a fault among `subjects`. Returns those that are still to be asked together.
    fn investigate(&mut self, subjects: &[usize], fault: &Fault) -> Result<Vec<usize>> {
        let started = Instant::now();
        let exchange = self.ask(Pace::OneByOne, subjects)?;
        let answered = exchange.replies.len();
        self.keep(subjects, exchange.replies);
        if let Some(fault) = exchange.fault {
            self.narrow(Pace::OneByOne, &subjects[..answered], subjects[answered], fault)?;
            return Ok(subjects[answered + 1..].to_vec());
        }

        stop::check()?;

        // A batch that is merely slow must not pass for one that hangs.
        self.request.patience += 2 * started.elapsed();
        let Some((last, fault)) = self.shortest_failing_start(subjects)? else {
            self.unexplained(fault, subjects);
            return Ok(Vec::new());
        };
        if !self.narrow(Pace::Together, &subjects[..last], subjects[last], fault)? {
            return Ok(Vec::new());
        }
        Ok([&subjects[..last], &subjects[last + 1..]].concat())
    }

    /// The position of the subject that ends the shortest start of the list which fails when asked together.
    fn shortest_failing_start(&self, subjects: &[usize]) -> Result<Option<(usize, Fault)>> {
        let Some(mut fault) = self.ask(Pace::Together, subjects)?.fault else { return Ok(None) };
        let (mut passes, mut fails) = (0, subjects.len());
        while fails - passes > 1 {
            let middle = passes.midpoint(fails);
            match self.ask(Pace::Together, &subjects[..middle])?.fault {
                Some(again) => (fails, fault) = (middle, again),
                None => passes = middle,
            }
        }
        Ok(Some((fails - 1, fault)))
    }

    /// A new process has failed on `subject` after `before`. Says whether the subject is blamed for that.
    fn narrow(&mut self, pace: Pace, before: &[usize], subject: usize, fault: Fault) -> Result<bool> {
        if before.is_empty() { self.blame_alone(subject, fault) } else { self.try_again(pace, before, subject, fault) }
    }

    /// The same for any process, which may have been asked other things first.
    fn try_again(&mut self, pace: Pace, before: &[usize], subject: usize, fault: Fault) -> Result<bool> {
        let alone = self.ask(Pace::OneByOne, &[subject])?;
        if let Some(fault) = alone.fault {
            return self.blame_alone(subject, fault);
        }
        let may_be_lost_exception = self.pool.can_lose_exceptions() && matches!(alone.replies[..], [Reply::Refused(_)]);
        if !before.is_empty() && !may_be_lost_exception && self.fails_after(pace, before, subject)? {
            let before = self.reduce(pace, before, subject)?;
            if self.confirm(pace, &before, subject)? {
                self.blame(BlamedSubject { subject, before, fault });
                return Ok(true);
            }
        }
        self.unexplained(&fault, &[before, &[subject]].concat());
        self.keep(&[subject], alone.replies);
        Ok(false)
    }

    /// A new process has failed on `subject` alone. Says whether the subject is blamed for that.
    fn blame_alone(&mut self, subject: usize, fault: Fault) -> Result<bool> {
        let may_be_stray = self.health.random_deaths().is_some() && !matches!(fault, Fault::Silent(_));
        for _ in 0..if may_be_stray { CONFIRMATIONS_AMONG_STRAYS } else { 0 } {
            let again = self.ask(Pace::OneByOne, &[subject])?;
            if again.fault.is_none() {
                self.unexplained(&fault, &[subject]);
                self.keep(&[subject], again.replies);
                return Ok(false);
            }
        }
        self.blame(BlamedSubject { subject, before: Vec::new(), fault });
        Ok(true)
    }

    /// Drops ever smaller runs of `before`, for as long as the process still fails without them.
    fn reduce(&self, pace: Pace, before: &[usize], subject: usize) -> Result<Vec<usize>> {
        let (mut before, mut trials, started) = (before.to_vec(), 0, Instant::now());
        let mut run = before.len();
        while run > 1 {
            run = run.div_ceil(2);
            let mut start = 0;
            while start < before.len() {
                if trials == MOST_TRIALS || started.elapsed() > LONGEST_REDUCTION {
                    return Ok(before);
                }
                trials += 1;
                let end = before.len().min(start + run);
                let fewer = [&before[..start], &before[end..]].concat();
                // The subject is known to be fine alone.
                if !fewer.is_empty() && self.fails_after(pace, &fewer, subject)? {
                    before = fewer;
                } else {
                    start = end;
                }
            }
        }
        Ok(before)
    }

    /// Whether the process fails every time with both, and never with only one of the two.
    fn confirm(&self, pace: Pace, before: &[usize], subject: usize) -> Result<bool> {
        for _ in 0..CONFIRMATIONS {
            if !self.fails_after(pace, before, subject)?
                || self.ask(pace, before)?.fault.is_some()
                || self.fails_after(pace, &[], subject)?
            {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn fails_after(&self, pace: Pace, before: &[usize], subject: usize) -> Result<bool> {
        let exchange = self.ask(pace, &[before, &[subject]].concat())?;
        let reached_it = pace == Pace::Together || exchange.replies.len() == before.len();
        Ok(exchange.fault.is_some() && reached_it)
    }

    fn ask(&self, pace: Pace, subjects: &[usize]) -> Result<Exchange> {
        let exchange = self.pool.exchange(&Request { pace, fresh: true, ..self.request }, subjects)?;
        if let Some(fault) = &exchange.fault {
            self.health.lost_process(fault);
            self.has_open_hang.set(self.has_open_hang.get() || matches!(fault, Fault::Silent(_)));
        }
        Ok(exchange)
    }

    fn keep(&mut self, subjects: &[usize], replies: Vec<Reply>) {
        if !replies.is_empty() {
            self.health.showed_life();
        }
        let mut new = 0;
        for (&subject, reply) in subjects.iter().zip(replies) {
            new += usize::from(self.replies[subject].replace(reply).is_none());
        }
        self.health.answered(new);
    }

    fn unexplained(&self, fault: &Fault, subjects: &[usize]) {
        self.health.unexplained(fault, subjects.iter().map(|&subject| self.types[subject].clone()).collect());
    }

    fn blame(&mut self, blame: BlamedSubject) {
        // A hang takes too long to be put up with, whatever its cause.
        if matches!(blame.fault, Fault::Silent(_)) || !(self.is_known_killer)(&self.types[blame.subject]) {
            self.health.failed(&blame.fault);
        }
        self.replies[blame.subject] = None;
        self.blames.push(blame);
    }
}
