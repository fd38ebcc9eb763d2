//! A process and all that it starts.

use std::process::{Command, ExitStatus};
use std::time::{Duration, Instant};

use duct::{Expression, Handle, cmd};

use crate::command::error::Result;
use crate::command::stop;

/// It is a group of its own, so that Ctrl-C reaches only us and does not pass for a crash. Dropping it ends it.
pub(super) struct Group(Handle);

impl Group {
    pub fn start(command: &Expression) -> Result<Self> {
        stop::check()?;
        let command = command.before_spawn(|command| {
            lead_new_group(command);
            Ok(())
        });
        Ok(Self(command.unchecked().start()?))
    }

    pub fn status(&self) -> Option<ExitStatus> {
        self.0.try_wait().ok().flatten().map(|output| output.status)
    }

    /// Waits for the end, but no longer than `patience`.
    pub fn wait(&self, patience: Duration) -> Result<Option<ExitStatus>> {
        let start = Instant::now();
        while self.status().is_none() && start.elapsed() < patience {
            stop::check()?;
            std::thread::sleep((start.elapsed() / 20).clamp(Duration::from_millis(1), stop::POLL));
        }
        Ok(self.status())
    }
}

impl Drop for Group {
    fn drop(&mut self) {
        // Until the leader is reaped its id cannot be reused, so the group is still ours.
        if self.status().is_none() {
            for leader in self.0.pids() {
                let _ = command_to_end(leader).stdin_null().stdout_null().stderr_null().unchecked().run();
            }
            let _ = self.0.kill();
            let _ = self.0.wait();
        }
    }
}

#[cfg(unix)]
fn lead_new_group(command: &mut Command) {
    std::os::unix::process::CommandExt::process_group(command, 0);
}

#[cfg(windows)]
fn lead_new_group(command: &mut Command) {
    const CREATE_NEW_PROCESS_GROUP: u32 = 0x200;
    std::os::windows::process::CommandExt::creation_flags(command, CREATE_NEW_PROCESS_GROUP);
}

/// Windows cannot kill a group, but finds the descendants of a process that still runs.
fn command_to_end(leader: u32) -> Expression {
    if cfg!(windows) {
        cmd!("taskkill", "/F", "/T", "/PID", leader.to_string())
    } else {
        cmd!("/bin/sh", "-c", format!("kill -s KILL -- -{leader}"))
    }
}
