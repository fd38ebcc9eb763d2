//! The host tool's processes, which are kept warm.

use std::sync::Mutex;
use std::time::Duration;

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::command::error::{Error, Result};
use crate::command::launch::with_settings;
use crate::command::process::{Fault, Gate, Server, full_disk};
use crate::command::stop::lock;
use crate::command::toolchain::Program;
use crate::command::toolchain::sdk::{self, BUILD_PATIENCE};

static IDLE: Mutex<Vec<Server>> = Mutex::new(Vec::new());
static GATE: Gate = Gate::new();

/// Starts a process, if none is idle, so that it gets ready while we do something else.
pub fn warm_up() -> Result<()> {
    if lock(&IDLE).is_empty() {
        let server = start()?;
        lock(&IDLE).push(server);
    }
    Ok(())
}

/// Lets this many processes work at once.
pub fn allow(processes: usize) {
    GATE.widen(processes);
}

pub fn shut_down() {
    lock(&IDLE).clear();
}

fn start() -> Result<Server> {
    let sdk = sdk::find()?;
    Server::start(&with_settings(
        sdk.command([Program::Host.build(sdk)?.join("clrlayout-host.dll"), sdk.folder.clone()]),
    ))
}

/// Writing a batch takes well under a second for each megabyte of its request. Users' code may take any time.
fn patience(verb: &str, request: &[u8]) -> Duration {
    if verb.starts_with("emit") { Duration::from_secs(30 + request.len() as u64 / 100_000) } else { BUILD_PATIENCE }
}

pub fn ask<T: DeserializeOwned>(verb: &str, request: &impl Serialize) -> Result<T> {
    let mut message = format!("{verb}\n").into_bytes();
    serde_json::to_writer(&mut message, request).map_err(Error::input)?;
    let (_pass, mut attempts_left) = (GATE.enter(), 2);
    loop {
        let idle = lock(&IDLE).pop();
        let server = idle.map_or_else(start, Ok)?;
        server.send(message.clone());
        let reply = server.receive(patience(verb, &message))?.and_then(|line| {
            serde_json::from_slice::<std::result::Result<T, String>>(&line)
                .map_err(|error| Fault::Rubbish(error.to_string()))
        });
        attempts_left -= 1;
        match reply {
            Ok(reply) => {
                lock(&IDLE).push(server);
                return reply.map_err(|why| full_disk(&why).map_or_else(|| Error::input(&why), Error::unavailable));
            }
            Err(fault) if attempts_left == 0 => {
                return Err(Error::unavailable(format!("the host tool failed to {verb}: {fault}")));
            }
            Err(_) => {}
        }
    }
}
