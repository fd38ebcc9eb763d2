//! Finds the types that trigger the defects of the compilers' own type system.

use super::load::Loader;
use crate::model::{Declaration, LayoutKind, Scope, Type, Unmanaged, View, walk};
use crate::predict::load::names_trigger;
use crate::predict::place::{LARGEST_SIZE, object_size};

pub fn has_overflowed_object_size(loader: &mut Loader<'_>, ty: &Type, _: View) -> bool {
    loader
        .shape(ty)
        .is_ok_and(|shape| !shape.is_struct && object_size(shape.bytes(), loader.rules).bytes > LARGEST_SIZE)
}

pub fn names_statics_in_overlap_check(loader: &mut Loader<'_>, ty: &Type, _: View) -> bool {
    names_trigger(loader, "statics", ty, overlap_check_meets_statics)
}

/// Whether the check for overlap of a `LayoutKind.Explicit` type comes to a struct with statics or constants. It leaves out
/// those of the type's own fields, and forgets to further down. Case: `Defects.StaticsInOverlapCheck`.
///
/// What follows depends on where the statics stand among the other fields, which a declaration does not say.
pub fn overlap_check_meets_statics(loader: &mut Loader<'_>, ty: &Type) -> bool {
    let scope = loader.scope;
    if scope.declaration(ty).is_none_or(|it| it.layout_kind() != LayoutKind::Explicit) {
        return false;
    }
    let own = opened_structs(loader, ty);
    let within: Vec<Type> = own.iter().flat_map(|held| opened_structs(loader, held)).collect();
    let mut opened = walk::within_limits(within, |held, next| next.extend(opened_structs(loader, held)));
    opened.any(|held| scope.declaration(&held).is_some_and(|it| it.has_constants || !it.statics.is_empty()))
}

/// The structs among a type's fields that the check looks into.
fn opened_structs(loader: &mut Loader<'_>, ty: &Type) -> Vec<Type> {
    let scope = loader.scope;
    let structs = scope.base_and_structs(ty).into_iter().filter(|part| scope.is_struct(part));
    structs.filter(|part| loader.shape(part).is_ok_and(|it| it.has_references || it.is_byref_like)).collect()
}

pub fn names_struct_that_embeds_itself(loader: &mut Loader<'_>, ty: &Type, _: View) -> bool {
    names_trigger(loader, "embeds itself", ty, |loader, used| embeds_itself(loader.scope, used))
}

/// Whether a struct's `ByValArray` leads back to it, through struct fields and further such arrays.
/// Case: `Defects.ByValArrayCycle`.
pub fn embeds_itself(scope: &Scope<'_>, ty: &Type) -> bool {
    let embedded = |owner: &Type| -> Vec<Type> {
        let types = scope.members(owner).into_iter().map(|member| match member.ty.into_owned() {
            Type::Array(element, 1) if member.field.marshal.is_some_and(|it| it.native == Unmanaged::ByValArray) => {
                *element
            }
            other => other,
        });
        types.filter(|it| scope.is_struct(it)).collect()
    };
    walk::within_limits(embedded(ty), |outer, next| next.extend(embedded(outer))).any(|inner| inner == *ty)
}

/// Whether it is a class with a layout, and inherits fields. Case: `Reported.Child`.
pub fn marshals_class_without_its_base(loader: &mut Loader<'_>, ty: &Type, _: View) -> bool {
    let scope = loader.scope;
    scope.declaration(ty).is_some_and(Declaration::has_layout)
        && scope.ancestry(ty).skip(1).any(|(_, base)| !base.fields.is_empty())
}
