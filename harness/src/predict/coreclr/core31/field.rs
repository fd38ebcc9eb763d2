//! The marshallers for fields, where they differ from those of later releases.

use std::borrow::Cow;

use super::early_loads::{self, EarlyLoad};
use crate::model::{Declaration, Kind, MarshalAs, Scope, Storage, Type, Unmanaged as As};
use crate::predict::coreclr::marshal::field::{FieldMarshaller, Form};
use crate::predict::coreclr::marshal::native::NativeField;
use crate::predict::coreclr::marshal::simple;
use crate::predict::coreclr::state::Loader;
use crate::predict::failure::Failure;
use crate::predict::load::DeclaredType;
use crate::predict::place::Extent;
use crate::predict::quirk::Quirk;
use crate::predict::rule::Rule;

/// An array of this rank, which no real array has, stands for `__Canon`. That is what the runtime puts in place of a
/// generic argument that is a reference type.
const CANON_RANK: u8 = 0;

const DEPENDS_ON_ORDER: &str = "so its marshalled layout depends on which of them is loaded first [embedding-cycle]";

/// These marshallers see only `__Canon` for a generic argument that is a reference type.
pub fn as_seen<'t>(loader: &Loader<'_>, ty: &'t Type) -> Cow<'t, Type> {
    let mut seen = Cow::Borrowed(ty);
    if loader.rules.has(Quirk::OldFieldMarshallers) {
        for argument in seen.to_mut().parts_mut().iter_mut().filter(|it| loader.scope.is_reference(it)) {
            *argument = Type::Array(Type::Object.into(), CANON_RANK);
        }
    }
    seen
}

pub fn is_for_load_order(failure: &Failure) -> bool {
    matches!(failure, Failure::Unknown(why) if why.ends_with(DEPENDS_ON_ORDER))
}

/// `common` is the marshaller of later releases, which does all that is alike.
pub fn marshal(
    common: &mut FieldMarshaller<'_, '_>,
    owner: DeclaredType<'_>,
    ty: &Type,
    marshal: Option<MarshalAs>,
) -> Form {
    let (scope, rules) = (common.loader.scope, common.loader.rules);
    if early_loads::is_loaded_early(scope, ty) {
        match early_loads::load_reference(common.loader, owner, ty) {
            EarlyLoad::Succeeds => {}
            EarlyLoad::DependsOnOrder if may_be_marshalled(common.loader, ty, marshal) => {
                let why = format!("{} and another type lead to each other, {DEPENDS_ON_ORDER}", owner.declaration.name);
                return Err(Failure::Unknown(why.into()));
            }
            EarlyLoad::Fails | EarlyLoad::DependsOnOrder => return Ok(None),
        }
    }
    match (ty, scope.storage(ty), marshal.map(|marshal| marshal.native)) {
        (Type::String, _, Some(As::AnsiBStr | As::TBStr)) | (Type::Array(_, CANON_RANK), ..) => Ok(None),
        (Type::String, _, Some(As::HString | As::Interface)) => Ok(simple::com_pointer(rules)),
        (Type::Array(element, _), ..) => array(common, element, marshal),
        (_, Storage::Struct(declaration), marshal_as) => of_struct(common, declaration, ty, marshal_as),
        (Type::Named(..), Storage::Reference, marshal_as) => of_class(common, ty, marshal_as),
        _ => common.of_any_size(ty, marshal),
    }
}

/// Without COM, any other reference is refused in whatever order.
fn may_be_marshalled(loader: &Loader<'_>, reference: &Type, marshal: Option<MarshalAs>) -> bool {
    loader.rules.has(Quirk::ComMarshalling)
        || marshal.is_some_and(|marshal| marshal.native == As::ByValArray)
        || loader.scope.declaration(reference).is_some_and(Declaration::has_layout)
}

fn of_struct(
    common: &mut FieldMarshaller<'_, '_>,
    declaration: &Declaration,
    ty: &Type,
    marshal_as: Option<As>,
) -> Form {
    let has_com = common.loader.rules.has(Quirk::ComMarshalling);
    match (declaration.core_name(), marshal_as) {
        (Some("System.Decimal"), Some(As::Currency)) => Ok(has_com.then(|| simple::converted(8))),
        (Some("System.Decimal" | "System.DateTime"), _) => common.of_struct(declaration, ty, marshal_as),
        (Some("System.DateTimeOffset"), None | Some(As::Struct)) if has_com => Ok(Some(simple::converted(8))),
        (_, None | Some(As::Struct)) if common.is_taken_for_integer(ty, marshal_as)? => {
            Ok(Some(simple::raw_pointer(common.loader.rules)))
        }
        (_, None | Some(As::Struct)) => embedded(common, ty),
        _ => Ok(None),
    }
}

