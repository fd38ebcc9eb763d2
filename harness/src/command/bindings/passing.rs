//! How each type really reaches C: as it lies in memory, or marshalled.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::command::input::Library;
use crate::model::{Kind, Scope, Type, View, limits, walk};

pub struct Passing {
    /// For the types that a signature leads to.
    of_signatures: FxHashMap<Type, Vec<View>>,
    /// What follows from the fields of the other types.
    of_fields: FxHashMap<Type, Vec<View>>,
}

impl Passing {
    pub fn of(library: &Library) -> Self {
        let scope = library.scope();
        let passed = library.native_calls.signatures.iter().flat_map(|signature| {
            let view = if signature.is_marshalled { View::Marshalled } else { View::Managed };
            signature.types().map(move |ty| (ty, view))
        });
        let of_signatures = reached(&scope, passed.collect());
        let others = library.own_types().map(|it| (it.open_type(), View::Marshalled));
        let of_fields = reached(&scope, others.filter(|(ty, _)| !of_signatures.contains_key(ty)).collect());
        Self { of_signatures, of_fields }
    }

    pub fn is_in_a_signature(&self, ty: &Type) -> bool {
        self.of_signatures.contains_key(ty)
    }

    pub fn views(&self, ty: &Type) -> &[View] {
        match self.of_signatures.get(ty) {
            Some(views) => views,
            None if self.of_fields.get(ty).is_some_and(|views| views.contains(&View::Managed)) => &[View::Managed],
            None => &[View::Marshalled],
        }
    }
}

/// What C gets a pointer to, for a parameter of this type.
pub fn pointee(ty: &Type) -> Option<&Type> {
    match ty {
        Type::Pointer(target) | Type::ByRef(target) | Type::Array(target, _) => Some(target),
        Type::Named(name, arguments) if name == "System.Span`1" || name == "System.ReadOnlySpan`1" => arguments.first(),
        _ => None,
    }
}

/// Nothing behind a pointer is converted. All else goes the way of what holds it.
fn reached(scope: &Scope<'_>, starts: Vec<(Type, View)>) -> FxHashMap<Type, Vec<View>> {
    let all = walk::depth_first(starts, |(ty, view), next| match (ty, pointee(ty), scope.declaration(ty)) {
        (Type::Pointer(_), Some(target), _) => next.push((target.clone(), View::Managed)),
        (_, Some(target), _) => next.push((target.clone(), *view)),
        (Type::FunctionPointer(signature), ..) => next.extend(signature.iter().map(|it| (it.clone(), *view))),
        (.., Some(declaration)) if declaration.has_layout() && limits::allow_search(ty, 0) => {
            next.extend(scope.members(ty).into_iter().map(|member| (member.ty.into_owned(), *view)));
        }
        _ => {}
    });
    // Only marshalling hands the fields of a class over.
    let is_class = |ty: &Type| scope.declaration(ty).is_some_and(|it| it.kind == Kind::Class);
    all.filter(|(ty, view)| *view == View::Marshalled || !is_class(ty)).into_group_map().into_iter().collect()
}
