//! Turns each batch's differences into findings: shrinks the first type of each cause, and counts the rest under it.

use std::collections::BTreeMap;

use super::likeness::like_finding;
use super::roots::CauseGroup;
use super::write_up::Writer;
use crate::command::compare::generics;
use crate::command::explain::{Cause, describe};
use crate::command::report::{Finding, direction};
use crate::command::shrink::{Difference, Smallest, cases_at_once, shrink};
use crate::model::Type;

type Caused = (Cause, CauseGroup);

/// How often one outline is shrunk, in case it hides more than one cause; and how many shrinks a comparison gets.
const SHRINKS_PER_OUTLINE: u32 = 2;
const MOST_SHRINKS: u32 = 400;
const NAMES_OF_GENERATED: usize = 5;
/// Beyond this many, the types of a recording that changed share one finding.
const MOST_FINDINGS: usize = 200;
const OTHERS: &str = "others";

pub struct Collector<'a> {
    writer: Writer<'a>,
    earlier: Option<&'a [Finding]>,
    pub findings: Vec<Finding>,
    /// The finding that each cause is counted under, and how often it has been shrunk.
    assigned: BTreeMap<Cause, (usize, u32)>,
    shrinks: u32,
}

impl<'a> Collector<'a> {
    pub fn new(writer: Writer<'a>, earlier: Option<&'a [Finding]>) -> Self {
        Self { writer, earlier, findings: Vec::new(), assigned: BTreeMap::new(), shrinks: 0 }
    }

    /// How many groups are best added together. The report is written again after each time.
    pub fn groups_at_once(&self) -> usize {
        let pair = self.writer.pair;
        if pair.kind.can_shrink() { cases_at_once(pair, self.shrinks as usize) } else { usize::MAX }
    }

    /// Takes groups with different causes. Says whether there is a new finding, or a better repro for an old one.
    pub fn add(&mut self, groups: &[Caused]) -> bool {
        groups.iter().for_each(|(cause, group)| self.assign_by_likeness(cause, group));
        let (to_investigate, settled): (Vec<&Caused>, Vec<&Caused>) =
            groups.iter().partition(|(cause, _)| self.needs_a_look(cause));
        for (cause, group) in settled {
            self.count(cause, group, self.assigned[cause].0);
        }
        let differences = self.choose_to_shrink(&to_investigate);
        let mut smallest: BTreeMap<&Cause, Smallest<'_>> =
            shrink(self.writer.pair, &differences).into_iter().map(|it| (it.cause(), it)).collect();
        let mut is_news = false;
        for (cause, group) in to_investigate {
            let smallest = smallest.remove(cause);
            let (index, news) = match smallest
                .as_ref()
                .and_then(|it| self.finding_as_small_as(it))
                .or_else(|| self.place_among_others(cause))
            {
                Some(index) => (index, false),
                None => {
                    self.file(self.writer.finding(cause, group, smallest.and_then(|it| it.confirm(self.writer.pair))))
                }
            };
            self.count(cause, group, index);
            is_news |= news;
        }
        is_news
    }

    fn assign_by_likeness(&mut self, cause: &Cause, group: &CauseGroup) {
        let Some(earlier) = self.earlier.filter(|_| self.needs_a_look(cause)) else { return };
        let Some(like) = like_finding(&self.writer, (cause, group), &self.findings, earlier) else { return };
        let index = self.findings.iter().position(|it| it.is_copy_of(like)).unwrap_or(self.findings.len());
        if index == self.findings.len() {
            let (types, through_others, comparisons, names) = Default::default();
            self.findings.push(Finding { types, through_others, comparisons, names, ..like.clone() });
        }
        self.assigned.insert(cause.clone(), (index, SHRINKS_PER_OUTLINE));
    }

    fn needs_a_look(&self, cause: &Cause) -> bool {
        self.assigned.get(cause).is_none_or(|&(index, shrinks)| {
            let doubtful = matches!(cause, Cause::New(..)) || !self.findings[index].shrunk;
            doubtful
                && self.writer.pair.kind.can_shrink()
                && !matches!(cause, Cause::Fault(..) | Cause::Defect(..))
                && shrinks < SHRINKS_PER_OUTLINE
                && self.shrinks < MOST_SHRINKS / 2
        })
    }