fn of_class(common: &mut FieldMarshaller<'_, '_>, ty: &Type, marshal_as: Option<As>) -> Form {
    let (declaration, rules) = (common.loader.declaration(ty)?, common.loader.rules);
    if declaration.kind == Kind::Interface && ty.parts().is_empty() {
        return Ok(simple::com_pointer(rules));
    }
    if !common.is_embedded_class(ty, marshal_as) {
        return common.of_other_class(ty, marshal_as);
    }
    // If the class has a field that cannot be marshalled, it is passed as a COM object instead.
    let embedded = embedded(common, ty)?;
    let is_com_object = embedded.is_none() && marshal_as.is_none() && (common.layout_of)(common.loader, ty).is_ok();
    Ok(if is_com_object { simple::com_pointer(rules) } else { embedded })
}

/// Whatever goes wrong with an embedded type only makes the field one that cannot be marshalled.
fn embedded(common: &mut FieldMarshaller<'_, '_>, ty: &Type) -> Form {
    let declaration = common.loader.declaration(ty)?;
    if !declaration.has_layout() {
        return Ok(None);
    }
    let form = |extent: Extent| Ok(Some(NativeField::new(extent, Rule::NativeEmbedded)));
    // A class may be the very type that is being loaded, and then has no shape yet.
    if declaration.kind.is_struct() {
        let shape = common.loader.shape(ty)?;
        if shape.facts.is_blittable() {
            return form(shape.facts.native_extent);
        }
    }
    match (common.layout_of)(common.loader, ty) {
        Ok(layout) if layout.refusal().is_none() => form(layout.extent),
        Err(unknown @ Failure::Unknown(_)) => Err(unknown),
        _ => Ok(None),
    }
}

fn array(common: &mut FieldMarshaller<'_, '_>, element: &Type, marshal: Option<MarshalAs>) -> Form {
    let scope = common.loader.scope;
    let may_be_element = match element {
        Type::Array(..) => is_generic_over_reference(scope, element),
        _ => simple::may_be_element(scope, element),
    };
    match marshal {
        _ if !may_be_element => Ok(None),
        Some(marshal @ MarshalAs { native: As::ByValArray, .. }) => {
            Ok(by_value_element(common, element, marshal.element)?.and_then(|it| simple::by_value(it.extent, marshal)))
        }
        None | Some(MarshalAs { native: As::SafeArray, .. }) => Ok(simple::com_pointer(common.loader.rules)),
        _ => Ok(None),
    }
}

fn by_value_element(common: &mut FieldMarshaller<'_, '_>, ty: &Type, subtype: Option<As>) -> Form {
    match (ty, common.loader.scope.storage(ty)) {
        (Type::Pointer(_), _) => Ok(Some(simple::raw_pointer(common.loader.rules))),
        (_, Storage::Struct(it)) if it.has_layout() && it.core_name() != Some("System.Decimal") => {
            if common.loader.element_size(ty).is_err() {
                return Ok(None);
            }
            // Here the runtime does not notice that the struct has a field that cannot be marshalled.
            let embedded = embedded(common, ty)?;
            let mut regardless = || (common.layout_of)(common.loader, ty).ok();
            Ok(embedded.or_else(|| Some(NativeField::new(regardless()?.extent, Rule::NativeEmbedded))))
        }
        _ => common.by_value_element(ty, subtype),
    }
}

/// The runtime does not notice that an array of such a type is an array.
/// Cases: `Shrunk.JaggedOverReference`, `Shrunk.BelowJaggedOfParameter`.
fn is_generic_over_reference(scope: &Scope<'_>, element: &Type) -> bool {
    match element {
        Type::Array(_, CANON_RANK) => true,
        Type::Array(inner, _) => is_generic_over_reference(scope, inner),
        Type::Named(_, arguments) => arguments.iter().any(|argument| scope.is_reference(argument)),
        _ => false,
    }
}
