//! The predictor's public face.

use std::borrow::Cow;
use std::cell::RefCell;

use super::blittability::{self, Blittability};
use super::coreclr::defects::call::converts_crowded_pointers;
use super::defect::{Answer, DEFECTS, Defect, MapOf, Trigger, Way};
use super::engines::EngineState;
use super::exceptions::{self, Attempt};
use super::failure::Failure;
use super::load::self_reference;
use super::quirk::Quirk;
use super::ready_to_run::Disagreement;
use super::rule::Rule;
use super::rules::Rules;
use super::trace::Trace;
use crate::model::anatomy::Anatomy;
use crate::model::{Corpus, Layout, Occupant, Outcome, Patched, Runtime, Scope, Type, View, WrongGcMap, framework};

/// Lays out the types of one corpus as one runtime would. It remembers each type that it has laid out.
///
/// Common framework types, such as `System.DateTime` and ``System.Nullable`1``, need no declaration.
pub struct Predictor<'a> {
    scope: Scope<'a>,
    rules: Rules,
    /// In a cell, because it remembers its answers and our methods take `&self`.
    engine: RefCell<EngineState>,
}

impl<'a> Predictor<'a> {
    /// A predictor with the rules of `runtime`, or of [the nearest that has rules](Runtime::verified).
    pub fn new(corpus: &'a Corpus, runtime: Runtime) -> Self {
        Self::with_rules(Scope::new([corpus, framework::declarations(runtime)]), Rules::of(runtime))
    }

    pub(crate) fn with_rules(scope: Scope<'a>, rules: Rules) -> Self {
        Self { scope, rules, engine: RefCell::new(EngineState::new(rules.engine)) }
    }

    /// It shows what else is wrong with a type that is refused for an odd alignment, which only an inline array has.
    pub(crate) fn without_odd_alignments(&self) -> Self {
        let has_them = self.rules.has(Quirk::InlineArrays);
        let rules = if has_them { self.rules.flipped(Quirk::InlineArrays) } else { self.rules };
        Self::with_rules(self.scope.clone(), rules)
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
        let refusal = |failure: Failure| self.refusal_of_call(ty, failure, &self.marshal_class(ty));
        self.trace(ty, View::Marshalled).map_or_else(refusal, Outcome::from)
    }

    /// What lies at a byte of the layout in memory, if the type has a layout.
    pub fn field_at(&self, ty: &Type, offset: u32) -> Option<Occupant> {
        Some(self.occupant(ty, &*self.layout(ty)?, offset.into()))
    }

    pub(crate) fn outcome(&self, ty: &Type, view: View) -> Outcome {
        self.outcome_and_rules(ty, view, |_| {})
    }

    /// `on_rule` is given every rule that decided something, as often as it did.
    pub(crate) fn outcome_and_rules(&self, ty: &Type, view: View, mut on_rule: impl FnMut(Rule)) -> Outcome {
        let mut observed = |traced: Result<Trace, Failure>| {
            match &traced {
                Ok(trace) => trace.deciding_rules().for_each(&mut on_rule),
                Err(Failure::Refused(rule, _)) => on_rule(*rule),
                Err(_) => {}
            }
            traced
        };
        let traced = observed(self.trace(ty, view));
        if view == View::Managed {
            return traced.map_or_else(|failure| failure.into_outcome_of_load(self.rules), Outcome::from);
        }
        let of_marshal_class = observed(self.marshal_class(ty));
        let refusal = |failure: Failure| failure.into_outcome(|rule| self.thrown(rule, Attempt::MarshalClass));
        let of_call = traced.map_or_else(|failure| self.refusal_of_call(ty, failure, &of_marshal_class), Outcome::from);
        of_call.against_marshal_class(of_marshal_class.map_or_else(refusal, Outcome::from))
    }

    /// Where no call is made with a type, the exception is that of the `Marshal` class.
    fn refusal_of_call(&self, ty: &Type, failure: Failure, of_marshal_class: &Result<Trace, Failure>) -> Outcome {
        let thrown = |rule: Rule| {
            let mut of_call = self.thrown(rule, Attempt::LoadOrCall);
            let Err(Failure::Refused(other, _)) = of_marshal_class else { return of_call };
            let mut without_call = self.thrown(*other, Attempt::MarshalClass);
            if !self.scope.has_fields_to_pass(ty) {
                return without_call;
            }
            without_call.retain(|exception| !of_call.contains(exception));
            let has_ref_field = || self.scope.members(ty).iter().any(|member| matches!(*member.ty, Type::ByRef(_)));
            // To convert a type takes an instance of it.
            let is_uncalled =
                || self.rules.has(Quirk::RefusedWhileConverting) && self.scope.may_have_no_instance_to_pass(ty);
            if !without_call.is_empty() && (has_ref_field() || is_uncalled() || self.is_too_costly_to_pass(ty)) {
                of_call.extend(without_call);
            }
            of_call
        };
        failure.into_outcome(thrown)
    }

