//! What a set of runtimes all have, and so what may be asked of them.

use super::framework::FrameworkTypes;
use crate::model::{Constraint, Corpus, Declaration, Engine, LayoutKind, Runtime, Scope, Type, View, framework};

#[derive(Clone, Debug)]
pub struct Capabilities {
    pub view: View,
    pub function_pointers: bool,
    pub ref_fields: bool,
    pub inline_arrays: bool,
    pub ref_struct_arguments: bool,
    pub extended_layout: bool,
    pub default_interface_methods: bool,
    pub covariant_results: bool,
    pub static_abstract_methods: bool,
    /// Whether an interface can give a static virtual method a body.
    pub static_virtual_methods: bool,
    /// Whether they can be given metadata that C# would refuse to write. A compiler may give up on the whole batch.
    pub invalid_metadata: bool,
    /// Whether a missing `FieldOffset` has a definite outcome.
    pub offsets_checked: bool,
    /// Whether one of them is compiled ahead of time, and none is a Mono.
    pub precompiled: bool,
    pub framework: FrameworkTypes,
    frameworks: Vec<&'static Corpus>,
}

impl Capabilities {
    pub fn common_to(runtimes: &[Runtime], view: View) -> Self {
        Self::with_real_frameworks(runtimes, view, &[])
    }

    /// `real` has the declarations of runtimes, such as previews, that the embedded ones cannot speak for.
    pub fn with_real_frameworks(runtimes: &[Runtime], view: View, real: &[&Corpus]) -> Self {
        let since = |first: u8| runtimes.iter().all(|runtime| runtime.has_release(first..));
        let mut frameworks: Vec<&Corpus> = runtimes.iter().map(|&runtime| framework::declarations(runtime)).collect();
        frameworks.dedup_by(|first, second| std::ptr::eq(*first, *second));
        let scopes: Vec<Scope<'_>> = frameworks.iter().chain(real).map(|&corpus| Scope::new([corpus])).collect();
        let mut public = runtimes.first().map(|&first| framework::of(first).public.clone()).unwrap_or_default();
        public.retain(|name| runtimes.iter().all(|&runtime| framework::of(runtime).public.binary_search(name).is_ok()));
        Self {
            view,
            // A stand-alone Mono is older than C#'s function pointers, and overflows its stack on a field of one.
            function_pointers: since(3),
            ref_fields: since(7),
            inline_arrays: since(8),
            ref_struct_arguments: since(9),
            extended_layout: since(11),
            default_interface_methods: since(3),
            covariant_results: since(5),
            static_abstract_methods: since(6),
            static_virtual_methods: since(7),
            invalid_metadata: runtimes.iter().all(|runtime| runtime.engine == Engine::CoreClr),
            offsets_checked: runtimes.iter().all(|runtime| !runtime.has_release(5..=6)),
            precompiled: runtimes.iter().any(|it| it.engine.is_precompiled())
                && runtimes.iter().all(|it| it.engine != Engine::Mono),
            framework: FrameworkTypes::common_to(&public, &scopes),
            frameworks,
        }
    }

    /// For looking up a type that every one of the frameworks has.
    pub fn some_framework(&self) -> &'static Corpus {
        self.frameworks[0]
    }

    /// Whether the runtimes have all that a declaration uses. `is_admitted` says which other cases they have.
    pub fn admits(&self, declaration: &Declaration, is_admitted: impl Fn(&str) -> bool) -> bool {
        let in_framework = |name: &str| self.frameworks.iter().all(|framework| framework.get(name).is_some());
        let mut fits = self.inline_arrays || declaration.inline_array.is_none();
        fits &= self.ref_struct_arguments
            || !declaration.constraints.iter().flatten().any(|it| *it == Constraint::AllowsRefStruct);
        fits &= self.extended_layout || !declaration.layout_kind().is_extended();
        fits &= self.offsets_checked
            || declaration.layout_kind() != LayoutKind::Explicit
            || declaration.fields.iter().all(|field| field.offset.is_some());
        for ty in declaration.all_types() {
            ty.walk(&mut |part| match part {
                Type::FunctionPointer(_) => fits &= self.function_pointers,
                Type::ByRef(_) => fits &= self.ref_fields,
                Type::Named(name, _) => fits &= is_admitted(name) || in_framework(name),
                _ => {}
            });
        }
        fits
    }
}
