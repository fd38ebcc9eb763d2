//! Traces each difference in a batch to its root: the innermost type that differs. A type that holds a changed struct
//! mostly changes too, and is counted under the cause of that struct's change.

use std::collections::BTreeMap;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::work::Batch;
use crate::command::compare::lock::Lock;
use crate::command::compare::{Harm, Pair, Symptom, Verdict};
use crate::command::error::Result;
use crate::command::explain::{Cause, Explainer};
use crate::command::shrink::Case;
use crate::command::source::{Layouts, Question, Source};
use crate::model::{Outcome, Scope, Type};

/// The types of one batch that share a cause.
pub struct CauseGroup {
    pub names: Vec<String>,
    /// How many of them only hold or derive from a type that shows the cause.
    pub through_others: u64,
    /// The smallest type that shows it, and what the two sources said of that.
    pub case: Case,
    pub outcomes: [Outcome; 2],
    /// The types to load, of which the last leads to the case, and how many must be generated to reach them.
    pub replay: (Vec<Type>, u64),
}

/// `answers` are what the two sources said of all of the batch's subjects.
pub fn group_by_cause(
    pair: &Pair,
    batch: &Batch,
    lock: &Lock,
    differing: &[&Type],
    answers: [Vec<Outcome>; 2],
) -> Result<BTreeMap<Cause, CauseGroup>> {
    let mut finder = RootFinder {
        pair,
        scope: pair.to.scope(&batch.local),
        explainer: Explainer::new(pair, &batch.local),
        sides: with_inner_types(pair, batch, differing, answers)?,
        lock,
        roots: FxHashMap::default(),
    };
    let mut causes: FxHashMap<Type, Cause> = FxHashMap::default();
    let mut members: BTreeMap<Cause, Vec<Member<'_>>> = BTreeMap::new();
    for &ty in differing {
        let Some((root, symptom)) = finder.root(ty) else { continue };
        let cause = causes.entry(root.clone()).or_insert_with(|| finder.cause(&root, symptom));
        members.entry(cause.clone()).or_default().push(Member { ty, root });
    }
    Ok(members.into_iter().map(|(cause, members)| (cause, finder.group(&members, batch.count))).collect())
}

/// The cause of a difference that lies in the type's declaration, and not in the runtimes.
pub fn cause_in_a_lock(ty: &Type, symptom: Symptom) -> Cause {
    if comes_or_goes(symptom) { Cause::Presence(symptom) } else { Cause::Changed(ty.clone(), Harm::of(symptom)) }
}

fn comes_or_goes(symptom: Symptom) -> bool {
    matches!(symptom, Symptom::Added | Symptom::Removed)
}

/// Adds the answers for the user's types that lie within the differing ones, which may belong to other batches.
fn with_inner_types<'a>(
    pair: &'a Pair,
    batch: &'a Batch,
    differing: &[&Type],
    [from, to]: [Vec<Outcome>; 2],
) -> Result<[Layouts<'a>; 2]> {
    let scope = pair.to.scope(&batch.local);
    let asked: FxHashSet<&Type> = batch.subjects.iter().collect();
    let mut more = scope.closure(differing.iter().copied()).unwrap_or_default();
    if pair.is_lock() {
        more.extend(differing.iter().flat_map(|ty| pair.base_and_structs(&scope, ty)));
    }
    let more: Vec<Type> = more.into_iter().filter(|ty| !asked.contains(ty) && pair.may_be_root(ty)).unique().collect();
    let [more_from, more_to] = pair.answers(&Question::new(&batch.local, &more))?;
    let joined = |source: &'a Source, first: Vec<Outcome>, second: Vec<Outcome>| {
        let types = batch.subjects.iter().chain(&more).cloned();
        Layouts::of_answers(source, &batch.local, types.zip(first.into_iter().chain(second)))
    };
    Ok([joined(&pair.from, from, more_from), joined(&pair.to, to, more_to)])
}

struct Member<'a> {
    ty: &'a Type,
    root: Type,
}

