//! The types that a run compares, cut into batches.

use std::ops::Range;

use itertools::Itertools;

use super::batch::Batch;
use super::plan::Plan;
use super::{thinning, uses};
use crate::command::compare::{ComparisonKind, Pair};
use crate::command::generate::{Capabilities, GROUP, Generator, Theme, curated, novelties};
use crate::model::{Corpus, Declaration, Engine, Kind, Runtime, Scope, Type, View, framework};
use crate::predict::Defect;

const GROUPS_PER_BATCH: u64 = 32;
/// Where each batch is compiled ahead of time, which takes seconds before the first type.
const GROUPS_PER_COMPILED_BATCH: u64 = 256;
/// ilc compiles the probe too, each time. Such a batch takes half a minute, which is too coarse for `--time`.
const GROUPS_PER_NATIVE_BATCH: u64 = 800;

/// The listed types come first: the inputs', or the curated corpus's. Then the generated ones. Both are counted in groups
/// of [`GROUP`], and a batch is a range of groups.
pub struct Work<'a> {
    pair: &'a Pair,
    plan: &'a Plan,
    capabilities: Capabilities,
    curated: Corpus,
    listed: Vec<Type>,
    /// On the types that are left out.
    pub notes: Vec<String>,
}

impl<'a> Work<'a> {
    pub fn new(pair: &'a Pair, plan: &'a Plan) -> Self {
        let real = pair.sources().into_iter().filter_map(|it| it.library.read_declarations());
        let capabilities =
            Capabilities::with_real_frameworks(&pair.runtimes(), pair.to.view, &real.collect::<Vec<&Corpus>>());
        let mut curated = Corpus::default();
        if plan.generator.is_some() {
            curated = curated::corpus(&capabilities);
            curated.extend(holders_of_novelties(pair));
            curated.extend(cases_of_known_crashes(pair, &capabilities));
        }
        let mut work = Self { pair, plan, capabilities, curated, listed: Vec::new(), notes: Vec::new() };
        // With --type, a recording's other types are not missed.
        let is_named = |ty: &Type| pair.sources().iter().any(|it| it.library.selection.named().contains(ty));
        let is_wanted = |ty: &Type| plan.picks(ty) || is_named(ty);
        let mut listed;
        (listed, work.notes) = uses::of_both_sides(pair, pair.subjects().into_iter().filter(|ty| is_wanted(ty)));
        listed.extend(subjects_of(&work.curated));
        let given = listed.len();
        if plan.generator.is_some() || plan.takes_all() {
            work.add_derived(&pair.to.scope(&work.curated), &mut listed, 0);
        }
        if plan.has_users_types() {
            let derived = listed.split_off(given).into_iter().filter(is_wanted);
            listed = listed.into_iter().chain(derived).unique().collect();
            let is_lost = listed.is_empty() && !plan.patterns.is_empty();
            work.notes.extend(is_lost.then(|| {
                "--match and --exclude leave no layout to compare; in a pattern, * stands for any text".to_owned()
            }));
        }
        if plan.generator.is_some() && plan.only.is_empty() && pair.compiles_each_question() {
            // They would add half a minute to every run. The recordings in `corpus/` have them.
            let alone = thinning::to_ask_alone(pair, &work.curated, &listed);
            listed.retain(|ty| !alone.contains(ty));
        }
        work.listed = listed
            .into_iter()
            .enumerate()
            .filter(|(index, _)| *index as u32 % plan.shard.of + 1 == plan.shard.index)
            .map(|(_, ty)| ty)
            .collect();
        work
    }

    /// Adds the instantiations and arrays that `subjects[start..]` use, which have no declaration to be listed by.
    fn add_derived(&self, scope: &Scope<'_>, subjects: &mut Vec<Type>, start: usize) {
        if !self.pair.takes_instantiations() {
            return;
        }
        let used = subjects[start..].iter().filter_map(|ty| Some((ty, scope.declaration(ty)?)));
        let used = used.flat_map(|(ty, declaration)| declaration.types().map(|used| used.substitute(ty.parts())));
        let worth_asking = |ty: &Type| match (ty, scope.declaration(ty)) {
            (Type::Array(..), _) => {
                (self.pair.kind.looks_at_arrays() || !self.plan.has_users_types()) && self.pair.to.view == View::Managed
            }
            (_, Some(it)) if it.missing.is_some() || matches!(it.kind, Kind::Interface | Kind::Enum) => false,
            (_, Some(it)) => self.pair.kind.looks_into_framework() || !it.is_framework(),
            _ => false,
        };
        let derived =
            used.filter(|ty| !ty.parts().is_empty() && worth_asking(ty)).unique().map(std::borrow::Cow::into_owned);
        let derived: Vec<Type> = derived.collect();
        subjects.extend(derived);
    }

    pub fn groups_per_batch(&self) -> u64 {
        match self.pair.precompiled_runtime().map(|runtime| runtime.engine) {
            _ if !self.pair.compiles_each_question() => GROUPS_PER_BATCH,
            Some(Engine::NativeAot) if !self.plan.is_timed => GROUPS_PER_NATIVE_BATCH,
            _ => GROUPS_PER_COMPILED_BATCH,
        }
    }

    pub fn listed_groups(&self) -> u64 {
        (self.listed.len() as u64).div_ceil(GROUP)
    }

    fn count(&self) -> u64 {
        self.plan.generator.map_or(0, |_| self.plan.count.unwrap_or(u64::MAX / 2))
    }

    fn own_groups(&self) -> u64 {
        self.plan.shard.share(self.count().div_ceil(GROUP))
    }

    pub fn groups(&self) -> u64 {
        self.listed_groups() + self.own_groups()
    }

