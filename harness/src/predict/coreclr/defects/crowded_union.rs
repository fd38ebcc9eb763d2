//! On System V x64 the loader lists a small struct's fields to choose registers for it, and has room for one to a byte.
//! Of a union's fields it lists one for each offset, but it lists every empty struct, and after one it starts afresh.

use crate::model::{Scope, Type, View};
use crate::predict::coreclr::marshal::registers::{LARGEST_STRUCT, is_small_struct};
use crate::predict::coreclr::state::Loader;
use crate::predict::load::names_trigger;

pub fn is_at_risk(loader: &mut Loader<'_>, ty: &Type, _: View) -> bool {
    names_trigger(loader, "a crowded union", ty, |loader, used| {
        let scope = loader.scope;
        loader.shape(used).is_ok_and(|it| is_small_struct(&it))
            && scope.held_types(used).iter().any(|held| is_union_with_empty_struct(scope, held))
            && has_too_many_fields(loader, used)
    })
}

fn is_union_with_empty_struct(scope: &Scope<'_>, ty: &Type) -> bool {
    scope.declaration(ty).is_some_and(|it| it.layout_kind().allows_overlap())
        && scope.held_types(ty).iter().any(|held| scope.members(held).is_empty())
}

/// It counts those at any depth, and an empty struct as one. Case: `Defects.CrowdedExplicitUnion`.
fn has_too_many_fields(loader: &mut Loader<'_>, ty: &Type) -> bool {
    let (mut waiting, mut count) = (vec![ty.clone()], 0);
    while let Some(next) = waiting.pop().filter(|_| count <= LARGEST_STRUCT) {
        let fields = listed_fields(loader, &next);
        count += u64::from(fields.is_empty());
        waiting.extend(fields);
    }
    count > LARGEST_STRUCT
}

/// A struct's only field is listed as often as it fits, since that is what a fixed buffer or an inline array looks like.
fn listed_fields(loader: &mut Loader<'_>, ty: &Type) -> Vec<Type> {
    if let Type::FixedBuffer(element, length) = *ty {
        return vec![element.into(); length as usize];
    }
    let members = if loader.scope.is_struct(ty) { loader.scope.members(ty) } else { Vec::new() };
    let fields: Vec<Type> = members.into_iter().map(|member| member.ty.into_owned()).collect();
    let [only] = &fields[..] else { return fields };
    let sizes = [ty, only].map(|it| loader.field_shape(it).map(|shape| shape.size(loader.rules)));
    let [Ok(whole), Ok(one)] = sizes else { return fields };
    vec![only.clone(); (whole / one.max(1)) as usize]
}
