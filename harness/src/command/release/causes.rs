//! Joins the findings of several comparisons that have one cause. A table's name can join two, but none is needed.

use itertools::Itertools;

use crate::command::compare::Harm;
use crate::command::explain::FindingKind;
use crate::command::record::Record;
use crate::command::report::{Finding, Variant};
use crate::command::shrink::Shown;

/// A harm that has less than this share of the types of a cause's commonest is a side effect of it.
const SIDE_EFFECT: u64 = 20;

/// Why two findings are taken to have one cause. The strongest comes first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Evidence {
    /// The new version refuses both in the same words, and their cases have something in common.
    Message,
    Name,
    /// One case has all the traits of the other, and so is that case with more around it.
    Traits,
    /// Both are a crash that came, or that went, and their cases have something rare in common.
    Death,
}

/// Whether a finding says nothing of the new version. Some defects give arbitrary answers, which differ by chance.
pub fn is_inconclusive(finding: &Finding) -> bool {
    let did_not_recur = finding.shown == Some(Shown::ByNeither) && (!finding.shrunk || finding.harm() == Harm::Mended);
    did_not_recur || (finding.types > 0 && is_fault(&finding.from) && is_fault(&finding.to))
}

/// Each finding is from one of the `comparisons`, of which the first has plain types on the host.
pub fn by_cause(findings: Vec<Finding>, comparisons: &[String]) -> Vec<Finding> {
    let place = |finding: &Finding| comparisons.iter().position(|name| finding.comparisons.contains_key(name));
    let mut causes: Vec<Vec<Finding>> = Vec::new();
    for finding in findings.into_iter().sorted_by_key(|it| (!it.shrunk, it.traits.count())) {
        let strongest =
            |cause: &[Finding]| cause.iter().filter_map(|it| evidence(it, &finding, place(it) == Some(0))).min();
        match causes.iter().enumerate().filter_map(|(index, cause)| Some((strongest(cause)?, index))).min() {
            Some((_, index)) => causes[index].push(finding),
            None => causes.push(vec![finding]),
        }
    }
    with_distinct_ids(causes.into_iter().map(|members| as_one(members, place)).collect())
}

/// `shows_everywhere` says that the simpler one needs no particular platform, engine or call.
fn evidence(simpler: &Finding, finding: &Finding, shows_everywhere: bool) -> Option<Evidence> {
    let (shared, names) = (simpler.traits.shared_with(&finding.traits), [simpler, finding].map(name));
    if new_message(simpler).is_some_and(|it| Some(it) == new_message(finding)) && shared.count() > 0 {
        return Some(Evidence::Message);
    }
    match names {
        [Some(one), Some(other)] if one == other => return Some(Evidence::Name),
        // A quirk and a defect can be two sides of one change.
        [Some(_), Some(_)] if simpler.kind == finding.kind => return None,
        _ => {}
    }
    let shows_there = shows_everywhere || simpler.comparisons.keys().eq(finding.comparisons.keys());
    let has_its_traits = simpler.traits.are_among(&finding.traits) && shows_there;
    if (has_its_traits || simpler.traits == finding.traits) && may_come_of(finding.harm(), simpler.harm()) {
        return Some(Evidence::Traits);
    }
    let is_death = |it: &Finding| is_fault(&it.from) || is_fault(&it.to);
    let is_same_death = is_death(simpler) && is_death(finding) && simpler.harm() == finding.harm();
    (is_same_death && shared.has_telling_one()).then_some(Evidence::Death)
}

/// A regression is not put down to a change that does no harm. One that moves a field can get a type refused.
fn may_come_of(harm: Harm, of_cause: Harm) -> bool {
    match harm {
        Harm::Corrupts | Harm::Hangs => matches!(of_cause, Harm::Corrupts | Harm::Hangs),
        _ => !harm.is_regression() || of_cause <= Harm::Moves,
    }
}

fn is_fault(answer: &Record) -> bool {
    answer.to_outcome().is_fault()
}

/// The quirk, the declaration or the defect. A defect that only happens to touch one side does not say what changed.
fn name(finding: &Finding) -> Option<&str> {
    let is_named = match finding.kind {
        FindingKind::Explained | FindingKind::Changed => true,
        FindingKind::RuntimeDefect => {
            finding.is_documented_defect() && matches!(finding.harm(), Harm::Corrupts | Harm::Hangs | Harm::Mended)
        }
        FindingKind::New | FindingKind::Crash | FindingKind::Timeout => false,
    };
    is_named.then(|| finding.family.as_deref().unwrap_or(&finding.id))
}

/// The words in which only the new version refuses the case, without the names and numbers in them.
fn new_message(finding: &Finding) -> Option<String> {
    let [before, now] = [&finding.from, &finding.to].map(|answer| {
        let outside_quotes = answer.to_outcome().refusal()?.split('\'').step_by(2).join("");
        Some(outside_quotes.replace(|letter: char| letter.is_ascii_digit(), ""))
    });
    now.filter(|now| Some(now) != before.as_ref())
}

/// The cause does the worst of its harms, side effects apart, and has the best repro of that.
fn as_one(mut members: Vec<Finding>, place: impl Fn(&Finding) -> Option<usize>) -> Finding {
    let types = members.iter().map(|it| (it.harm(), it.types)).into_grouping_map().sum();
    let commonest = types.values().copied().max().unwrap_or_default();
    let is_side_effect = |harm: Harm| harm > Harm::Hangs && types[&harm] * SIDE_EFFECT < commonest;
    members.sort_by_key(|it| {
        let harm = (is_side_effect(it.harm()), !it.harm().is_regression(), it.harm() != Harm::Mended, it.harm());
        (harm, it.printed.is_empty(), !it.shrunk, name(it).is_none(), it.shown, place(it), it.corpus.len())
    });
    let mut lead = members.remove(0);
    for other in members {
        if lead.variants.iter().map(|it| &it.id).chain([&lead.id]).all(|id| *id != other.id) {
            lead.variants.push(Variant::from(&other));
        }
        lead.count_in(other);
    }
    lead
}

/// An id comes from a description of the shrunk type, which two causes can share.
fn with_distinct_ids(mut findings: Vec<Finding>) -> Vec<Finding> {
    for index in 0..findings.len() {
        let id = findings[index].id.clone();
        let earlier = findings[..index].iter().filter(|it| it.id == id || it.family.as_ref() == Some(&id)).count();
        if findings[..index].iter().any(|it| it.id == id) {
            findings[index].rename(format!("{id}-{}", earlier + 1), Some(id));
        }
    }
    findings
}
