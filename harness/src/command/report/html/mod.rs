//! `report.html`: one page that needs no network. The template engine escapes whatever it is given.

use itertools::Itertools;
use minijinja::{Environment, Value, context};

use super::finding::Layouts;
use super::summary::Report;
use super::{diff, picture, words};
use crate::command::console::{grouped, printable};

const MOST_NAMES: usize = 500;

const TEMPLATES: [(&str, &str); 4] = [
    ("head.html", include_str!("head.html")),
    ("layouts.html", include_str!("layouts.html")),
    ("release.html", include_str!("release.html")),
    ("report.html", include_str!("report.html")),
];

pub(super) fn fill(template: &str, content: Value) -> String {
    let mut environment = Environment::new();
    environment.set_trim_blocks(true);
    environment.set_keep_trailing_newline(true);
    environment.add_filter("grouped", grouped);
    environment.add_filter("line", |text: &str| printable(text));
    environment.add_filter("code", |text: &str| text.lines().map(printable).join("\n"));
    for (name, text) in TEMPLATES {
        environment.add_template(name, text).expect("the template is valid");
    }
    environment.get_template(template).and_then(|it| it.render(content)).expect("the template fits its content")
}

pub fn render(report: &Report) -> String {
    let comparisons = report.comparisons.iter().map(|it| {
        context! { it, score => words::score(it), identities => words::identities(it), coverage => words::coverage(it) }
    });
    let findings = report.all_findings().map(|it| {
        context! {
            it,
            heading => words::heading(it),
            change => words::change(it),
            tag => words::tag(it),
            reach => words::reach_and_names(it, MOST_NAMES),
            declared_at => words::declared_at(it),
            program => words::repro(it),
            caveat => words::caveat(it),
            own => it.layouts_of_own_type().map(layouts),
            repro => it.layouts_of_repro().map(layouts),
        }
    });
    let page = context! {
        report => context! { checked => report.checked, different => report.different, unmeasured => report.unmeasured, findings => report.findings.len() },
        shrunk => words::SHRUNK,
        command => report.command,
        version => report.clrlayout,
        green => report.complete && !report.has_failures(),
        headline => words::headline(report),
        not_generated => words::agrees_on_generated_types(report).then_some(words::NOT_GENERATED),
        problems => words::problems(report),
        if_meant => words::IF_MEANT,
        accept => report.command_to_accept(),
        notes => words::notes(report),
        comparisons => comparisons.collect::<Vec<Value>>(),
        findings => findings.collect::<Vec<Value>>(),
    };
    fill("report.html", page)
}

pub(super) fn layouts(layouts: Layouts) -> Value {
    let [from, to] = &layouts.records;
    context! {
        name => to.name,
        labels => layouts.labels,
        is_of_binding => layouts.is_of_binding,
        diff => diff::layouts(&layouts).join("\n"),
        pictures => [picture::draw(from, to), picture::draw(to, from)],
    }
}
