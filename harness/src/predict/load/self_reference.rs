//! Structs that name themselves in a generic argument, such as `struct Tree { ImmutableArray<Tree> Kids; }`.
//!
//! CoreCLR cannot load `ImmutableArray<Tree>` before `Tree` has a size. From .NET 8 it lays `Tree` out with
//! `ImmutableArray<byte>` instead. We call that type the field's stand-in.

use super::declared::DeclaredType;
use crate::model::{Declaration, Field, Primitive, Scope, Type, walk};

pub fn names_itself(scope: &Scope<'_>, declaration: &Declaration) -> bool {
    declaration.fields.iter().any(|field| names_its_owner(scope, declaration, field))
}

/// The structs within `ty`, at any depth, that name themselves.
pub fn self_naming_within(scope: &Scope<'_>, ty: &Type) -> impl Iterator<Item = Type> {
    let held = scope.held_types(ty).into_iter().skip(1);
    held.filter(|part| scope.declaration(part).is_some_and(|it| names_itself(scope, it)))
}

/// The stand-in for each field that needs one. Cases: `Cycles.RefusedOverStandIn`, `Defects.OverStandIn`.
pub fn stand_ins(scope: &Scope<'_>, ty: &Type) -> Vec<Type> {
    scope.declaration(ty).map_or(Vec::new(), |it| stand_ins_of_declared(scope, DeclaredType::of(scope, it, ty)))
}

pub fn stand_ins_of_declared(scope: &Scope<'_>, declared: DeclaredType<'_>) -> Vec<Type> {
    let DeclaredType { declaration: owner, arguments, .. } = declared;
    let stand_in = |field: &Field| {
        let mut ty = field.ty.clone();
        ty.rewrite(&mut |part| {
            if owner.is(part) {
                *part = Primitive::Byte.into();
            }
        });
        ty.substitute(arguments).into_owned()
    };
    owner.fields.iter().filter(|field| names_its_owner(scope, owner, field)).map(stand_in).collect()
}

/// All that a runtime may come to as it loads the type. Case: `Defects.HeldOverRefusedStandIn`.
pub fn named_types_and_stand_ins(scope: &Scope<'_>, ty: &Type) -> Vec<Type> {
    walk::nearest_types(ty, |next| [scope.named_by(next), stand_ins(scope, next)].concat())
}

fn names_its_owner(scope: &Scope<'_>, owner: &Declaration, field: &Field) -> bool {
    owner.kind.is_struct() && is_struct_over(scope, &field.ty, owner)
}

/// Whether `ty` is a generic struct with `owner` for an argument, directly or through further generic structs.
fn is_struct_over(scope: &Scope<'_>, ty: &Type, owner: &Declaration) -> bool {
    ty.parts().iter().any(|argument| owner.is(argument) || is_struct_over(scope, argument, owner))
        && scope.is_struct(ty)
}
