//! What `Marshal.SizeOf` and `Marshal.OffsetOf` give.

use super::layout::native_type;
use super::native::NativeType;
use crate::model::Type;
use crate::predict::compiler::load::Loader;
use crate::predict::compiler::loadable;
use crate::predict::failure::Failure;
use crate::predict::place::Size;
use crate::predict::quirk::Quirk;
use crate::predict::rule::Rule;
use crate::predict::trace::Trace;

pub fn trace(loader: &mut Loader<'_>, ty: &Type) -> Result<Trace, Failure> {
    let scope = loader.scope;
    if scope.declaration(ty).is_none() {
        return Err(Failure::Refused(Rule::NoNativeLayout, ty.metadata_name().into()));
    }
    if !ty.parts().is_empty() {
        return Err(Failure::of_type(Rule::NoGenericSize, loader.declaration(ty)?));
    }
    let native = native_type(loader, ty)?;
    let mut trace = Trace::new(native.shape.placed.order_rule, size(loader, ty, &native)?);
    let mut levels: Vec<_> = scope.ancestry(ty).filter(|(_, it)| !it.fields.is_empty()).collect();
    levels.reverse();
    for (level, declaration) in levels {
        let native = native_type(loader, &level)?;
        if let Some(failure) = native.invalid.as_ref().filter(|_| !loader.rules.has(Quirk::InvalidFieldsStay)) {
            return Err(failure.clone());
        }
        if declaration.inline_array.is_some() && declaration.kind.is_struct() {
            return Err(Failure::of_type(Rule::NoOffsetInInlineArray, declaration));
        }
        trace.add_fields(declaration.fields.iter().map(|field| field.name.clone()), &native.shape.placed.placements);
        trace.marshalling_rules.extend(&native.rules);
    }
    Ok(trace)
}

/// Where ilc has made no marshalling code, a struct with no references is taken to be marshalled as it is. That
/// takes the offsets of its fields, which an empty `LayoutKind.Auto` struct does not have.
fn size(loader: &mut Loader<'_>, ty: &Type, native: &NativeType) -> Result<Size, Failure> {
    let (declaration, shape) = (loader.declaration(ty)?, loader.shape(ty)?);
    let is_valid = native.invalid.is_none() || loader.rules.has(Quirk::InvalidFieldsStay);
    let has_code = is_valid && declaration.has_layout() && !(shape.is_struct && native.blocker.is_none());
    let lacks_offsets = declaration.fields.is_empty() && !loader.rules.has(Quirk::InvalidFieldsStay);
    match &native.invalid {
        // Reflection makes every release look at how the struct is compared.
        _ if shape.is_struct && shape.bytes() > loadable::LARGEST_COMPARED_STRUCT => {
            Err(Failure::of_type(Rule::SizeOverflows, declaration))
        }
        _ if has_code => Ok(native.shape.placed.size),
        Some(failure) if !shape.is_struct || shape.has_references || lacks_offsets => Err(failure.clone()),
        _ => Ok(shape.placed.size),
    }
}
