//! Joins the findings of several comparisons that have one cause. A table's name can join two, but none is needed.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::command::compare::Harm;
use crate::command::explain::FindingKind;
use crate::command::record::Record;
use crate::command::report::{Finding, Variant};
use crate::command::shrink::Shown;

/// A harm that has less than this share of the types of a cause's commonest is a side effect of it.
const SIDE_EFFECT: u64 = 20;

/// Why a finding is taken to have an earlier one's cause. The strongest comes first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Evidence {
    /// The new version refuses both in the same words, and their cases have something rare in common.
    Message,
    Name,
    /// Its case is the earlier one's, with nothing rare around it.
    Traits,
    /// Both are a crash that came or went, or one refusal that went, and their cases have something rare in common.
    Symptom,
    /// Neither was shrunk, so nothing tells them apart.
    NotShrunk,
}

/// Whether a finding says nothing of the new version. Some defects give arbitrary answers, which differ by chance.
pub fn is_inconclusive(finding: &Finding) -> bool {
    let has_recurred = match finding.harm() {
        Harm::Mended => false,
        Harm::StopsLoading => finding.shrunk || finding.confirmed,
        _ => finding.shrunk,
    };
    let kills_both = finding.types > 0 && is_fault(&finding.from) && is_fault(&finding.to);
    let corrupts_both = is_defect(finding) && finding.is_flawed_on_both;
    // No program that worked can have had such a type, and nothing has shown that its crash is new.
    let was_refused = finding.from.to_outcome().refusal().is_some();
    let is_stray_crash = was_refused && is_fault(&finding.to) && !finding.shrunk && finding.printed.is_empty();
    (finding.shown == Some(Shown::ByNeither) && !has_recurred) || kills_both || corrupts_both || is_stray_crash
}

/// Each finding is from one of the `comparisons`, of which the first has plain types on the host.
pub fn by_cause(findings: Vec<Finding>, comparisons: &[String]) -> Vec<Finding> {
    let place = |finding: &Finding| comparisons.iter().position(|name| finding.comparisons.contains_key(name));
    let mut causes: Vec<Vec<Finding>> = Vec::new();
    for finding in findings.into_iter().sorted_by_key(|it| (!it.shrunk, it.traits.count())) {
        let evidence = |cause: &[Finding]| evidence(cause, &finding, place(&cause[0]) == Some(0));
        match causes.iter().enumerate().filter_map(|(index, cause)| Some((evidence(cause)?, index))).min() {
            Some((_, index)) => causes[index].push(finding),
            None => causes.push(vec![finding]),
        }
    }
    with_distinct_ids(causes.into_iter().map(|members| as_one(members, place)).collect())
}

/// A cause starts with its simplest finding. `shows_everywhere` says that this needs no particular platform or call.
fn evidence(cause: &[Finding], finding: &Finding, shows_everywhere: bool) -> Option<Evidence> {
    let is_akin = |it: &&Finding| it.traits.share_telling_one(&finding.traits);
    let has_its_name = |it: &Finding| (name(it).is_some() && name(it) == name(finding)) || it.is_copy_of(finding);
    // A quirk and a defect can be two sides of one change, but two of a kind are two changes.
    let has_other_name =
        |it: &Finding| name(it).is_some() && name(finding).is_some() && is_defect(it) == is_defect(finding);
    let has_its_message = |it: &Finding| new_message(it).is_some() && new_message(it) == new_message(finding);
    let (is_named_alike, is_named_apart) = (cause.iter().any(has_its_name), cause.iter().any(has_other_name));
    // Which of two refusals comes first is no cause of its own, even where a quirk has a name for it.
    let may_join = is_named_alike || !is_named_apart || finding.harm() == Harm::ThrowsAnother;
    if may_join && cause.iter().filter(is_akin).any(has_its_message) {
        return Some(Evidence::Message);
    }
    if is_named_alike || is_named_apart {
        return is_named_alike.then_some(Evidence::Name);
    }
    let simplest = &cause[0];
    let has_its_traits = match finding.shrunk {
        true => simplest.traits.are_core_of(&finding.traits) && may_come_of(finding.harm(), simplest.harm()),
        false => simplest.traits.stand_out_among(&finding.traits) && finding.harm() == simplest.harm(),
    };
    let shows_there = shows_everywhere || simplest.comparisons.keys().eq(finding.comparisons.keys());
    if has_its_traits && (shows_there || simplest.traits == finding.traits) {
        Some(Evidence::Traits)
    } else if cause.iter().filter(is_akin).any(|it| has_same_symptom(it, finding)) {
        Some(Evidence::Symptom)
    } else {
        let is_unsorted = |it: &Finding| !it.shrunk && name(it).is_none();
        (is_unsorted(simplest) && is_unsorted(finding) && simplest.harm() == finding.harm())
            .then_some(Evidence::NotShrunk)
    }
}

