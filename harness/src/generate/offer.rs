//! What a set of runtimes all have, and so what may be asked of them.

use crate::model::{Corpus, Declaration, LayoutKind, Runtime, Type, View, framework};

/// The framework types that corpora may use without declaring them. `ci/record` reads them from each release.
pub const FRAMEWORK_ROOTS: &[&str] = &[
    "System.Action",
    "System.ArraySegment`1",
    "System.Collections.Generic.KeyValuePair`2",
    "System.Collections.Generic.List`1",
    "System.ComponentModel.DoWorkEventArgs",
    "System.DateOnly",
    "System.DateTime",
    "System.DateTimeOffset",
    "System.Decimal",
    "System.Guid",
    "System.Half",
    "System.IDisposable",
    "System.Int128",
    "System.Memory`1",
    "System.Net.Cache.HttpRequestCachePolicy",
    "System.Nullable`1",
    "System.Numerics.Vector3",
    "System.Numerics.Vector`1",
    "System.ReadOnlyMemory`1",
    "System.ReadOnlySpan`1",
    "System.Runtime.InteropServices.SafeHandle",
    "System.Runtime.Intrinsics.Vector128`1",
    "System.Runtime.Intrinsics.Vector256`1",
    "System.Runtime.Intrinsics.Vector512`1",
    "System.Runtime.Intrinsics.Vector64`1",
    "System.Span`1",
    "System.TimeOnly",
    "System.TimeSpan",
    "System.UInt128",
    "System.ValueTuple`1",
    "System.ValueTuple`2",
    "System.ValueTuple`3",
    "System.ValueTuple`4",
    "System.ValueTuple`5",
    "System.ValueTuple`6",
    "System.ValueTuple`7",
    "System.ValueTuple`8",
];

#[derive(Clone, Debug)]
pub struct Offer {
    pub view: View,
    pub function_pointers: bool,
    pub ref_fields: bool,
    pub inline_arrays: bool,
    /// Whether a missing `FieldOffset` has a definite outcome.
    offsets_checked: bool,
    frameworks: Vec<&'static Corpus>,
}

impl Offer {
    pub fn common_to(runtimes: &[Runtime], view: View) -> Self {
        let since = |first: u8| runtimes.iter().all(|runtime| runtime.release >= Some(first));
        let offsets_checked = runtimes.iter().all(|runtime| !matches!(runtime.release, Some(5 | 6)));
        let frameworks = runtimes.iter().map(|&runtime| framework::declarations(runtime)).collect();
        // A stand-alone Mono is older than C#'s function pointers, and overflows its stack on a field of one.
        Self {
            view,
            function_pointers: since(3),
            ref_fields: since(7),
            inline_arrays: since(8),
            offsets_checked,
            frameworks,
        }
    }

    pub fn has(&self, framework_type: &str) -> bool {
        self.frameworks.iter().all(|framework| framework.get(framework_type).is_some())
    }

    /// Whether the runtimes have all that a declaration uses, given the declarations admitted so far.
    pub fn admits(&self, declaration: &Declaration, admitted: &Corpus) -> bool {
        let mut fits = self.inline_arrays || declaration.inline_array.is_none();
        fits &= self.offsets_checked
            || declaration.layout_kind() != LayoutKind::Explicit
            || declaration.fields.iter().all(|field| field.offset.is_some());
        for ty in declaration.types() {
            ty.walk(&mut |part| match part {
                Type::FunctionPointer(_) => fits &= self.function_pointers,
                Type::ByRef(_) => fits &= self.ref_fields,
                Type::Named(name, _) => {
                    fits &= *name == declaration.name || admitted.get(name).is_some() || self.has(name)
                }
                _ => {}
            });
        }
        fits
    }
}
