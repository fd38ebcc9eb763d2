//! How each type really reaches C: as it lies in memory, or marshalled.

use std::collections::HashMap;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::command::input::Library;
use crate::model::{Declaration, Kind, Type, View, limits, walk};

/// What leads to a type. The surest sign that C gets it comes last: a delegate may be one that C never calls.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Route {
    /// Only the fields of other types do, if anything.
    Fields,
    Delegate,
    Import,
}

/// For each type, the surest route to it, and the views that it is passed in there.
pub struct Routes(FxHashMap<Type, (Route, Vec<View>)>);

impl Routes {
    pub fn of(library: &Library) -> Self {
        let (mut routes, signatures) = (Self(FxHashMap::default()), &library.native_calls.signatures);
        for route in [Route::Import, Route::Delegate] {
            let of_route = signatures.iter().filter(|it| it.function.is_some() == (route == Route::Import));
            let passed = of_route.flat_map(|signature| {
                let view = if signature.is_marshalled { View::Marshalled } else { View::Managed };
                signature.types().map(move |ty| (ty, view))
            });
            routes.add(route, reached(library, passed.collect()));
        }
        let others = library.own_types().map(|it| (it.open_type(), View::Marshalled));
        routes.add(Route::Fields, reached(library, others.filter(|(ty, _)| !routes.0.contains_key(ty)).collect()));
        routes
    }

    fn add(&mut self, route: Route, reached: HashMap<Type, Vec<View>>) {
        for (ty, mut views) in reached {
            // A pointer is there for C. Short of a P/Invoke, any other use may be for C# alone.
            let is_behind_pointer = route != Route::Import && views.contains(&View::Managed);
            if is_behind_pointer {
                views = vec![View::Managed];
            }
            let (_, known) = self.0.entry(ty).or_insert((route, views));
            if is_behind_pointer && route == Route::Delegate && !known.contains(&View::Managed) {
                known.push(View::Managed);
            }
        }
    }

    pub fn to(&self, ty: &Type) -> Route {
        self.0.get(ty).map_or(Route::Fields, |(route, _)| *route)
    }

    pub fn views(&self, ty: &Type) -> &[View] {
        self.0.get(ty).map_or(&[View::Marshalled], |(_, views)| views)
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
fn reached(library: &Library, starts: Vec<(Type, View)>) -> HashMap<Type, Vec<View>> {
    let scope = library.scope();
    let shows_fields = |it: &Declaration| it.has_layout() && !library.native_calls.custom_marshalled.contains(&it.name);
    let all = walk::nearest_first(starts, |(ty, view), next| match (ty, pointee(ty), scope.declaration(ty)) {
        (Type::Pointer(_), Some(target), _) => next.push_back((target.clone(), View::Managed)),
        (_, Some(target), _) => next.push_back((target.clone(), *view)),
        (Type::FunctionPointer(signature), ..) => next.extend(signature.iter().map(|it| (it.clone(), *view))),
        (.., Some(declaration)) if shows_fields(declaration) && limits::allow_search(ty, 0) => {
            next.extend(scope.members(ty).into_iter().map(|member| (member.ty.into_owned(), *view)));
        }
        _ => {}
    });
    // Only marshalling hands the fields of a class over.
    let is_class = |ty: &Type| scope.declaration(ty).is_some_and(|it| it.kind == Kind::Class);
    all.take(limits::INSTANTIATIONS).filter(|(ty, view)| *view == View::Marshalled || !is_class(ty)).into_group_map()
}
