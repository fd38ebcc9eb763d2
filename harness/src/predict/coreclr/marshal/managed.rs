//! What a call refuses as it converts a type. From .NET 11 a generic class of the core library does that, and refuses
//! more than a stub did.

use super::layout::layout_of;
use super::native::NativeField;
use crate::model::{CharSet, Kind, Member, Primitive, Scope, Type, Unmanaged, walk};
use crate::predict::coreclr::place::blittable::is_unicode;
use crate::predict::coreclr::state::Loader;
use crate::predict::failure::Failure;
use crate::predict::load::complete;
use crate::predict::quirk::Quirk;
use crate::predict::rule::Rule;
use crate::predict::rules::Rules;

/// A type that a call converts field by field: the one that is passed, or one that it embeds at any depth.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Part {
    ty: Type,
    /// It is a struct that a field holds, and so is never null, as an embedded object or array can be.
    is_held: bool,
    is_in_array: bool,
}

/// Of several refusals, this gives the one that the probe meets. That passes a blank instance, and then sets each
/// embedded object and array in turn. Cases: `Reported.Cursor`, `Shrunk.EmbedsInterfacesFirst`.
pub fn check(loader: &mut Loader<'_>, ty: &Type) -> Result<(), Failure> {
    let whole = Part { ty: ty.clone(), is_held: false, is_in_array: false };
    // What stops the runtime from making a part's code comes first, however deep the part lies.
    // Cases: `Shrunk.RefusedAroundFlag+Flag`, `Shrunk.InterfacesBeforeNestedInRefused`.
    let parts = walk::try_depth_first([whole], |part, next| {
        check_as_generic_argument(loader, &part.ty)?;
        layout_of(loader, &part.ty)?.exception.clone().map_or(Ok(()), Err)?;
        next.extend(parts_of(loader, part)?.into_iter().rev());
        Ok(())
    })?;
    for object in parts.into_iter().filter(|part| !part.is_held) {
        check_freeing(loader, &object.ty)?;
        if object.is_in_array {
            check_handles(loader, object)?;
        }
    }
    Ok(())
}

pub fn is_converted(loader: &mut Loader<'_>, ty: &Type) -> bool {
    loader.shape(ty).is_ok_and(|it| it.facts.is_sequential_or_explicit && !it.facts.is_blittable())
}

fn parts_of(loader: &mut Loader<'_>, whole: &Part) -> Result<Vec<Part>, Failure> {
    let (scope, native, mut parts) = (loader.scope, layout_of(loader, &whole.ty)?, Vec::new());
    for (member, field) in scope.members(&whole.ty).iter().zip(native.all_fields()) {
        if let Some(ty) = field.form.embedded_type(scope, &member.ty).filter(|ty| is_converted(loader, ty)) {
            let is_in_array = whole.is_in_array || matches!(*member.ty, Type::Array(..));
            parts.push(Part { ty: ty.clone(), is_held: scope.is_struct(&member.ty), is_in_array });
        }
    }
    Ok(parts)
}

/// A call frees its copy even if the conversion has failed, and what that throws takes the place of the first exception.
/// It goes through all structs and elements, null or not, but into no embedded object.
/// Cases: `Defects.HandleBeforeUnmarshallable`, `Shrunk.ElementsBeforeLetters`.
fn check_freeing(loader: &mut Loader<'_>, object: &Type) -> Result<(), Failure> {
    let scope = loader.scope;
    let checked = walk::try_depth_first([object.clone()], |ty, next| {
        // Even blittable elements have a marshaller. Case: `Shrunk.NestedElementsBeforeInterfaces`.
        if !is_converted(loader, ty) {
            return check_as_generic_argument(loader, ty);
        }
        let charset = loader.declaration(ty)?.charset;
        let (native, mut structs) = (layout_of(loader, ty)?, Vec::new());
        // A class's own fields come before those that it inherits. Case: `Shrunk.InterfacesBelowUnmarshallable`.
        let fields: Vec<_> = scope.members(ty).into_iter().zip(native.all_fields()).collect();
        let levels = fields.chunk_by(|(one, _), (next, _)| one.owner.name == next.owner.name);
        for (member, field) in levels.rev().flatten() {
            if let Some(rule) = refusal_of_field(loader, member, field.form, charset) {
                return Err(Failure::of_field(rule, member.owner, &member.field.name));
            }
            let Some(embedded) = field.form.embedded_type(scope, &member.ty) else { continue };
            if matches!(*member.ty, Type::Array(..)) || (scope.is_struct(embedded) && is_converted(loader, embedded)) {
                structs.push(embedded.clone());
            }
        }
        next.extend(structs.into_iter().rev());
        Ok(())
    });
    checked.map(drop)
}

