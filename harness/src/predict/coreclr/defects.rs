//! Finds the types that trigger CoreCLR's defects. docs/defects.md has an example of each.

use rustc_hash::FxHashSet;

use super::facts::FieldShape;
use super::marshal::native::NativeLayout;
use super::state::Loader;
use super::{call_defects, gc_defects, load_order, marshal};
use crate::model::{Declaration, Field, LayoutKind, Scope, Type, Unmanaged, View};
use crate::predict::defect::Defect;
use crate::predict::failure::Failure;
use crate::predict::load::{DeclaredType, complete, names_trigger};
use crate::predict::quirk::Quirk;
use crate::predict::rule::Rule;

pub fn triggers(loader: &mut Loader<'_>, defect: Defect, ty: &Type, view: View) -> bool {
    let scope = loader.scope;
    // Marshalling and the JIT load even the classes that a type only refers to.
    let named = || scope.named_types(ty).into_iter();
    let any_named = |loader: &mut Loader<'_>, is_trigger: &dyn Fn(&mut Loader<'_>, &Type) -> bool| {
        names_trigger(loader, (defect, view), ty, is_trigger)
    };
    match defect {
        Defect::BackFillMixUp => scope.held_types(ty).iter().any(|used| mixes_up_back_fill(loader, used)),
        Defect::LoadOrder => !load_order::at_risk(loader, std::slice::from_ref(ty), view).is_empty(),
        Defect::SizeOverflow => any_named(loader, &|loader, used| size_overflows(loader, used, view)),
        Defect::SeriesOverflow => {
            any_named(loader, &|_, used| gc_defects::is_explicit_and_has_references_like_its_base(scope, used))
        }
        Defect::InheritedSeries => {
            scope.ancestry(ty).any(|(level, _)| gc_defects::is_explicit_below_references(scope, &level))
        }
        Defect::UnfollowedElements => {
            scope.held_types(ty).iter().any(|held| gc_defects::has_unfollowed_elements(scope, held))
        }
        Defect::FollowedPadding => {
            scope.ancestry(ty).any(|(level, _)| gc_defects::has_only_references_after_padding(loader, &level))
        }
        Defect::SharedNativeLayout => {
            // The first search is the quicker, and mostly finds nothing.
            is_sequential_or_explicit(scope, ty)
                && any_named(loader, &|_, used| shares_its_native_layout(scope, used))
                && scope.embedded_types(ty).iter().any(|used| shares_its_native_layout(scope, used))
        }
        Defect::EmbeddingCycle => depends_on_embedding_cycle(loader, ty, view),
        Defect::NoNativeAlignment => {
            let embeds_itself = scope.members(ty).iter().any(|member| *member.ty == *ty);
            any_named(loader, &lacks_native_alignment)
                && named().any(|used| (used != *ty || embeds_itself) && lacks_native_alignment(loader, &used))
        }
        Defect::EmptyInlineArray => any_named(loader, &is_inline_array_of_zero_size),
        Defect::EmptyLastField => any_named(loader, &is_sixteen_bytes_and_ends_in_zero_size_field),
        Defect::AutoStructArray => {
            let with_safe_arrays = view == View::Marshalled && loader.rules.has(Quirk::ComMarshalling);
            any_named(loader, &|_, used| has_array_of_auto_structs(scope, used, with_safe_arrays))
        }
        Defect::RefFieldOverrun => call_defects::is_refused_only_for_ref_fields(loader, ty),
        Defect::InlineArrayOverrun => call_defects::converts_too_many_elements(loader, ty),
        Defect::InheritedCharSet => call_defects::inherits_text_of_other_width(loader, ty),
        Defect::EmbeddedClassOverrun => call_defects::copies_beyond_an_object(loader, ty),
        Defect::PointerTargetLoaded => {
            any_named(loader, &call_defects::points_to_refused_type)
                || call_defects::is_struct_that_refers_to_refused_type(loader, ty)
        }
        Defect::LateRefusal => {
            let is_refused_late = loader.shape(ty).is_ok() && complete::load(loader, ty).is_err();
            is_refused_late && named().any(|used| is_nested_in_a_refused_cycle(loader, &used))
        }
        _ => false,
    }
}

/// Whether a 1-byte struct is declared between two 2-byte fields that both fill the gap after the base class.
fn mixes_up_back_fill(loader: &mut Loader<'_>, ty: &Type) -> bool {
    let Ok(shape) = loader.shape(ty) else { return false };
    let placements = &shape.placed.placements;
    if placements.iter().filter(|placement| placement.rule == Rule::BackFill).count() < 2 {
        return false;
    }
    let declaration = loader.scope.numbered(shape.number);
    let declared = DeclaredType { number: shape.number, declaration, arguments: ty.parts() };
    let Ok(fields) = loader.field_shapes(declared) else { return false };
    let is_short_filler =
        |&index: &usize| placements[index].rule == Rule::BackFill && fields[index].size(loader.rules) == 2;
    let mut fillers = (0..fields.len()).filter(is_short_filler);
    let (Some(first), Some(last)) = (fillers.next(), fillers.next_back()) else { return false };
    fields[first..last].iter().filter_map(FieldShape::as_struct).any(|held| held.bytes() == 1)
}

