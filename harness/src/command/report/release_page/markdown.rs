//! The page as `report.md`.

use std::fmt::Write;

use super::content::{Entry, Note, Page};
use crate::command::console::grouped;
use crate::command::report::markdown::{block, paragraph, text};
use crate::command::report::{diff, words};

impl Page<'_> {
    pub fn markdown(&self) -> String {
        let mut page = format!("# {}\n\n**{}**\n\n", text(&self.title), text(&self.verdict));
        if !self.report.findings.is_empty() {
            page += "Before you upgrade, run [two commands](#does-it-touch-my-code) to see whether any of it touches your code. \
                     Not every platform [was compared](#what-was-compared).\n\n";
        }
        page.extend(self.warnings.iter().map(|warning| format!("> {}\n\n", paragraph(warning))));
        for section in self.sections.iter().filter(|it| !it.entries.is_empty() || !it.remarks.is_empty()) {
            let _ = writeln!(page, "{}:\n", section.title);
            page.extend(section.entries.iter().map(|it| format!("- **{}.** {}\n", it.number, text(&it.heading))));
            page.extend(section.remarks.iter().map(|remark| format!("- {}\n", paragraph(remark))));
            page.push('\n');
        }
        for section in self.sections.iter().filter(|it| !it.entries.is_empty()) {
            let _ = writeln!(page, "## {}\n", section.title);
            page.extend(section.entries.iter().map(entry));
        }
        page += "## What was compared\n\n| comparison | types | different |\n| --- | ---: | ---: |\n";
        for it in &self.report.comparisons {
            let _ = writeln!(page, "| {} | {} | {} |", text(&it.name), grouped(it.checked), grouped(it.different));
        }
        page.push('\n');
        page.extend(self.left_out.iter().map(|line| format!("{}\n\n", paragraph(line))));
        page.extend(self.notes.iter().map(note));
        if let Some((file, entries)) = self.report.entries_to_add() {
            page += &format!("{}\n\n{}", text(&words::how_to_accept(file)), block("toml", &entries));
        }
        let _ = writeln!(page, "To repeat this run, with clrlayout {}:\n", text(&self.report.clrlayout));
        page += &block("sh", &self.report.command);
        let _ = writeln!(page, "## Does it touch my code?\n\n{}\n", self.advice);
        page + block("sh", &self.commands).trim_end() + "\n"
    }
}

fn entry(entry: &Entry<'_>) -> String {
    let finding = entry.finding;
    let mut section = format!("### {}. {}\n\n", entry.number, text(&entry.heading));
    section.extend(entry.sentences.iter().map(|sentence| format!("{}\n\n", paragraph(sentence))));
    section.extend((!finding.csharp.is_empty()).then(|| block("csharp", &finding.csharp)));
    section.extend(finding.layouts_of_repro().map(|it| block("diff", &diff::layouts(&it).join("\n"))));
    let _ = match finding.bug_report {
        Some(_) => writeln!(section, "[A bug report, ready to file](findings/{}.md)\n", finding.id),
        None => writeln!(section, "[A standalone program]({})\n", finding.repro),
    };
    let variants =
        finding.variants.iter().map(|it| format!("{}\n\n{}", paragraph(&it.title), block("csharp", &it.csharp)));
    section + &folded(&entry.more, &(block("sh", &entry.commands) + &variants.collect::<String>()))
}

fn note(note: &Note) -> String {
    let list: String = note.list.iter().map(|item| format!("- {}\n", paragraph(item))).collect();
    folded(&note.summary, &(list + "\n"))
}

/// The summary is in our own words.
fn folded(summary: &str, content: &str) -> String {
    format!("<details><summary>{summary}</summary>\n\n{content}</details>\n\n")
}
