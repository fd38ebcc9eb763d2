//! Turns each batch's differences into findings: shrinks the first type of each cause, and counts the rest under it.

use std::collections::BTreeMap;

use super::roots::CauseGroup;
use crate::command::compare::verdict::is_fault;
use crate::command::compare::{Pair, Verdict};
use crate::command::explain::title::{self, Title};
use crate::command::explain::{Blame, Cause, describe};
use crate::command::record::Record;
use crate::command::report::{Finding, Twin};
use crate::command::shrink::{Case, Difference, Shrunk, Smallest, cases_at_once, repro, shrink};
use crate::command::source::{Layouts, Question, Source, to_record};
use crate::model::{Corpus, Outcome, Type};

/// Writes the command that replays some types, given how many must be generated to reach them.
pub type Replay<'a> = &'a dyn Fn(&[Type], u64) -> String;

type Caused = (Cause, CauseGroup);

/// How often one outline is shrunk, in case it hides more than one cause; and how many shrinks a comparison gets.
const SHRINKS_PER_OUTLINE: u32 = 2;
const MOST_SHRINKS: u32 = 400;
const NAMES_OF_GENERATED: usize = 5;
/// Beyond this many, the types of a recording that changed share one finding.
const MOST_FINDINGS: usize = 200;

pub struct Collector<'a> {
    pair: &'a Pair,
    /// The types come from the inputs, so every one's name is kept.
    users_types: bool,
    replay: Replay<'a>,
    pub findings: Vec<Finding>,
    /// The finding that each cause is counted under, and how often it has been shrunk.
    assigned: BTreeMap<Cause, (usize, u32)>,
    shrinks: u32,
}

impl<'a> Collector<'a> {
    pub fn new(pair: &'a Pair, users_types: bool, replay: Replay<'a>) -> Self {
        Self { pair, users_types, replay, findings: Vec::new(), assigned: BTreeMap::new(), shrinks: 0 }
    }

    /// A documented defect in a user's type is news to that user. In a generated one it is no fault of the predictor,
    /// and no change between two runtimes that both have it.
    pub fn excuses(&self, cause: &Cause) -> bool {
        let Cause::Defect(_, blame) = cause else { return false };
        !self.users_types && (self.pair.is_check() || *blame == Blame::Both)
    }

    /// How many groups are best added together.
    pub fn groups_at_once(&self) -> usize {
        cases_at_once(self.pair, self.shrinks as usize)
    }

    /// Takes groups with different causes. Says whether there is a new finding, or a better repro for an old one.
    pub fn add(&mut self, groups: &[Caused]) -> bool {
        let (to_investigate, settled): (Vec<&Caused>, Vec<&Caused>) =
            groups.iter().partition(|(cause, _)| self.needs_a_look(cause));
        for (cause, group) in settled {
            self.count(cause, group, self.assigned[cause].0);
        }
        let differences = self.choose_to_shrink(&to_investigate);
        let mut smallest: BTreeMap<&Cause, Smallest<'_>> =
            shrink(self.pair, &differences).into_iter().map(|it| (it.cause(), it)).collect();
        let mut is_news = false;
        for (cause, group) in to_investigate {
            let smallest = smallest.remove(cause);
            let (index, news) = match smallest.as_ref().and_then(|it| self.finding_as_small_as(it)) {
                Some(index) => (index, false),
                None => self.file(self.describe(cause, group, smallest.and_then(|it| it.confirm(self.pair)))),
            };
            self.count(cause, group, index);
            is_news |= news;
        }
        is_news
    }

    fn needs_a_look(&self, cause: &Cause) -> bool {
        self.assigned.get(cause).is_none_or(|&(index, shrinks)| {
            let doubtful = matches!(cause, Cause::New(..)) || !self.findings[index].shrunk;
            doubtful
                && self.pair.can_shrink()
                && !matches!(cause, Cause::Fault(..) | Cause::Defect(..))
                && shrinks < SHRINKS_PER_OUTLINE
                && self.shrinks < MOST_SHRINKS / 2
        })
    }

    /// Counts the group's types under the finding at this index.
    fn count(&mut self, cause: &Cause, group: &CauseGroup, index: usize) {
        let shrinks = self.assigned.get(cause).map_or(0, |(_, shrinks)| SHRINKS_PER_OUTLINE.min(*shrinks));
        self.assigned.insert(cause.clone(), (index, shrinks + 1));
        let (finding, types) = (&mut self.findings[index], group.names.len() as u64);
        finding.types += types;
        finding.through_others += group.through_others;
        *finding.comparisons.entry(self.pair.name.clone()).or_default() += types;
        let room = if self.users_types { usize::MAX } else { NAMES_OF_GENERATED.saturating_sub(finding.names.len()) };
        finding.names.extend(group.names.iter().take(room).cloned());
    }

