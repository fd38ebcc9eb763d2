//! The examples in the docs against real runtimes.

use std::collections::BTreeMap;

use serde_json::Value;

use crate::support::*;

struct Claim {
    /// The rule or the quirk.
    about: String,
    /// The example, in a namespace of its own.
    code: String,
    subject: String,
    /// Such as `B at 4`, `size 8` or `does not load`.
    facts: Vec<String>,
}

/// By their assembly's attribute and the options that ask about them. A comment that ends in a full stop is prose,
/// and claims nothing.
fn claims(page: &str) -> BTreeMap<(String, String), Vec<Claim>> {
    let text = std::fs::read_to_string(project(page)).unwrap();
    let mut claims: BTreeMap<(String, String), Vec<Claim>> = BTreeMap::new();
    let pieces: Vec<&str> = text.split("```").collect();
    for (number, pair) in pieces.chunks_exact(2).enumerate() {
        let heading = pair[0].lines().rfind(|line| line.starts_with("**`") || line.starts_with("## `")).unwrap();
        let (code, comment) = pair[1].strip_prefix("csharp").unwrap().trim().rsplit_once("\n// ").unwrap();
        let (attribute, code) =
            if code.starts_with("[assembly:") { code.split_once('\n').unwrap() } else { ("", code) };
        let words: Vec<&str> = code.split_whitespace().collect();
        for claim in comment.split("; ").filter(|_| !comment.ends_with('.')) {
            let (asked, facts) = claim.split_once(": ").unwrap_or(("", claim));
            let name = words.windows(2).rfind(|pair| ["struct", "class"].contains(&pair[0])).unwrap()[1];
            claims.entry((attribute.to_owned(), options(asked))).or_default().push(Claim {
                about: heading.split('`').nth(1).unwrap().to_owned(),
                code: format!("namespace N{number} {{ {code} }}\n"),
                subject: format!("N{number}.{name}"),
                facts: facts.split(", ").map(str::to_owned).collect(),
            });
        }
    }
    claims
}

fn options(asked: &str) -> String {
    let runtime = asked.trim_end_matches("marshalled").trim();
    let runtime = match runtime {
        "" => X64.to_owned(),
        _ if runtime.starts_with("net") || runtime == "mono" => runtime.to_owned(),
        platform => format!("net10.0-{platform}"),
    };
    format!("-r {runtime} --format json {}", if asked.ends_with("marshalled") { "--marshal" } else { "" })
}

/// Each claim whose options are wanted, with the line that the command prints for its type.
fn ask(command: &str, page: &str, is_wanted: fn(&str) -> bool) -> Vec<(Claim, Value)> {
    let mut answers = Vec::new();
    let claims = claims(page);
    assert!(claims.values().flatten().count() > 30);
    for ((attribute, options), claims) in claims.into_iter().filter(|((_, options), _)| is_wanted(options)) {
        let source = claims.iter().fold(attribute, |source, claim| source + &claim.code);
        let lines = Sandbox::with(&[("a.cs", &source)]).run(&format!("{command} a.cs {options}")).exits(0).lines();
        for claim in claims {
            let line = lines.iter().find(|line| line["type"] == claim.subject).unwrap().clone();
            answers.push((claim, line));
        }
    }
    assert!(!answers.is_empty());
    answers
}

fn holds(fact: &str, line: &Value) -> bool {
    if ["does not load", "refused"].contains(&fact) {
        return line["error"].is_string() && line["outcome"].is_null();
    }
    let mut facts = vec![format!("size {}", line["size"])];
    for field in line["fields"].as_array().into_iter().flatten() {
        facts.push(format!("{} at {}", field["name"].as_str().unwrap(), field["offset"]));
    }
    facts.iter().any(|it| it == fact)
}

fn is_of_newest_x64(options: &str) -> bool {
    [X64, "net10.0"].contains(&options.split(' ').nth(1).unwrap())
}

fn figures_hold(is_wanted: fn(&str) -> bool) {
    let answers = ["docs/rules.md", "docs/quirks.md"].into_iter().flat_map(|page| ask("measure", page, is_wanted));
    let wrong = answers.filter(|(claim, line)| !claim.facts.iter().all(|fact| holds(fact, line)));
    let wrong: Vec<String> = wrong.map(|(claim, line)| format!("{} {:?}: {line}", claim.about, claim.facts)).collect();
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn every_figure_in_an_example_is_what_the_newest_runtime_gives() {
    figures_hold(is_of_newest_x64);
}

#[test]
#[ignore = "slow; `ci/nightly tests` runs it"]
fn every_figure_in_an_example_is_what_the_other_runtimes_give() {
    figures_hold(|options| !is_of_newest_x64(options));
}

#[test]
#[ignore = "slow; `ci/nightly tests` runs it"]
fn every_example_of_a_rule_is_decided_by_that_rule() {
    for (claim, line) in ask("predict --explain", "docs/rules.md", |_| true) {
        let is_named = line["explanation"].as_array().unwrap().iter().any(|reason| reason["rule"] == claim.about);
        // An explanation does not mention the fields that marshalling leaves alone.
        assert!(is_named || claim.about == "native-as-is", "{}: {line}", claim.about);
    }
}
