//! ReadyToRun: CoreCLR lays a type out as it loads it, and crossgen2 has done so already for the code that uses it.

mod code;
mod defects;

use self::code::Code;
pub(crate) use self::defects::{Disagreement, DisagreementKind};
use super::algorithm::Algorithm;
use super::blittability::Blocker;
use super::compiler::Compiler;
use super::compiler::costly::Search;
use super::coreclr::CoreClr;
use super::failure::Failure;
use super::load::{Loader, LoaderState};
use super::quirk::Quirk;
use super::rules::Rules;
use super::trace::Trace;
use crate::model::{Scope, Type, View};

pub(super) struct ReadyToRun {
    runtime: LoaderState<CoreClr>,
    compiler: LoaderState<Compiler>,
}

/// crossgen2 compiles for one kind of processor, whatever the runtime will find.
fn for_compiler(rules: Rules) -> Rules {
    rules.with_vector_bytes(if rules.has(Quirk::PrecompiledForAvx2) { 32 } else { 16 })
}

impl ReadyToRun {
    pub fn new() -> Self {
        Self { runtime: LoaderState::new(CoreClr::default()), compiler: LoaderState::new(Compiler::default()) }
    }

    /// Why precompiled code has another layout of the type than the runtime has, unless the runtime's is corrupt.
    pub fn disagreement(&mut self, scope: &Scope<'_>, rules: Rules, ty: &Type) -> Option<Disagreement> {
        let trace = self.trace(scope, rules, ty, View::Managed).ok()?;
        let of_runtime = trace.layout.of_runtime_at_odds().filter(|it| !it.is_corrupt())?;
        defects::behind(&mut self.code(scope, rules), ty, of_runtime.layout().is_none())
    }

    pub fn code<'a>(&'a mut self, scope: &'a Scope<'a>, rules: Rules) -> Code<'a> {
        Code {
            runtime: Loader::new(scope, rules, &mut self.runtime),
            compiler: Loader::new(scope, for_compiler(rules), &mut self.compiler),
        }
    }
}

impl Algorithm for ReadyToRun {
    /// Marshalling is the runtime's business alone.
    fn trace(&mut self, scope: &Scope<'_>, rules: Rules, ty: &Type, view: View) -> Result<Trace, Failure> {
        let of_runtime = self.runtime.trace(scope, rules, ty, view);
        if view == View::Marshalled || of_runtime.as_ref().is_err_and(|failure| !failure.is_refusal()) {
            return of_runtime;
        }
        self.code(scope, rules).trace(ty, of_runtime)
    }

    fn marshal_class(&mut self, scope: &Scope<'_>, rules: Rules, ty: &Type) -> Result<Trace, Failure> {
        self.runtime.marshal_class(scope, rules, ty)
    }

    fn blocker(&mut self, scope: &Scope<'_>, rules: Rules, ty: &Type) -> Result<Option<Blocker>, Failure> {
        self.runtime.blocker(scope, rules, ty)
    }

    fn is_too_costly_to_pass(&mut self, scope: &Scope<'_>, rules: Rules, ty: &Type) -> bool {
        self.runtime.is_too_costly_to_pass(scope, rules, ty)
    }

    fn to_ask_alone<'t>(&mut self, scope: &Scope<'_>, rules: Rules, types: &'t [Type], view: View) -> Vec<&'t Type> {
        let at_risk = self.runtime.to_ask_alone(scope, rules, types, view);
        let mut code = self.code(scope, rules);
        let mut search = Search::for_crossgen2();
        let mut ends_compile = |ty: &Type| code.fails_to_compile(ty) || search.leads_to_one(&mut code.compiler, ty);
        types.iter().filter(|ty| ends_compile(ty) || at_risk.contains(ty)).collect()
    }
}
