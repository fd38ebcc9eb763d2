//! Works out the marshalled layout of a type from those of its fields. That can go wrong in three ways:
//!
//! - A field has no marshalled form. The layout still exists, and an outer type can embed it, but `Marshal.SizeOf`
//!   of this type throws. That is its `unmarshallable_field`.
//! - The runtime throws as it works the layout out, as for a pointer to a type that does not load. This spreads to
//!   outer types, unless the type is blittable and the runtime skips the work. That is its `exception`.
//! - There is no layout at all, as when a class embeds itself. That is an `Err`.

use std::cmp::Ordering;
use std::rc::Rc;

use super::field::FieldMarshaller;
use super::native::{NativeField, NativeLayout, PlacedField, SIZE_LIMIT};
use super::{pointers, registers};
use crate::model::{Declaration, Field, Type};
use crate::predict::coreclr::core31;
use crate::predict::coreclr::state::Loader;
use crate::predict::failure::Failure;
use crate::predict::load::{DeclaredType, LoadResult, complete};
use crate::predict::place::{Extent, Placed, Size, extended, inline_array, ordered};
use crate::predict::quirk::Quirk;
use crate::predict::rule::Rule;
use crate::predict::rules::Rules;

pub fn layout_of(loader: &mut Loader<'_>, ty: &Type) -> LoadResult<NativeLayout> {
    let declaration = loader.declaration(ty)?;
    let number = loader.scope.number(declaration);
    // A class that embeds itself loads, but has no marshalled size.
    let if_circular = || Failure::of_type(Rule::Unmarshallable, declaration);
    let ty = &*core31::field::as_seen(loader, ty);
    let work = |loader: &mut Loader<'_>| build(loader, DeclaredType { number, declaration, arguments: ty.parts() });
    loader.once(|state| &mut state.engine.native_layouts, (number, ty), if_circular, work)
}

/// The room that a class's base class takes at its start, if it has one.
pub fn base_extent(loader: &mut Loader<'_>, ty: DeclaredType<'_>) -> Result<Option<Extent>, Failure> {
    let Some(base) = ty.base() else { return Ok(None) };
    let native = layout_of(loader, &base)?;
    let is_empty = if loader.rules.has(Quirk::MarshalledAtLoad) {
        native.size_rule == Rule::EmptyTakesAByte
    } else {
        complete::load(loader, &base)?.facts.is_zero_sized
    };
    Ok(Some(Extent { size: if is_empty { 0 } else { native.extent.size }, ..native.extent }))
}

