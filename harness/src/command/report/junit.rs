//! `junit.xml`: a case for each comparison, and one for each finding.

use std::time::Duration;

use itertools::Itertools;
use quick_junit::{NonSuccessKind, TestCase, TestCaseStatus, TestSuite};

use super::summary::Report;
use super::{diff, words};
use crate::command::console::printable;

fn case(class: &str, name: &str, mut status: TestCaseStatus, message: &str, details: &str) -> TestCase {
    status.set_message(printable(message)).set_description(details.lines().map(printable).join("\n"));
    let mut case = TestCase::new(printable(name), status);
    // The time that a finding takes is in its comparison's.
    case.set_classname(class).set_time(Duration::ZERO);
    case
}

pub fn render(report: &Report) -> String {
    let (error, failure) = (
        || TestCaseStatus::non_success(NonSuccessKind::Error),
        || TestCaseStatus::non_success(NonSuccessKind::Failure),
    );
    let mut suite = TestSuite::new("clrlayout");
    for it in &report.comparisons {
        let fails =
            report.findings.iter().any(|finding| finding.known.is_none() && finding.comparisons.contains_key(&it.name));
        let incomplete = !it.incomplete.is_empty() || it.unmeasured > 0 || it.has_compared_nothing() || it.is_erratic();
        let status = if incomplete {
            error()
        } else if fails {
            failure()
        } else {
            TestCaseStatus::success()
        };
        let figures = format!("{} checked, {} different, {} unmeasured", it.checked, it.different, it.unmeasured);
        let mut case =
            case("runtime", &it.name, status, &figures, &it.incomplete.iter().chain(&it.unmeasured_types).join("\n"));
        case.set_time(Duration::try_from_secs_f64(it.seconds).unwrap_or_default());
        suite.add_test_case(case);
    }
    for it in report.all_findings() {
        let status = if it.known.is_some() || it.excused { TestCaseStatus::skipped() } else { failure() };
        let details = format!(
            "{}: {}\n\n{}\n{}\n\n{}",
            words::reach(it),
            words::names(it, 100),
            it.csharp,
            [it.layouts_of_own_type(), it.layouts_of_repro()].iter().flatten().flat_map(diff::layouts).join("\n"),
            it.replay
        );
        suite.add_test_case(case(
            "finding",
            &format!("{}: {}", it.id, words::heading(it)),
            status,
            it.known.as_ref().unwrap_or(&words::title(it)),
            &details,
        ));
    }
    suite.add_test_cases(
        report.stale.iter().map(|entry| case("known", entry, failure(), "this known difference no longer occurs", "")),
    );
    suite.add_test_cases(report.incomplete.iter().map(|reason| case("run", reason, error(), reason, "")));
    let time = suite.test_cases.iter().filter_map(|case| case.time).fold(Duration::ZERO, Duration::saturating_add);
    suite.set_time(time);
    let mut junit = quick_junit::Report::new("clrlayout");
    junit.set_time(time).add_test_suite(suite);
    junit.to_string().expect("a report serializes to a string")
}
