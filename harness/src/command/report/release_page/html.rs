//! The page as `report.html`.

use minijinja::{Value, context};

use super::content::{Entry, Page, Section};
use crate::command::report::html::{fill, layouts};

impl Page<'_> {
    pub fn html(&self) -> String {
        let entry = |entry: &Entry<'_>| {
            context! { text => entry, it => entry.finding, layouts => entry.finding.layouts_of_repro().map(layouts) }
        };
        let section = |it: &Section<'_>| {
            context! { title => it.title, remarks => it.remarks, entries => it.entries.iter().map(entry).collect::<Value>() }
        };
        let content = context! {
            page => self,
            headline => self.verdict,
            green => self.is_green(),
            sections => self.sections.iter().map(section).collect::<Value>(),
            comparisons => self.report.comparisons,
            command => self.report.command,
            version => self.report.clrlayout,
        };
        fill("release.html", content)
    }
}
