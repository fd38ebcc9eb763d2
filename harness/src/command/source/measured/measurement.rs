//! Asks a real runtime. No other layout is ever put in place of its answer. A refusal that may only be due to a
//! missing dependency counts as no answer.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::copies::CopyCheck;
use super::culprit;
use crate::command::error::Result;
use crate::command::host::TypesToLoad;
use crate::command::probe::{Manner, Probe};
use crate::command::source::interface::{Question, Source, fill_in, known_of};
use crate::model::{Declaration, LayoutKind, Outcome, Scope, Type, View};
use crate::predict::Answer;

/// What Mono says when the type of a field, or one in a method's signature, has failed to load for whatever reason.
const MONO_GIVES_NO_REASON: [&str; 6] = [
    "Invalid type ",
    "from assembly ''",
    "ClassLoad_General",
    "VTable setup of type",
    "resolve the signature",
    "resolve signature",
];

pub(super) struct Measurement<'a> {
    pub source: &'a Source,
    pub probe: &'a Probe,
    pub question: &'a Question<'a>,
    pub view: View,
}

impl Measurement<'_> {
    pub fn answer(&self, types: &TypesToLoad<'_>) -> Result<Vec<Outcome>> {
        let mut outcomes = self.ask(types)?;
        let has_known_cause =
            |suspects: &[Type]| self.source.may_fail_by_chance(self.question.local, suspects, self.view);
        self.probe.health.excuse_strays(types.subjects, has_known_cause);
        // Generated types have no library, and are spared the search for reasons.
        if !self.source.library.corpus.declarations().is_empty() {
            name_missing_dependencies(types, &mut outcomes);
            self.doubt_refusals_with_no_reason(&mut outcomes);
        }
        if self.source.has_users_types() && self.view == View::Managed {
            self.name_culprits(types, &mut outcomes)?;
        }
        note_unexplained_fault(self.source, self.probe);
        Ok(outcomes)
    }

    /// The runtime is not asked about a type that it cannot be given faithfully.
    fn ask(&self, types: &TypesToLoad<'_>) -> Result<Vec<Outcome>> {
        let copies = CopyCheck::new(self.source, self.question.local, self.view);
        let withheld = types.subjects.iter().map(|ty| copies.why_unfaithful(ty).map(Outcome::Unknown));
        fill_in(types.subjects, withheld.collect(), |subjects| {
            let types = &TypesToLoad { subjects, ..*types };
            let manner = Manner { fresh: self.question.fresh, is_known_killer: &|ty| self.is_known_killer(ty) };
            match self.view {
                View::Marshalled if self.question.calls => self.call(types, manner),
                _ => self.probe.measure(types, self.view, manner),
            }
        })
    }

    /// For a type that no call is made with, there is only what the `Marshal` class says.
    fn call(&self, types: &TypesToLoad<'_>, manner: Manner<'_>) -> Result<Vec<Outcome>> {
        let scope = types.scope;
        let predictor = self.source.predictor(self.question.local);
        // Calls are made with copies, and extended layout of an unknown kind cannot be written.
        let is_extended = |ty: &Type| scope.declaration(ty).is_some_and(|it| it.layout == Some(LayoutKind::Extended));
        let is_spared =
            |ty: &&Type| predictor.is_too_costly_to_pass(ty) || scope.held_types(ty).iter().any(is_extended);
        let spared: Vec<Type> = types.subjects.iter().filter(is_spared).cloned().collect();
        let of_spared = self.probe.measure(&TypesToLoad { subjects: &spared, ..*types }, self.view, manner)?;
        let known = known_of(types.subjects, spared.iter().zip(of_spared.into_iter().map(Outcome::unseen)));
        fill_in(types.subjects, known, |subjects| self.probe.measure_calls(&TypesToLoad { subjects, ..*types }, manner))
    }

    fn is_known_killer(&self, ty: &Type) -> bool {
        let kills = |answer: &Answer| answer.is_sure_death() || answer.is_chance_failure();
        self.source.with_defect_giving(kills, self.question.local, std::slice::from_ref(ty), self.view).next().is_some()
    }

    /// If the inputs name types that Mono lacks, that may be the only reason for such a refusal.
    fn doubt_refusals_with_no_reason(&self, outcomes: &mut [Outcome]) {
        let lacking = self.source.library.assemblies.files.iter().flat_map(|it| &it.lacks).unique().join(", ");
        if lacking.is_empty() {
            return;
        }
        for outcome in outcomes {
            if let Outcome::Refused(message) = outcome
                && MONO_GIVES_NO_REASON.iter().any(|words| message.contains(words))
            {
                *outcome = Outcome::Unknown(format!("{message} (perhaps because Mono lacks types of {lacking})"));
            }
        }
    }

    /// Asks about the parts of each refused type of the inputs, to see which of them is refused too.
    fn name_culprits(&self, types: &TypesToLoad<'_>, outcomes: &mut [Outcome]) -> Result<()> {
        let scope = types.scope;
        let is_wanted = |ty: &Type, outcome: &Outcome| matches!(outcome, Outcome::Refused(_)) && !self.is_made_up(ty);
        let refused: Vec<usize> =
            (0..outcomes.len()).filter(|&index| is_wanted(&types.subjects[index], &outcomes[index])).collect();
        if refused.is_empty() {
            return Ok(());
        }
        let mut known: FxHashMap<Type, Outcome> = types.subjects.iter().cloned().zip(outcomes.to_vec()).collect();
        let suspects = refused.iter().flat_map(|&index| culprit::suspects(scope, &types.subjects[index]));
        let unasked: Vec<Type> = suspects.map(|it| it.ty).filter(|ty| !known.contains_key(ty)).unique().collect();
        let answers = self.ask(&TypesToLoad { subjects: &unasked, alignment: false, ..*types })?;
        known.extend(unasked.into_iter().zip(answers));
        for index in refused {
            if let Outcome::Refused(message) = &mut outcomes[index]
                && let Some(sentence) = culprit::explain(scope, &types.subjects[index], message, |ty| &known[ty])
            {
                *message = format!("{}. {sentence}", message.trim_end_matches('.'));
            }
        }
        Ok(())
    }

    /// Whether it is declared for this question alone, as the shrinker's candidates are.
    fn is_made_up(&self, ty: &Type) -> bool {
        Scope::new([self.question.local]).declaration(ty).is_some()
    }
}

/// A runtime that lacks a part of a type has not refused the type: there is no telling.
fn name_missing_dependencies(types: &TypesToLoad<'_>, outcomes: &mut [Outcome]) {
    for (ty, outcome) in types.subjects.iter().zip(outcomes) {
        let parts = match outcome {
            Outcome::Refused(_) | Outcome::CallThrows(..) | Outcome::Unknown(_) => {
                types.scope.closure([ty]).unwrap_or_default()
            }
            // crossgen2 needs even the class of a field that is only a reference.
            _ if outcome.is_left_to_jit() => types.scope.named_types(ty),
            _ => continue,
        };
        if let Some(why) = parts.iter().filter_map(|it| types.scope.declaration(it)).find_map(Declaration::why_missing)
        {
            *outcome = Outcome::Unknown(why);
        }
    }
}

pub(super) fn note_unexplained_fault(source: &Source, probe: &Probe) {
    if let Some(fault) = probe.health.first_unexplained() {
        source.library.notes.add(format!(
            "a probe on {} failed, and no type or order of types could be shown to cause that: {fault}",
            source.runtime
        ));
    }
}
