//! The report of `release`, for someone who has two minutes.

mod bug_report;
mod content;
mod heading;
mod html;
mod markdown;
mod terminal;

pub use bug_report::bug_report;
pub use content::Page;
