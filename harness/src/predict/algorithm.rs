//! What the predictor asks of an engine.

use super::blittability::Blocker;
use super::failure::Failure;
use super::rules::Rules;
use super::trace::Trace;
use crate::model::{Scope, Type, View};

/// One engine's way to load types and lay them out. It remembers its answers, so every call has to give it the same
/// scope and the same rules.
pub(super) trait Algorithm {
    /// The type's layout, and the rules that decided it.
    fn trace(&mut self, scope: &Scope<'_>, rules: Rules, ty: &Type, view: View) -> Result<Trace, Failure>;

    /// What `Marshal.SizeOf` and `Marshal.OffsetOf` give, which need not be what a call passes.
    fn marshal_class(&mut self, scope: &Scope<'_>, rules: Rules, ty: &Type) -> Result<Trace, Failure> {
        self.trace(scope, rules, ty, View::Marshalled)
    }

    /// What keeps a class or a struct from being blittable, if anything does.
    fn blocker(&mut self, scope: &Scope<'_>, rules: Rules, ty: &Type) -> Result<Option<Blocker>, Failure>;

    /// Those of `types` that would spoil a batch: they may trigger the defect `load-order`, or make a compiler fail or
    /// take seconds.
    fn to_ask_alone<'t>(&mut self, _: &Scope<'_>, _: Rules, _types: &'t [Type], _: View) -> Vec<&'t Type> {
        Vec::new()
    }

    /// Whether the runtime would take many seconds, or more memory than it has, to pass the type to a P/Invoke.
    fn is_too_costly_to_pass(&mut self, _: &Scope<'_>, _: Rules, _: &Type) -> bool {
        false
    }

    /// Those of `types` that a batch can have, but that each take as long to compile as dozens of others.
    fn slow_to_compile<'t>(&mut self, _: &Scope<'_>, _: Rules, _types: &'t [Type]) -> Vec<&'t Type> {
        Vec::new()
    }
}