pub fn build(loader: &mut Loader<'_>, ty: DeclaredType<'_>) -> LoadResult<NativeLayout> {
    let (rules, declaration) = (loader.rules, ty.declaration);
    let refuse = |rule: Rule| Failure::of_type(rule, declaration);

    let base = ty.base().map(|base| layout_of(loader, &base)).transpose()?;
    let mut unmarshallable_field = base.as_ref().and_then(|base| base.unmarshallable_field.clone());
    let mut exception = base.as_ref().and_then(|base| base.exception.clone());
    let (mut forms, mut embedded) = (Vec::new(), Vec::new());
    for field in &declaration.fields {
        // The runtime gets no further than the first field that throws. Case: `Shrunk.EmbedsOverflowAndItself`.
        let form = marshal_field(loader, ty, field).map_err(|failure| match &exception {
            Some(earlier) if failure.is_refusal() => Failure::clone(earlier),
            _ => failure,
        })?;
        let within = look_within(loader, &ty.type_of(field), form);
        exception = exception.or(within.exception);
        if form.is_none() && unmarshallable_field.is_none() {
            unmarshallable_field = Some(Failure::of_field(Rule::Unmarshallable, declaration, &field.name));
        }
        forms.push(form.unwrap_or(NativeField::UNMARSHALLABLE));
        embedded.push(within.layout);
    }

    let start = base_extent(loader, ty)?.unwrap_or(Extent::NOTHING);
    let extents = forms.iter().map(|form| form.extent);
    let placed = match declaration.layout_kind() {
        kind if kind.is_extended() => extended::place(kind, extents),
        _ => ordered::place(declaration, start, extents).map_err(refuse)?,
    };
    let size = size(declaration, &placed, &forms, rules).map_err(refuse)?;
    // Case: `Shrunk.HugeAndBlittable`.
    if size.bytes >= SIZE_LIMIT {
        exception.get_or_insert_with(|| refuse(Rule::SizeOverflows));
    }
    let room = match (inline_array::length(declaration, rules), forms.first()) {
        (Ok(Some(length)), Some(element)) if element.extent.size > 0 => (size.bytes / element.extent.size).cmp(&length),
        _ => Ordering::Equal,
    };
    let fields = placed.placements.into_iter().zip(forms).zip(embedded);
    let mut layout = NativeLayout {
        extent: Extent { size: size.bytes.min(u32::MAX.into()), alignment: placed.alignment },
        size_rule: size.rule,
        unrepeated_size: placed.size.bytes,
        room,
        fields: fields.map(|((placement, form), embedded)| PlacedField { placement, form, embedded }).collect(),
        base,
        is_vector: declaration.core_name().is_some_and(|name| name.starts_with("System.Runtime.Intrinsics.Vector")),
        unmarshallable_field,
        exception,
    };
    let is_small_struct = declaration.kind.is_struct() && size.bytes <= registers::LARGEST_STRUCT;
    if is_small_struct && rules.has(Quirk::SmallStructsClassified) && layout.exception.is_none() {
        layout.exception = registers::exception(&layout, rules);
    }
    Ok(Rc::new(layout))
}

/// Gives nothing for a field that cannot be marshalled.
fn marshal_field(
    loader: &mut Loader<'_>,
    owner: DeclaredType<'_>,
    field: &Field,
) -> Result<Option<NativeField>, Failure> {
    let ty = owner.type_of(field);
    let has_old_marshallers = loader.rules.has(Quirk::OldFieldMarshallers);
    let marshaller = &mut FieldMarshaller { loader, owner: owner.declaration, layout_of };
    match has_old_marshallers {
        true => core31::field::marshal(marshaller, owner, &ty, field.marshal),
        false => marshaller.marshal(&ty, field.marshal),
    }
}

#[derive(Default)]
struct Within {
    /// The layout of the type that is embedded in the field.
    layout: Option<Rc<NativeLayout>>,
    /// What the runtime throws as it marshals the field.
    exception: Option<Failure>,
}

fn look_within(loader: &mut Loader<'_>, ty: &Type, form: Option<NativeField>) -> Within {
    if loader.rules.has(Quirk::OldFieldMarshallers) {
        return Within::default();
    }
    let Some(embedded) = form.and_then(|form| form.embedded_type(loader.scope, ty)) else {
        return Within { layout: None, exception: pointers::target_refusal(loader, ty, form) };
    };
    let is_blittable = loader.shape(embedded).is_ok_and(|shape| shape.facts.is_blittable());
    let layout = layout_of(loader, embedded).ok();
    let exception = layout.as_ref().filter(|_| !is_blittable).and_then(|layout| layout.exception.clone());
    Within { layout, exception }
}

fn size(declaration: &Declaration, placed: &Placed, fields: &[NativeField], rules: Rules) -> Result<Size, Rule> {
    let Some(length) = inline_array::length(declaration, rules)? else { return Ok(placed.size) };
    let has_pack_or_size = declaration.pack > 0 || declaration.size > 0;
    if has_pack_or_size && rules.has(Quirk::PackCancelsNativeRepeat) {
        return Ok(placed.size);
    }
    Ok(Size::new(fields[0].extent.size.saturating_mul(length).max(1), Rule::InlineArray))
}