    /// Counts the group's types under the finding at this index.
    fn count(&mut self, cause: &Cause, group: &CauseGroup, index: usize) {
        let shrinks = self.assigned.get(cause).map_or(0, |(_, shrinks)| SHRINKS_PER_OUTLINE.min(*shrinks));
        self.assigned.insert(cause.clone(), (index, shrinks + 1));
        let (finding, types) = (&mut self.findings[index], group.types.len() as u64);
        finding.types += types;
        finding.through_others += group.through_others;
        *finding.comparisons.entry(self.writer.pair.name.clone()).or_default() += types;
        finding.add_locations(group.locations.iter().cloned());
        let room = if self.writer.has_users_types {
            usize::MAX
        } else {
            NAMES_OF_GENERATED.saturating_sub(finding.names.len())
        };
        finding.names.extend(group.types.iter().take(room).map(Type::metadata_name));
    }

    fn choose_to_shrink<'g>(&mut self, groups: &[&'g Caused]) -> Vec<Difference<'g>> {
        let mut differences = Vec::new();
        for (cause, group) in groups {
            // A documented defect has its repro in the corpus already.
            let shrinkable = self.writer.pair.kind.can_shrink()
                && !self.writer.excuses(cause)
                && !matches!(cause, Cause::Presence(_))
                && (self.shrinks < MOST_SHRINKS || cause.name().is_some());
            if shrinkable {
                self.shrinks += 1;
                differences.push(Difference { case: &group.case, cause, outcomes: &group.outcomes });
            }
        }
        differences
    }

    /// The finding that the case would join, if the case would not make its repro any better.
    fn finding_as_small_as(&self, smallest: &Smallest<'_>) -> Option<usize> {
        let (case, cause) = (&smallest.case, smallest.cause());
        let (id, _) =
            self.writer.ids(cause, &describe::describe(&self.writer.pair.to.scope(&case.corpus()), &case.subject));
        let is_as_good = |it: &Finding| it.shrunk && it.harm() <= cause.harm() && it.fields <= case.field_count();
        let direction = direction(cause.harm(), self.writer.is_unchanged(cause));
        self.findings
            .iter()
            .position(|finding| finding.id == id && finding.direction() == direction && is_as_good(finding))
    }

    /// Once the findings are too many, a further one is written up only if it does worse harm than the others.
    fn place_among_others(&self, cause: &Cause) -> Option<usize> {
        let others = self.findings.iter().position(|it| it.id == OTHERS && it.harm() <= cause.harm());
        others.filter(|_| matches!(cause, Cause::Changed(..)))
    }

    /// Gives the index of the finding that it has become or joined, and whether that is new or has a better repro.
    fn file(&mut self, mut finding: Finding) -> (usize, bool) {
        let is_crowded = self.findings.len() >= MOST_FINDINGS && !self.findings.iter().any(|it| it.is_like(&finding));
        if is_crowded && !finding.excused {
            finding.rename(OTHERS.to_owned(), None);
            (finding.heading, finding.title) =
                (None, format!("Further differences, beyond the first {MOST_FINDINGS} findings"));
        }
        let is_its_place = |it: &Finding| it.is_like(&finding) || (it.id == OTHERS && finding.id == OTHERS);
        let Some(index) = self.findings.iter().position(is_its_place) else {
            self.findings.push(finding);
            return (self.findings.len() - 1, true);
        };
        let before = self.findings[index].program.clone();
        self.findings[index].absorb(finding);
        (index, self.findings[index].program != before)
    }

    /// It joins the finding of its instantiations, if they have one.
    pub fn add_generic(&mut self, change: generics::Change) {
        let finding = self.writer.of_generic(change);
        match self.findings.iter_mut().find(|it| it.id == finding.id) {
            Some(of_instantiations) => of_instantiations.count_in(finding),
            None => self.findings.push(finding),
        }
    }

    /// Adds a finding for each runtime that has died too often with no type to blame.
    pub fn finish(mut self) -> Vec<Finding> {
        self.findings.extend(self.writer.random_deaths());
        self.findings
    }
}
