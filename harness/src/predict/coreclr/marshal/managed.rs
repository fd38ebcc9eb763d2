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

/// A type that a call converts field by field.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Converted {
    ty: Type,
    is_in_array: bool,
}

pub fn check(loader: &mut Loader<'_>, ty: &Type) -> Result<(), Failure> {
    match check_objects(loader, ty, |_, _| Ok(())) {
        Err(Failure::Refused(Rule::HandleInElement, _)) if loader.rules.has(Quirk::RefusedWhileConverting) => {
            check_objects(loader, ty, check_freeing)
        }
        checked => checked,
    }
}

/// The runtime throws for the first thing that it comes to, and the structs that a type holds come before the objects
/// that it embeds. `check_first` is for each object that is begun.
/// Cases: `Reported.Cursor`, `Shrunk.RefusedAroundFlag+Flag`.
fn check_objects(
    loader: &mut Loader<'_>,
    ty: &Type,
    check_first: fn(&mut Loader<'_>, &Type) -> Result<(), Failure>,
) -> Result<(), Failure> {
    let start = Converted { ty: ty.clone(), is_in_array: false };
    let checked = walk::try_depth_first([start], |object, objects| {
        check_first(loader, &object.ty)?;
        let mut embedded = Vec::new();
        walk::try_depth_first([object.clone()], |converted, structs| {
            let (held, referred) = check_one(loader, converted)?;
            structs.extend(held.into_iter().rev());
            embedded.extend(referred);
            Ok(())
        })?;
        objects.extend(embedded.into_iter().rev());
        Ok(())
    });
    checked.map(drop)
}

/// A conversion that has failed frees its copy. That goes through all structs and elements, but into no embedded object,
/// and what it throws takes the place of the first exception. Case: `Defects.HandleBeforeUnmarshallable`.
fn check_freeing(loader: &mut Loader<'_>, object: &Type) -> Result<(), Failure> {
    let scope = loader.scope;
    let checked = walk::try_depth_first([object.clone()], |ty, structs| {
        let (held, referred) = check_one(loader, &Converted { ty: ty.clone(), is_in_array: false })?;
        let parts = held.into_iter().chain(referred).map(|part| part.ty);
        structs.extend(parts.filter(|part| scope.is_struct(part)).rev());
        Ok(())
    });
    checked.map(drop)
}

/// Gives the parts that are converted in their turn: the structs that it holds, and what it refers to.
fn check_one(loader: &mut Loader<'_>, converted: &Converted) -> Result<(Vec<Converted>, Vec<Converted>), Failure> {
    let (scope, ty) = (loader.scope, &converted.ty);
    check_as_generic_argument(loader, ty)?;
    let charset = loader.declaration(ty)?.charset;
    let native = layout_of(loader, ty)?;
    native.exception.clone().map_or(Ok(()), Err)?;
    let (mut held, mut referred) = (Vec::new(), Vec::new());
    // A class's own fields come before those that it inherits. Case: `Shrunk.InterfacesBelowUnmarshallable`.
    let fields: Vec<_> = scope.members(ty).into_iter().zip(native.all_fields()).collect();
    let levels = fields.chunk_by(|(one, _), (next, _)| one.owner.name == next.owner.name);
    for (member, field) in levels.rev().flatten() {
        if let Some(rule) = refusal_of_field(loader, member, field.form, charset) {
            return Err(Failure::of_field(rule, member.owner, &member.field.name));
        }
        let Some(part) = field.form.embedded_type(scope, &member.ty) else { continue };
        let is_element = matches!(*member.ty, Type::Array(..));
        if is_element {
            check_as_generic_argument(loader, part)?;
        }
        if loader.shape(part).is_ok_and(|it| it.facts.is_sequential_or_explicit && !it.facts.is_blittable()) {
            let is_in_array = converted.is_in_array || is_element;
            let parts = if scope.is_struct(&member.ty) { &mut held } else { &mut referred };
            parts.push(Converted { ty: part.clone(), is_in_array });
        }
    }
    if converted.is_in_array {
        fields.iter().try_for_each(|(member, _)| check_within_element(scope, member))?;
    }
    Ok((held, referred))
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
