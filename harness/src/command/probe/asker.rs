//! Puts a question about a batch to a pool of processes, and has a failure narrowed down to a type.

use std::sync::Mutex;
use std::time::Duration;

use super::death::Death;
use super::health::Health;
use super::pool::{Exchange, Pace, Pool, Request};
use super::recovery::{BlamedSubject, Recovery};
use super::reply::Reply;
use crate::command::error::Result;
use crate::command::host::emit::{Emitted, TypesToLoad};
use crate::command::stop::{self, lock};
use crate::model::{Outcome, Type, View};

pub(super) const CALL: &str = "call";

pub(super) struct Asker<'a> {
    pub health: &'a Health,
    pub deaths: &'a Mutex<Vec<Death>>,
    pub patience: Duration,
}

pub(super) fn question_for(view: View) -> &'static str {
    if view == View::Managed { "managed" } else { "marshalled" }
}

pub(super) fn outcomes(types: &TypesToLoad<'_>, replies: Vec<Reply>) -> Vec<Outcome> {
    let answered = replies.into_iter().zip(types.subjects);
    answered.map(|(reply, ty)| reply.into_outcome(types.scope.fields_of(ty))).collect()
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
        let mut recovery = Recovery::new(pool, self.health, request, subjects);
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