    /// The batch that starts at `first`, and has at most so many groups. None has both listed and generated types.
    pub fn range_from(&self, first: u64, most: u64) -> Option<Range<u64>> {
        let end = if first < self.listed_groups() { self.listed_groups() } else { self.groups() };
        (first < end).then(|| first..end.min(first + most))
    }

    pub fn is_endless(&self) -> bool {
        self.plan.generator.is_some() && self.plan.count.is_none()
    }

    /// How many types the groups from `first` on hold, not counting instantiations that are yet to be generated.
    pub fn types_from(&self, first: u64) -> u64 {
        let listed = (self.listed.len() as u64).saturating_sub(first * GROUP);
        let groups = self.groups() - first.max(self.listed_groups());
        if groups == 0 || self.is_endless() {
            return listed;
        }
        let last = self.plan.shard.group(self.own_groups() - 1);
        listed + (groups - 1) * GROUP + GROUP.min(self.count() - last * GROUP)
    }

    pub fn batch(&self, groups: Range<u64>) -> Batch {
        let listed = self.listed_groups();
        let mut batch = match self.plan.generator.filter(|_| groups.start >= listed) {
            Some(generator) => self.generated(generator, groups.start - listed..groups.end - listed),
            None => {
                let end = self.listed.len().min((groups.end * GROUP) as usize);
                let subjects = self.listed[(groups.start * GROUP) as usize..end].to_vec();
                // The curated types are not in this scope, which spares a default run a process.
                let touched = vec![self.pair.to.library.scope().with_statics_at_risk(&subjects)];
                Batch { local: self.curated.clone(), subjects, wants_alignment: true, touched, ..Batch::default() }
            }
        };
        if self.plan.generator.is_some() && !self.plan.only.is_empty() {
            let place = |ty: &Type| self.plan.only.iter().position(|name| *name == ty.metadata_name());
            batch.subjects.retain(|ty| place(ty).is_some());
            batch.subjects.sort_by_key(place);
            batch.touched.iter_mut().for_each(|order| order.retain(|ty| place(ty).is_some()));
        }
        batch
    }

    fn generated(&self, generator: Generator, own_groups: Range<u64>) -> Batch {
        let mut batch = Batch { wants_alignment: matches!(generator, Generator::Exhaustive), ..Batch::default() };
        let mut groups: Vec<u64> = Vec::new();
        for own in own_groups {
            let group = self.plan.shard.group(own);
            let theme = generator.theme(&self.capabilities, group);
            batch.count = self.count().min((group + 1) * GROUP);
            if self.pair.kind == ComparisonKind::Check && !theme.has_predictions() {
                batch.no_prediction += if self.plan.only.is_empty() { batch.count - group * GROUP } else { 0 };
                continue;
            }
            let (declarations, start) =
                (generator.group(&self.capabilities, group, self.count()), batch.subjects.len());
            batch
                .subjects
                .extend(declarations.iter().filter(|it| it.is_subject()).map(|it| Type::named(it.name.clone())));
            batch.local.extend(declarations);
            self.add_derived(&self.pair.to.scope(&batch.local), &mut batch.subjects, start);
            generator.reorder(group, &mut batch.subjects[start..]);
            groups.resize(batch.subjects.len(), group);
            if theme == Theme::Statics {
                let touched = self.pair.to.scope(&batch.local).with_statics_at_risk(&batch.subjects[start..]);
                batch.touched.push(touched);
            }
        }
        if self.plan.only.is_empty() {
            thinning::thin(self.pair, &mut batch, &groups);
        }
        batch
    }
}

/// A diff is about what changed between its two sides, and a check about what has since the release before its rules.
fn holders_of_novelties(pair: &Pair) -> Vec<Declaration> {
    let (from, to) = (pair.from.runtime, pair.to.runtime);
    let before = match pair.kind {
        ComparisonKind::Check if pair.predicts_with_own_rules() => {
            Scope::new([framework::declarations(to.previous_verified())])
        }
        ComparisonKind::Diff if Runtime { release: to.release, ..from } == to => pair.from.library.scope(),
        _ => return Vec::new(),
    };
    let after = pair.to.library.scope();
    let public = pair.to.library.public_framework_types();
    let with_stand_ins = public.iter().filter_map(|name| pair.from.library.stand_in_for(&Type::named(name.clone())));
    let is_on_both_sides = |it: &&Declaration| pair.from.library.scope().get(&it.name).is_some();
    let structs =
        novelties::structs(&before, &after, public).into_iter().filter(is_on_both_sides).chain(with_stand_ins);
    structs.unique_by(|it| &it.name).flat_map(novelties::holder).collect()
}

/// Random types can miss a rare crash. So a diff between two releases asks about each that the first is known for.
fn cases_of_known_crashes(pair: &Pair, capabilities: &Capabilities) -> Vec<Declaration> {
    let from = &pair.from;
    if pair.kind != ComparisonKind::Diff || from.runtime.release == pair.to.runtime.release {
        return Vec::new();
    }
    let cases = curated::defects(capabilities);
    let predictor = from.predictor(&cases);
    let kills = |ty: &Type| predictor.defect(ty, from.patched(), from.view).is_some_and(Defect::only_kills);
    let fatal: Vec<Type> = subjects_of(&cases).filter(kills).collect();
    let used = from.scope(&cases).declarations_used_by(&fatal);
    used.into_iter().filter(|it| cases.get(&it.name).is_some()).cloned().collect()
}

fn subjects_of(corpus: &Corpus) -> impl Iterator<Item = Type> {
    corpus.declarations().iter().filter(|it| it.is_subject()).map(|it| Type::named(it.name.clone()))
}
