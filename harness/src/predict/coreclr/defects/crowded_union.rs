//! On System V x64 the loader lists a small struct's fields to choose registers for it, and has room for one to a byte.
//! Of a union's fields it lists one for each offset, but it lists every empty struct, and after one it starts afresh.

use crate::model::{LayoutKind, Scope, Type, View};
use crate::predict::coreclr::marshal::registers::{LARGEST_STRUCT, is_small_struct};
use crate::predict::coreclr::state::Loader;
use crate::predict::load::names_trigger;

pub fn is_at_risk(loader: &mut Loader<'_>, ty: &Type, _: View) -> bool {
    names_trigger(loader, "a crowded union", ty, |loader, used| {
        let scope = loader.scope;
        loader.shape(used).is_ok_and(|it| is_small_struct(&it))
            && scope.held_types(used).iter().any(|held| is_union_with_empty_struct(scope, held))
            && has_too_many_fields(scope, used)
    })
}

fn is_union_with_empty_struct(scope: &Scope<'_>, ty: &Type) -> bool {
    scope.declaration(ty).is_some_and(|it| it.layout_kind() == LayoutKind::CUnion)
        && scope.held_types(ty).iter().any(|held| scope.members(held).is_empty())
}

/// It counts those at any depth, and an empty struct as one.
fn has_too_many_fields(scope: &Scope<'_>, ty: &Type) -> bool {
    let (mut waiting, mut count) = (vec![ty.clone()], 0);
    while let Some(next) = waiting.pop().filter(|_| count <= LARGEST_STRUCT) {
        let members = if scope.is_struct(&next) { scope.members(&next) } else { Vec::new() };
        count += u64::from(members.is_empty());
        let elements = scope.declaration(&next).and_then(|it| it.inline_array).unwrap_or(1);
        for _ in 0..elements {
            waiting.extend(members.iter().map(|member| Type::clone(&member.ty)));
        }
    }
    count > LARGEST_STRUCT
}
