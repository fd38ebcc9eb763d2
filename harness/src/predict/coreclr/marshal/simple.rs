//! The marshalled forms that need no other type to be loaded. Each function gives nothing where there is no such form.

use super::native::NativeField;
use crate::model::{CharSet, MarshalAs, Primitive, Scope, Type, Unmanaged};
use crate::predict::coreclr::place::blittable::is_unicode;
use crate::predict::place::Extent;
use crate::predict::quirk::Quirk;
use crate::predict::rule::Rule;
use crate::predict::rules::Rules;

pub fn primitive(
    primitive: Primitive,
    marshal_as: Option<Unmanaged>,
    charset: CharSet,
    rules: Rules,
) -> Option<NativeField> {
    use Unmanaged::*;
    let (size, rule) = match (primitive, marshal_as) {
        (Primitive::Bool, None | Some(Bool)) => (4, Rule::NativeBool),
        (Primitive::Bool, Some(I1 | U1)) => (1, Rule::NativeBool),
        (Primitive::Bool, Some(VariantBool)) if rules.has(Quirk::ComMarshalling) => (2, Rule::NativeBool),
        (Primitive::Char, None) => (character_size(charset, rules), Rule::NativeChar),
        (Primitive::Char, Some(I1 | U1)) => (1, Rule::NativeChar),
        (_, Some(marshal_as)) if !marshal_as.leaves_alone(primitive) => return None,
        _ => (primitive.size(rules.pointer_size() as u32).into(), Rule::NativeAsIs),
    };
    Some(NativeField::new(Extent::scalar(size), rule))
}

pub fn string(marshal: Option<MarshalAs>, charset: CharSet, rules: Rules) -> Option<NativeField> {
    use Unmanaged::*;
    match marshal.map(|marshal| marshal.native) {
        Some(ByValTStr) => by_value(Extent::scalar(character_size(charset, rules)), marshal?),
        None | Some(LPStr | LPWStr | LPTStr | LPUTF8Str | BStr | AnsiBStr | TBStr) => Some(object_pointer(rules)),
        _ => None,
    }
}

pub fn object(marshal_as: Option<Unmanaged>, rules: Rules) -> Option<NativeField> {
    match marshal_as {
        None | Some(Unmanaged::IUnknown | Unmanaged::IDispatch | Unmanaged::Interface) => com_pointer(rules),
        Some(Unmanaged::Struct) if rules.has(Quirk::ComMarshalling) => Some(converted(8 + 2 * rules.pointer_size())),
        _ => None,
    }
}

/// Whether any kind of native array can hold this type, leaving its generic arguments aside.
pub fn may_be_element(scope: &Scope<'_>, ty: &Type) -> bool {
    match ty {
        Type::Array(..) => false,
        Type::Pointer(target) => match **target {
            Type::Primitive(Primitive::NInt | Primitive::NUInt) => false,
            Type::Void | Type::Primitive(_) => true,
            _ => false,
        },
        _ => !scope.is_handle(ty),
    }
}

/// `SizeConst` elements, in place.
pub fn by_value(element: Extent, marshal: MarshalAs) -> Option<NativeField> {
    let count = marshal.count.filter(|&count| count > 0)?;
    Some(NativeField::new(Extent { size: element.size * u64::from(count), ..element }, Rule::NativeByValue))
}

/// A pointer or a pointer-sized integer that is passed as it is.
pub fn raw_pointer(rules: Rules) -> NativeField {
    NativeField::new(Extent::scalar(rules.pointer_size()), Rule::NativeAsIs)
}

/// A pointer that stands for a managed object.
pub fn object_pointer(rules: Rules) -> NativeField {
    NativeField::new(Extent::scalar(rules.pointer_size()), Rule::NativePointer)
}

pub fn com_pointer(rules: Rules) -> Option<NativeField> {
    rules.has(Quirk::ComMarshalling).then(|| object_pointer(rules))
}

/// An OLE type of this size: `DECIMAL`, `CY`, `DATE` or `VARIANT`.
pub fn converted(size: u64) -> NativeField {
    NativeField::new(Extent { size, alignment: 8 }, Rule::NativeConverted)
}

fn character_size(charset: CharSet, rules: Rules) -> u64 {
    if is_unicode(charset, rules) { 2 } else { 1 }
}