fn has_same_symptom(one: &Finding, other: &Finding) -> bool {
    let is_death = |it: &Finding| is_fault(&it.from) || is_fault(&it.to);
    let is_one_refusal = one.harm() == Harm::StartsLoading && one.wordings() == other.wordings();
    one.harm() == other.harm() && ((is_death(one) && is_death(other)) || is_one_refusal)
}

fn is_defect(finding: &Finding) -> bool {
    finding.kind == FindingKind::RuntimeDefect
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

/// The quirk, the declaration or the defect that says what changed.
fn name(finding: &Finding) -> Option<&str> {
    let is_named = match finding.kind {
        FindingKind::Explained | FindingKind::Changed | FindingKind::Binding => true,
        FindingKind::RuntimeDefect => finding.is_documented_defect() && finding.harm().is_usual_for_defect(),
        FindingKind::New | FindingKind::Crash | FindingKind::Timeout => false,
    };
    is_named.then(|| finding.family.as_deref().unwrap_or(&finding.id))
}

/// The words in which only the new version refuses the case.
fn new_message(finding: &Finding) -> Option<String> {
    let [before, now] = finding.wordings();
    now.filter(|now| Some(now) != before.as_ref())
}

/// The cause does the worst of its harms, side effects apart, and has the best repro of that.
fn as_one(mut members: Vec<Finding>, place: impl Fn(&Finding) -> Option<usize>) -> Finding {
    let types = members.iter().map(|it| (it.harm(), it.types)).into_grouping_map().sum();
    let commonest = types.values().copied().max().unwrap_or_default();
    let is_side_effect = |harm: Harm| harm > Harm::Hangs && types[&harm] * SIDE_EFFECT < commonest;
    members.sort_by_key(|it| {
        let harm = (is_side_effect(it.harm()), rank(it.harm()));
        (harm, it.printed.is_empty(), !it.shrunk, name(it).is_none(), it.shown, place(it), it.corpus.len())
    });
    let mut lead = members.remove(0);
    for other in members {
        match lead.variants.iter_mut().find(|it| it.id == other.id) {
            Some(variant) => variant.types += other.types,
            None if other.id != lead.id => lead.variants.push(Variant::from(&other)),
            None => {}
        }
        lead.count_in(other);
    }
    lead
}

/// That a bug is mended says more than what moved with it, and another exception says the least.
fn rank(harm: Harm) -> impl Ord {
    (!harm.is_regression(), harm != Harm::Mended, harm == Harm::ThrowsAnother, harm)
}

/// An id comes from a description of the shrunk type, which two causes can share.
fn with_distinct_ids(mut findings: Vec<Finding>) -> Vec<Finding> {
    let mut counts: FxHashMap<String, u32> = FxHashMap::default();
    for finding in &mut findings {
        let count = counts.entry(finding.id.clone()).and_modify(|count| *count += 1).or_insert(1);
        if *count > 1 {
            finding.rename(format!("{}-{count}", finding.id), finding.family.clone());
        }
    }
    findings
}
