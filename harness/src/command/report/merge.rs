//! Joins the reports of a run's shards.

use itertools::Itertools;

use super::comparison::Comparison;
use super::summary::Report;

/// Each report comes with the name of its folder. One that is repeated, or from another run, is left out and said to be.
pub fn merge(reports: Vec<(String, Report)>) -> Report {
    let mut merged: Option<Report> = None;
    for (name, mut report) in reports {
        let (comparisons, findings) = (
            std::mem::take(&mut report.comparisons),
            [std::mem::take(&mut report.findings), std::mem::take(&mut report.defects)].concat(),
        );
        let whole =
            merged.get_or_insert_with(|| Report { incomplete: Vec::new(), known: Vec::new(), ..report.clone() });
        if let Some(problem) = misfit(whole, &report, &comparisons) {
            whole.incomplete.push(format!("{name} {problem}, and was left out"));
            continue;
        }
        if !whole.command.lines().contains(&report.command.as_str()) {
            whole.command += &format!("\n{}", report.command);
        }
        whole.incomplete.extend(report.incomplete.iter().map(|reason| format!("{name}: {reason}")));
        let unseen: Vec<_> = report.known.into_iter().filter(|known| !whole.known.contains(known)).collect();
        whole.known.extend(unseen);
        findings.into_iter().for_each(|finding| whole.add_finding(finding));
        for comparison in comparisons {
            match whole.comparisons.iter_mut().find(|known| known.name == comparison.name) {
                Some(known) => known.absorb(comparison),
                None => whole.comparisons.push(comparison),
            }
        }
    }
    let mut merged = merged.unwrap_or_default();
    merged.command = merged.command.lines().map(without_shard).unique().join("\n");
    for comparison in &mut merged.comparisons {
        let missing =
            (1..=comparison.shard_count).filter(|shard| !comparison.shards.contains(shard)).take(100).join(", ");
        if !missing.is_empty() {
            comparison
                .incomplete
                .push(format!("{}: shard {missing} of {} is missing", comparison.name, comparison.shard_count));
        }
    }
    merged
}

fn misfit(whole: &Report, report: &Report, comparisons: &[Comparison]) -> Option<String> {
    let pairs = comparisons.iter().cartesian_product(&whole.comparisons).filter(|(new, known)| new.name == known.name);
    let mut problems =
        pairs.filter_map(|(new, known)| match new.shards.iter().find(|shard| known.shards.contains(shard)) {
            _ if !new.is_of_run_of(known) => Some("is from another run".to_owned()),
            repeated => Some(format!("repeats shard {}/{} of {}", repeated?, new.shard_count, new.name)),
        });
    if report.run == whole.run { problems.next() } else { Some("is from another run".to_owned()) }
}

fn without_shard(command: &str) -> &str {
    command.rsplit_once(" --shard ").map_or(command, |(whole_run, _)| whole_run)
}
