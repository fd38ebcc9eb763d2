//! Writes one finding: its id, its title, and the types that show it.

use std::collections::BTreeMap;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::roots::{CauseGroup, cause_in_a_lock};
use crate::command::compare::{ComparisonKind, Harm, Pair, Terms, Verdict, generics, judge, misplaced_field};
use crate::command::digest::digest;
use crate::command::explain::title::{self, Example, Title};
use crate::command::explain::{Blame, Cause, FindingKind, Traits, describe};
use crate::command::record::Record;
use crate::command::report::{Finding, Location, Twin};
use crate::command::shrink::repro::{self, Repro};
use crate::command::shrink::{Case, Demonstration, Shrunk};
use crate::command::source::{Layouts, Question, Source, to_record};
use crate::model::anatomy::Anatomy;
use crate::model::{Corpus, Name, Outcome, Type};

/// Writes the command that replays some types, given how many must be generated to reach them.
pub type Replay<'a> = &'a dyn Fn(&[Type], u64) -> String;

pub struct Writer<'a> {
    pub pair: &'a Pair,
    pub has_users_types: bool,
    pub replay: Replay<'a>,
    /// The command that repeats the whole comparison.
    pub command: String,
}

impl Writer<'_> {
    pub fn excuses(&self, cause: &Cause) -> bool {
        !self.has_users_types && cause.is_excused_in_generated_types(self.pair.kind)
    }

    pub fn is_unchanged(&self, cause: &Cause) -> bool {
        cause.blame() == Some(Blame::Alike)
    }

    pub fn finding(&self, cause: &Cause, group: &CauseGroup, shrunk: Option<Shrunk>) -> Finding {
        let (pair, is_shrunk, nothing) = (self.pair, shrunk.is_some(), Corpus::default());
        let Shrunk { case, cause, outcomes, twin } = shrunk.unwrap_or_else(|| Shrunk {
            case: group.case.clone(),
            cause: cause.clone(),
            outcomes: group.outcomes.clone(),
            twin: None,
        });
        // A type of the user's is shown from where it lives, and not from its copy.
        let local = if !is_shrunk && self.has_users_types { Corpus::default() } else { case.corpus() };
        let of_repro = self.example(&local, &case.subject, &outcomes);
        let own =
            (is_shrunk && self.has_users_types).then(|| self.example(&nothing, &group.case.subject, &group.outcomes));

        let description = describe::describe(&pair.to.scope(&local), &case.subject);
        let title_for = |example: &Example| title::of(&cause, pair, &describe::in_dotnet_words(&description), example);
        let Title { heading, change } = title_for(own.as_ref().unwrap_or(&of_repro));
        let (id, family) = self.ids(&cause, &description);
        let shown: Case = if is_shrunk { case.clone() } else { case.with_identifiers() };
        let comments = self.comments(title_for(&of_repro), &of_repro.records);
        let is_declared =
            pair.to.scope(&local).declaration(&case.subject).is_some() || !case.subject.parts().is_empty();
        let [from, to] = of_repro.records;
        let demonstration = match is_declared {
            true => self.demonstration(&shown, &cause, &outcomes, &comments),
            false => Demonstration::not_run(repro::comments(&comments)),
        };
        Finding {
            repro: Finding::repro_of(&id),
            id,
            family,
            kind: cause.kind(),
            harm: Some(cause.harm()),
            unchanged: self.is_unchanged(&cause),
            is_flawed_on_both: cause.blame() == Some(Blame::Both),
            title: format!("{heading}. {change}"),
            heading: Some(heading),
            csharp: repro::declarations(&shown, pair.to.view),
            corpus: shown.corpus().to_string(),
            program: demonstration.program,
            shown: demonstration.shown,
            assembly: demonstration.assembly,
            printed: demonstration.printed,
            traits: self.traits(&case),
            fields: case.field_count(),
            shrunk: is_shrunk,
            confirmed: is_shrunk || outcomes.iter().any(Outcome::is_fault) || self.recurs(&local, &case, &outcomes),
            labels: self.labels(),
            from,
            to,
            own: own.map(|example| Box::new(example.records)),
            twin: twin.map(|(case, change)| Twin { change, csharp: repro::declarations(&case, pair.to.view) }),
            replay: (self.replay)(&group.replay.0, group.replay.1),
            excused: self.excuses(&cause),
            ..Finding::default()
        }
    }

    pub fn traits(&self, case: &Case) -> Traits {
        Traits::of(&self.pair.to.scope(&case.corpus()), &case.load_order())
    }

    /// A finding's id and, if a known difference with the name of its cause is to cover it too, that name.
    pub fn ids(&self, cause: &Cause, description: &str) -> (String, Option<String>) {
        let name = match cause {
            Cause::New(_, harm, _) => describe::id(*harm, description),
            Cause::Fault(_, _, Some(_), _) => {
                let name = cause.name().unwrap_or_default();
                return (format!("{name}-{}", digest(description)), Some(name));
            }
            _ => cause.name().unwrap_or_default(),
        };
        let ending = match cause.blame() {
            // Whoever accepts a wrong answer has not accepted that it changes.
            Some(Blame::Both) => return (name + "-changed", None),
            // Other types of the run may meet the defect on one side only.
            Some(Blame::Alike) if self.excuses(cause) => "on-both",
            _ if cause.is_usual(self.pair) => return (name, None),
            _ => cause.harm().name(),
        };
        (format!("{name}-{ending}"), Some(name))
    }

    pub fn of_generic(&self, change: generics::Change) -> Finding {
        let (Title { heading, change: words }, ty) = (title::of_generic(self.pair, &change), Type::named(change.name));
        let (id, [from, to]) = (cause_in_a_lock(&ty, change.harm).name().unwrap_or_default(), change.records);
        Finding {
            repro: Finding::repro_of(&id),
            id,
            kind: FindingKind::Changed,
            harm: Some(change.harm),
            title: format!("{heading}. {words}"),
            types: 1,
            comparisons: BTreeMap::from([(self.pair.name.clone(), 1)]),
            names: vec![ty.metadata_name()],
            locations: Vec::from_iter(Location::of(self.pair, &ty, change.field)),
            program: repro::comments(&[format!("{heading}."), words]),
            heading: Some(heading),
            labels: self.labels(),
            from,
            to,
            replay: self.command.clone(),
            ..Finding::default()
        }
    }

    pub fn random_deaths(&self) -> Option<Finding> {
        let deaths = self.pair.sources().map(|source| source.kind.health()?.random_deaths());
        let is_mended = deaths.iter().any(Option::is_some).then_some(deaths[1].is_none())?;
        let harm = if is_mended && self.pair.kind != ComparisonKind::Check { Harm::Mended } else { Harm::Corrupts };
        let Title { heading, change } = title::of_random_deaths(self.pair, harm, &deaths);
        let [from, to] = deaths.map(|deaths| {
            let answer = deaths.map_or(Outcome::Declined, |it| Outcome::Crashed(it.first.to_string()));
            Record::of("any type".to_owned(), &answer)
        });
        let id = "random-deaths".to_owned();
        Some(Finding {
            repro: Finding::repro_of(&id),
            id,
            kind: FindingKind::Crash,
            harm: Some(harm),
            title: format!("{heading}. {change}"),
            comparisons: BTreeMap::from([(self.pair.name.clone(), 0)]),
            program: repro::comments(&[format!("{heading}."), change]),
            heading: Some(heading),
            confirmed: true,
            labels: self.labels(),
            from,
            to,
            replay: self.command.clone(),
            ..Finding::default()
        })
    }

    fn labels(&self) -> [String; 2] {
        self.pair.sources().map(|source| source.label.clone())
    }

    fn example(&self, local: &Corpus, ty: &Type, outcomes: &[Outcome; 2]) -> Example {
        let sides = [0, 1].map(|side| layouts(self.pair.sources()[side], local, ty, &outcomes[side]));
        // The fields of a user's type are called by the names of the types that declare them.
        let is_users = self.has_users_types && local.declarations().is_empty();
        Example {
            records: sides.each_ref().map(|side| to_record(side, ty)),
            answers: sides
                .each_ref()
                .map(|side| if is_users { with_owners(side, ty) } else { side.outcome(ty).clone() }),
            misplaced: sides
                .each_ref()
                .map(|side| misplaced_field(side, ty).filter(|_| !side.source.abilities().is_predictor)),
            terms: self.pair.terms(ty),
        }
    }

    fn comments(&self, title: Title, records: &[Record; 2]) -> Vec<String> {
        let advice = "Found by clrlayout. Run this as a console program, with unsafe code allowed.".to_owned();
        let answers = self.labels().into_iter().zip(records).map(|(label, it)| format!("  {label}: {}", it.in_brief()));
        [format!("{}.", title.heading), title.change, advice].into_iter().chain(answers).collect()
    }

    /// A recording cannot run a program, and a documented defect that is excused has its own page.
    fn demonstration(&self, case: &Case, cause: &Cause, outcomes: &[Outcome; 2], header: &[String]) -> Demonstration {
        let pair = self.pair;
        let runtime = pair.precompiled_runtime().unwrap_or(pair.to.runtime);
        let stand_ins = case
            .framework_names()
            .unique()
            .filter_map(|it| pair.from.library.stand_in_for(&Type::named(it.clone())))
            .collect();
        let repro = Repro { case, view: pair.to.view, runtime, header, outcomes, stand_ins };
        if pair.kind.can_shrink() && !self.excuses(cause) {
            Demonstration::of(pair, &repro)
        } else {
            Demonstration::not_run(repro.program())
        }
    }

    /// Whether both sources say the same again, when asked about this type alone.
    fn recurs(&self, local: &Corpus, case: &Case, outcomes: &[Outcome; 2]) -> bool {
        let touched = &Vec::from_iter(outcomes.iter().find_map(Outcome::misplaced_static).map(|_| case.load_order()));
        let question = Question { fresh: true, touched, ..Question::new(local, std::slice::from_ref(&case.subject)) };
        let terms = Terms::strict(self.pair.to.view);
        let repeats = |again: [Vec<Outcome>; 2]| {
            outcomes.iter().zip(again).all(|(first, again)| judge(first, &again[0], &terms) == Verdict::Same)
        };
        self.pair.kind.can_shrink() && self.pair.answers(&question).is_ok_and(repeats)
    }
}

/// With the answer that was compared, and those for the type's parts if the source can still be asked for them.
fn layouts<'a>(source: &'a Source, local: &'a Corpus, ty: &Type, outcome: &Outcome) -> Layouts<'a> {
    let asked = outcome.layout().and_then(|_| Layouts::ask(source, local, std::slice::from_ref(ty)).ok());
    let mut layouts = asked.unwrap_or_else(|| Layouts::of_answers(source, local, []));
    layouts.set(ty.clone(), outcome.clone());
    layouts
}

/// The answer, with each field called as in `Derived.C`. Where there is no declaration, the type stands for its bases.
fn with_owners(side: &Layouts<'_>, ty: &Type) -> Outcome {
    let members = side.scope().members(ty);
    let owners: FxHashMap<&Name, Type> = members.iter().map(|it| (&it.field.name, it.owner.open_type())).collect();
    let mut answer = side.outcome(ty).clone();
    answer.rename_fields(&|name| format!("{}.{name}", owners.get(name).unwrap_or(ty).short_csharp_name()).into());
    answer
}
