//! Whether two answers for one type agree.

use itertools::Itertools;

use crate::model::{FieldOffset, Layout, Outcome, Standing};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    Same,
    Different(Symptom),
    Unmeasured(String),
    Declined,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Symptom {
    Crash,
    Hang,
    Added,
    Removed,
    /// It loads only on the side after `--from`.
    NoLongerLoads,
    NowLoads,
    /// The two sides list other fields. From here on, both have a layout.
    Fields,
    Offsets,
    Size,
    Alignment,
    /// Something moved inside a field. Only a comparison with a recording looks for this and the next.
    Within,
    /// Nothing moved, but a field has another type, or the type is of another kind.
    Redeclared,
    /// Under ReadyToRun the layouts are the same, but not what the runtime makes of the type, or whether it uses
    /// precompiled code for it. Only a check looks for this.
    Standing,
    /// The sides agree, but under ReadyToRun the runtime has another layout than the precompiled code.
    AtOdds,
    /// Calls pass the same layout, but not the same part of each field, or not in the same way.
    Passing,
    /// Calls do the same, and the `Marshal` class does not.
    MarshalClass,
    /// The sides agree, but the collector of one or both follows other slots than the reference fields.
    GcMap,
}

/// What counts as a difference.
#[derive(Clone, Copy, Debug)]
pub struct Strictness {
    /// A changed alignment moves nothing until another type holds this one, so `diff` leaves it to that type.
    pub alignment: bool,
    /// The framework renames its private fields, which moves nothing.
    pub names: bool,
    /// The two must also agree on how they come by the layout: on how it stands to the runtime's own under ReadyToRun,
    /// and on whether a call converts the type.
    pub standing: bool,
}

/// Whether the process died or hung.
pub fn is_fault(outcome: &Outcome) -> bool {
    matches!(outcome, Outcome::Crashed(_) | Outcome::TimedOut(_))
}

pub fn judge(from: &Outcome, to: &Outcome, strictness: Strictness) -> Verdict {
    let of_marshal_class = || judge_layouts(&from.clone().without_call(), &to.clone().without_call(), strictness);
    // A predictor has no part in whether a call is made. But a runtime that refuses one has said more than the other.
    let may_be_alike = strictness.standing || (from.layout().is_some() && to.layout().is_some());
    if (from.is_unseen() || to.is_unseen()) && may_be_alike {
        return of_marshal_class();
    }
    let has_two_answers = from.differing_marshal_class().is_some() || to.differing_marshal_class().is_some();
    match judge_layouts(from, to, strictness) {
        Verdict::Same if has_two_answers && of_marshal_class() != Verdict::Same => {
            Verdict::Different(Symptom::MarshalClass)
        }
        verdict => verdict,
    }
}

fn judge_layouts(from: &Outcome, to: &Outcome, strictness: Strictness) -> Verdict {
    use Outcome::*;
    Verdict::Different(match (from, to) {
        (Loaded(from), Loaded(to)) => return compare(from, to, strictness).map_or(Verdict::Same, Verdict::Different),
        (Crashed(_), _) | (_, Crashed(_)) => Symptom::Crash,
        (TimedOut(_), _) | (_, TimedOut(_)) => Symptom::Hang,
        (Unknown(why), _) | (_, Unknown(why)) => return Verdict::Unmeasured(why.clone()),
        (Declined, _) | (_, Declined) => return Verdict::Declined,
        (Absent, Absent) => return Verdict::Unmeasured("neither side has it".to_owned()),
        (Refused(_) | CallThrows(..), Refused(_) | CallThrows(..)) => return Verdict::Same,
        (Absent, _) => Symptom::Added,
        (_, Absent) => Symptom::Removed,
        (Loaded(_), _) => Symptom::NoLongerLoads,
        _ => Symptom::NowLoads,
    })
}

fn compare(from: &Layout, to: &Layout, strictness: Strictness) -> Option<Symptom> {
    if from.fields != to.fields {
        // Fields go by name, and namesakes in a base class by their order.
        let by_name = |layout: &Layout| -> Vec<FieldOffset> {
            layout.fields.iter().cloned().sorted_by(|a, b| a.name.cmp(&b.name)).collect()
        };
        let (before, after) = (by_name(from), by_name(to));
        let same_names = before.iter().map(|field| &field.name).eq(after.iter().map(|field| &field.name));
        let same_places =
            || from.fields.iter().map(|field| field.offset).eq(to.fields.iter().map(|field| field.offset));
        match same_names {
            true if before != after => return Some(Symptom::Offsets),
            false if strictness.names || (before.len() == after.len() && !same_places()) => {
                return Some(Symptom::Fields);
            }
            _ => {}
        }
    }
    let both_differ = |from: Option<u32>, to: Option<u32>| from.zip(to).is_some_and(|(from, to)| from != to);
    if from.size != to.size || both_differ(from.stride, to.stride) {
        Some(Symptom::Size)
    } else if strictness.alignment && both_differ(from.alignment, to.alignment) {
        Some(Symptom::Alignment)
    } else if !are_passed_alike(from, to, strictness) {
        Some(Symptom::Passing)
    } else if from.wrong_gc_map.is_some() || to.wrong_gc_map.is_some() {
        Some(Symptom::GcMap)
    } else {
        (strictness.standing && !stand_alike(from, to, strictness)).then_some(Symptom::Standing)
    }
}

fn are_passed_alike(from: &Layout, to: &Layout, strictness: Strictness) -> bool {
    let (Some(before), Some(now)) = (from.passing(), to.passing()) else { return true };
    // A union's fields can be declared in another order, and stay where they are.
    let by_name = |layout: &Layout| (0..layout.fields.len()).sorted_by_key(|&it| &layout.fields[it].name).collect_vec();
    let mut namesakes = by_name(from).into_iter().zip(by_name(to));
    let arrive_alike = from.fields.len() != to.fields.len()
        || !namesakes.any(|(ours, theirs)| from.arrival(ours).contradicts(to.arrival(theirs)));
    arrive_alike && (!strictness.standing || before == now)
}

/// Another program in the predictor's place says nothing of it.
fn stand_alike(from: &Layout, to: &Layout, strictness: Strictness) -> bool {
    use Standing::*;
    match (&from.standing, &to.standing) {
        (Some(AtOdds(from)), Some(AtOdds(to))) => judge(from, to, strictness) == Verdict::Same,
        (Some(AgreesOrLeftToJit), Some(Agrees | LeftToJit)) | (None, _) | (_, None) => true,
        (from, to) => from == to,
    }
}