struct RootFinder<'a> {
    pair: &'a Pair,
    scope: Scope<'a>,
    explainer: Explainer<'a>,
    sides: [Layouts<'a>; 2],
    lock: &'a Lock,
    /// For each type that has been looked at, its root and how that differs.
    roots: FxHashMap<Type, Option<(Type, Symptom)>>,
}

impl RootFinder<'_> {
    fn symptom(&self, ty: &Type) -> Option<Symptom> {
        let by_offsets = self.pair.judge(ty, self.sides[0].outcome(ty), self.sides[1].outcome(ty));
        match self.lock.revise(ty, by_offsets) {
            Verdict::Different(symptom) => Some(symptom),
            _ => None,
        }
    }

    fn cause(&self, root: &Type, symptom: Symptom) -> Cause {
        let is_redeclared = symptom == Symptom::Within || !self.lock.redeclared(root).is_empty();
        if is_redeclared && self.sides[1].outcome(root).wrong_gc_map().is_none() {
            cause_in_a_lock(root, symptom)
        } else {
            self.explainer.cause(root, symptom, &self.sides)
        }
    }

    fn root(&mut self, ty: &Type) -> Option<(Type, Symptom)> {
        if let Some(known) = self.roots.get(ty) {
            return known.clone();
        }
        // A recording can claim that a type holds itself.
        self.roots.insert(ty.clone(), None);
        let own = self.symptom(ty);
        let root = self.root_within(ty, own).or_else(|| Some((ty.clone(), own?)));
        self.roots.insert(ty.clone(), root.clone());
        root
    }

    /// `own` is how the type itself differs.
    fn root_within(&mut self, ty: &Type, own: Option<Symptom>) -> Option<(Type, Symptom)> {
        let may_be_due_to_a_part = match own {
            Some(symptom) => !comes_or_goes(symptom),
            // A type that was not compared, such as one of the framework's, may still pass a difference on.
            None => !self.pair.may_be_root(ty),
        };
        if !may_be_due_to_a_part || self.lock.is_itself_redeclared(ty) {
            return None;
        }
        // A crash or a hang is explained only by a part that does the same.
        let is_fault = matches!(own, Some(Symptom::Crash | Symptom::Hang));
        // Nor does a part that was predicted exactly explain a wrong prediction.
        let needs_the_same =
            |symptom: Symptom| is_fault || (matches!(symptom, Symptom::AtOdds | Symptom::GcMap) && own.is_some());
        let explains = |symptom: Symptom| !comes_or_goes(symptom) && (!needs_the_same(symptom) || own == Some(symptom));
        let parts = self.pair.base_and_structs(&self.scope, ty);
        // A part that only moved does not explain why the collector goes wrong.
        let has_wrong_gc_map = self.has_wrong_gc_map(ty);
        parts.iter().find_map(|part| {
            let root = self.root(part).filter(|(_, symptom)| explains(*symptom))?;
            (!has_wrong_gc_map || self.has_wrong_gc_map(&root.0)).then_some(root)
        })
    }

    fn has_wrong_gc_map(&self, ty: &Type) -> bool {
        self.sides.iter().any(|side| side.outcome(ty).wrong_gc_map().is_some())
    }

    /// The group's case is its smallest root, and best one that shows no other cause as well.
    fn group(&self, members: &[Member<'_>], count: u64) -> CauseGroup {
        let size = |ty: &Type| self.scope.members(ty).len() + 4 * self.scope.base_and_structs(ty).len();
        let rank = |it: &&Member<'_>| (!self.explainer.has_one_cause(&it.root), size(&it.root), *it.ty != it.root);
        let Member { ty, root } = members.iter().min_by_key(rank).expect("a group has members");
        let before = |ty: &Type| self.pair.sources().map(|source| source.loaded_before(ty)).concat();
        CauseGroup {
            names: members.iter().map(|it| it.ty.metadata_name()).collect(),
            through_others: members.iter().filter(|it| *it.ty != it.root).count() as u64,
            case: Case::extract(&self.scope, &self.pair.to.library, root, before(root)),
            outcomes: self.sides.each_ref().map(|side| side.outcome(root).clone()),
            replay: (before(ty).into_iter().chain([(*ty).clone()]).collect(), count),
        }
    }
}
