//! Finds the one thing in which two sources differ that accounts for a change: a quirk, an engine or a declaration.

use super::account::Accountant;
use super::cause::{Cause, Departure};
use crate::command::compare::{Harm, Pair, Terms, Verdict, judge};
use crate::command::source::{Exceptions, Source};
use crate::model::{Corpus, Declaration, Kind, Name, Outcome, Scope, Type};
use crate::predict::{Failure, Predictor, Quirk, Rule, Rules, Trace};

pub struct Distinctions<'a> {
    pair: &'a Pair,
    local: &'a Corpus,
    /// Each predicts what one of the sources says.
    pub from: Accountant<'a>,
    pub to: Accountant<'a>,
    swaps: Vec<Swap<'a>>,
}

/// One thing in which the two sources differ.
#[derive(Clone, Copy)]
enum Distinction {
    Engine,
    Quirk(Quirk),
    VectorWidth,
    Declarations,
}

/// Predicts what each source would say if it were like the other in one respect.
struct Swap<'a> {
    distinction: Distinction,
    from: Accountant<'a>,
    to: Accountant<'a>,
}

impl<'a> Distinctions<'a> {
    pub fn new(pair: &'a Pair, local: &'a Corpus) -> Self {
        let (from, to) = (&pair.from, &pair.to);
        let swap = |distinction: Distinction| Swap {
            distinction,
            from: made_like(from, to, distinction, local),
            to: made_like(to, from, distinction, local),
        };
        let swaps = distinctions(from.rules, to.rules).into_iter().map(swap).collect();
        Self {
            pair,
            local,
            from: accountant(from, from.scope(local), from.rules),
            to: accountant(to, to.scope(local), to.rules),
            swaps,
        }
    }

    /// Whether a single distinction accounts for all that the predictor expects to change in the type.
    pub fn has_one_cause(&self, ty: &Type) -> bool {
        let (from, to) = (self.from.predict(ty), self.to.predict(ty));
        self.swaps.iter().any(|swap| self.gives(&swap.from, ty, &to) && self.gives(&swap.to, ty, &from))
    }

    /// Whether the predictor gives what both sources said, apart from the collector's map and the static fields.
    pub fn reproduces(&self, ty: &Type, [from, to]: [&Outcome; 2]) -> bool {
        let follow_our_rules = self.pair.sources().iter().all(|source| source.abilities().follows_our_rules);
        follow_our_rules && self.gives(&self.from, ty, from) && self.gives(&self.to, ty, to)
    }

    fn gives(&self, accountant: &Accountant<'_>, ty: &Type, answer: &Outcome) -> bool {
        let terms = self.pair.terms(ty);
        let are_told = terms.exceptions == [Exceptions::Told; 2] && self.pair.to.knows_calls;
        let terms: Terms = if are_told { terms } else { terms.with_any_exception() };
        judge(&accountant.predict(ty), &answer.clone().of_instance(), &terms) == Verdict::Same
    }

    /// A cause is named only where the predictor reproduces what both sources said.
    pub fn cause(&self, ty: &Type, harm: Harm, answers @ [from, to]: [&Outcome; 2]) -> Option<Cause> {
        if !self.reproduces(ty, answers) {
            return None;
        }
        match self.best_distinction(ty, from, to)? {
            Distinction::Engine => self.engine_difference(ty, harm),
            Distinction::Quirk(quirk) => Some(Cause::Quirk(quirk, harm)),
            Distinction::VectorWidth => Some(Cause::VectorWidth(harm)),
            Distinction::Declarations => self.redeclared(ty).map(|name| Cause::Declaration(name, harm)),
        }
    }

    /// Best is one that accounts for the whole change both ways, then one that does so forwards, then one that changes
    /// anything at all.
    fn best_distinction(&self, ty: &Type, from: &Outcome, to: &Outcome) -> Option<Distinction> {
        let forwards = |swap: &&Swap<'_>| self.gives(&swap.from, ty, to);
        let both_ways = |swap: &&Swap<'_>| forwards(swap) && self.gives(&swap.to, ty, from);
        let matters = |swap: &&Swap<'_>| !self.gives(&swap.from, ty, from) || !self.gives(&swap.to, ty, to);
        // A prediction that names several exceptions can give both answers, and then so does a swap that changes nothing.
        let predicted = [self.from.predict(ty), self.to.predict(ty)];
        let changes = |swap: &&Swap<'_>| [swap.from.predict(ty), swap.to.predict(ty)] != predicted;
        let changing: Vec<&Swap<'_>> = self.swaps.iter().filter(changes).collect();
        let swaps = || changing.iter().copied();
        let best = swaps().find(both_ways).or_else(|| swaps().find(forwards)).or_else(|| swaps().find(matters))?;
        Some(best.distinction)
    }

