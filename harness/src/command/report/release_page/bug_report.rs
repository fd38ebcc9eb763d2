//! A regression as text that is fit to file.

use itertools::Itertools;

use super::heading::heading;
use crate::command::report::finding::Finding;
use crate::command::report::markdown::{paragraph, text, whole_block};
use crate::command::report::release::Release;
use crate::command::report::words;

/// Nothing, unless the finding is a regression.
pub fn bug_report(Release { version, since, .. }: &Release, finding: &Finding) -> Option<String> {
    let layouts = finding.layouts_of_repro().filter(|_| finding.harm().is_regression())?;
    let [before, now] = &finding.labels;
    let (steps, [expected, actual]) = match &finding.printed[..] {
        [expected, actual] => {
            let steps = "Run this as a console program, with unsafe code allowed. The output below is from such a run.";
            (format!("{steps}\n\n{}", whole_block("csharp", &finding.program)), [expected.clone(), actual.clone()])
        }
        _ => {
            let (types, command) = (whole_block("csharp", &finding.csharp), whole_block("sh", &finding.replay));
            let steps = format!(
                "No standalone program was seen to show it. These are the types:\n\n{types}This command measures it:\n\n{command}"
            );
            (steps, layouts.records.each_ref().map(|it| it.in_brief()))
        }
    };
    let parts = [
        format!("# {}\n\n", text(&format!("Regression in .NET {version}. {}", heading(finding)))),
        format!("{}\n\n", paragraph(words::change(finding).unwrap_or_default())),
        format!("## Versions\n\n- Last seen without it: .NET {}\n- Fails: .NET {}\n", text(since), text(version)),
        format!("- Seen on: {}\n\n", text(&finding.comparisons.keys().join(", "))),
        format!("## Reproduction steps\n\n{steps}"),
        format!("## Expected behavior\n\nAs on {}:\n\n{}", text(before), whole_block("text", &expected)),
        format!("## Actual behavior\n\nOn {}:\n\n{}", text(now), whole_block("text", &actual)),
    ];
    Some(parts.concat().trim_end().to_owned() + "\n")
}
