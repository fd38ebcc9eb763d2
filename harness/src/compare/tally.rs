//! Compares one batch, and traces each difference to the type in which it starts.

use std::collections::BTreeMap;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Pair;
use super::case::Case;
use super::cause::Cause;
use super::compiler_made::is_compiler_made;
use super::explain::Explainer;
use super::harm::Harm;
use super::lock::Lock;
use super::verdict::{Symptom, Verdict};
use super::work::Batch;
use crate::error::Result;
use crate::model::{Corpus, Outcome, Type};
use crate::predict::{Failure, Rule};
use crate::source::{Atlas, Origin, Question};

#[derive(Default)]
pub struct Tally {
    pub checked: u64,
    pub different: u64,
    pub declined: u64,
    /// Each type that could not be compared, and why.
    pub unmeasured: Vec<(Type, String)>,
    /// How often each rule decided something, in the order of [`Rule::ALL`].
    pub coverage: Vec<u64>,
    /// The ids of the differences that a lock does not count.
    pub waived: Vec<String>,
    pub suspects: BTreeMap<Cause, Suspect>,
}

/// The types of one batch that share a cause.
pub struct Suspect {
    pub names: Vec<String>,
    /// How many of them only hold or derive from a type that shows the cause.
    pub through_others: u64,
    /// The smallest type that shows it, and what the two sources said of that.
    pub case: Case,
    pub outcomes: [Outcome; 2],
    /// The types to load, of which the last leads to the case, and how many must be generated to reach them.
    pub replay: (Vec<Type>, u64),
}

/// `named` are the types that `--type` asks for.
pub fn compare(pair: &Pair, batch: &Batch, named: &[String]) -> Result<Tally> {
    let question = Question {
        alignment: pair.is_check() && batch.wants_alignment,
        ..Question::new(&batch.local, &batch.subjects)
    };
    let (from, coverage) = match pair.from.origin {
        Origin::Predictor(_) => predict_and_count(pair, batch),
        _ => (pair.from.answer(&question)?, Vec::new()),
    };
    let to = pair.to.answer(&question)?;
    let mut tally = Tally { coverage, ..Tally::default() };
    let lock =
        if pair.is_lock() { Lock::of(pair, &batch.local, &loaded(batch, [&from, &to]))? } else { Lock::default() };
    let mut differing = Vec::new();
    for ((ty, from), to) in batch.subjects.iter().zip(&from).zip(&to) {
        let by_offsets = pair.judge(ty, from, to);
        let verdict = lock.revise(ty, by_offsets.clone());
        // What a compiler makes comes, goes and is renumbered with the bodies of methods.
        let is_left_out = pair.is_lock() && is_compiler_made(ty) && !named.contains(&ty.metadata_name());
        if let Verdict::Different(symptom) = by_offsets
            && (is_left_out || verdict == Verdict::Same)
        {
            tally.waived.extend(in_a_lock(ty, symptom).name());
        }
        match verdict {
            _ if is_left_out => {}
            Verdict::Same => tally.checked += 1,
            Verdict::Different(_) => differing.push(ty),
            Verdict::Unmeasured(why) => tally.unmeasured.push((ty.clone(), why)),
            Verdict::Declined => tally.declined += 1,
        }
    }
    tally.different = differing.len() as u64;
    tally.checked += tally.different;
    if !differing.is_empty() {
        let atlases = with_ingredients(pair, batch, &differing, [from, to])?;
        tally.suspects =
            Tracer { pair, local: &batch.local, atlases: &atlases, lock: &lock, roots: FxHashMap::default() }
                .group(&differing, batch.count);
    }
    Ok(tally)
}

/// The types that both sides have a layout for.
fn loaded(batch: &Batch, answers: [&[Outcome]; 2]) -> Vec<Type> {
    let has_layouts = |index: usize| answers.iter().all(|side| side[index].layout().is_some());
    batch.subjects.iter().enumerate().filter(|(index, _)| has_layouts(*index)).map(|(_, ty)| ty.clone()).collect()
}

/// The cause of a difference that lies in the type itself, and not in the runtimes.
fn in_a_lock(ty: &Type, symptom: Symptom) -> Cause {
    match symptom {
        Symptom::Added | Symptom::Removed => Cause::Presence(symptom),
        _ => Cause::Changed(ty.clone(), Harm::of(symptom)),
    }
}

fn predict_and_count(pair: &Pair, batch: &Batch) -> (Vec<Outcome>, Vec<u64>) {
    let (predictor, mut counts) = (pair.from.predictor(&batch.local), vec![0; Rule::ALL.len()]);
    let predict = |ty: &Type| {
        let traced = predictor.trace(ty, pair.from.view);
        match &traced {
            Ok(trace) => trace.rules().for_each(|rule| counts[rule as usize] += 1),
            Err(Failure::Refused(rule, _)) => counts[*rule as usize] += 1,
            Err(_) => {}
        }
        traced.map_or_else(Outcome::from, Outcome::from)
    };
    (batch.subjects.iter().map(predict).collect(), counts)
}

