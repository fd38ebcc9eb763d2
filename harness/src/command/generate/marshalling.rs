//! Random `MarshalAs` attributes: mostly ones that suit the field, and now and then any at all.

use super::builder::Builder;
use crate::model::Unmanaged::{self, *};
use crate::model::{Field, MarshalAs, Primitive, Type, View};

/// All that C# allows on a field with no further arguments.
#[rustfmt::skip]
const ANY: [Unmanaged; 34] = [
    Bool, VariantBool, I1, U1, I2, U2, I4, U4, I8, U8, R4, R8, SysInt, SysUInt, Error, Currency, LPStr, LPWStr, LPTStr,
    LPUTF8Str, BStr, AnsiBStr, TBStr, HString, LPArray, SafeArray, Struct, LPStruct, FunctionPtr, AsAny, IUnknown,
    IDispatch, IInspectable, Interface,
];

/// A signature holds a number in 29 bits.
const COUNT_BITS: u32 = 29;
const LARGEST_COUNT: u32 = (1 << COUNT_BITS) - 1;

fn suitable(ty: &Type) -> &'static [Unmanaged] {
    match ty {
        Type::Primitive(Primitive::Bool) => &[Bool, I1, U1, U1, VariantBool],
        Type::Primitive(Primitive::Char) => &[I1, U1, I2, U2],
        Type::Primitive(Primitive::Byte | Primitive::SByte) => &[I1, U1],
        Type::Primitive(Primitive::Short | Primitive::UShort) => &[I2, U2],
        Type::Primitive(Primitive::Int | Primitive::UInt) => &[I4, U4, Error],
        Type::Primitive(Primitive::Long | Primitive::ULong) => &[I8, U8],
        Type::Primitive(Primitive::NInt | Primitive::NUInt) => &[SysInt, SysUInt],
        Type::Primitive(Primitive::Float) => &[R4],
        Type::Primitive(Primitive::Double) => &[R8],
        Type::String => {
            &[ByValTStr, ByValTStr, ByValTStr, ByValTStr, LPStr, LPWStr, LPTStr, LPUTF8Str, BStr, AnsiBStr, TBStr]
        }
        Type::Object => &[IUnknown, IDispatch, Interface, Struct],
        Type::Array(..) => &[ByValArray],
        Type::FunctionPointer(_) => &[FunctionPtr],
        Type::Named(name, _) if name == "System.Action" => &[FunctionPtr],
        Type::Named(name, _) if name == "System.Decimal" => &[Currency, Struct],
        Type::Named(name, _) if !name.starts_with('E') => &[Struct],
        _ => &[],
    }
}

impl Builder<'_> {
    pub fn maybe_marshal(&mut self, field: &mut Field) {
        // Without ByValArray an array spoils its whole type for marshalling.
        let needs_one = self.capabilities.view == View::Marshalled && matches!(field.ty, Type::Array(..));
        if !self.chance(if needs_one { 90 } else { self.features.marshal_as }) {
            return;
        }
        field.marshal = self.native_type(&field.ty).map(|native| {
            let count =
                matches!(native, ByValArray | ByValTStr).then(|| self.small_or_large(9, COUNT_BITS).min(LARGEST_COUNT));
            let element = match field.ty.parts().first() {
                Some(element) if native == ByValArray && self.chance(50) => self.native_type(element),
                _ => None,
            };
            MarshalAs { native, count, element: element.filter(|element| ANY.contains(element)) }
        });
    }

    fn native_type(&mut self, ty: &Type) -> Option<Unmanaged> {
        if self.chance(self.features.reckless / 2) {
            return Some(if self.chance(10) { self.pick(&[ByValArray, ByValTStr]) } else { self.pick(&ANY) });
        }
        Some(suitable(ty)).filter(|choices| !choices.is_empty()).map(|choices| self.pick(choices))
    }
}
