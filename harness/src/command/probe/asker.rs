//! Puts a question about a batch to a pool of processes, and has a failure narrowed down to a type.

use std::sync::Mutex;
use std::time::Duration;

use super::death::Death;
use super::health::{Health, IsKnownKiller};
use super::pool::{Exchange, Pace, Pool, Request};
use super::recovery::{BlamedSubject, Recovery};
use super::reply::Reply;
use crate::command::error::Result;
use crate::command::host::emit::{Emitted, TypesToLoad};
use crate::command::stop::{self, lock};
use crate::model::{Outcome, Type, View};

pub(super) const CALL: &str = "call";
/// A type with this many fields takes the slowest runtime a second or two.
const FIELDS_PER_STEP: usize = 10_000;

pub(super) struct Asker<'a> {
    pub health: &'a Health,
    pub deaths: &'a Mutex<Vec<Death>>,
    pub patience: Duration,
    pub is_known_killer: IsKnownKiller<'a>,
}

pub(super) fn question_for(view: View) -> &'static str {
    if view == View::Managed { "managed" } else { "marshalled" }
}

pub(super) fn outcomes(types: &TypesToLoad<'_>, replies: Vec<Reply>) -> Vec<Outcome> {
    let answered = replies.into_iter().zip(types.subjects);
    answered.map(|(reply, ty)| reply.into_outcome(types.scope.fields_of(ty))).collect()
}

/// How long to wait for an answer about these types, before a process counts as hung.
pub(super) fn patience_for(types: &TypesToLoad<'_>, usual: Duration) -> Duration {
    let fields_of = |ty: &Type| types.scope.ancestry(ty).map(|(_, it)| it.fields.len() + it.statics.len()).sum();
    usual.saturating_mul(slowness(types.subjects.iter().map(fields_of).max().unwrap_or(0)))
}

/// A runtime finds a field by going through those before it, so its time for a type grows with the square of their number.
fn slowness(fields: usize) -> u32 {
    ((fields / FIELDS_PER_STEP) as u32).saturating_pow(2).saturating_add(1)
}

impl Asker<'_> {
    pub fn ask(
        &self,
        pool: &Pool,
        question: &str,
        emitted: &Emitted,
        subjects: &[Type],
        fresh: bool,
    ) -> Result<Vec<Reply>> {
        let count = subjects.len();
        if count == 0 {
            return Ok(Vec::new());
        }
        // Calls gain nothing from being made together, and a batch of them can take longer than a hang is waited for.
        let pace = if question == CALL { Pace::OneByOne } else { Pace::Together };
        let request = Request { question, emitted, pace, fresh, patience: self.patience };
        self.health.requested();
        let exchange = pool.exchange(&request, &(0..count).collect::<Vec<usize>>())?;
        if let Some(fault) = &exchange.fault {
            self.health.lost_process(fault);
            return self.recover(pool, request, subjects, exchange);
        }
        if exchange.replies.len() < count {
            stop::check()?;
        }
        self.health.answered(count);
        Ok(exchange.replies)
    }

    fn recover(&self, pool: &Pool, request: Request<'_>, subjects: &[Type], failed: Exchange) -> Result<Vec<Reply>> {
        let mut recovery = Recovery::new(pool, self.health, request, subjects, self.is_known_killer);
        let why_unanswered = match recovery.run(failed) {
            Ok(()) => Health::GAVE_UP.to_owned(),
            // Recovery is slow, so what it has shown is kept.
            Err(error) if error.is_stop() => error.to_string(),
            Err(error) => return Err(error),
        };
        let Recovery { mut replies, blames, has_open_hang, .. } = recovery;
        if has_open_hang.get() {
            let unanswered = subjects.iter().zip(&replies).filter(|(_, reply)| reply.is_none());
            self.health.suspect_of_hang(unanswered.map(|(ty, _)| ty.clone()));
        }
        for BlamedSubject { subject, before, fault } in blames {
            let before = before.into_iter().map(|index| subjects[index].clone()).collect();
            let death = Death { subject: subjects[subject].clone(), before, fault };
            replies[subject] = Some(Reply::Died(Box::new(death.clone())));
            let mut deaths = lock(self.deaths);
            deaths.retain(|earlier| earlier.subject != death.subject);
            deaths.push(death);
        }
        Ok(replies.into_iter().map(|reply| reply.unwrap_or_else(|| Reply::unmeasured(&why_unanswered))).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_type_with_very_many_fields_is_waited_for_longer() {
        assert_eq!([0, 9_999, 10_000, 33_000, 65_535].map(slowness), [1, 1, 2, 10, 37]);
    }
}
