//! Runs a program to its end, or keeps one that answers lines with lines.

use std::fs::File;
use std::io::{BufRead, BufReader, Read, Seek, SeekFrom, Write};
use std::process::ExitStatus;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::time::{Duration, Instant};

use duct::Expression;

use super::fault::Fault;
use super::group::Group;
use crate::command::error::{Error, Result};
use crate::command::stop;

/// A line longer than this is rubbish, and is not kept growing.
const LONGEST_LINE: u64 = 1 << 30;
const ERROR_BYTES: u64 = 1 << 16;
/// How a status reads if the process was ended from outside, or by a limit. A shell adds 128 to the signal.
const KILLED: [&str; 8] =
    ["SIGKILL", "SIGTERM", "SIGHUP", "SIGINT", "SIGXFSZ", "SIGXCPU", "exit status: 137", "exit status: 143"];
const FULL_DISK: [&str; 4] =
    ["No space left on device", "Disk quota exceeded", "not enough space on the disk", "File too large"];
const HEADINGS: [&str; 2] = ["Fatal error.", "Process terminated."];

fn read_back(file: &File, most: u64) -> std::io::Result<String> {
    read_from(file, file.metadata()?.len().saturating_sub(most), most)
}

fn read_from(mut file: &File, start: u64, most: u64) -> std::io::Result<String> {
    file.seek(SeekFrom::Start(start))?;
    let mut bytes = Vec::new();
    file.take(most).read_to_end(&mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

pub struct Finished {
    /// Nothing if it was ended for taking too long.
    pub status: Option<ExitStatus>,
    pub output: String,
    pub errors: String,
}

impl Finished {
    pub fn succeeded(&self) -> bool {
        self.status.is_some_and(|status| status.success())
    }

    pub fn last_words(&self) -> String {
        last_words(self.status, &self.errors)
    }

    /// For a program that may complain on either stream.
    pub fn first_complaint(&self) -> String {
        last_words(self.status, &format!("{}\n{}", self.errors, self.output))
    }

    /// Why it failed, if that was the machine's doing and says nothing of what it was given.
    pub fn trouble_of_the_machine(&self) -> Option<String> {
        let status = self.status.filter(|status| !status.success())?.to_string();
        if KILLED.iter().any(|sign| status.contains(sign)) {
            return Some(format!("it was killed ({status})"));
        }
        self.errors.lines().chain(self.output.lines()).find_map(full_disk)
    }
}

/// The cause in words, if a line of some program's errors says that the disk is full.
pub fn full_disk(line: &str) -> Option<String> {
    FULL_DISK.iter().any(|sign| line.contains(sign)).then(|| format!("the disk is full ({})", line.trim()))
}

fn last_words(status: Option<ExitStatus>, errors: &str) -> String {
    let status = status.map_or("no exit status".to_owned(), |status| status.to_string());
    first_words(errors).map_or(status.clone(), |words| format!("{status}; {words}"))
}

/// The start of the first line that says anything. From .NET 10, a runtime gives the cause below a heading.
pub fn first_words(errors: &str) -> Option<String> {
    let mut lines = errors.lines().map(str::trim).filter(|line| line.chars().any(char::is_alphabetic));
    let first = lines.next()?;
    let cause = lines.next().filter(|_| HEADINGS.contains(&first));
    let words = cause.map_or(first.to_owned(), |cause| format!("{first} {cause}"));
    Some(words.chars().take(300).collect())
}

/// Runs a command to its end. Its output goes to files, since what it leaves running would hold a pipe open.
pub fn run(command: &Expression, patience: Duration) -> Result<Finished> {
    let (output, errors) = (tempfile::tempfile()?, tempfile::tempfile()?);
    let redirected = command.stdin_null().stdout_file(output.try_clone()?).stderr_file(errors.try_clone()?);
    let status = Group::start(&redirected)?.wait(patience)?;
    Ok(Finished { status, output: read_back(&output, LONGEST_LINE)?, errors: read_back(&errors, ERROR_BYTES)? })
}

/// Makes up to three attempts at starting something, a second apart, and gives the first error if all fail.
pub fn with_retries<T>(start: impl Fn() -> Result<T>) -> Result<T> {
    let again = |error: Error| {
        stop::check()?;
        std::thread::sleep(Duration::from_secs(1));
        start().map_err(|_| error)
    };
    start().or_else(again).or_else(again)
}

/// A process that answers lines with lines. Threads do the writing and the reading, so that neither can block us.
pub struct Server {
    group: Group,
    requests: Sender<Vec<u8>>,
    lines: Receiver<Vec<u8>>,
    errors: File,
}

impl Server {
    pub fn start(command: &Expression) -> Result<Self> {
        let ((its_input, mut input), (output, its_output)) = (std::io::pipe()?, std::io::pipe()?);
        let errors = tempfile::tempfile()?;
        let group =
            Group::start(&command.stdin_file(its_input).stdout_file(its_output).stderr_file(errors.try_clone()?))?;
        let (requests, to_write) = mpsc::channel::<Vec<u8>>();
        std::thread::spawn(move || to_write.into_iter().try_for_each(|request| input.write_all(&request)));
        let (read, lines) = mpsc::sync_channel(1);
        std::thread::spawn(move || {
            let mut output = BufReader::with_capacity(1 << 16, output);
            loop {
                let mut line = Vec::new();
                let length = output.by_ref().take(LONGEST_LINE).read_until(b'\n', &mut line).unwrap_or(0);
                if length == 0 || read.send(line).is_err() {
                    break;
                }
            }
        });
        Ok(Self { group, requests, lines, errors })
    }

    /// A process that is gone shows when the answer is awaited.
    pub fn send(&self, mut request: Vec<u8>) {
        request.push(b'\n');
        let _ = self.requests.send(request);
    }

    pub fn receive(&self, patience: Duration) -> Result<std::result::Result<Vec<u8>, Fault>> {
        let start = Instant::now();
        loop {
            stop::check()?;
            match self.lines.recv_timeout(stop::POLL) {
                Ok(line) => return Ok(Ok(line)),
                Err(RecvTimeoutError::Timeout) if self.group.status().is_none() && start.elapsed() < patience => {}
                Err(RecvTimeoutError::Timeout) if self.group.status().is_none() => {
                    return Ok(Err(Fault::Silent(patience)));
                }
                Err(_) => {
                    // It may have answered and ended since the wait gave up.
                    if let Ok(line) = self.lines.recv_timeout(stop::POLL) {
                        return Ok(Ok(line));
                    }
                    let status = self.group.wait(Duration::from_secs(1))?;
                    // The cause comes before the stack trace, which can be very long.
                    return Ok(Err(Fault::Died(last_words(status, &read_from(&self.errors, 0, ERROR_BYTES)?))));
                }
            }
        }
    }
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    fn trouble(script: &str) -> Option<String> {
        run(&duct::cmd!("bash", "-c", script), Duration::from_secs(60)).unwrap().trouble_of_the_machine()
    }

    #[test]
    fn the_cause_below_a_heading_is_kept() {
        let words = |errors| first_words(errors).unwrap();
        assert_eq!(words("Fatal error.\r\nInternal CLR error.\r\n   at Main()"), "Fatal error. Internal CLR error.");
        assert_eq!(words("Fatal error. Internal CLR error.\n   at Main()"), "Fatal error. Internal CLR error.");
        assert_eq!(words("\nFatal error.\n"), "Fatal error.");
    }

    #[test]
    fn being_killed_and_a_full_disk_are_the_machines_doing_and_a_crash_is_not() {
        assert_eq!(trouble("kill -KILL $$").unwrap(), "it was killed (signal: 9 (SIGKILL))");
        assert!(trouble("LC_ALL=C; echo code >/dev/full").unwrap().starts_with("the disk is full"));
        assert_eq!(
            [trouble("kill -SEGV $$"), trouble("echo bad type >&2; exit 1"), trouble("true")],
            [None, None, None]
        );
    }
}
