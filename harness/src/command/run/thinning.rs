//! Keeps few of the generated types that cost as much as hundreds of others. It goes by groups, so that which types are
//! kept does not depend on how a run is cut into batches and shards.

use rustc_hash::FxHashSet;

use super::batch::Batch;
use crate::command::compare::Pair;
use crate::model::{Corpus, Type};

/// The defect `load-order` costs a process each time, so only one type in each of a run's first groups may meet it.
const GROUPS_AT_RISK: u64 = 320;
/// Where a type that is asked alone costs a compile, one group in this many may have one.
const GROUPS_PER_LONE_COMPILE: u64 = 2048;
/// One group in this many keeps its types that are slow to compile.
const GROUPS_PER_SLOW_GROUP: u64 = 16;

pub fn to_ask_alone(pair: &Pair, local: &Corpus, types: &[Type]) -> FxHashSet<Type> {
    pair.sources().into_iter().flat_map(|source| source.to_ask_alone(local, types)).cloned().collect()
}

/// `groups` has the group of each subject.
pub fn thin(pair: &Pair, batch: &mut Batch, groups: &[u64]) {
    let (local, types) = (&batch.local, &batch.subjects);
    let alone = to_ask_alone(pair, local, types);
    let compiling = pair.sources().into_iter().filter(|source| source.compiles_each_question());
    let slow: FxHashSet<&Type> = compiling.flat_map(|source| source.predictor(local).slow_to_compile(types)).collect();
    let mut groups_with_lone_type = FxHashSet::default();
    let is_kept = |&(ty, &group): &(&Type, &u64)| {
        if alone.contains(ty) {
            may_have_lone_type(pair, group) && groups_with_lone_type.insert(group)
        } else {
            !slow.contains(ty) || group.is_multiple_of(GROUPS_PER_SLOW_GROUP)
        }
    };
    let kept: Vec<Type> = types.iter().zip(groups).filter(is_kept).map(|(ty, _)| ty.clone()).collect();
    batch.at_risk = Some(kept.iter().filter(|ty| alone.contains(ty)).cloned().collect());
    batch.subjects = kept;
}

fn may_have_lone_type(pair: &Pair, group: u64) -> bool {
    if pair.compiles_each_question() {
        (group + 1).is_multiple_of(GROUPS_PER_LONE_COMPILE)
    } else {
        group < GROUPS_AT_RISK
    }
}