    fn thrown(&self, rule: Rule, attempt: Attempt) -> Vec<&'static str> {
        exceptions::thrown(rule, attempt, self.rules).to_vec()
    }

    /// What `Marshal.SizeOf` and `Marshal.OffsetOf` give.
    pub(crate) fn marshal_class(&self, ty: &Type) -> Result<Trace, Failure> {
        self.engine.borrow_mut().algorithm().marshal_class(&self.scope, self.rules, ty)
    }

    pub(crate) fn trace(&self, ty: &Type, view: View) -> Result<Trace, Failure> {
        self.engine.borrow_mut().algorithm().trace(&self.scope, self.rules, ty, view)
    }

    /// Whether native code is given the bytes of a class or a struct as they are, if that can be told.
    pub(crate) fn blittability(&self, ty: &Type) -> Option<Blittability> {
        let blocker_of = |ty: &Type| self.engine.borrow_mut().algorithm().blocker(&self.scope, self.rules, ty);
        blittability::find(&self.scope, ty, blocker_of).ok()
    }

    /// The first of a runtime's defects that a type triggers, apart from those that [`Self::disagreement`] finds.
    pub(crate) fn defect(&self, ty: &Type, runtime: Patched, view: View) -> Option<&'static Defect> {
        self.first_defect(ty, runtime, view, |way| !matches!(way.trigger, Trigger::AtOdds(_)))
    }

    /// The first of the runtime's defects that can give a type such an answer.
    pub(crate) fn defect_giving(
        &self,
        ty: &Type,
        runtime: Patched,
        view: View,
        is_such: impl Fn(&Answer) -> bool,
    ) -> Option<&'static Defect> {
        self.first_defect(ty, runtime, view, |way| way.answers.iter().any(&is_such))
    }

    fn first_defect(
        &self,
        ty: &Type,
        runtime: Patched,
        view: View,
        is_wanted: impl Fn(&Way) -> bool,
    ) -> Option<&'static Defect> {
        let is_met = |way: &Way| is_wanted(way) && self.triggers(way.trigger, ty, view);
        DEFECTS.iter().find(|defect| defect.occurs_on(runtime, view) && defect.ways.iter().any(is_met))
    }

    pub(crate) fn triggers(&self, trigger: Trigger, ty: &Type, view: View) -> bool {
        self.engine.borrow_mut().triggers(&self.scope, self.rules, trigger, ty, view)
    }

    pub(crate) fn wrong_gc_map(&self, map_of: MapOf, ty: &Type) -> Option<WrongGcMap> {
        map_of(&mut self.engine.borrow_mut().coreclr(&self.scope, self.rules)?, ty)
    }

    /// Why precompiled code is predicted to be at odds with the runtime, if it is, and for a documented reason.
    pub(crate) fn disagreement(&self, ty: &Type) -> Option<Disagreement> {
        self.engine.borrow_mut().disagreement(&self.scope, self.rules, ty)
    }

    pub(crate) fn named_types_and_stand_ins(&self, ty: &Type) -> Vec<Type> {
        self_reference::named_types_and_stand_ins(&self.scope, ty)
    }

    pub(crate) fn to_ask_alone<'t>(&self, types: &'t [Type], view: View) -> Vec<&'t Type> {
        self.engine.borrow_mut().algorithm().to_ask_alone(&self.scope, self.rules, types, view)
    }

    /// Whether a call with it writes beyond its copy, so that the process may fail on any later type.
    pub(crate) fn may_spoil_process(&self, ty: &Type, view: View) -> bool {
        view == View::Marshalled && self.triggers(Trigger::Runtime(converts_crowded_pointers), ty, view)
    }

    pub(crate) fn slow_to_compile<'t>(&self, types: &'t [Type]) -> Vec<&'t Type> {
        self.engine.borrow_mut().algorithm().slow_to_compile(&self.scope, self.rules, types)
    }

    pub(crate) fn is_too_costly_to_pass(&self, ty: &Type) -> bool {
        self.engine.borrow_mut().algorithm().is_too_costly_to_pass(&self.scope, self.rules, ty)
    }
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