/// The answers for the differing types, and for the user's types within them, which may be in other batches.
fn with_ingredients<'a>(
    pair: &'a Pair,
    batch: &'a Batch,
    differing: &[&Type],
    answers: [Vec<Outcome>; 2],
) -> Result<[Atlas<'a>; 2]> {
    let scope = pair.to.scope(&batch.local);
    let asked: FxHashSet<&Type> = batch.subjects.iter().collect();
    let mut more = scope.closure(differing.iter().copied()).unwrap_or_default();
    if !pair.can_shrink() {
        more.extend(differing.iter().flat_map(|ty| pair.ingredients(&scope, ty)));
    }
    let more: Vec<Type> = more.into_iter().filter(|ty| !asked.contains(ty) && pair.may_be_root(ty)).unique().collect();
    let [more_from, more_to] = pair.answers(&Question::new(&batch.local, &more))?;
    let [from, to] = answers;
    let atlas = |source, first: Vec<Outcome>, second: Vec<Outcome>| {
        Atlas::of_answers(
            source,
            &batch.local,
            batch.subjects.iter().chain(&more).cloned().zip(first.into_iter().chain(second)),
        )
    };
    Ok([atlas(&pair.from, from, more_from), atlas(&pair.to, to, more_to)])
}

struct Tracer<'a> {
    pair: &'a Pair,
    local: &'a Corpus,
    atlases: &'a [Atlas<'a>; 2],
    lock: &'a Lock,
    /// The first type within each that differs with no other within it that does.
    roots: FxHashMap<Type, Option<(Type, Symptom)>>,
}

impl Tracer<'_> {
    fn symptom(&self, ty: &Type) -> Option<Symptom> {
        let by_offsets = self.pair.judge(ty, self.atlases[0].outcome(ty), self.atlases[1].outcome(ty));
        match self.lock.revise(ty, by_offsets) {
            Verdict::Different(symptom) => Some(symptom),
            _ => None,
        }
    }

    fn cause(&self, explainer: &Explainer<'_>, root: &Type, symptom: Symptom) -> Cause {
        if symptom == Symptom::Within || !self.lock.redeclared(root).is_empty() {
            in_a_lock(root, symptom)
        } else {
            explainer.cause(root, symptom, self.atlases)
        }
    }

    fn root(&mut self, ty: &Type) -> Option<(Type, Symptom)> {
        if let Some(known) = self.roots.get(ty) {
            return known.clone();
        }
        // A recording can claim that a type holds itself.
        self.roots.insert(ty.clone(), None);
        let own = self.symptom(ty);
        // A type that comes or goes is its own news, and a part that does is no cause of a change.
        let stands_alone = |symptom: Symptom| matches!(symptom, Symptom::Added | Symptom::Removed);
        let ingredients = self.pair.ingredients(&self.pair.to.scope(self.local), ty);
        let looks_within = own.map_or(!self.pair.may_be_root(ty), |symptom| !stands_alone(symptom))
            && !self.lock.is_itself_redeclared(ty);
        // Nor does a part that merely changed explain why a process failed.
        let is_fault = matches!(own, Some(Symptom::Crash | Symptom::Hang));
        let explains = |symptom: Symptom| !stands_alone(symptom) && (!is_fault || own == Some(symptom));
        let within = ingredients
            .iter()
            .filter(|_| looks_within)
            .find_map(|part| self.root(part).filter(|(_, symptom)| explains(*symptom)));
        let root = within.or_else(|| Some((ty.clone(), own?)));
        self.roots.insert(ty.clone(), root.clone());
        root
    }

    fn group(mut self, differing: &[&Type], count: u64) -> BTreeMap<Cause, Suspect> {
        let (scope, explainer) = (self.pair.to.scope(self.local), Explainer::new(self.pair, self.local));
        let mut causes: FxHashMap<Type, Cause> = FxHashMap::default();
        let mut groups: BTreeMap<Cause, Vec<(&Type, Type)>> = BTreeMap::new();
        for &ty in differing {
            let Some((root, symptom)) = self.root(ty) else { continue };
            let cause = causes.entry(root.clone()).or_insert_with(|| self.cause(&explainer, &root, symptom));
            groups.entry(cause.clone()).or_default().push((ty, root));
        }
        let suspect = |members: Vec<(&Type, Type)>| {
            let size = |ty: &Type| scope.members(ty).len() + 4 * scope.ingredients(ty).len();
            let (ty, root) = members
                .iter()
                .min_by_key(|(ty, root)| (!explainer.has_one_cause(root), size(root), *ty != root))
                .expect("a group has members");
            let before = |ty: &Type| [self.pair.from.loaded_before(ty), self.pair.to.loaded_before(ty)].concat();
            Suspect {
                names: members.iter().map(|(ty, _)| ty.metadata_name()).collect(),
                through_others: members.iter().filter(|(ty, root)| *ty != root).count() as u64,
                case: Case::extract(&scope, &self.pair.to.library, root, before(root)),
                outcomes: self.atlases.each_ref().map(|atlas| atlas.outcome(root).clone()),
                replay: (before(ty).into_iter().chain([(*ty).clone()]).collect(), count),
            }
        };
        groups.into_iter().map(|(cause, members)| (cause, suspect(members))).collect()
    }
}
