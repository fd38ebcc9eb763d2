//! Traces each difference in a batch to its root: the innermost type that differs. A type that holds a changed struct
//! mostly changes too, and is counted under the cause of that struct's change.

use std::collections::BTreeMap;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::answers::Answers;
use crate::command::compare::{ComparisonKind, Harm, generics};
use crate::command::explain::{Blame, Cause, Explainer, Observation};
use crate::command::report::{Location, MOST_LOCATIONS};
use crate::command::shrink::Case;
use crate::model::{Facet, Outcome, Scope, Type};

/// The types of one batch that share a cause.
pub struct CauseGroup {
    pub types: Vec<Type>,
    /// How many of them only hold or derive from a type that shows the cause.
    pub through_others: u64,
    /// The smallest type that shows it, and what the two sources said of that.
    pub case: Case,
    pub outcomes: [Outcome; 2],
    /// The types to load, of which the last leads to the case, and how many must be generated to reach them.
    pub replay: (Vec<Type>, u64),
    /// Those of the types that show the cause themselves, with the case's first.
    pub locations: Vec<Location>,
}

/// It leaves out a type that nothing turns out to be wrong with.
pub fn group_by_cause(
    answers: &Answers<'_>,
    explainer: &Explainer<'_>,
    types: &[&Type],
) -> BTreeMap<Cause, CauseGroup> {
    let scope = answers.pair.to.scope(&answers.batch.local);
    let mut finder = RootFinder { answers, explainer, scope, roots: FxHashMap::default() };
    let mut members: BTreeMap<Cause, Vec<Member<'_>>> = BTreeMap::new();
    for &ty in types {
        if let Some(root) = finder.root(ty) {
            members.entry(root.cause).or_default().push(Member { ty, root: root.ty });
        }
    }
    members.into_iter().map(|(cause, members)| (cause, finder.group(&members))).collect()
}

/// The cause of a difference that lies in the type's declaration, and not in the runtimes.
pub fn cause_in_a_lock(ty: &Type, harm: Harm) -> Cause {
    if harm.comes_or_goes() { Cause::Presence(harm) } else { Cause::Changed(ty.clone(), harm) }
}

struct Member<'a> {
    ty: &'a Type,
    root: Type,
}

#[derive(Clone)]
struct Root {
    ty: Type,
    cause: Cause,
    /// It differs in a way that can change the layout of a type that holds it.
    can_move_others: bool,
}

struct RootFinder<'a> {
    answers: &'a Answers<'a>,
    explainer: &'a Explainer<'a>,
    scope: Scope<'a>,
    /// For each type that has been looked at.
    roots: FxHashMap<Type, Option<Root>>,
}

