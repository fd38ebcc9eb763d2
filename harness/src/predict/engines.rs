//! The one place that chooses an engine's algorithm.

use super::algorithm::Algorithm;
use super::compiler::{self, Compiler};
use super::coreclr::{self, CoreClr};
use super::defect::Trigger;
use super::load::{Loader, LoaderState};
use super::mono::Mono;
use super::ready_to_run::{Disagreement, ReadyToRun};
use super::rules::Rules;
use crate::model::{Engine, Scope, Type, View};

/// An engine, with all that it remembers. Every call has to give it the same scope and the same rules.
pub(super) enum EngineState {
    CoreClr(LoaderState<CoreClr>),
    ReadyToRun(Box<ReadyToRun>),
    NativeAot(LoaderState<Compiler>),
    Mono(LoaderState<Mono>),
}

impl EngineState {
    pub fn new(engine: Engine) -> Self {
        match engine {
            Engine::CoreClr => Self::CoreClr(LoaderState::new(CoreClr::default())),
            Engine::ReadyToRun => Self::ReadyToRun(Box::new(ReadyToRun::new())),
            Engine::NativeAot => Self::NativeAot(LoaderState::new(Compiler::default())),
            Engine::Mono => Self::Mono(LoaderState::new(Mono)),
        }
    }

    pub fn algorithm(&mut self) -> &mut dyn Algorithm {
        match self {
            Self::CoreClr(state) => state,
            Self::ReadyToRun(state) => &mut **state,
            Self::NativeAot(state) => state,
            Self::Mono(state) => state,
        }
    }

    /// A trigger that needs another engine is never met.
    pub fn triggers(&mut self, scope: &Scope<'_>, rules: Rules, trigger: Trigger, ty: &Type, view: View) -> bool {
        match (trigger, self) {
            (Trigger::Runtime(is_met), any) => {
                any.coreclr(scope, rules).is_some_and(|mut it| is_met(&mut it, ty, view))
            }
            (Trigger::Compiler(is_met), any) => {
                any.compiler(scope, rules).is_some_and(|mut it| is_met(&mut it, ty, view))
            }
            (Trigger::InMono(is_met), Self::Mono(state)) => is_met(&mut Loader::new(scope, rules, state), ty, view),
            (Trigger::InMono(_), _) => false,
            (Trigger::AtOdds(kind), any) => any.disagreement(scope, rules, ty).is_some_and(|it| it.kind == kind),
        }
    }

    pub fn disagreement(&mut self, scope: &Scope<'_>, rules: Rules, ty: &Type) -> Option<Disagreement> {
        if let Self::ReadyToRun(state) = self { state.disagreement(scope, rules, ty) } else { None }
    }

    pub fn coreclr<'a>(&'a mut self, scope: &'a Scope<'a>, rules: Rules) -> Option<coreclr::Loader<'a>> {
        match self {
            Self::CoreClr(state) => Some(Loader::new(scope, rules, state)),
            Self::ReadyToRun(state) => Some(state.code(scope, rules).runtime),
            Self::NativeAot(_) | Self::Mono(_) => None,
        }
    }

    fn compiler<'a>(&'a mut self, scope: &'a Scope<'a>, rules: Rules) -> Option<compiler::Loader<'a>> {
        match self {
            Self::NativeAot(state) => Some(Loader::new(scope, rules, state)),
            Self::ReadyToRun(state) => Some(state.code(scope, rules).compiler),
            Self::CoreClr(_) | Self::Mono(_) => None,
        }
    }
}
