//! Asks two sources about the same types, and explains where they differ.

mod budget;
mod case;
mod cause;
mod collect;
mod compiler_made;
mod defect;
mod edits;
mod explain;
mod expressible;
mod harm;
pub mod known;
mod lock;
mod merge;
pub mod power;
mod repro;
mod run;
mod shape;
mod shrink;
pub mod summary;
mod tally;
mod title;
mod verdict;
mod weight;
mod work;

use itertools::Itertools;

pub use self::budget::Budget;
pub use self::cause::FindingKind;
use self::harm::Setting;
pub use self::merge::merge;
pub use self::run::Run;
pub use self::shape::digest;
use self::verdict::{Strictness, Verdict};
pub use self::work::{Plan, Shard};
use crate::error::Result;
use crate::model::{Outcome, Runtime, Scope, Type, View};
use crate::probe::Health;
use crate::source::{Atlas, Origin, Question, Source};

/// Two sources to compare. In `check` the first is a predictor.
pub struct Pair {
    pub name: String,
    pub from: Source,
    pub to: Source,
    /// The rule table is not consulted, so every cause is grouped by its shrunk shape.
    pub unaided: bool,
}

impl Pair {
    fn is_check(&self) -> bool {
        matches!(self.from.origin, Origin::Predictor(_) | Origin::External(_))
    }

    fn setting(&self) -> Setting {
        Setting { check: self.is_check(), marshalled: self.to.view == View::Marshalled }
    }

    /// One side is a recording, so the two may be of other builds of the types.
    fn is_lock(&self) -> bool {
        !self.can_shrink()
    }

    fn can_shrink(&self) -> bool {
        self.from.takes_any_type() && self.to.takes_any_type()
    }

    /// A recording, and another program's output, list only types that have a declaration of their own.
    fn takes_instantiations(&self) -> bool {
        self.can_shrink() && !matches!(self.from.origin, Origin::External(_))
    }

    fn runtimes(&self) -> Vec<Runtime> {
        let rules = if let Origin::Predictor(rules) = self.from.origin { Some(rules) } else { None };
        [self.from.runtime, self.to.runtime].into_iter().chain(rules).collect()
    }

    fn judge(&self, ty: &Type, from: &Outcome, to: &Outcome) -> Verdict {
        let lenient = |names: bool| verdict::judge(from, to, Strictness { alignment: self.is_check(), names });
        let overflows = |outcome: &Outcome| outcome.layout().is_some_and(|it| it.overflows);
        match lenient(true) {
            // A size that wraps around is a defect, even where the predictor knows that it will.
            Verdict::Same if self.is_check() && overflows(from) && !overflows(to) => {
                Verdict::Different(verdict::Symptom::Size)
            }
            Verdict::Different(verdict::Symptom::Fields) if !self.is_check() && self.to.is_framework(ty) => {
                lenient(false)
            }
            verdict => verdict,
        }
    }

    fn answers(&self, question: &Question<'_>) -> Result<[Vec<Outcome>; 2]> {
        let question = Question { alignment: self.is_check(), ..*question };
        Ok([self.from.answer(&question)?, self.to.answer(&question)?])
    }

    fn ask<'a>(&'a self, question: &Question<'a>) -> Result<[Atlas<'a>; 2]> {
        let [from, to] = self.answers(question)?;
        let atlas = |source, outcomes: Vec<Outcome>| {
            Atlas::of_answers(source, question.local, question.subjects.iter().cloned().zip(outcomes))
        };
        Ok([atlas(&self.from, from), atlas(&self.to, to)])
    }

    /// Whether a type that was not asked for may be blamed for a change in one that was.
    fn may_be_root(&self, ty: &Type) -> bool {
        !self.to.is_framework(ty) && (self.takes_instantiations() || ty.parts().is_empty())
    }

    fn ingredients(&self, scope: &Scope<'_>, ty: &Type) -> Vec<Type> {
        match &self.to.origin {
            Origin::Recording(recording) if scope.declaration(ty).is_none() => recording.ingredients(ty),
            _ => scope.ingredients(ty),
        }
    }

    fn healths(&self) -> impl Iterator<Item = &Health> {
        [&self.from, &self.to].into_iter().filter_map(Source::health)
    }

    fn fingerprint(&self) -> String {
        let describe = |source: &Source| {
            format!("{}\n{}\n{}", source.label, source.library.corpus, source.subjects().iter().format("\n"))
        };
        digest(&(describe(&self.from) + &describe(&self.to)))
    }

    fn notes(&self) -> Vec<String> {
        let rules = self.from.stand_in().map(|rules| match self.from.origin {
            Origin::Predictor(asked) if asked != self.from.runtime => format!("predicted with the rules of {rules}"),
            _ => format!(
                "there are no rules for {} itself, so it was predicted with those of {rules}",
                self.from.runtime
            ),
        });
        self.from.library.notes().into_iter().chain(self.to.library.notes()).chain(rules).unique().collect()
    }
}

fn side(source: &Source) -> summary::Side {
    let identity = if let Origin::Runtime(probe) = &source.origin { Some(probe.identity.clone()) } else { None };
    summary::Side { label: source.label.clone(), runtime: source.runtime, source: source.provenance(), identity }
}
