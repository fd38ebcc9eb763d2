//! Finds the types that trigger Mono's defects. docs/defects.md has an example of each.

use rustc_hash::FxHashSet;

use super::load::Loader;
use crate::model::{Scope, Type, View, limits};
use crate::predict::defect::Defect;
use crate::predict::failure::Failure;
use crate::predict::load::{DeclaredType, names_trigger};
use crate::predict::rule::Rule;

/// The size of an object's header on WebAssembly.
const HEADER: u64 = 8;

pub fn triggers(loader: &mut Loader<'_>, defect: Defect, ty: &Type) -> bool {
    let scope = loader.scope;
    // Mono loads even the classes that a type only refers to.
    let any_named = |loader: &mut Loader<'_>, is_trigger: &dyn Fn(&mut Loader<'_>, &Type) -> bool| {
        names_trigger(loader, (defect, View::Managed), ty, is_trigger)
    };
    match defect {
        Defect::SizeOverflow => any_named(loader, &|loader, used| {
            matches!(loader.shape(used), Err(Failure::Refused(Rule::SizeOverflows, _)))
        }),
        Defect::LateRefusal => {
            // Mono notices in time that the type itself is invalid, unless it is generic.
            let is_noticed_in_time = ty.parts().is_empty() && !has_refused_field(loader, ty);
            let is_refused = |loader: &mut Loader<'_>, used: &Type| loader.shape(used).is_err_and(|it| it.is_refusal());
            any_named(loader, &is_refused)
                && scope
                    .named_types(ty)
                    .iter()
                    .any(|used| (used != ty || !is_noticed_in_time) && is_refused(loader, used))
        }
        Defect::StaticCycle => any_named(loader, &|_, used| statics_lead_back(scope, used)),
        Defect::ArrayCycle => {
            any_named(loader, &|_, used| base_names_an_array_of_it(scope, used) || inner_array_leads_back(scope, used))
        }
        Defect::OffsetWraps => scope.held_types(ty).iter().any(|used| has_far_field(loader, used)),
        _ => false,
    }
}

/// That includes the struct behind a fixed buffer, which is not among the types that `ty` names.
fn has_refused_field(loader: &mut Loader<'_>, ty: &Type) -> bool {
    let Ok(declaration) = loader.declaration(ty) else { return false };
    let declared = DeclaredType::of(loader.scope, declaration, ty);
    loader.field_shapes(declared).is_err_and(|it| it.is_refusal())
}

/// Whether a field's offset from the start of the object needs more than 16 bits.
fn has_far_field(loader: &mut Loader<'_>, ty: &Type) -> bool {
    let Ok(shape) = loader.shape(ty) else { return false };
    let header = if shape.is_struct { 0 } else { HEADER };
    shape.placed.placements.iter().any(|placement| header + placement.offset > u16::MAX.into())
}

/// Whether a struct in one of the type's static fields holds the type, in an instance field or a static one.
fn statics_lead_back(scope: &Scope<'_>, ty: &Type) -> bool {
    let mut pending = other_structs_in_statics(scope, ty);
    let mut seen = FxHashSet::default();
    while let Some(next) = pending.pop() {
        if !limits::allow_search(&next, seen.len()) {
            break;
        }
        if seen.insert(next.clone()) {
            pending.extend(other_structs_in_statics(scope, &next));
            pending.extend(scope.base_and_structs(&next));
        }
    }
    seen.contains(ty)
}

fn other_structs_in_statics(scope: &Scope<'_>, owner: &Type) -> Vec<Type> {
    let fields = scope.declaration(owner).into_iter().flat_map(|declaration| &declaration.statics);
    let types = fields.map(|field| field.ty.substitute(owner.parts()).into_owned());
    types.filter(|ty| ty != owner && scope.is_struct(ty)).collect()
}

/// Whether base classes and generic arguments lead from a class to an array, and from there back to the class, as in
/// `class Node : List<Node[]>`.
fn base_names_an_array_of_it(scope: &Scope<'_>, class: &Type) -> bool {
    let Some(base) = scope.base(class) else { return false };
    // Each type comes with how many arrays lie on the way to it, counted up to 2.
    let mut pending = vec![(base.into_owned(), 0)];
    let mut seen = FxHashSet::default();
    while let Some((ty, arrays)) = pending.pop() {
        if !limits::allow_search(&ty, seen.len()) {
            break;
        }
        if ty == *class && arrays > 0 {
            return true;
        }
        if !seen.insert((ty.clone(), arrays)) {
            continue;
        }
        let mut next = ty.parts().to_vec();
        if let Some(base) = scope.base(&ty) {
            // The innermost element of a jagged array is laid out, which reads the fields of its base class.
            if arrays == 2 {
                next.extend(scope.members(&base).into_iter().map(|member| member.ty.into_owned()));
            }
            next.push(base.into_owned());
        }
        let arrays = if matches!(ty, Type::Array(..)) { u8::min(arrays + 1, 2) } else { arrays };
        pending.extend(next.into_iter().map(|it| (it, arrays)));
    }
    false
}

/// Whether a field's type has an array within it, as `Cell[][]` has, whose element leads back to the field's owner.
/// Mono lays such an element out as soon as it reads the field.
fn inner_array_leads_back(scope: &Scope<'_>, ty: &Type) -> bool {
    let Some(declaration) = scope.declaration(ty) else { return false };
    let mut elements: Vec<Type> = Vec::new();
    for member in declaration.types().map(|member| member.substitute(ty.parts())) {
        if matches!(*member, Type::Array(..)) || scope.is_struct(&member) {
            member.parts().iter().for_each(|used| add_array_elements(used, &mut elements));
        }
    }
    // A type that is not generic can have such an array of just itself.
    let is_harmless = |element: &Type| element == ty && ty.parts().is_empty();
    let is_owner = |it: &Type| matches!(it, Type::Named(name, _) if *name == declaration.name);
    elements.iter().any(|element| !is_harmless(element) && scope.named_types(element).iter().any(is_owner))
}

fn add_array_elements(ty: &Type, elements: &mut Vec<Type>) {
    ty.walk(&mut |used| {
        if let Type::Array(element, _) = used {
            elements.push((**element).clone());
        }
    });
}
