//! The triggers of the defects that only a real call meets.

use std::rc::Rc;

use super::marshal::marshalled_with;
use crate::model::{CharSet, Kind, LayoutKind, Member, Primitive, Type, Unmanaged, View};
use crate::predict::coreclr::facts::Shape;
use crate::predict::coreclr::marshal::call::{self, needed_stubs};
use crate::predict::coreclr::marshal::managed::is_shared_reference;
use crate::predict::coreclr::marshal::stubs::Stub;
use crate::predict::coreclr::place::blittable::is_unicode;
use crate::predict::coreclr::state::Loader;
use crate::predict::failure::Failure;
use crate::predict::load::complete;
use crate::predict::place::MEBIBYTE;
use crate::predict::rule::Rule;

pub fn is_refused_only_for_ref_fields(loader: &mut Loader<'_>, ty: &Type, _: View) -> bool {
    let scope = loader.scope;
    let mut refused = Vec::new();
    for stub in needed_stubs(loader, ty) {
        let fields = scope.members(&stub.ty).into_iter().zip(stub.native.all_fields());
        refused.extend(fields.filter(|(_, it)| it.form.rule == Rule::Unmarshallable).map(|(member, _)| member.ty));
    }
    !refused.is_empty() && refused.iter().all(|ty| matches!(**ty, Type::ByRef(_)))
}

pub fn converts_too_many_elements(loader: &mut Loader<'_>, ty: &Type, _: View) -> bool {
    needed_stubs(loader, ty).iter().any(|stub| stub.native.room.is_gt())
}

pub fn inherits_text_of_other_width(loader: &mut Loader<'_>, ty: &Type, _: View) -> bool {
    !charsets_over_other_text(loader, ty).is_empty()
}

/// Text that is written too wide, or within a union, changes which field is found where.
/// Case: `Defects.InheritedTextRunsOver`.
pub fn inherits_text_that_meets_other_fields(loader: &mut Loader<'_>, ty: &Type, _: View) -> bool {
    let is_in_union = |it: &Member<'_>| it.owner.layout_kind() == LayoutKind::Explicit && follows_charset(it);
    let has_union = loader.scope.members(ty).iter().any(is_in_union);
    charsets_over_other_text(loader, ty).into_iter().any(|charset| has_union || is_unicode(charset, loader.rules))
}

/// Case: `Defects.InheritedTextOverHandle`.
pub fn text_may_overwrite_handle(loader: &mut Loader<'_>, ty: &Type, view: View) -> bool {
    inherits_text_that_meets_other_fields(loader, ty, view) && converts_handle(loader, ty)
}

/// On the way back, the runtime refuses a handle whose value has changed.
fn converts_handle(loader: &mut Loader<'_>, ty: &Type) -> bool {
    let scope = loader.scope;
    needed_stubs(loader, ty).iter().any(|stub| scope.members(&stub.ty).iter().any(|it| scope.is_handle(&it.ty)))
}

/// The `CharSet` of each class that a call converts, and that inherits text of another width.
fn charsets_over_other_text(loader: &mut Loader<'_>, ty: &Type) -> Vec<CharSet> {
    let (scope, rules) = (loader.scope, loader.rules);
    let charset_of = |stub: &Stub| {
        let charset = scope.declaration(&stub.ty)?.charset;
        let has_other_width = |it: &Member<'_>| is_unicode(it.owner.charset, rules) != is_unicode(charset, rules);
        scope.members(&stub.ty).iter().any(|it| has_other_width(it) && follows_charset(it)).then_some(charset)
    };
    needed_stubs(loader, ty).iter().filter_map(charset_of).collect()
}

fn follows_charset(member: &Member<'_>) -> bool {
    let is_text = |ty: &Type| matches!(ty, Type::String | Type::Primitive(Primitive::Char));
    match (&*member.ty, member.field.marshal.map(|marshal| marshal.native)) {
        (Type::Array(element, _), Some(Unmanaged::ByValArray)) => is_text(element),
        (ty, None | Some(Unmanaged::ByValTStr)) => is_text(ty),
        _ => false,
    }
}

/// Whether a call embeds a blittable class whose objects are smaller than its marshalled size.
pub fn copies_beyond_an_object(loader: &mut Loader<'_>, ty: &Type, _: View) -> bool {
    let (scope, pointer) = (loader.scope, loader.rules.pointer_size());
    let is_too_small = |class: Rc<Shape>| {
        class.facts.is_blittable() && class.bytes().max(1).next_multiple_of(pointer) < class.facts.native_extent.size
    };
    needed_stubs(loader, ty).iter().any(|stub| {
        let fields = scope.members(&stub.ty).into_iter().zip(stub.native.all_fields());
        let mut classes =
            fields.filter(|(it, field)| field.form.rule == Rule::NativeEmbedded && scope.is_reference(&it.ty));
        classes.any(|(member, _)| loader.shape(&member.ty).is_ok_and(is_too_small))
    })
}

