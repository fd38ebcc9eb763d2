//! Finds the types that trigger Mono's defects. docs/defects.md has an example of each.

use super::load::Loader;
use crate::model::{LayoutKind, Primitive, Scope, Type, View, limits, walk};
use crate::predict::failure::Failure;
use crate::predict::load::{DeclaredType, names_trigger};
use crate::predict::rule::Rule;
use crate::predict::trace::narrow;

/// The size of an object's header on WebAssembly.
const HEADER: u32 = 8;

// Mono loads even the classes that a type only refers to, so most of these look at all that it names.

pub fn names_overflowed_size(loader: &mut Loader<'_>, ty: &Type, _: View) -> bool {
    names_trigger(loader, "size", ty, |loader, used| {
        matches!(loader.shape(used), Err(Failure::Refused(Rule::SizeOverflows, _)))
    })
}

pub fn names_refused_type(loader: &mut Loader<'_>, ty: &Type, _: View) -> bool {
    // Mono notices in time that the type itself is invalid, unless it is generic.
    let is_noticed_in_time =
        ty.parts().is_empty() && !has_refused_field(loader, ty) && !may_hide_auto_struct(loader.scope, ty);
    let is_refused = |loader: &mut Loader<'_>, used: &Type| loader.shape(used).is_err_and(|it| it.is_refusal());
    let is_noticed_late = |used: &&Type| *used != ty || !is_noticed_in_time;
    names_trigger(loader, "refused", ty, is_refused)
        && loader.scope.named_types(ty).iter().filter(is_noticed_late).any(|used| is_refused(loader, used))
}

pub fn names_static_cycle(loader: &mut Loader<'_>, ty: &Type, _: View) -> bool {
    names_trigger(loader, "statics", ty, |loader, used| statics_lead_back(loader.scope, used))
}

pub fn names_array_cycle(loader: &mut Loader<'_>, ty: &Type, _: View) -> bool {
    names_trigger(loader, "arrays", ty, |loader, used| {
        base_names_an_array_of_it(loader.scope, used) || inner_array_leads_back(loader.scope, used)
    })
}

pub fn names_base_class_cycle(loader: &mut Loader<'_>, ty: &Type, _: View) -> bool {
    names_trigger(loader, "bases", ty, |loader, used| plain_base_leads_back(loader.scope, used))
}

/// That includes the struct behind a fixed buffer, which is not among the types that `ty` names.
fn has_refused_field(loader: &mut Loader<'_>, ty: &Type) -> bool {
    let Ok(declaration) = loader.declaration(ty) else { return false };
    let declared = DeclaredType::of(loader.scope, declaration, ty);
    loader.field_shapes(declared).is_err_and(|it| it.is_refusal())
}

/// Under extended layout, a `bool` or a `char` can keep Mono from seeing a `LayoutKind.Auto` struct that is held too.
fn may_hide_auto_struct(scope: &Scope<'_>, ty: &Type) -> bool {
    if !scope.declaration(ty).is_some_and(|it| it.layout_kind().is_extended()) {
        return false;
    }
    let held = scope.held_types(ty);
    let mut members = held.iter().flat_map(|it| scope.members(it));
    let is_converted = |ty: &Type| match ty {
        Type::Primitive(it) | Type::FixedBuffer(it, _) => matches!(it, Primitive::Bool | Primitive::Char),
        _ => false,
    };
    held.iter().filter_map(|it| scope.declaration(it)).any(|it| !it.has_layout())
        && members.any(|it| is_converted(&it.ty))
}

pub fn holds_misread_generic(loader: &mut Loader<'_>, ty: &Type, _: View) -> bool {
    let scope = loader.scope;
    let is_misread = |held: &Type| {
        let Some(declaration) = scope.declaration(held).filter(|_| !held.parts().is_empty()) else { return false };
        let holds_argument = declaration.fields.iter().any(|field| matches!(field.ty, Type::Parameter(_)));
        match declaration.layout_kind() {
            LayoutKind::CUnion => holds_argument || declaration.fields.len() > 1,
            kind => kind.is_extended() && holds_argument,
        }
    };
    scope.held_types(ty).iter().any(is_misread)
}

pub fn has_far_field(loader: &mut Loader<'_>, ty: &Type, _: View) -> bool {
    let Ok(shape) = loader.shape(ty) else { return false };
    let mut offsets = shape.with_bases().flat_map(|level| &level.placed.placements).map(|it| narrow(it.offset));
    offsets.any(|offset| in_sixteen_bits(offset, shape.is_struct) != offset)
}