impl RootFinder<'_> {
    fn root(&mut self, ty: &Type) -> Option<Root> {
        if let Some(known) = self.roots.get(ty) {
            return known.clone();
        }
        // A recording can claim that a type holds itself.
        self.roots.insert(ty.clone(), None);
        let root = self.find_root(ty);
        self.roots.insert(ty.clone(), root.clone());
        root
    }

    fn find_root(&mut self, ty: &Type) -> Option<Root> {
        let (answers, explainer) = (self.answers, self.explainer);
        let verdict = answers.verdict(ty);
        let seen = answers.observation(ty, &verdict);
        let misbehaviour = verdict.is_reached().then(|| explainer.misbehaviour(seen)).flatten();
        let Some(first) = verdict.differences().first() else {
            return match misbehaviour {
                Some(cause) => Some(self.shared_with_a_part(seen, cause)),
                // A type that was not compared, such as one of the framework's, may still pass a difference on.
                None if !answers.pair.may_be_root(ty) => self.root_of_a_part(ty, |root| root.can_move_others),
                None => None,
            };
        };
        let is_redeclared = answers.lock.is_redeclared(ty, &verdict);
        let harm = match misbehaviour {
            Some(cause) if !is_redeclared => return Some(self.shared_with_a_part(seen, cause)),
            Some(cause) if matches!(cause.blame(), Some(Blame::To | Blame::Mended)) => cause.harm(),
            _ => first.harm,
        };
        if let Some(root) = self.part_that_explains(seen, harm, harm != first.harm) {
            return Some(root);
        }
        let cause = if is_redeclared { cause_in_a_lock(ty, harm) } else { explainer.change(seen)? };
        Some(self.own_root(seen, cause))
    }

    /// `is_own_harm` says that the harm is not that of the first difference, so that the part has to do the same.
    fn part_that_explains(&mut self, seen: Observation<'_>, harm: Harm, is_own_harm: bool) -> Option<Root> {
        if harm.comes_or_goes() || self.answers.lock.is_itself_redeclared(seen.ty) {
            return None;
        }
        let explainer = self.explainer;
        self.root_of_a_part(seen.ty, |root| {
            // A cause that the predictor has named says nothing of a holder that it is wrong about.
            let is_measured =
                matches!(root.cause, Cause::New(..) | Cause::Changed(..) | Cause::Contradiction(_, Blame::To));
            root.can_move_others
                && (is_measured || explainer.reproduces(seen))
                && (!is_own_harm || root.cause.harm() == harm)
        })
    }

    /// A type that misbehaves is explained only by a part that does the same.
    fn shared_with_a_part(&mut self, seen: Observation<'_>, cause: Cause) -> Root {
        let shared = self.root_of_a_part(seen.ty, |root| root.cause.is_shown_by(&cause));
        shared.unwrap_or_else(|| self.own_root(seen, cause))
    }

    fn root_of_a_part(&mut self, ty: &Type, explains: impl Fn(&Root) -> bool) -> Option<Root> {
        let parts = self.answers.pair.base_and_structs(&self.scope, ty);
        parts.iter().find_map(|part| self.root(part).filter(&explains))
    }

    fn own_root(&self, seen: Observation<'_>, cause: Cause) -> Root {
        let has_other_layout = !seen.verdict.differs_only_in(Facet::BESIDE_LAYOUT);
        let stands_alone = match cause {
            Cause::Presence(_) | Cause::Fault(..) => true,
            // A defect excuses no answer but the one that it causes.
            Cause::Defect(..) => self.answers.pair.kind == ComparisonKind::Check,
            _ => false,
        };
        // All instantiations of a generic type change with it.
        let cause = match cause {
            Cause::Changed(ty, harm) => {
                let generic = generics::change_behind(self.answers.pair, &ty).map(|change| Type::named(change.name));
                Cause::Changed(generic.unwrap_or(ty), harm)
            }
            other => other,
        };
        Root { ty: seen.ty.clone(), cause, can_move_others: has_other_layout && !stands_alone }
    }

    /// The group's case is its smallest root, and best one that shows no other cause as well.
    fn group(&self, members: &[Member<'_>]) -> CauseGroup {
        let pair = self.answers.pair;
        let size = |ty: &Type| self.scope.members(ty).len() + 4 * self.scope.base_and_structs(ty).len();
        let rank = |it: &&Member<'_>| (!self.explainer.has_one_cause(&it.root), size(&it.root), *it.ty != it.root);
        let Member { ty, root } = members.iter().min_by_key(rank).expect("a group has members");
        let before = |ty: &Type| match self.answers.of(ty).iter().any(|it| it.misplaced_static().is_some()) {
            true => self.answers.batch.touched_before(ty).to_vec(),
            false => pair.sources().into_iter().flat_map(|source| source.loaded_before(ty)).unique().collect(),
        };
        let roots = [root].into_iter().chain(members.iter().map(|it| &it.root)).unique();
        let places = roots.map(|root| self.answers.lock.place_of_change(pair, root));
        CauseGroup {
            locations: places.filter_map(|(ty, field)| Location::of(pair, &ty, field)).take(MOST_LOCATIONS).collect(),
            types: members.iter().map(|it| it.ty.clone()).collect(),
            through_others: members.iter().filter(|it| *it.ty != it.root).count() as u64,
            case: Case::extract(&self.scope, &pair.to.library, root, before(root)),
            outcomes: self.answers.of(root).map(Outcome::clone),
            replay: (before(ty).into_iter().chain([(*ty).clone()]).collect(), self.answers.batch.count),
        }
    }
}
