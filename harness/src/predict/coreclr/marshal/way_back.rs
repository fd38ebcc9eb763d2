//! What a call refuses as it converts a type back, after the callee has had it.

use super::layout::layout_of;
use crate::model::{Member, Type, walk};
use crate::predict::coreclr::state::Loader;
use crate::predict::failure::Failure;
use crate::predict::quirk::Quirk;
use crate::predict::rule::Rule;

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
    let refusal = parts.iter().find_map(|(part, is_new)| {
        let refusal =
            |it: &Member<'_>| Some(Failure::of_field(refusal_of_field(loader, it, *is_new)?, it.owner, &it.field.name));
        scope.members(part).iter().find_map(refusal)
    });
    refusal.filter(|_| parts.iter().all(|(part, _)| scope.can_be_converted_back(part))).map_or(Ok(()), Err)
}

/// An embedded object or array is made anew, and then has no handle to compare the callee's with.
/// Case: `Shrunk.EmbedsClassWithHandle`.
fn refusal_of_field(loader: &Loader<'_>, member: &Member<'_>, is_in_new_object: bool) -> Option<Rule> {
    if is_in_new_object && loader.scope.is_handle(&member.ty) {
        return Some(Rule::HandleInEmbedded);
    }
    let has_void_pointers = matches!(&*member.ty, Type::Array(element, _) if element.parts() == [Type::Void]);
    (has_void_pointers && loader.rules.has(Quirk::OldFieldMarshallers)).then_some(Rule::InconvertibleElement)
}
