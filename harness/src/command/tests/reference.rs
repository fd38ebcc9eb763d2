//! The docs against the tables that they describe.

use std::path::Path;

use crate::predict::{DEFECTS, Quirk, Rule};

/// Without Markdown's escapes.
fn page(name: &str) -> String {
    std::fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join("docs").join(name)).unwrap().replace('\\', "")
}

#[test]
fn the_docs_give_every_rule_in_its_own_words_and_with_an_example() {
    let page = page("rules.md");
    for rule in Rule::ALL {
        let expected = format!("**`{}`**: {}\n\n```csharp", rule.name(), rule.sentence());
        assert!(page.contains(&expected), "{expected}");
    }
}

#[test]
fn the_docs_give_every_quirk_in_its_own_words_and_with_an_example() {
    let page = page("quirks.md");
    for quirk in Quirk::ALL {
        let heading = format!("`{}`\n", quirk.name());
        let section = page.split("\n## ").find(|section| section.starts_with(&heading)).expect(&heading);
        let words = quirk.description();
        for expected in [words.subject, words.there, words.elsewhere, "```csharp"] {
            assert!(section.contains(expected), "{heading}{expected}");
        }
    }
}

#[test]
fn the_docs_describe_every_defect() {
    let page = page("defects.md");
    assert!(DEFECTS.iter().all(|defect| page.contains(&format!("## `{}`", defect.id))));
}