    /// The first rule at which one engine departs from the other, in the type or in a framework struct within it.
    fn engine_difference(&self, ty: &Type, harm: Harm) -> Option<Cause> {
        let [from, to] = self.pair.sources().map(|source| source.rules.engine);
        let (standard, other, engine) = if to < from {
            (&self.to.predictor, &self.from.predictor, from)
        } else {
            (&self.from.predictor, &self.to.predictor, to)
        };
        let view = self.pair.to.view;
        let starts_aligned = |trace: &Trace| trace.offset_rules.contains(&Rule::ReadyToRunStart);
        let departure = |part: &Type| -> Option<(Rule, Departure)> {
            match (standard.trace(part, view), other.trace(part, view)) {
                (Ok(ours), Ok(theirs)) if starts_aligned(&theirs) && !starts_aligned(&ours) => {
                    Some((Rule::ReadyToRunStart, Departure::Follows))
                }
                // The compilers can end a base class elsewhere, though its own objects have the same size.
                (Ok(ours), Ok(theirs))
                    if part != ty && engine.is_precompiled() && ours.field_bytes != theirs.field_bytes =>
                {
                    Some((ours.first_difference(&theirs).unwrap_or(ours.size_rule), Departure::PlacesOtherwise))
                }
                // What moves inside a part does not matter to its holder.
                (Ok(ours), Ok(theirs)) if part != ty && ours.has_size_of(&theirs) => None,
                (Ok(ours), Ok(theirs)) => Some((ours.first_difference(&theirs)?, Departure::PlacesOtherwise)),
                (Err(Failure::Refused(rule, _)), Ok(_)) => Some((rule, Departure::Accepts)),
                (Ok(_), Err(Failure::Refused(rule, _))) => Some((rule, Departure::Refuses)),
                _ => None,
            }
        };
        let (rule, departure) = self.pair.to.scope(self.local).closure([ty]).ok()?.iter().find_map(departure)?;
        Some(Cause::Engine(engine, rule, departure, harm))
    }

    /// The first type within this one whose new declaration, on its own, changes the answer.
    fn redeclared(&self, ty: &Type) -> Option<Name> {
        let (before, after) = (self.pair.from.scope(self.local), self.pair.to.scope(self.local));
        let matters = |new: &&&Declaration| {
            let swapped = Corpus::from_iter([(**new).clone()]);
            let with_swapped = accountant(&self.pair.from, before.with(&swapped), self.pair.from.rules);
            let verdict = self.pair.judge(ty, &self.from.predict(ty), &with_swapped.predict(ty));
            matches!(verdict, Verdict::Different(_))
        };
        // An enum has no layout of its own, and so is not among the parts.
        let parts = after.closure([ty]).ok()?;
        let enums =
            parts.iter().flat_map(|part| after.members(part)).filter_map(|member| after.declaration(&member.ty));
        let declarations =
            parts.iter().filter_map(|part| after.declaration(part)).chain(enums.filter(|it| it.kind == Kind::Enum));
        let changed: Vec<&Declaration> = declarations.filter(|new| before.get(&new.name) != Some(new)).collect();
        let outermost = changed.iter().rfind(|it| it.kind != Kind::Enum).or(changed.last());
        Some(changed.iter().find(matters).or(outermost)?.name.clone())
    }
}

/// In the order in which they are tried as a cause.
fn distinctions(from: Rules, to: Rules) -> Vec<Distinction> {
    let mut distinctions = Vec::new();
    if from.engine != to.engine {
        distinctions.push(Distinction::Engine);
    }
    let quirks = Quirk::ALL.iter().filter(|&&quirk| from.has(quirk) != to.has(quirk));
    distinctions.extend(quirks.map(|&quirk| Distinction::Quirk(quirk)));
    distinctions.extend([Distinction::VectorWidth, Distinction::Declarations]);
    distinctions
}

/// A predictor for `source`, made like `other` in one respect.
fn made_like<'a>(source: &'a Source, other: &'a Source, respect: Distinction, local: &'a Corpus) -> Accountant<'a> {
    let (scope, rules) = match respect {
        Distinction::Engine => (source.scope(local), source.rules.with_engine(other.rules.engine)),
        Distinction::Quirk(quirk) => (source.scope(local), source.rules.flipped(quirk)),
        Distinction::VectorWidth => (source.scope(local), source.rules.with_vector_bytes(other.rules.vector_bytes)),
        Distinction::Declarations => (other.scope(local), source.rules),
    };
    accountant(source, scope, rules)
}

/// A quirk that gives both answers names the cause, whatever interfaces the type has besides.
fn accountant<'a>(source: &'a Source, scope: Scope<'a>, rules: Rules) -> Accountant<'a> {
    Accountant::of(source, Predictor::with_rules(scope, rules.ignoring_relations()))
}