/// Those that it has even when it is blank: its own, and those of the structs that it holds.
fn check_handles(loader: &mut Loader<'_>, object: Part) -> Result<(), Failure> {
    let scope = loader.scope;
    let checked = walk::try_depth_first([object], |part, next| {
        next.extend(parts_of(loader, part)?.into_iter().filter(|it| it.is_held).rev());
        scope.members(&part.ty).iter().try_for_each(|member| check_within_element(scope, member))
    });
    checked.map(drop)
}

/// Elements are converted with no list of handles to release. Case: `Shrunk.EmbedsElementsWithHandle`.
pub fn check_within_element(scope: &Scope<'_>, member: &Member<'_>) -> Result<(), Failure> {
    if scope.derives_from(&member.ty, "System.Runtime.InteropServices.SafeHandle") {
        return Err(Failure::of_field(Rule::HandleInElement, member.owner, &member.field.name));
    }
    Ok(())
}

fn check_as_generic_argument(loader: &mut Loader<'_>, ty: &Type) -> Result<(), Failure> {
    let (scope, declaration) = (loader.scope, loader.declaration(ty)?);
    if declaration.kind == Kind::RefStruct && loader.rules.has(Quirk::RefStructsNotConverted) {
        return Err(Failure::of_type(Rule::RefStructNotConverted, declaration));
    }
    if !declaration.kind.is_struct() || !loader.rules.has(Quirk::EnclosingTypesLoadForCall) {
        return Ok(());
    }
    // Case: `Shrunk.HoldsNestedInRefused+Flag`.
    scope.enclosing_types(ty).find_map(|enclosing| complete::refusal_to_lay_out(loader, &enclosing)).map_or(Ok(()), Err)
}

/// Whether the field is of a generic parameter that stands for a reference type. All such instantiations share their code.
pub fn is_shared_reference(scope: &Scope<'_>, member: &Member<'_>) -> bool {
    matches!(member.field.ty, Type::Parameter(_)) && scope.is_reference(&member.ty)
}

fn refusal_of_field(loader: &Loader<'_>, member: &Member<'_>, form: NativeField, charset: CharSet) -> Option<Rule> {
    let has = |quirk: Quirk| loader.rules.has(quirk);
    let is_shared = is_shared_reference(loader.scope, member);
    if form.rule == Rule::Unmarshallable || (is_shared && has(Quirk::SharedCodeConverts) && !has(Quirk::ComMarshalling))
    {
        Some(Rule::Unmarshallable)
    } else {
        has_inconvertible_elements(loader.rules, member, form, charset).then_some(Rule::InconvertibleElement)
    }
}

/// The `CharSet` is that of the type that is converted, even for a field that it inherits.
/// Cases: `Shrunk.EmbedsInterfaces`, `Shrunk.SafeArrayOfLetters`, `Shrunk.UnicodeBelowLetters`.
fn has_inconvertible_elements(rules: Rules, member: &Member<'_>, form: NativeField, charset: CharSet) -> bool {
    let Type::Array(element, _) = &*member.ty else { return false };
    let subtype = member.field.marshal.and_then(|marshal| marshal.element);
    match **element {
        Type::Object => subtype == Some(Unmanaged::IUnknown) && rules.has(Quirk::InterfaceArraysNeedCom),
        Type::Primitive(Primitive::Char) if form.rule == Rule::NativePointer => {
            rules.has(Quirk::AnsiSafeArraysRefused) && !is_unicode(charset, rules)
        }
        _ => false,
    }
}
