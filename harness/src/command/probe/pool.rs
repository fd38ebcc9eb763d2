//! One runtime's probe processes, which are kept warm, and replaced when they fail or grow old.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use itertools::Itertools;

use super::identity::Identity;
use super::reply::Reply;
use crate::command::error::{Error, Result};
use crate::command::host::emit::Emitted;
use crate::command::launch::Launcher;
use crate::command::process::Gate;
use crate::command::process::{Fault, Server, first_words, with_retries};
use crate::command::stop::lock;

/// A runtime never unloads a type, so a process is replaced after this many.
const TYPES_PER_PROCESS: usize = 120_000;
const START_PATIENCE: Duration = Duration::from_secs(180);

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Pace {
    /// All are loaded and then measured together, which is fast.
    Together,
    /// Each is answered before the next is loaded, which shows where a process dies.
    OneByOne,
}

/// A question about a batch, and how to put it.
#[derive(Clone, Copy)]
pub(super) struct Request<'a> {
    pub question: &'a str,
    pub emitted: &'a Emitted,
    pub pace: Pace,
    /// Only a process that has been asked nothing else will do.
    pub fresh: bool,
    pub patience: Duration,
}

/// What one process said, and how it failed if it did not say all.
pub(super) struct Exchange {
    pub replies: Vec<Reply>,
    pub fault: Option<Fault>,
}

struct Worker {
    server: Server,
    types: usize,
    registered: usize,
}

pub(super) struct Pool {
    /// The lines that tell a process where the user's assemblies are.
    registrations: Mutex<Vec<String>>,
    gate: Gate,
    idle: Mutex<Vec<Worker>>,
    /// Processes that are done with, and can restart their runtimes.
    spent: Mutex<Vec<Server>>,
    // Last, so that Wine's server is stopped after the processes.
    launcher: Arc<Launcher>,
}

impl Pool {
    /// Starts the first process, which says what it runs on.
    pub fn start(launcher: Arc<Launcher>) -> Result<(Self, Identity)> {
        let (worker, identity) = spawn(&launcher)?;
        let (idle, spent) = (Mutex::new(vec![worker]), Mutex::default());
        Ok((Self { registrations: Mutex::default(), gate: Gate::new(), idle, spent, launcher }, identity))
    }

    /// Lets this many processes work at once.
    pub fn allow(&self, processes: usize) {
        self.gate.widen(processes);
    }

    pub fn can_lose_exceptions(&self) -> bool {
        self.launcher.can_lose_exceptions
    }

    pub fn register(&self, assembly: &str, path: &str) {
        let escape =
            |text: &str| text.replace('%', "%25").replace('\t', "%09").replace('\n', "%0A").replace('\r', "%0D");
        let path = self.launcher.path_for_probe(path);
        lock(&self.registrations).push(format!("register\t{}\t{}", escape(assembly), escape(&path)));
    }

    /// Asks one process about the batch's subjects with these indices, in this order.
    pub fn exchange(&self, request: &Request<'_>, subjects: &[usize]) -> Result<Exchange> {
        let Request { question, emitted, pace, fresh, patience } = *request;
        let _pass = self.gate.enter();
        let mut worker = self.take_worker(fresh)?;
        let (mode, lines, per_line) = match pace {
            Pace::Together => ("all", 1, subjects.len()),
            Pace::OneByOne => ("each", subjects.len(), 1),
        };
        let tokens = subjects.iter().flat_map(|index| &emitted.tokens[2 * index..2 * index + 2]);
        worker.server.send(format!("{question}\t{mode}\t{}\t{}", tokens.format(","), emitted.images.join(",")).into());

        let mut replies = Vec::with_capacity(subjects.len());
        for _ in 0..lines {
            let line = match receive(&worker.server, patience) {
                Ok(line) => line,
                // What was said before the run was stopped is kept. The caller sees that some replies are lacking.
                Err(error) if error.is_stop() && !replies.is_empty() => return Ok(Exchange { replies, fault: None }),
                Err(error) => return Err(error),
            };
            match line.and_then(|line| parse(&line, per_line)) {
                Ok(Said::Replies(parsed)) => replies.extend(parsed),
                Ok(Said::Death(words)) => {
                    self.retire(worker);
                    return Ok(Exchange { replies, fault: Some(Fault::Died(words)) });
                }
                Err(fault) => return Ok(Exchange { replies, fault: Some(fault) }),
            }
        }
        worker.types += subjects.len();
        // A type that is asked alone may have spoiled its process.
        let is_wanted = !fresh || (subjects.len() > 1 && lock(&self.idle).is_empty());
        if is_wanted && worker.types < TYPES_PER_PROCESS {
            lock(&self.idle).push(worker);
        } else {
            self.retire(worker);
        }
        Ok(Exchange { replies, fault: None })
    }

