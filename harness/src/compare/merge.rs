//! Joins the reports of a run's shards.

use itertools::Itertools;

use super::summary::{Comparison, Report};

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

impl Comparison {
    /// A shard whose runtime did not start has no fingerprint.
    fn is_of_run_of(&self, other: &Self) -> bool {
        self.shard_count == other.shard_count && self.fingerprint.iter().chain(&other.fingerprint).all_equal()
    }

    fn absorb(&mut self, other: Self) {
        for (figure, more) in [
            (&mut self.checked, other.checked),
            (&mut self.different, other.different),
            (&mut self.unmeasured, other.unmeasured),
            (&mut self.declined, other.declined),
            (&mut self.defective, other.defective),
            (&mut self.timeouts, other.timeouts),
            (&mut self.crashes, other.crashes),
        ] {
            *figure = figure.saturating_add(more);
        }
        self.cut_short |= other.cut_short;
        self.fingerprint = self.fingerprint.take().or(other.fingerprint);
        self.seconds += other.seconds;
        (self.from, self.to) = (self.from.take().or(other.from), self.to.take().or(other.to));
        self.waived.extend(other.waived);
        self.shards.extend(other.shards);
        self.shards.sort_unstable();
        for (list, more) in [
            (&mut self.incomplete, other.incomplete),
            (&mut self.unmeasured_types, other.unmeasured_types),
            (&mut self.notes, other.notes),
        ] {
            *list = std::mem::take(list).into_iter().chain(more).unique().collect();
        }
        for (rule, count) in other.coverage {
            *self.coverage.entry(rule).or_default() += count;
        }
    }
}
