//! Standard error: progress and diagnostics. Also how users' text is made safe to show.

use std::fmt::Display;
use std::io::Write;
use std::sync::Mutex;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use anstyle::{AnsiColor, Style};
use indicatif::{ProgressBar, ProgressStyle};

use crate::command::stop::lock;

pub const BOLD: Style = Style::new().bold();
pub const DIM: Style = Style::new().dimmed();
pub const RED: Style = AnsiColor::Red.on_default();
pub const GREEN: Style = AnsiColor::Green.on_default();
pub const YELLOW: Style = AnsiColor::Yellow.on_default();
pub const CYAN: Style = AnsiColor::Cyan.on_default();

static BAR: Mutex<Option<ProgressBar>> = Mutex::new(None);

/// Text on one line, with whatever could move the cursor or reorder its neighbours written as an escape.
/// So is what would make it a command in the log of a GitHub workflow.
pub fn printable(text: &str) -> String {
    let hidden = |letter: char| {
        letter.is_control()
            || matches!(letter, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}')
    };
    let mut shown = String::with_capacity(text.len());
    for letter in text.chars() {
        if hidden(letter) {
            shown += &format!("\\u{:04x}", u32::from(letter));
        } else {
            shown.push(letter);
        }
    }
    if shown.contains("##[") {
        shown = shown.replace("##[", "##\\u005b");
    }
    if shown.trim_start().starts_with("::") { shown.replacen(':', "\\u003a", 1) } else { shown }
}

/// 1234567 as 1,234,567.
pub fn grouped(number: u64) -> String {
    indicatif::HumanCount(number).to_string()
}

pub fn counted(number: u64, noun: &str) -> String {
    format!("{} {noun}{}", grouped(number), if number == 1 { "" } else { "s" })
}

/// The first `most` items and, as a last one, how many more there are.
pub fn cut_short(items: impl ExactSizeIterator<Item = String>, most: usize) -> impl Iterator<Item = String> {
    let more = items.len().saturating_sub(most) as u64;
    items.take(most).chain((more > 0).then(|| format!("{} more", grouped(more))))
}

/// The first `most` items, and how many more there are, as in "A, B and 5 more".
pub fn first_of(items: &[String], most: usize, joint: &str) -> String {
    let mut shown: Vec<String> = cut_short(items.iter().cloned(), most).collect();
    let more = shown.pop_if(|_| items.len() > most).map(|more| format!(" and {more}"));
    shown.join(joint) + &more.unwrap_or_default()
}

pub fn some_of(names: &[String]) -> String {
    first_of(names, 3, ", ")
}

pub fn say(style: Style, label: &str, message: impl Display) {
    let lines: Vec<String> = message.to_string().lines().map(printable).collect();
    // With standard error closed there is nowhere left to complain.
    let write = || _ = writeln!(anstream::stderr(), "{style}{label}{style:#}{}", lines.join("\n  "));
    match &*lock(&BAR) {
        Some(bar) => bar.suspend(write),
        None => write(),
    }
}

pub fn status(message: impl Display) {
    say(Style::new(), "", message);
}

pub fn warn(message: impl Display) {
    say(YELLOW.bold(), "note: ", message);
}

/// Says what is being done once that has taken a while, and again now and then.
pub fn if_slow<T>(doing: impl Display + Send, work: impl FnOnce() -> T) -> T {
    const FIRST: Duration = Duration::from_secs(3);
    const FURTHER: Duration = Duration::from_secs(10);
    let (at_work, done) = mpsc::channel::<()>();
    std::thread::scope(|scope| {
        scope.spawn(move || {
            let (start, mut wait) = (Instant::now(), FIRST);
            while done.recv_timeout(wait) == Err(RecvTimeoutError::Timeout) {
                status(format_args!("{doing}: {} s so far", start.elapsed().as_secs()));
                wait = FURTHER;
            }
        });
        let _at_work = at_work;
        work()
    })
}

/// A progress bar, which shows only on a terminal and is cleared when it is dropped.
pub struct Progress(ProgressBar);

impl Progress {
    pub fn start(label: &str, total: Option<u64>) -> Self {
        let (bar, template) = match total {
            Some(total) => (ProgressBar::new(total), "{prefix} [{bar:30}] {msg}, {eta} left"),
            None => (ProgressBar::new_spinner(), "{prefix} {msg}, {elapsed}"),
        };
        bar.set_style(ProgressStyle::with_template(template).expect("the template is valid").progress_chars("=> "));
        bar.set_prefix(printable(label));
        *lock(&BAR) = Some(bar.clone());
        Self(bar)
    }

    pub fn advance_to(&self, position: u64, checked: u64, different: u64) {
        self.0.set_message(format!("{} checked, {} different", grouped(checked), grouped(different)));
        self.0.set_position(position);
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.0.finish_and_clear();
        *lock(&BAR) = None;
    }
}