    fn choose_to_shrink<'g>(&mut self, groups: &[&'g Caused]) -> Vec<Difference<'g>> {
        let mut differences = Vec::new();
        for (cause, group) in groups {
            // A documented defect has its repro in the corpus already.
            let shrinkable = self.pair.can_shrink()
                && !self.excuses(cause)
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
        let (id, _) = self.ids(cause, &describe::describe(&self.pair.to.scope(&case.corpus()), &case.subject));
        let is_as_good = |it: &Finding| it.shrunk && it.harm() <= cause.harm() && it.fields <= case.field_count();
        self.findings.iter().position(|finding| finding.id == id && is_as_good(finding))
    }

    /// Gives the index of the finding that it has become or joined, and whether that is new or has a better repro.
    fn file(&mut self, mut finding: Finding) -> (usize, bool) {
        let crowded = self.findings.len() >= MOST_FINDINGS && self.findings.iter().all(|known| known.id != finding.id);
        if crowded && !finding.excused {
            (finding.heading, finding.family) = (None, None);
            (finding.id, finding.title) =
                ("others".to_owned(), format!("Further differences, beyond the first {MOST_FINDINGS} findings"));
            finding.repro = "findings/others.cs".to_owned();
        }
        let Some(index) = self.findings.iter().position(|known| known.id == finding.id) else {
            self.findings.push(finding);
            return (self.findings.len() - 1, true);
        };
        let before = self.findings[index].program.clone();
        self.findings[index].absorb(finding);
        (index, self.findings[index].program != before)
    }

    fn describe(&self, cause: &Cause, group: &CauseGroup, shrunk: Option<Shrunk>) -> Finding {
        let (pair, is_shrunk) = (self.pair, shrunk.is_some());
        let Shrunk { case, cause, outcomes, twin } = shrunk.unwrap_or_else(|| Shrunk {
            case: group.case.clone(),
            cause: cause.clone(),
            outcomes: group.outcomes.clone(),
            twin: None,
        });
        // An unshrunk type of the user's is shown from where it lives, and not from its copy.
        let lives_in_library = !is_shrunk && self.users_types;
        let local = if lives_in_library { Corpus::default() } else { case.corpus() };
        let [from, to] = [(&pair.from, &outcomes[0]), (&pair.to, &outcomes[1])]
            .map(|(source, outcome)| record(source, &local, &case.subject, outcome));
        let description = describe::describe(&pair.to.scope(&local), &case.subject);
        let Title { heading, change } = title::of(&cause, pair, &describe::in_dotnet_words(&description), [&from, &to]);
        let (id, family) = self.ids(&cause, &description);
        let labels = [pair.from.label.clone(), pair.to.label.clone()];
        let shown: Case = if is_shrunk { case.clone() } else { case.with_identifiers() };
        let mut comments = vec![
            format!("{heading}."),
            change.clone(),
            "Found by clrlayout. Run this as a console program, with unsafe code allowed.".to_owned(),
        ];
        comments
            .extend(labels.iter().zip([&from, &to]).map(|(label, record)| format!("  {label}: {}", in_brief(record))));
        let declared = pair.to.scope(&local).declaration(&case.subject).is_some() || !case.subject.parts().is_empty();
        Finding {
            repro: format!("findings/{id}.cs"),
            id,
            family,
            kind: cause.kind(),
            harm: Some(cause.harm()),
            title: format!("{heading}. {change}"),
            heading: Some(heading),
            types: 0,
            through_others: 0,
            comparisons: BTreeMap::new(),
            names: Vec::new(),
            csharp: repro::declarations(&shown, pair.to.view),
            corpus: shown.corpus().to_string(),
            program: if declared {
                let runtime = pair.precompiled_runtime().unwrap_or(pair.to.runtime);
                let prints_gc_map = outcomes.iter().filter_map(Outcome::wrong_gc_map).any(|it| !it.in_array);
                repro::program(&shown, pair.to.view, runtime, &comments, prints_gc_map)
            } else {
                repro::comments(&comments)
            },
            fields: case.field_count(),
            shrunk: is_shrunk,
            confirmed: is_shrunk || outcomes.iter().any(is_fault) || self.recurs(&local, &case.subject),
            labels,
            from,
            to,
            twin: twin.map(|(case, change)| Twin { change, csharp: repro::declarations(&case, pair.to.view) }),
            replay: (self.replay)(&group.replay.0, group.replay.1),
            excused: self.excuses(&cause),
            known: None,
        }
    }

    /// A finding's id and, if that is not simply the name of its cause, that name.
    fn ids(&self, cause: &Cause, description: &str) -> (String, Option<String>) {
        let name = match cause {
            Cause::New(symptom, _) => describe::id(*symptom, description),
            _ => cause.name().unwrap_or_default(),
        };
        let ending = match cause {
            // Other types of the run may meet the defect on one side only.
            Cause::Defect(_, Blame::Both) if self.excuses(cause) => "on-both",
            _ if cause.is_usual(self.pair) => return (name, None),
            _ => cause.harm().name(),
        };
        (format!("{name}-{ending}"), Some(name))
    }

    fn recurs(&self, local: &Corpus, ty: &Type) -> bool {
        let question = Question { fresh: true, ..Question::new(local, std::slice::from_ref(ty)) };
        let differs =
            |[from, to]: [Vec<Outcome>; 2]| matches!(self.pair.judge(ty, &from[0], &to[0]), Verdict::Different(_));
        self.pair.can_shrink() && self.pair.answers(&question).is_ok_and(differs)
    }
}

/// The answer that was compared, with the sizes of its fields if the source can still be asked for those.
fn record(source: &Source, local: &Corpus, ty: &Type, outcome: &Outcome) -> Record {
    let asked = outcome.layout().and_then(|_| Layouts::ask(source, local, std::slice::from_ref(ty)).ok());
    let mut layouts = asked.unwrap_or_else(|| Layouts::of_answers(source, local, []));
    layouts.set(ty.clone(), outcome.clone());
    to_record(&layouts, ty)
}

fn in_brief(record: &Record) -> String {
    let fields: String =
        record.fields().iter().take(20).map(|field| format!(", {} at {}", field.name, field.offset)).collect();
    let at_odds = record.at_odds.as_ref().map_or(String::new(), |it| format!("; to the runtime, {}", in_brief(it)));
    record.problem().unwrap_or_else(|| format!("size {}{fields}{at_odds}", record.size.unwrap_or_default()))
}
