//! Works out the marshalled layout of a type from those of its fields. That can go wrong in three ways:
//!
//! - A field has no marshalled form. The layout still exists, and an outer type can embed it, but `Marshal.SizeOf`
//!   of this type throws. That is its `unmarshallable_field`.
//! - The runtime throws as it works the layout out, as for a pointer to a type that does not load. This spreads to
//!   outer types, unless the type is blittable and the runtime skips the work. That is its `exception`.
//! - There is no layout at all, as when a class embeds itself. That is an `Err`.

use std::cmp::Ordering;
use std::rc::Rc;

use super::field::{CANON_RANK, FieldMarshaller};
use super::native::{NativeField, NativeLayout, PlacedField};
use super::{early_loads, pointers, registers};
use crate::model::{Declaration, Field, Type};
use crate::predict::coreclr::state::Loader;
use crate::predict::failure::Failure;
use crate::predict::load::{DeclaredType, LoadResult, complete};
use crate::predict::place::{Extent, Placed, Size, inline_array, ordered};
use crate::predict::quirk::Quirk;
use crate::predict::rule::Rule;
use crate::predict::rules::Rules;

/// A marshalled size has to be below this.
const SIZE_LIMIT: u64 = 0x7FFF_FFF0;

pub fn layout_of(loader: &mut Loader<'_>, ty: &Type) -> LoadResult<NativeLayout> {
    let declaration = loader.declaration(ty)?;
    let number = loader.scope.number(declaration);
    let is_at_load = loader.rules.has(Quirk::MarshalledAtLoad);
    // A class that embeds itself loads, but has no marshalled size.
    let if_circular = || {
        if is_at_load {
            // .NET Core 3.1 gives up only on the field that closes the circle. Case: `Cycles.BelowWhatItsBaseEmbeds`.
            Failure::Limit(format!("{ty} embeds itself").into())
        } else {
            Failure::of_type(Rule::Unmarshallable, declaration)
        }
    };
    let ty = &as_marshalled(loader, ty);
    let work = |loader: &mut Loader<'_>| build(loader, DeclaredType { number, declaration, arguments: ty.parts() });
    loader.once(|state| &mut state.engine.native_layouts, (number, ty), if_circular, work)
}

/// .NET Core 3.1 works the layout out as it loads the type, and keeps it as it is then, while others may not be finished.
/// A size that is too large keeps the type from loading.
pub fn lay_out_at_load(loader: &mut Loader<'_>, ty: DeclaredType<'_>) -> Result<(), Failure> {
    let shared = as_marshalled(loader, &ty.to_type());
    let layout = build(loader, DeclaredType { arguments: shared.parts(), ..ty });
    if !ty.is_fixed_buffer(loader.scope) {
        loader.state.engine.native_layouts.keep(ty.number, shared.parts(), &layout);
    }
    match layout {
        Err(failure @ Failure::Refused(Rule::SizeOverflows, _)) => Err(failure),
        _ => Ok(()),
    }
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

fn build(loader: &mut Loader<'_>, ty: DeclaredType<'_>) -> LoadResult<NativeLayout> {
    let (rules, declaration) = (loader.rules, ty.declaration);
    let refuse = |rule: Rule| Failure::of_type(rule, declaration);

    let base = ty.base().map(|base| layout_of(loader, &base)).transpose()?;
    let mut unmarshallable_field = base.as_ref().and_then(|base| base.unmarshallable_field.clone());
    let mut exception = base.as_ref().and_then(|base| base.exception.clone());
    let (mut forms, mut embedded) = (Vec::new(), Vec::new());
    for field in &declaration.fields {
        let form = marshal_field(loader, ty, field)?;
        let within = look_within(loader, &ty.type_of(field), form);
        exception = exception.or(within.exception);
        if form.is_none() && unmarshallable_field.is_none() {
            unmarshallable_field = Some(Failure::of_field(Rule::Unmarshallable, declaration, &field.name));
        }
        forms.push(form.unwrap_or(NativeField::UNMARSHALLABLE));
        embedded.push(within.layout);
    }

    let start = base_extent(loader, ty)?.unwrap_or(Extent::NOTHING);
    let placed = ordered::place(declaration, start, forms.iter().map(|form| form.extent)).map_err(refuse)?;
    let size = size(declaration, &placed, &forms, rules).map_err(refuse)?;
    // Case: `Shrunk.HugeAndBlittable`.
    if size.bytes >= SIZE_LIMIT {
        if rules.has(Quirk::MarshalledAtLoad) {
            return Err(refuse(Rule::SizeOverflows));
        }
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

/// The field marshallers of .NET Core 3.1 see only `__Canon` for a generic argument that is a reference type.
fn as_marshalled(loader: &Loader<'_>, ty: &Type) -> Type {
    let mut ty = ty.clone();
    if loader.rules.has(Quirk::OldFieldMarshallers) {
        for argument in ty.parts_mut().iter_mut().filter(|argument| loader.scope.is_reference(argument)) {
            *argument = Type::Array(Type::Object.into(), CANON_RANK);
        }
    }
    ty
}

/// Gives nothing for a field that cannot be marshalled.
fn marshal_field(
    loader: &mut Loader<'_>,
    owner: DeclaredType<'_>,
    field: &Field,
) -> Result<Option<NativeField>, Failure> {
    let ty = owner.type_of(field);
    if early_loads::load_reference(loader, owner, &ty).is_err() {
        return Ok(None);
    }
    FieldMarshaller { loader, owner: owner.declaration, layout_of }.marshal(&ty, field.marshal)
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
