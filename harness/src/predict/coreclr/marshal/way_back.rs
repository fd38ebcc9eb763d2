//! What a call refuses as it converts a type back, after the callee has had it.

use super::layout::layout_of;
use crate::model::{Declaration, Kind, LayoutKind, Scope, Type, walk};
use crate::predict::coreclr::state::Loader;
use crate::predict::failure::Failure;
use crate::predict::rule::Rule;

const HANDLES: [&str; 2] =
    ["System.Runtime.InteropServices.SafeHandle", "System.Runtime.InteropServices.CriticalHandle"];

/// An embedded object or array is made anew on the way back, and then has no handle to compare the callee's with.
/// Case: `Shrunk.EmbedsClassWithHandle`.
pub fn check(loader: &mut Loader<'_>, ty: &Type) -> Result<(), Failure> {
    let scope = loader.scope;
    // Each type that is converted, and whether it lies within what is made anew.
    let parts = walk::depth_first([(ty.clone(), false)], |(ty, is_new), next| {
        let Ok(native) = layout_of(loader, ty) else { return };
        for (member, field) in scope.members(ty).iter().zip(native.all_fields()) {
            let is_new = *is_new || !scope.is_struct(&member.ty);
            next.extend(field.form.embedded_type(scope, &member.ty).map(|part| (part.clone(), is_new)));
        }
    });
    let parts: Vec<(Type, bool)> = parts.collect();
    let mut new_members = parts.iter().filter(|(_, is_new)| *is_new).flat_map(|(ty, _)| scope.members(ty));
    match new_members.find(|member| HANDLES.iter().any(|handle| scope.derives_from(&member.ty, handle))) {
        Some(handle) if parts.iter().all(|(part, _)| is_tried_both_ways(loader, part)) => {
            Err(Failure::of_field(Rule::HandleInEmbedded, handle.owner, &handle.field.name))
        }
        _ => Ok(()),
    }
}

/// The probe passes a ref struct, and a union with a reference in it, one way only.
fn is_tried_both_ways(loader: &mut Loader<'_>, ty: &Type) -> bool {
    let scope: &Scope<'_> = loader.scope;
    let is_union = |it: &Declaration| it.layout_kind() == LayoutKind::Explicit && !it.fields.is_empty();
    scope.declaration(ty).is_some_and(|it| it.kind != Kind::RefStruct)
        && !(scope.ancestry(ty).any(|(_, it)| is_union(it)) && loader.shape(ty).is_ok_and(|it| it.has_references))
}
