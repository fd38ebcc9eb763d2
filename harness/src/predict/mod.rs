//! Computes layouts from declarations alone.

mod arguments;
mod coreclr;
mod cycles;
#[cfg(feature = "cli")]
mod hazard;
#[cfg(feature = "cli")]
mod load_order;
mod loading;
mod marshal;
mod memory;
mod mono;
mod ordered;
mod pointers;
mod quirk;
mod rule;
mod shape;
#[cfg(all(test, feature = "cli"))]
mod tests;
mod trace;

use std::borrow::Cow;
use std::cell::Cell;

#[cfg(feature = "cli")]
pub(crate) use self::hazard::Hazard;
#[cfg(feature = "cli")]
pub(crate) use self::quirk::Effect;
pub(crate) use self::quirk::{Quirk, Rules};
pub(crate) use self::rule::Rule;
pub(crate) use self::shape::Failure;
pub(crate) use self::trace::Trace;
use crate::model::anatomy::Anatomy;
use crate::model::{Corpus, Declaration, Layout, LayoutKind, Occupant, Outcome, Runtime, Scope, Type, View, framework};

/// Lays out the types of one corpus as one runtime would. It remembers each type that it has laid out.
///
/// Common framework types, such as `System.DateTime` and ``System.Nullable`1``, need no declaration.
pub struct Predictor<'a> {
    scope: Scope<'a>,
    rules: Rules,
    shapes: memory::Memory<shape::Shape>,
    natives: memory::Memory<marshal::Native>,
    /// The declarations that have been searched for a cycle.
    acyclic: memory::Memory<()>,
    /// It only finds out for another predictor whether a type loads, and sends out no scout of its own.
    is_scout: bool,
    depth: Cell<usize>,
    instantiations: Cell<usize>,
}

impl<'a> Predictor<'a> {
    /// A predictor with the rules of `runtime`, or of [the nearest that has rules](Runtime::verified).
    pub fn new(corpus: &'a Corpus, runtime: Runtime) -> Self {
        Self::with_rules(Scope::new([corpus, framework::declarations(runtime)]), Rules::of(runtime))
    }

    pub(crate) fn with_rules(scope: Scope<'a>, rules: Rules) -> Self {
        let (shapes, natives, acyclic, depth, instantiations) = Default::default();
        Self { scope, rules, shapes, natives, acyclic, is_scout: false, depth, instantiations }
    }

    /// Sets the size of `Vector<T>`, which depends on the processor. It is otherwise 32 on x64 and x86, and 16 elsewhere.
    #[must_use]
    pub fn with_vector_bytes(self, vector_bytes: u32) -> Self {
        Self::with_rules(self.scope, self.rules.with_vector_bytes(vector_bytes))
    }

    /// The layout in memory of a class, a struct or an array.
    pub fn predict(&self, ty: &Type) -> Outcome {
        self.outcome(ty, View::Managed)
    }

    /// The layout that native code sees on CoreCLR, as `Marshal.OffsetOf` and `Marshal.SizeOf` give it.
    pub fn predict_marshalled(&self, ty: &Type) -> Outcome {
        self.outcome(ty, View::Marshalled)
    }

    /// What lies at a byte of the layout in memory, if the type has a layout.
    pub fn field_at(&self, ty: &Type, offset: u32) -> Option<Occupant> {
        Some(self.occupant(ty, &*self.layout(ty)?, offset.into()))
    }

    pub(crate) fn outcome(&self, ty: &Type, view: View) -> Outcome {
        self.trace(ty, view).map_or_else(Outcome::from, Outcome::from)
    }

    pub(crate) fn trace(&self, ty: &Type, view: View) -> Result<Trace, Failure> {
        self.instantiations.set(0);
        match view {
            View::Managed => self.trace_managed(ty),
            View::Marshalled if self.rules.has(Quirk::Mono) => {
                Err(Failure::Unknown("marshalled layout is known for CoreCLR only".into()))
            }
            View::Marshalled => self.trace_marshalled(ty),
        }
    }
}

impl Anatomy for Predictor<'_> {
    fn scope(&self) -> &Scope<'_> {
        &self.scope
    }

    fn pointer_size(&self) -> u32 {
        self.rules.pointer() as u32
    }

    fn layout(&self, ty: &Type) -> Option<Cow<'_, Layout>> {
        self.predict(ty).into_layout().map(Cow::Owned)
    }
}

/// How often a struct repeats its field, if it is an inline array. Case: `Reported8.Quad`.
fn inline_length(declaration: &Declaration, rules: Rules) -> Result<Option<u64>, Rule> {
    let Some(length) =
        declaration.inline_array.filter(|_| declaration.kind.is_struct() && rules.has(Quirk::InlineArrays))
    else {
        return Ok(None);
    };
    let sized = declaration.size > 0 && rules.has(Quirk::InlineArrayRefusesSize);
    if length < 1 || declaration.fields.len() != 1 || declaration.layout_kind() == LayoutKind::Explicit || sized {
        return Err(Rule::BadInlineArray);
    }
    Ok(Some(length.unsigned_abs().into()))
}
