//! `report.md`, which suits a CI job's summary.

use std::fmt::Write;

use itertools::Itertools;

use super::finding::{Finding, Layouts};
use super::summary::Report;
use super::{diff, words};
use crate::command::console::{grouped, printable};

/// GitHub shows a job summary of at most a megabyte.
const MOST_FINDINGS: usize = 60;
const MOST_NAMES: usize = 500;
const MOST_LINES: usize = 100;

/// Text that Markdown, and the HTML within it, will show as it is.
pub(super) fn text(plain: &str) -> String {
    let escape = |letter: char| match letter {
        '<' => "&lt;".to_owned(),
        '>' => "&gt;".to_owned(),
        '&' => "&amp;".to_owned(),
        '\\' | '`' | '*' | '_' | '[' | ']' | '|' | '~' | '$' | '!' | '@' => format!("\\{letter}"),
        _ => letter.to_string(),
    };
    printable(plain).chars().map(escape).collect::<String>().replace("://", "\\://")
}

/// The same at the start of a line, where a file's name could begin a heading or a list.
pub(super) fn paragraph(plain: &str) -> String {
    let escaped = text(plain);
    match escaped.chars().next() {
        Some(first) if first.is_ascii_digit() || "#+- ".contains(first) => {
            format!("&#{};{}", u32::from(first), &escaped[1..])
        }
        _ => escaped,
    }
}

pub(super) fn block(language: &str, content: &str) -> String {
    let rest = (content.lines().count() > MOST_LINES).then_some("...");
    whole_block(language, &content.lines().take(MOST_LINES).chain(rest).join("\n"))
}

pub(super) fn whole_block(language: &str, content: &str) -> String {
    let lines = content.lines().map(printable).join("\n");
    let fence = "`".repeat(lines.split(|letter| letter != '`').map(str::len).max().unwrap_or(0).max(2) + 1);
    format!("{fence}{language}\n{lines}\n{fence}\n\n")
}

pub fn render(report: &Report) -> String {
    let names = report.comparisons.iter().map(|it| &it.name).exactly_one().map_or("clrlayout", |name| name);
    let mut page = format!("# {}: {}\n\n", text(names), words::headline(report));
    page += "| comparison | checked | different | unmeasured | declined | agree | measured on |\n| --- | ---: | ---: | ---: | ---: | ---: | --- |\n";
    for it in &report.comparisons {
        let figures = [it.checked, it.different, it.unmeasured, it.declined].map(grouped).join(" | ");
        let _ = writeln!(
            page,
            "| {} | {figures} | {} | {} |",
            text(&it.name),
            words::score(it),
            text(&words::identities(it))
        );
    }
    page.push('\n');
    if words::agrees_on_generated_types(report) {
        let _ = writeln!(page, "{}\n", words::NOT_GENERATED);
    }
    for (heading, lines) in [("Problems", words::problems(report)), ("Notes", words::notes(report))] {
        if !lines.is_empty() {
            let _ =
                writeln!(page, "## {heading}\n\n{}\n", lines.iter().map(|line| format!("- {}", text(line))).join("\n"));
        }
    }
    if report.all_findings().next().is_some() {
        page += "## Findings\n\n| | harm and cause | types | id | |\n| ---: | --- | ---: | --- | --- |\n";
        for (number, it) in (1..).zip(report.all_findings()) {
            let _ = writeln!(
                page,
                "| {number} | {} | {} | {} | {} |",
                text(&words::title(it)),
                grouped(it.types),
                text(&it.id),
                words::tag(it)
            );
        }
        page.push('\n');
    }
    page += &how_to_accept(report);
    page.extend((1..).zip(report.all_findings()).take(MOST_FINDINGS).map(|(number, it)| finding(number, it)));
    if let Some((file, entries)) = report.entries_to_add() {
        page +=
            &format!("## Known differences\n\n{}\n\n{}", text(&words::how_to_accept(file)), block("toml", &entries));
    }
    for it in &report.comparisons {
        if let Some(summary) = words::coverage(it) {
            let rows =
                it.coverage.iter().map(|(rule, count)| format!("| {} | {} |", text(rule), grouped(*count))).join("\n");
            let _ = writeln!(
                page,
                "<details><summary>\n\n{}: {}\n\n</summary>\n\n| rule | decisions |\n| --- | ---: |\n{rows}\n\n</details>\n",
                text(&it.name),
                text(&summary)
            );
        }
    }
    page + &format!("## To repeat this run\n\nWith clrlayout {}:\n\n", text(&report.clrlayout))
        + block("sh", &report.command).trim_end()
        + "\n"
}

/// The verdict, a line for each finding that fails the run, and what to do about those.
pub fn in_short(report: &Report, verdict: &str) -> String {
    let of_finding = |it: &Finding| [words::title(it)].into_iter().chain(words::declared_at(it)).join(" ");
    let lines = report.failures().map(of_finding).chain(words::problems(report)).collect_vec();
    let rest = (lines.len() > MOST_FINDINGS).then(|| format!("and {} more", lines.len() - MOST_FINDINGS));
    let list: String =
        lines.iter().take(MOST_FINDINGS).chain(&rest).map(|it| format!("- {}\n", paragraph(it))).collect();
    format!("### clrlayout: {}\n\n{list}\n{}", text(verdict), how_to_accept(report))
}

fn how_to_accept(report: &Report) -> String {
    report.command_to_accept().map_or(String::new(), |it| format!("{}\n\n{}", words::IF_MEANT, block("sh", it)))
}

fn finding(number: usize, finding: &Finding) -> String {
    let mut section = format!("### {number}. {}\n\n", text(&words::heading(finding)));
    section.extend(words::change(finding).map(|change| format!("{}\n\n", paragraph(change))));
    let _ = writeln!(section, "{}.\n", text(&words::reach_and_names(finding, MOST_NAMES)));
    section.extend(words::declared_at(finding).map(|sentence| format!("{}\n\n", text(&sentence))));
    section.extend(finding.known.iter().map(|reason| format!("Known: {}\n\n", text(reason))));
    section.extend(words::caveat(finding).map(|caveat| format!("{caveat}\n\n")));
    section.extend(finding.layouts_of_own_type().map(|own| format!("{}{}:\n\n", layouts(&own), words::SHRUNK)));
    if !finding.csharp.is_empty() {
        section += &block("csharp", &finding.csharp);
    }
    section.extend(finding.layouts_of_repro().as_ref().map(layouts));
    if let Some(twin) = &finding.twin {
        let code = block("csharp", &twin.csharp);
        let _ = writeln!(
            section,
            "The two agree if you {}.\n\n<details><summary>That twin</summary>\n\n{code}</details>\n",
            text(&twin.change)
        );
    }
    section
        + &format!(
            "{}: [{}]({}). To replay it:\n\n{}",
            words::repro(finding),
            text(&finding.repro),
            finding.repro,
            block("sh", &printable(&finding.replay))
        )
}

fn layouts(layouts: &Layouts) -> String {
    format!(
        "The layout of {}:\n\n{}",
        text(&layouts.records[1].name),
        block("diff", &diff::layouts(layouts).join("\n"))
    )
}
