//! The framework's types that random types can use.

use super::estimate::{Estimate, Known};
use crate::model::{Constraint, Declaration, Kind, Name, Scope, Storage, Type};

/// The framework types that people use most. They are chosen more often, and a repro may bring them in.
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
    "System.Numerics.Decimal128",
    "System.Numerics.Decimal32",
    "System.Numerics.Decimal64",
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

#[derive(Clone, Debug, Default)]
pub struct FrameworkTypes {
    pub structs: Vec<Known>,
    /// Those of `structs` that are among [`FRAMEWORK_ROOTS`], but for the vectors.
    pub common_structs: Vec<Known>,
    pub vectors: Vec<Known>,
    /// Generic structs that do not hold one of their arguments by value, such as `ArraySegment<T>`.
    pub indirect_structs: Vec<Known>,
    pub ref_structs: Vec<Known>,
    pub spans: Vec<Known>,
    pub classes: Vec<Known>,
}

impl FrameworkTypes {
    /// Those of the `public` types that each of the frameworks has.
    ///
    /// Hundreds change their private fields in each release, which [`super::novelties`] and `diff --framework` are there
    /// to show. So all but the common ones must be declared alike.
    pub fn common_to(public: &[Name], frameworks: &[Scope<'_>]) -> Self {
        let mut types = Self::default();
        let [first, others @ ..] = frameworks else { return types };
        for declaration in public.iter().filter_map(|name| first.get(name)) {
            let is_common = FRAMEWORK_ROOTS.contains(&declaration.name.as_str());
            let is_shared = |other: &Scope<'_>| match other.get(&declaration.name) {
                Some(its) => is_common || are_alike((first, declaration), (other, its)),
                None => false,
            };
            let asks_too_much = declaration.constraints.iter().flatten().any(|it| *it == Constraint::Other);
            if !asks_too_much && others.iter().all(is_shared) {
                types.add(known(first, &strictest(declaration, others)), is_common);
            }
        }
        types
    }

    fn add(&mut self, known: Known, is_common: bool) {
        let is_vector = is_common && known.name.contains(".Vector") && !known.constraints.is_empty();
        let (list, common_list) = match known.kind {
            Kind::Class => return self.classes.push(known),
            Kind::RefStruct => (&mut self.ref_structs, &mut self.spans),
            _ if is_vector => (&mut self.structs, &mut self.vectors),
            _ => (&mut self.structs, &mut self.common_structs),
        };
        list.push(known.clone());
        common_list.extend(is_common.then(|| known.clone()));
        if known.kind == Kind::Struct && known.has_unheld_parameter() {
            self.indirect_structs.push(known);
        }
    }
}

/// The declaration with the constraints that suit every framework, since a later release often loosens them.
fn strictest(declaration: &Declaration, others: &[Scope<'_>]) -> Declaration {
    let mut strictest = declaration.clone();
    for other in others.iter().filter_map(|scope| scope.get(&declaration.name)) {
        for (ours, theirs) in strictest.constraints.iter_mut().zip(&other.constraints) {
            ours.retain(|it| *it != Constraint::AllowsRefStruct || theirs.contains(it));
            ours.extend(theirs.iter().filter(|it| **it != Constraint::AllowsRefStruct));
        }
    }
    strictest
}

pub type Declared<'a> = (&'a Scope<'a>, &'a Declaration);

/// Whether two frameworks declare a type, and all that it is made of, alike as far as layout goes.
pub fn are_alike((our_scope, ours): Declared<'_>, (their_scope, theirs): Declared<'_>) -> bool {
    let heading = |it: &Declaration| (it.kind, it.layout_kind(), it.pack, it.size, it.charset, it.inline_array);
    let declared_alike = |ours: &Type, theirs: &Type| {
        let both = our_scope.declaration(ours).zip(their_scope.declaration(theirs));
        ours == theirs && both.is_some_and(|(ours, theirs)| are_alike((our_scope, ours), (their_scope, theirs)))
    };
    let stored_alike = |ours: &Type, theirs: &Type| match (our_scope.storage(ours), their_scope.storage(theirs)) {
        (Storage::Reference, Storage::Reference) => true,
        (Storage::Struct(_), _) => declared_alike(ours, theirs),
        _ => ours == theirs,
    };
    let same_base = match (&ours.base, &theirs.base) {
        (Some(ours), Some(theirs)) => declared_alike(ours, theirs),
        (ours, theirs) => ours == theirs,
    };
    let same_fields = ours.fields.len() == theirs.fields.len()
        && ours.fields.iter().zip(&theirs.fields).all(|(ours, theirs)| {
            (&ours.name, ours.offset, ours.marshal) == (&theirs.name, theirs.offset, theirs.marshal)
                && stored_alike(&ours.ty, &theirs.ty)
        });
    heading(ours) == heading(theirs) && same_base && same_fields
}

fn known(scope: &Scope<'_>, declaration: &Declaration) -> Known {
    let mut whole = Estimate::default();
    if let Some(base) = &declaration.base {
        whole.add(estimate_of_named(scope, base));
    }
    for field in &declaration.fields {
        whole.add(estimate(scope, &field.ty));
    }
    let repeats = declaration.inline_array.map_or(1, i32::unsigned_abs);
    whole.bytes = (whole.bytes * u64::from(repeats)).max(declaration.size.into()).max(1);
    Known::new(declaration, whole, 0)
}

fn estimate(scope: &Scope<'_>, ty: &Type) -> Estimate {
    match (ty, scope.storage(ty)) {
        (Type::Parameter(index), _) => Estimate::parameter(*index),
        (_, Storage::Reference) => Estimate::REFERENCE,
        (_, Storage::ByRef) => Estimate::BYREF,
        (_, Storage::Buffer(element, length)) => Estimate::data(u64::from(element.size(8) * length)),
        (_, Storage::Struct(_)) => estimate_of_named(scope, ty),
        _ => Estimate::data(8),
    }
}

fn estimate_of_named(scope: &Scope<'_>, ty: &Type) -> Estimate {
    let Some(declaration) = scope.declaration(ty) else { return Estimate::default() };
    let known = known(scope, declaration);
    // An argument that is not held may be the very type that is being estimated.
    let of_argument = |(parameter, argument): (usize, &Type)| {
        if known.holds(parameter) { estimate(scope, argument) } else { Estimate::default() }
    };
    known.over(&ty.parts().iter().enumerate().map(of_argument).collect::<Vec<Estimate>>())
}
