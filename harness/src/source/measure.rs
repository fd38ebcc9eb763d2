//! Asks a real runtime. What it says of a type is the answer, and no other is ever put in its place.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::copies::Fidelity;
use super::{Question, Source, culprit};
use crate::error::Result;
use crate::model::{Declaration, Outcome, Scope, Type, View};
use crate::probe::{Batch, Probe};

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
    pub fn answer(&self, batch: &Batch<'_>) -> Result<Vec<Outcome>> {
        let mut outcomes = self.ask(batch)?;
        // Generated types have no library, and are spared the search for reasons.
        if !self.source.library.corpus.declarations().is_empty() {
            name_missing_dependencies(batch, &mut outcomes);
            self.doubt_refusals_with_no_reason(&mut outcomes);
        }
        if !self.source.library.subjects.is_empty() && self.view == View::Managed {
            self.name_culprits(batch, &mut outcomes)?;
        }
        self.source.note_unexplained_fault(self.probe);
        Ok(outcomes)
    }

    /// The runtime is not asked about a type that it cannot be given faithfully.
    fn ask(&self, batch: &Batch<'_>) -> Result<Vec<Outcome>> {
        let fidelity = Fidelity::new(self.source, self.question.local, self.view);
        let withheld: Vec<Option<String>> = batch.subjects.iter().map(|ty| fidelity.why_unfaithful(ty)).collect();
        if withheld.iter().all(Option::is_none) {
            return self.probe.measure(batch, self.view, self.question.fresh);
        }
        let faithful = batch.subjects.iter().zip(&withheld).filter(|(_, why)| why.is_none());
        let subjects: Vec<Type> = faithful.map(|(ty, _)| ty.clone()).collect();
        let measured = self.probe.measure(&Batch { subjects: &subjects, ..*batch }, self.view, self.question.fresh)?;
        let mut measured = measured.into_iter();
        Ok(withheld.into_iter().filter_map(|why| why.map(Outcome::Unknown).or_else(|| measured.next())).collect())
    }

    /// A missing dependency may be all that lies behind one.
    fn doubt_refusals_with_no_reason(&self, outcomes: &mut [Outcome]) {
        let lacking = self.source.library.assemblies.iter().flat_map(|it| &it.lacks).unique().join(", ");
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
    fn name_culprits(&self, batch: &Batch<'_>, outcomes: &mut [Outcome]) -> Result<()> {
        let scope = batch.scope;
        let is_wanted = |ty: &Type, outcome: &Outcome| matches!(outcome, Outcome::Refused(_)) && !self.is_made_up(ty);
        let refused: Vec<usize> =
            (0..outcomes.len()).filter(|&index| is_wanted(&batch.subjects[index], &outcomes[index])).collect();
        if refused.is_empty() {
            return Ok(());
        }
        let mut known: FxHashMap<Type, Outcome> = batch.subjects.iter().cloned().zip(outcomes.to_vec()).collect();
        let suspects = refused.iter().flat_map(|&index| culprit::suspects(scope, &batch.subjects[index]));
        let unasked: Vec<Type> = suspects.map(|it| it.ty).filter(|ty| !known.contains_key(ty)).unique().collect();
        let answers = self.ask(&Batch { subjects: &unasked, alignment: false, ..*batch })?;
        known.extend(unasked.into_iter().zip(answers));
        for index in refused {
            if let Outcome::Refused(message) = &mut outcomes[index]
                && let Some(sentence) = culprit::explain(scope, &batch.subjects[index], message, |ty| &known[ty])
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
fn name_missing_dependencies(batch: &Batch<'_>, outcomes: &mut [Outcome]) {
    for (ty, outcome) in batch.subjects.iter().zip(outcomes) {
        if !matches!(outcome, Outcome::Refused(_) | Outcome::Unknown(_)) {
            continue;
        }
        let parts = batch.scope.closure([ty]).unwrap_or_default();
        if let Some(why) = parts.iter().filter_map(|it| batch.scope.declaration(it)).find_map(Declaration::why_missing)
        {
            *outcome = Outcome::Unknown(why);
        }
    }
}