fn size_overflows(loader: &mut Loader<'_>, ty: &Type, view: View) -> bool {
    match loader.shape(ty) {
        Ok(shape) if shape.facts.size_overflows => true,
        Ok(_) => {
            view == View::Marshalled && marshal::layout_of(loader, ty).is_ok_and(|it| it.extent.size >= u32::MAX.into())
        }
        Err(failure) => matches!(failure, Failure::Refused(Rule::SizeOverflows, _)),
    }
}

fn is_sequential_or_explicit(scope: &Scope<'_>, ty: &Type) -> bool {
    scope.declaration(ty).is_some_and(Declaration::has_layout)
}

/// The runtime keeps one marshalled layout for all instantiations of a generic type over reference types.
fn shares_its_native_layout(scope: &Scope<'_>, ty: &Type) -> bool {
    let mut is_over_reference = false;
    for argument in ty.parts() {
        argument.walk(&mut |used| is_over_reference |= scope.is_reference(used));
    }
    is_over_reference && is_sequential_or_explicit(scope, ty)
}

fn depends_on_embedding_cycle(loader: &mut Loader<'_>, ty: &Type, view: View) -> bool {
    let scope = loader.scope;
    if loader.shape(ty).is_err() || loader.state.engine.loaded_too_late.is_empty() {
        return false;
    }
    // In memory, only a base class counts with its marshalled size.
    let mut marshalled = scope.ancestry(ty).skip(usize::from(view == View::Managed));
    let Some((outermost, _)) = marshalled.find(|(_, it)| it.has_layout()) else { return false };
    // Without COM, any other reference is refused in whatever order.
    let may_be_marshalled = |field: &Field| {
        loader.rules.has(Quirk::ComMarshalling)
            || field.marshal.is_some_and(|marshal| marshal.native == Unmanaged::ByValArray)
            || (scope.is_reference(&field.ty) && is_sequential_or_explicit(scope, &field.ty))
    };
    scope.embedded_types(&outermost).iter().filter_map(|embedded| scope.declaration(embedded)).any(|it| {
        loader.state.engine.loaded_too_late.contains(&scope.number(it)) && it.fields.iter().any(may_be_marshalled)
    })
}

/// Whether it is a blittable class whose fields were reordered because of its base class.
fn lacks_native_alignment(loader: &mut Loader<'_>, ty: &Type) -> bool {
    loader.shape(ty).is_ok_and(|shape| shape.facts.is_blittable() && shape.placed.order_rule == Rule::ParentForcesAuto)
}

fn is_inline_array_of_zero_size(loader: &mut Loader<'_>, ty: &Type) -> bool {
    let scope = loader.scope;
    let mut is_empty =
        |ty: &Type| loader.shape(ty).is_ok_and(|it| it.facts.is_blittable() && it.facts.native_extent.size == 0);
    scope.declaration(ty).is_some_and(|declaration| declaration.inline_array.is_some())
        && scope.members(ty).iter().any(|member| is_empty(&member.ty))
}

fn is_sixteen_bytes_and_ends_in_zero_size_field(loader: &mut Loader<'_>, ty: &Type) -> bool {
    loader.shape(ty).is_ok_and(|shape| shape.is_struct)
        && marshal::layout_of(loader, ty)
            .is_ok_and(|native| native.extent.size == 16 && ends_in_zero_size_field(&native))
}

/// Whether a field whose marshalled size is 0 lies at the very end of the type, at any depth.
fn ends_in_zero_size_field(native: &NativeLayout) -> bool {
    let (mut pending, mut seen) = (vec![native], FxHashSet::default());
    while let Some(native) = pending.pop() {
        if !seen.insert(std::ptr::from_ref(native)) {
            continue;
        }
        for field in &native.fields {
            let size = field.form.extent.size;
            if field.placement.offset + size == native.unrepeated_size {
                if size == 0 {
                    return true;
                }
                pending.extend(field.embedded.as_deref());
            }
        }
        pending.extend(native.base.as_deref().filter(|base| base.extent.size == native.extent.size));
    }
    false
}

fn has_array_of_auto_structs(scope: &Scope<'_>, ty: &Type, with_safe_arrays: bool) -> bool {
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

/// Whether a type is nested in one that is refused, and either of the two leads back to itself.
fn is_nested_in_a_refused_cycle(loader: &mut Loader<'_>, ty: &Type) -> bool {
    let scope = loader.scope;
    let leads_back = |start: &Type| {
        let needed = scope.named_types(start);
        needed.iter().skip(1).any(|it| scope.named_by(it).contains(start))
    };
    scope.enclosing_types(ty).any(|outer| {
        complete::load(loader, &outer).is_err_and(|it| it.is_refusal()) && (leads_back(&outer) || leads_back(ty))
    })
}
