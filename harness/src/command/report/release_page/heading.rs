//! What a finding is called on the page.

use itertools::Itertools;

use crate::command::explain::FindingKind;
use crate::command::report::finding::Finding;
use crate::command::report::words;

const LONGEST_CODE: usize = 150;

/// Where no table has words for the cause, a description leaves out what may matter, and a line of C# does not.
pub fn heading(finding: &Finding) -> String {
    let is_unexplained = matches!(finding.kind, FindingKind::New | FindingKind::Crash | FindingKind::Timeout);
    let code = finding.csharp.split_whitespace().filter(|word| *word != "public").map(without_namespace).join(" ");
    match is_unexplained && (1..=LONGEST_CODE).contains(&code.len()) {
        true => format!("{}: {code}", finding.harm_in_words()),
        false => words::heading(finding),
    }
}

fn without_namespace(word: &str) -> &str {
    let name = word.split('<').next().filter(|name| name.starts_with("System."));
    name.and_then(|name| name.rfind('.')).map_or(word, |dot| &word[dot + 1..])
}