    /// Runs a program in a process of its own, and gives what it prints. `image` is as in [`Emitted::images`].
    pub fn run(&self, image: &str, patience: Duration) -> Result<std::result::Result<String, Fault>> {
        let _pass = self.gate.enter();
        let worker = self.take_worker(true)?;
        worker.server.send(format!("run\t{image}").into());
        let printed = |line: Vec<u8>| {
            serde_json::from_slice(&line).map_err(|_| death_in(&line).map_or(Fault::rubbish(&line), Fault::Died))
        };
        Ok(receive(&worker.server, patience)?.and_then(printed))
    }

    fn take_worker(&self, fresh: bool) -> Result<Worker> {
        let warm = if fresh { None } else { lock(&self.idle).pop() };
        let mut worker = match warm {
            Some(worker) => worker,
            None => self.new_worker()?,
        };
        for line in lock(&self.registrations).iter().skip(worker.registered) {
            worker.server.send(line.clone().into());
            worker.registered += 1;
        }
        Ok(worker)
    }

    fn new_worker(&self) -> Result<Worker> {
        let spent = lock(&self.spent).pop();
        let restarted = spent.and_then(|server| {
            server.send(b"restart".into());
            greet(server).ok()
        });
        Ok(restarted.map_or_else(|| spawn(&self.launcher), Ok)?.0)
    }

    fn retire(&self, worker: Worker) {
        if self.launcher.can_restart {
            lock(&self.spent).push(worker.server);
        }
    }
}

/// Mono 6.8 reports a crash among the replies: a blank line, a heading, and then the signal that it got.
fn receive(server: &Server, patience: Duration) -> Result<std::result::Result<Vec<u8>, Fault>> {
    const LINES_TO_SIGNAL: usize = 4;
    let first = server.receive(patience)?;
    if first.as_ref().is_ok_and(|line| line.trim_ascii().is_empty()) {
        for _ in 0..LINES_TO_SIGNAL {
            let Ok(line) = server.receive(patience)? else { break };
            if let Some((signal, _)) = String::from_utf8_lossy(&line).split_once(" while executing native code") {
                return Ok(Err(Fault::Died(signal.to_owned())));
            }
        }
    }
    Ok(first)
}

enum Said {
    Replies(Vec<Reply>),
    /// The last words of a runtime whose process lives on.
    Death(String),
}

fn parse(line: &[u8], count: usize) -> std::result::Result<Said, Fault> {
    match serde_json::from_slice::<Vec<Reply>>(line) {
        Ok(replies) if replies.len() == count => Ok(Said::Replies(replies)),
        _ => death_in(line).map(Said::Death).ok_or_else(|| Fault::rubbish(line)),
    }
}

fn death_in(line: &[u8]) -> Option<String> {
    let notice: serde_json::Value = serde_json::from_slice(line).ok()?;
    first_words(notice["died"].as_str()?)
}

/// A failure is worth another try: Wine can fail just after a crash, and now and then by chance.
fn spawn(launcher: &Launcher) -> Result<(Worker, Identity)> {
    with_retries(|| spawn_once(launcher))
}

fn spawn_once(launcher: &Launcher) -> Result<(Worker, Identity)> {
    greet(Server::start(&launcher.command).map_err(|error| if error.is_stop() { error } else { not_started(&error) })?)
}

fn greet(server: Server) -> Result<(Worker, Identity)> {
    server.send(b"identify".into());
    let identity = server
        .receive(START_PATIENCE)?
        .and_then(|line| serde_json::from_slice(&line).map_err(|_| Fault::rubbish(&line)));
    Ok((Worker { server, types: 0, registered: 0 }, identity.map_err(|fault| not_started(&fault))?))
}

fn not_started(why: &dyn std::fmt::Display) -> Error {
    Error::unavailable(format!("the probe did not start: {why}"))
}