pub fn converts_array_with_nested_delegate(loader: &mut Loader<'_>, ty: &Type, _: View) -> bool {
    let scope = loader.scope;
    let has_delegate = |holder: &Type| scope.members(holder).iter().any(|it| scope.is_delegate(&it.ty));
    let is_such_array = |member: &Member<'_>| match &*member.ty {
        Type::Array(element, _) => {
            marshalled_with(scope, element).iter().any(|it| it != &**element && has_delegate(it))
        }
        _ => false,
    };
    needed_stubs(loader, ty).iter().any(|stub| scope.members(&stub.ty).iter().any(is_such_array))
}

pub fn embeds_pointer_to_refused_type(loader: &mut Loader<'_>, ty: &Type, _: View) -> bool {
    let scope = loader.scope;
    [marshalled_with(scope, ty), scope.held_types(ty)].concat().iter().any(|used| points_to_refused_type(loader, used))
}

fn points_to_refused_type(loader: &mut Loader<'_>, ty: &Type) -> bool {
    let members = loader.scope.members(ty);
    let mut pointers =
        members.iter().filter(|it| matches!(*it.ty, Type::Pointer(_) | Type::FunctionPointer(_) | Type::ByRef(_)));
    pointers.any(|pointer| {
        let mut targets = Vec::new();
        pointer.ty.walk(&mut |part| targets.push(part));
        targets.into_iter().any(|target| complete::refusal(loader, target).is_some())
    })
}

pub fn converts_ref_struct(loader: &mut Loader<'_>, ty: &Type, _: View) -> bool {
    // Only a ref struct can hold one.
    loader.declaration(ty).is_ok_and(|it| it.kind == Kind::RefStruct)
        && matches!(call::trace(loader, ty), Err(Failure::Refused(Rule::RefStructNotConverted, _)))
}

pub fn converts_generic_over_reference(loader: &mut Loader<'_>, ty: &Type, _: View) -> bool {
    let scope = loader.scope;
    needed_stubs(loader, ty).iter().any(|stub| scope.members(&stub.ty).iter().any(|it| is_shared_reference(scope, it)))
}

/// Whether a call refuses it, although it first makes room for a copy that is larger than a stack often is.
pub fn is_refused_and_huge(loader: &mut Loader<'_>, ty: &Type, _: View) -> bool {
    needed_stubs(loader, ty).iter().any(|stub| stub.native.extent.size > MEBIBYTE) && call::trace(loader, ty).is_err()
}

/// Whether a call converts a `ByValArray` of pointers whose elements have less room than a pointer takes.
pub fn converts_crowded_pointers(loader: &mut Loader<'_>, ty: &Type, view: View) -> bool {
    let pointer = loader.rules.pointer_size();
    view == View::Marshalled && pointer_arrays(loader, ty).iter().any(|it| it.room < pointer * it.count)
}

/// Case: `Defects.PointersOverHandle`.
pub fn pointers_may_overwrite_handle(loader: &mut Loader<'_>, ty: &Type, view: View) -> bool {
    converts_crowded_pointers(loader, ty, view) && converts_handle(loader, ty)
}

/// Only an array of pointers to the signed integer that is as large as a pointer comes back.
pub fn converts_pointers_back(loader: &mut Loader<'_>, ty: &Type, view: View) -> bool {
    let harmless = Type::from(if loader.rules.pointer_size() == 8 { Primitive::Long } else { Primitive::Int });
    view == View::Marshalled && pointer_arrays(loader, ty).iter().any(|it| it.target != harmless)
}

/// A `ByValArray` of pointers that a call converts.
struct PointerArray {
    target: Type,
    count: u64,
    room: u64,
}

fn pointer_arrays(loader: &mut Loader<'_>, ty: &Type) -> Vec<PointerArray> {
    let mut arrays = Vec::new();
    for stub in needed_stubs(loader, ty) {
        for (member, field) in loader.scope.members(&stub.ty).iter().zip(stub.native.all_fields()) {
            if let (Type::Array(..), [Type::Pointer(target)]) = (&*member.ty, member.ty.parts())
                && field.form.rule == Rule::NativeByValue
            {
                let count = member.field.marshal.and_then(|marshal| marshal.count).unwrap_or(0).into();
                arrays.push(PointerArray { target: Type::clone(target), count, room: field.form.extent.size });
            }
        }
    }
    arrays
}