/// The offset that the interpreter uses. It counts from the start of an object, so it can end up within the header.
/// Case: `Shrunk.BeyondSixteenBits`.
pub fn in_sixteen_bits(offset: u32, is_in_struct: bool) -> u32 {
    let header = if is_in_struct { 0 } else { HEADER };
    (offset.wrapping_add(header) % (1 << 16)).wrapping_sub(header)
}

/// Whether a struct in one of the type's static fields holds the type, in an instance field or a static one.
fn statics_lead_back(scope: &Scope<'_>, ty: &Type) -> bool {
    let mut held = walk::within_limits(other_structs_in_statics(scope, ty), |owner, next| {
        next.extend(other_structs_in_statics(scope, owner));
        next.extend(scope.base_and_structs(owner));
    });
    held.any(|held| held == *ty)
}

fn other_structs_in_statics(scope: &Scope<'_>, owner: &Type) -> Vec<Type> {
    let fields = scope.declaration(owner).into_iter().flat_map(|declaration| &declaration.statics);
    let types = fields.map(|field| field.ty.substitute(owner.parts()).into_owned());
    types.filter(|ty| ty != owner && scope.is_struct(ty)).collect()
}

/// Whether a generic class has a base class that is not generic, from which base classes, interfaces and their
/// arguments lead back to it, as in `class Node : IEquatable<Leaf<int>>` and `class Leaf<T> : Node`.
fn plain_base_leads_back(scope: &Scope<'_>, class: &Type) -> bool {
    let Type::Named(name, arguments) = class else { return false };
    let Some(base) = scope.base(class).filter(|base| !arguments.is_empty() && base.parts().is_empty()) else {
        return false;
    };
    let mut reached = walk::within_limits([base.into_owned()], |ty, next| {
        next.extend(ty.parts().iter().cloned());
        let Some(declaration) = scope.declaration(ty) else { return };
        let inherited = declaration.base.iter().chain(&declaration.interfaces).chain(&declaration.interface_arguments);
        next.extend(inherited.map(|it| it.substitute(ty.parts()).into_owned()));
    });
    reached.any(|ty| matches!(ty, Type::Named(other, _) if other == *name))
}

/// Whether base classes and generic arguments lead from a class to an array, and from there back to the class, as in
/// `class Node : List<Node[]>`.
fn base_names_an_array_of_it(scope: &Scope<'_>, class: &Type) -> bool {
    let Some(base) = scope.base(class) else { return false };
    // Each type comes with how many arrays lie on the way to it, counted up to 2.
    let reached = walk::depth_first([(base.into_owned(), 0)], |(ty, arrays), next| {
        let mut named = ty.parts().to_vec();
        if let Some(base) = scope.base(ty) {
            // The innermost element of a jagged array is laid out, which reads the fields of its base class.
            if *arrays == 2 {
                named.extend(scope.members(&base).into_iter().map(|member| member.ty.into_owned()));
            }
            named.push(base.into_owned());
        }
        let arrays = if matches!(ty, Type::Array(..)) { u8::min(arrays + 1, 2) } else { *arrays };
        next.extend(named.into_iter().map(|it| (it, arrays)));
    });
    let mut reached = reached.enumerate().take_while(|(seen, (ty, _))| limits::allow_search(ty, *seen));
    reached.any(|(_, (ty, arrays))| ty == *class && arrays > 0)
}

/// Whether a field's type has an array within it, as `Cell[][]` and `Cell[]*` have, whose element leads back to the
/// field's owner. Mono lays such an element out as soon as it reads the field, unless only classes enclose the array.
fn inner_array_leads_back(scope: &Scope<'_>, ty: &Type) -> bool {
    let Some(declaration) = scope.declaration(ty) else { return false };
    let mut elements: Vec<Type> = Vec::new();
    for member in declaration.types().map(|member| member.substitute(ty.parts())) {
        add_enclosed_elements(scope, &member, false, &mut elements);
    }
    // A type that is not generic can have such an array of just itself.
    let is_harmless = |element: &Type| element == ty && ty.parts().is_empty();
    let is_owner = |it: &Type| matches!(it, Type::Named(name, _) if *name == declaration.name);
    elements.iter().any(|element| !is_harmless(element) && scope.named_types(element).iter().any(is_owner))
}

/// Adds the element of each array in `ty` that has something other than a class around it.
fn add_enclosed_elements(scope: &Scope<'_>, ty: &Type, is_enclosed: bool, elements: &mut Vec<Type>) {
    if is_enclosed && let Type::Array(element, _) = ty {
        elements.push((**element).clone());
    }
    let is_class = matches!(ty, Type::Named(..)) && !scope.is_struct(ty);
    for part in ty.parts() {
        add_enclosed_elements(scope, part, is_enclosed || !is_class, elements);
    }
}
