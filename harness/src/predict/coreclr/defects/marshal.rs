//! The triggers of the defects that show as the runtime works a marshalled layout out.

use crate::model::{Declaration, LayoutKind, Scope, Type, Unmanaged, View, walk};
use crate::predict::coreclr::marshal::layout::layout_of;
use crate::predict::coreclr::state::Loader;
use crate::predict::quirk::Quirk;
use crate::predict::rule::Rule;

/// The types whose marshalled layouts the runtime may work out in order to marshal this one, which comes first.
pub fn marshalled_with(scope: &Scope<'_>, ty: &Type) -> Vec<Type> {
    if scope.declaration(ty).is_some_and(Declaration::has_layout) { scope.embedded_types(ty) } else { Vec::new() }
}

pub fn embeds_overflowed_size(loader: &mut Loader<'_>, ty: &Type, view: View) -> bool {
    let scope = loader.scope;
    let overflows = |used: &Type| {
        loader.shape(used).is_ok_and(|it| it.facts.size_overflows)
            || layout_of(loader, used).is_ok_and(|it| it.extent.size >= u32::MAX.into())
    };
    view == View::Marshalled && marshalled_with(scope, ty).iter().any(overflows)
}

/// The runtime keeps one marshalled layout for all instantiations of a generic type over reference types.
pub fn embeds_shared_layout(loader: &mut Loader<'_>, ty: &Type, _: View) -> bool {
    let scope = loader.scope;
    let mut is_over_reference = false;
    for argument in marshalled_with(scope, ty).iter().flat_map(Type::parts) {
        argument.walk(&mut |used| is_over_reference |= scope.is_reference(used));
    }
    is_over_reference
}

pub fn embeds_class_without_alignment(loader: &mut Loader<'_>, ty: &Type, _: View) -> bool {
    embedded_in_fields(loader.scope, ty).iter().any(|class| lacks_native_alignment(loader, class))
}

/// Such a class has an alignment, which is whatever comes of its base class's 0.
pub fn embeds_class_below_one_without_alignment(loader: &mut Loader<'_>, ty: &Type, _: View) -> bool {
    let scope = loader.scope;
    let mut is_below_one =
        |class: &Type| scope.ancestry(class).skip(1).any(|(base, _)| lacks_native_alignment(loader, &base));
    embedded_in_fields(scope, ty).iter().any(&mut is_below_one)
}

fn embedded_in_fields(scope: &Scope<'_>, ty: &Type) -> Vec<Type> {
    let members = marshalled_with(scope, ty).into_iter().flat_map(|owner| scope.members(&owner));
    members.map(|member| member.ty.into_owned()).collect()
}

/// Whether it is a blittable class whose fields were reordered because of its base class.
fn lacks_native_alignment(loader: &mut Loader<'_>, ty: &Type) -> bool {
    loader.shape(ty).is_ok_and(|shape| shape.facts.is_blittable() && shape.placed.order_rule == Rule::ParentForcesAuto)
}

pub fn embeds_inline_array_of_zero_size(loader: &mut Loader<'_>, ty: &Type, _: View) -> bool {
    marshalled_with(loader.scope, ty).iter().any(|used| is_inline_array_of_zero_size(loader, used))
}

fn is_inline_array_of_zero_size(loader: &mut Loader<'_>, ty: &Type) -> bool {
    let scope = loader.scope;
    let mut is_empty =
        |ty: &Type| loader.shape(ty).is_ok_and(|it| it.facts.is_blittable() && it.facts.native_extent.size == 0);
    scope.declaration(ty).is_some_and(|declaration| declaration.inline_array.is_some())
        && scope.members(ty).iter().any(|member| is_empty(&member.ty))
}

pub fn embeds_sixteen_bytes_with_empty_end(loader: &mut Loader<'_>, ty: &Type, _: View) -> bool {
    marshalled_with(loader.scope, ty).iter().any(|used| {
        loader.scope.is_struct(used)
            && layout_of(loader, used).is_ok_and(|native| native.extent.size == 16)
            && ends_in_zero_size_field(loader, used)
    })
}

/// Whether a field whose marshalled size is 0 lies at the very end of the type, at any depth.
fn ends_in_zero_size_field(loader: &mut Loader<'_>, ty: &Type) -> bool {
    let (scope, mut is_found) = (loader.scope, false);
    let at_the_end = walk::within_limits([ty.clone()], |ty, next| {
        let Ok(native) = layout_of(loader, ty) else { return };
        for (member, field) in scope.members(ty).iter().zip(native.all_fields()) {
            if field.placement.offset + field.form.extent.size == native.unrepeated_size {
                is_found |= field.form.extent.size == 0;
                next.extend(field.form.embedded_type(scope, &member.ty).cloned());
            }
        }
    });
    at_the_end.for_each(drop);
    is_found
}

pub fn embeds_array_of_auto_structs(loader: &mut Loader<'_>, ty: &Type, view: View) -> bool {
    let (scope, with_safe_arrays) = (loader.scope, loader.rules.has(Quirk::ComMarshalling));
    view == View::Marshalled
        && marshalled_with(scope, ty).iter().any(|used| has_array_of_auto_structs(scope, used, with_safe_arrays))
}

pub fn has_array_of_auto_structs(scope: &Scope<'_>, ty: &Type, with_safe_arrays: bool) -> bool {
    // `DateTime` is `LayoutKind.Auto` too, but has a marshaller of its own.
    let is_auto = |it: &Declaration| it.layout_kind() == LayoutKind::Auto && it.core_name() != Some("System.DateTime");
    scope.members(ty).iter().any(|member| {
        let Type::Array(element, _) = &*member.ty else { return false };
        let is_converted = match member.field.marshal.map(|marshal| marshal.native) {
            None | Some(Unmanaged::SafeArray) => with_safe_arrays && member.owner.has_layout(),
            Some(native) => native == Unmanaged::ByValArray,
        };
        is_converted && scope.is_struct(element) && scope.declaration(element).is_some_and(is_auto)
    })
}
