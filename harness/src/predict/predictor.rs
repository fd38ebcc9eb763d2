//! The predictor's public face, and the one place that chooses an engine's algorithm.

use std::borrow::Cow;
use std::cell::RefCell;

use super::algorithm::Algorithm;
use super::blittability::{self, Blittability};
use super::defect::{Defect, Disagreement};
use super::failure::Failure;
use super::rules::Rules;
use super::trace::Trace;
use super::{compiler, coreclr, mono, ready_to_run};
use crate::model::anatomy::Anatomy;
use crate::model::{Corpus, Engine, Layout, Occupant, Outcome, Runtime, Scope, Type, View, framework};

/// Lays out the types of one corpus as one runtime would. It remembers each type that it has laid out.
///
/// Common framework types, such as `System.DateTime` and ``System.Nullable`1``, need no declaration.
pub struct Predictor<'a> {
    scope: Scope<'a>,
    rules: Rules,
    /// In a cell, because it remembers its answers and our methods take `&self`.
    algorithm: RefCell<Box<dyn Algorithm>>,
}

impl<'a> Predictor<'a> {
    /// A predictor with the rules of `runtime`, or of [the nearest that has rules](Runtime::verified).
    pub fn new(corpus: &'a Corpus, runtime: Runtime) -> Self {
        Self::with_rules(Scope::new([corpus, framework::declarations(runtime)]), Rules::of(runtime))
    }

    pub(crate) fn with_rules(scope: Scope<'a>, rules: Rules) -> Self {
        let algorithm = match rules.engine {
            Engine::CoreClr => coreclr::algorithm(),
            Engine::ReadyToRun => ready_to_run::algorithm(),
            Engine::NativeAot => compiler::algorithm(),
            Engine::Mono => mono::algorithm(),
        };
        Self { scope, rules, algorithm: RefCell::new(algorithm) }
    }

    /// Sets the size of `Vector<T>`, which depends on the processor. The default is 32 for CoreCLR on x64 and x86, and
    /// otherwise 16.
    #[must_use]
    pub fn with_vector_bytes(self, vector_bytes: u32) -> Self {
        Self::with_rules(self.scope, self.rules.with_vector_bytes(vector_bytes))
    }

    /// The layout in memory of a class, a struct or an array.
    pub fn predict(&self, ty: &Type) -> Outcome {
        self.outcome(ty, View::Managed)
    }

    /// The layout that native code gets from a P/Invoke in the type's own assembly. It is refused if that call throws.
    pub fn predict_marshalled(&self, ty: &Type) -> Outcome {
        outcome_of(self.trace(ty, View::Marshalled))
    }

    /// What lies at a byte of the layout in memory, if the type has a layout.
    pub fn field_at(&self, ty: &Type, offset: u32) -> Option<Occupant> {
        Some(self.occupant(ty, &*self.layout(ty)?, offset.into()))
    }

    pub(crate) fn outcome(&self, ty: &Type, view: View) -> Outcome {
        let outcome = outcome_of(self.trace(ty, view));
        if view == View::Marshalled {
            outcome.against_marshal_class(outcome_of(self.marshal_class(ty)))
        } else {
            outcome
        }
    }

    /// What `Marshal.SizeOf` and `Marshal.OffsetOf` give.
    pub(crate) fn marshal_class(&self, ty: &Type) -> Result<Trace, Failure> {
        self.algorithm.borrow_mut().marshal_class(&self.scope, self.rules, ty)
    }

    pub(crate) fn trace(&self, ty: &Type, view: View) -> Result<Trace, Failure> {
        self.algorithm.borrow_mut().trace(&self.scope, self.rules, ty, view)
    }

    /// Whether native code is given the bytes of a class or a struct as they are, if that can be told.
    pub(crate) fn blittability(&self, ty: &Type) -> Option<Blittability> {
        let blocker_of = |ty: &Type| self.algorithm.borrow_mut().blocker(&self.scope, self.rules, ty);
        blittability::find(&self.scope, ty, blocker_of).ok()
    }

    /// The documented defect of this runtime that a type triggers, if there is one.
    pub(crate) fn defect(&self, ty: &Type, runtime: Runtime, view: View) -> Option<Defect> {
        Defect::of(runtime, view).find(|&defect| self.triggers(defect, ty, view))
    }

    /// The same, but only a defect that can be why the runtime gave this answer.
    pub(crate) fn defect_behind(&self, answer: &Outcome, ty: &Type, runtime: Runtime, view: View) -> Option<Defect> {
        let is_as_predicted =
            || answer.layout().zip(self.outcome(ty, view).layout()).is_some_and(|(it, ours)| it.is_laid_out_as(ours));
        // The layouts that ilc gets wrong are predicted exactly, so no other is excused.
        let excuses_any = runtime.engine != Engine::NativeAot || is_as_predicted();
        let is_candidate = |defect: Defect| {
            defect.can_cause(answer, view)
                && (excuses_any || defect.ends_compile())
                && (!defect.is_only_of_gc_map() || is_as_predicted())
        };
        // Of two that fit, the one that can do less says more.
        let candidates = Defect::of(runtime, view).filter(|&defect| is_candidate(defect));
        let (narrow, wide): (Vec<Defect>, Vec<Defect>) = candidates.partition(|defect| defect.is_only_of_gc_map());
        narrow.into_iter().chain(wide).find(|&defect| self.triggers(defect, ty, view))
    }

    /// Why precompiled code is predicted to be at odds with the runtime, if it is, and for a documented reason.
    pub(crate) fn disagreement(&self, ty: &Type) -> Option<Disagreement> {
        self.algorithm.borrow_mut().disagreement(&self.scope, self.rules, ty)
    }

    pub(crate) fn to_ask_alone<'t>(&self, types: &'t [Type], view: View) -> Vec<&'t Type> {
        self.algorithm.borrow_mut().to_ask_alone(&self.scope, self.rules, types, view)
    }

    pub(crate) fn slow_to_compile<'t>(&self, types: &'t [Type]) -> Vec<&'t Type> {
        self.algorithm.borrow_mut().slow_to_compile(&self.scope, self.rules, types)
    }

    pub(crate) fn is_slow_to_pass(&self, ty: &Type) -> bool {
        self.algorithm.borrow_mut().is_slow_to_pass(&self.scope, self.rules, ty)
    }

    fn triggers(&self, defect: Defect, ty: &Type, view: View) -> bool {
        self.algorithm.borrow_mut().triggers(&self.scope, self.rules, defect, ty, view)
    }
}

fn outcome_of(trace: Result<Trace, Failure>) -> Outcome {
    trace.map_or_else(Outcome::from, Outcome::from)
}

impl Anatomy for Predictor<'_> {
    fn scope(&self) -> &Scope<'_> {
        &self.scope
    }

    fn pointer_size(&self) -> u32 {
        self.rules.pointer_size() as u32
    }

    fn layout(&self, ty: &Type) -> Option<Cow<'_, Layout>> {
        self.predict(ty).into_layout().map(Cow::Owned)
    }
}
