//! The docs against the tables that they describe.

use std::path::Path;

use crate::predict::{Defect, Quirk, Rule};

#[test]
fn the_reference_names_every_rule_entry_and_defect() {
    let read = |page: &str| std::fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join(page)).unwrap();
    let (rules, defects) = (read("docs/rules.md"), read("docs/defects.md"));
    let sentences = Rule::ALL.iter().map(|rule| (rule.name(), rule.sentence().to_owned()));
    let notes = Quirk::ALL.iter().map(|quirk| {
        let note = quirk.description();
        (quirk.name(), format!("| {} | {} | {}", note.subject, note.there, note.elsewhere))
    });
    for (name, words) in sentences.chain(notes) {
        let row = rules
            .lines()
            .find(|line| line.starts_with(&format!("| `{name}` |")))
            .unwrap_or_else(|| panic!("{name} is missing"));
        assert!(row.replace('\\', "").contains(&words), "{name} is out of date");
    }
    assert!(Defect::ALL.iter().all(|defect| defects.contains(&format!("## `{}`", defect.name()))));
}
