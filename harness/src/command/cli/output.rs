//! How a command ends: what it prints, and its exit status.

use std::io::Write;
use std::path::Path;

use serde::Serialize;

use crate::command::console::{self, CYAN, RED, YELLOW, printable};
use crate::command::error::{Error, Result};
use crate::command::report::folder::Folder;
use crate::command::report::release_page::Page;
use crate::command::report::{Report, github, terminal};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    Done = 0,
    Different = 1,
    BadInput = 2,
    Incomplete = 3,
}

pub fn complain(error: &Error) {
    console::say(RED.bold(), "error: ", error);
    if let Some(help) = error.help() {
        console::say(CYAN, "  help: ", help);
    }
}

/// Text for a person, whose colours stay only on a terminal.
pub fn show(text: &str) -> Result<()> {
    Ok(anstream::stdout().lock().write_all(text.as_bytes())?)
}

/// Text for a program.
pub fn print(text: &str) -> Result<()> {
    Ok(std::io::stdout().lock().write_all(text.as_bytes())?)
}

/// In ASCII, which survives a shell that takes it for another encoding, and has nothing that a terminal would act on.
pub fn json_line(value: &impl Serialize) -> Result<String> {
    let json = serde_json::to_string(value).map_err(std::io::Error::from)?;
    if json.bytes().all(|byte| matches!(byte, b' '..=b'~')) {
        return Ok(json + "\n");
    }
    let mut line = String::new();
    for unit in json.encode_utf16() {
        match u8::try_from(unit) {
            Ok(byte @ b' '..=b'~') => line.push(byte.into()),
            _ => line += &format!("\\u{unit:04x}"),
        }
    }
    Ok(line + "\n")
}

/// Notes go with the tables, and stay out of JSON.
pub fn note(text: &str, beside_json: bool) -> Result<()> {
    if beside_json {
        console::warn(text);
        return Ok(());
    }
    show(&format!("{YELLOW}note:{YELLOW:#} {}\n", printable(text)))
}

/// Writes and shows a finished report. It is shown even if it cannot be written, so that nothing is lost.
pub fn conclude(report: &Report, mut folder: Option<Folder>) -> Result<Status> {
    let written = folder.as_mut().map_or(Ok(()), |folder| folder.write(report));
    let place: Option<&Path> = folder.as_ref().filter(|_| written.is_ok()).map(Folder::path);
    let mut text = Page::of(report).map_or_else(|| terminal::render(report, place), |page| page.terminal(place));
    if github::is_running_us() {
        text.insert_str(0, &github::annotations(report));
        github::add_to_step_summary(report);
    }
    match show(&text) {
        // The exit status still tells a reader that left early how the run went.
        Err(Error::Io(error)) if error.kind() == std::io::ErrorKind::BrokenPipe => written,
        shown => written.and(shown),
    }?;
    Ok(match (report.complete, report.has_failures()) {
        (false, _) => Status::Incomplete,
        (true, true) => Status::Different,
        (true, false) => Status::Done,
    })
}
