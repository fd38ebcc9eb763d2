//! A run never passes with one answer spoiled, unless that answer is counted as not checked.

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{RngAlgorithm, TestRng, TestRunner};

use super::properties::predictable_group;
use super::scripted_run::{DEFECTS, Types, as_predicted, passes};
use crate::model::anatomy::Anatomy;
use crate::model::{Arrival, Layout, Outcome, Passing, Runtime, Standing, Type, View, WrongGcMap};
use crate::predict::Predictor;

const RUNS: [(&str, View); 9] = [
    ("net10.0-linux-x64", View::Managed),
    ("net10.0-linux-x64", View::Marshalled),
    ("net10.0-win-x86", View::Marshalled),
    ("net10.0-linux-x64-r2r", View::Managed),
    ("net10.0-linux-x64-aot", View::Marshalled),
    ("net10.0-browser-wasm", View::Managed),
    ("net8.0-linux-x64", View::Managed),
    ("net8.0-linux-x64", View::Marshalled),
    ("net6.0-linux-x64", View::Marshalled),
];

#[derive(Clone, Copy, Debug)]
enum Spoil {
    MoveField,
    ZeroOffsets,
    DropField,
    Resize,
    Realign,
    MissReference,
    SwitchPassing,
    CutField,
    ResizeForMarshalClass,
    PutAtOdds,
    Load,
    Throw,
    Crash,
    Hang,
}

const SPOILS: [Spoil; 14] = {
    use Spoil::*;
    [
        MoveField,
        ZeroOffsets,
        DropField,
        Resize,
        Realign,
        MissReference,
        SwitchPassing,
        CutField,
        ResizeForMarshalClass,
        PutAtOdds,
        Load,
        Throw,
        Crash,
        Hang,
    ]
};

impl Spoil {
    /// Nothing, if the answer has no such part to spoil. No defect causes just these answers.
    fn apply(self, answer: &Outcome, by: u32) -> Option<Outcome> {
        let spoiled = match self {
            Self::Load => answer.refusal().map(|_| Outcome::Loaded(Layout::new(by, None, None, Vec::new())))?,
            Self::Throw => Outcome::Refused("NotImplementedException: spoiled".to_owned()),
            Self::Crash => Outcome::Crashed("the process died (signal: 4 (SIGILL))".to_owned()),
            Self::Hang => Outcome::TimedOut("the process gave no answer".to_owned()),
            _ => Outcome::Loaded(self.apply_to_layout(answer.layout()?.clone(), by)?),
        };
        (spoiled != *answer).then_some(spoiled)
    }

    fn apply_to_layout(self, mut layout: Layout, by: u32) -> Option<Layout> {
        let index = (by as usize).checked_rem(layout.fields.len());
        let resized = Outcome::Loaded(Layout::new(layout.size.wrapping_add(by), None, None, layout.fields.clone()));
        match self {
            Self::MoveField => layout.fields[index?].offset = layout.fields[index?].offset.wrapping_add(by),
            Self::ZeroOffsets => layout.fields.iter_mut().for_each(|field| field.offset = 0),
            Self::DropField => _ = layout.fields.pop(),
            Self::Resize => layout.size = layout.size.wrapping_add(by),
            Self::Realign => layout.alignment = Some(layout.alignment? + by),
            Self::MissReference => {
                let missed = std::iter::once(1..1 + by as i32).collect();
                layout.wrong_gc_map = Some(Box::new(WrongGcMap { missed, ..WrongGcMap::default() }));
            }
            Self::SwitchPassing => {
                let call = layout.call.as_mut()?;
                call.passing = if call.passing == Passing::AsIs { Passing::Converted } else { Passing::AsIs };
            }
            Self::CutField => {
                let arrival = layout.call.as_mut()?.arrivals.get_mut(index?).filter(|it| **it == Arrival::Whole)?;
                *arrival = Arrival::FirstElement;
            }
            Self::ResizeForMarshalClass => layout.call.as_mut()?.marshal_class = Some(resized),
            Self::PutAtOdds => *layout.standing.as_mut()? = Standing::AtOdds(Box::new(resized)),
            Self::Load | Self::Throw | Self::Crash | Self::Hang => return None,
        }
        Some(layout)
    }
}

/// A group of generated types, and the cases of all defects.
fn types(seed: u64, runtime: Runtime, view: View) -> Types {
    let mut corpus = predictable_group(seed, runtime, view);
    // Not every runtime before .NET 11 has an answer for extended layout.
    corpus.extend(DEFECTS.declarations().iter().filter(|it| !it.name.contains("Extended")).cloned());
    // A type with interfaces that have methods has no prediction.
    let subjects = corpus.declarations().iter().filter(|it| it.is_subject() && it.interfaces.is_empty());
    let subjects = subjects.map(|it| Type::named(it.name.clone()));
    Types { subjects: subjects.collect(), corpus, view, are_generated: true }
}

#[test]
fn a_run_with_no_answer_spoiled_passes() {
    for (runtime, view) in RUNS {
        let types = types(1, runtime.parse().unwrap(), view);
        assert!(passes(&types.check(runtime, as_predicted())), "{runtime}");
        assert!(passes(&types.diff((runtime, as_predicted()), (runtime, as_predicted()))), "{runtime}");
    }
}

#[test]
fn a_run_with_one_answer_spoiled_fails_unless_that_is_counted_as_not_checked() {
    let config = ProptestConfig {
        cases: 250,
        failure_persistence: None,
        max_global_rejects: 10_000,
        ..ProptestConfig::default()
    };
    let mut runner = TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::ChaCha));
    let choices = (any::<u64>(), select(&RUNS), any::<Index>(), any::<bool>(), select(&SPOILS), 1..1000_u32);
    let each =
        |(seed, (name, view), victim, must_be_defective, spoil, by): (u64, (&str, View), Index, bool, Spoil, u32)| {
            let runtime: Runtime = name.parse().unwrap();
            let types = types(seed, runtime, view);
            let predictor = Predictor::new(&types.corpus, runtime);
            let is_defective = |ty: &Type| predictor.defect(ty, runtime.into(), view).is_some();
            let candidates: Vec<&Type> =
                types.subjects.iter().filter(|ty| !must_be_defective || is_defective(ty)).collect();
            let victim = *victim.get(&candidates);
            let Some(spoiled) = spoil.apply(&predictor.outcome(victim, view), by) else {
                return Err(TestCaseError::reject("there is nothing to spoil"));
            };
            let script = || {
                let (victim, spoiled) = (victim.clone(), spoiled.clone());
                Box::new(move |ty: &Type, outcome: &mut Outcome| {
                    if *ty == victim {
                        *outcome = spoiled.clone()
                    }
                })
            };

            // The types that it holds or derives from must not excuse it.
            let subjects = predictor.scope().held_types(victim).into_iter().filter(|ty| types.subjects.contains(ty));
            let types = Types { subjects: subjects.collect(), corpus: types.corpus.clone(), ..types };
            let check = types.check(name, script());
            prop_assert!(!passes(&check) || (check.not_checked == 1 && is_defective(victim)), "check of {victim}");
            // A diff leaves an alignment to the types that it moves.
            let diff = types.diff((name, as_predicted()), (name, script()));
            prop_assert!(!passes(&diff) || matches!(spoil, Spoil::Realign), "diff of {victim}");
            Ok(())
        };
    runner.run(&choices, each).unwrap();
}
