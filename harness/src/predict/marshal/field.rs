//! The marshalled form of one field, from its type, its `MarshalAs` and its owner's `CharSet`.

use super::super::coreclr::{hides_what_it_holds, is_unicode, suits};
use super::super::ordered::Extent;
use super::super::shape::Failure;
use super::super::{Predictor, Quirk, Rule};
use super::HIDDEN;
use crate::model::{Declaration, Kind, LayoutKind, MarshalAs, Primitive, Storage, Type, Unmanaged as As};

/// A field's extent and the rule behind it, or nothing if it cannot be marshalled.
type Form = Option<(Extent, Rule)>;

/// The largest struct, in memory, that can be a marshalled field. Case: `Shrunk.HugeAndBool`.
const LARGEST_STRUCT: u64 = 0xFFF0;

/// Structs that have a marshalled form as a parameter, and none as a field. Case: `Shrunk.HoldsHandleRef`.
const PARAMETERS_ONLY: [&str; 6] = [
    "System.ArgIterator",
    "System.Runtime.InteropServices.ArrayWithOffset",
    "System.Runtime.InteropServices.HandleRef",
    "System.RuntimeFieldHandle",
    "System.RuntimeMethodHandle",
    "System.RuntimeTypeHandle",
];

const EIGHT: Extent = Extent { size: 8, alignment: 8 };

impl Predictor<'_> {
    pub(super) fn native_field(
        &self,
        owner: &Declaration,
        ty: &Type,
        marshal: Option<MarshalAs>,
    ) -> Result<Form, Failure> {
        if matches!(ty, Type::Array(..)) && !self.is_old() {
            self.load_named(ty)?;
        }
        let native = marshal.map(|marshal| marshal.native);
        let count = marshal.and_then(|marshal| marshal.count).filter(|&count| count > 0).map(u64::from);
        let repeated = |element: Extent| Some((Extent { size: element.size * count?, ..element }, Rule::NativeByValue));
        Ok(match (ty, self.scope.storage(ty), native) {
            (Type::Array(_, HIDDEN), ..) => None,
            _ if self.is_too_large(ty)? => None,
            (Type::FunctionPointer(_), ..) if self.rules.has(Quirk::FunctionPointerUnmarshallable) => None,
            (Type::Pointer(_), _, None) | (Type::FunctionPointer(_), _, None | Some(As::FunctionPtr)) => {
                Some((self.word(), Rule::NativeAsIs))
            }
            (Type::Pointer(_) | Type::FunctionPointer(_), ..) => None,
            (_, Storage::Scalar(primitive), _) => self.native_primitive(owner, primitive, native),
            (_, Storage::Buffer(element, length), None | Some(As::Struct)) => {
                Some((self.marshal(&owner.fixed_buffer(element, length), &[])?.extent, Rule::NativeEmbedded))
            }
            (_, Storage::Struct(declaration), _) => self.native_struct(declaration, ty, native)?,
            (Type::String, _, Some(As::ByValTStr)) => repeated(self.character(owner)),
            (Type::String, _, None | Some(As::LPStr | As::LPWStr | As::LPTStr | As::LPUTF8Str | As::BStr)) => {
                self.as_pointer()
            }
            (Type::String, _, Some(As::AnsiBStr | As::TBStr)) if !self.is_old() => self.as_pointer(),
            (Type::String, _, Some(As::HString | As::Interface)) if self.is_old() => self.as_com_pointer(),
            (Type::Array(element, _), _, Some(As::ByValArray)) => {
                self.native_element(owner, element, marshal.and_then(|marshal| marshal.element))?.and_then(repeated)
            }
            (Type::Array(element, _), _, None | Some(As::SafeArray)) if self.may_be_element(element)? => {
                self.as_com_pointer()
            }
            (Type::Object, _, None | Some(As::IUnknown | As::IDispatch | As::Interface)) => self.as_com_pointer(),
            (Type::Object, _, Some(As::Struct)) => self.variant().map(|variant| (variant, Rule::NativeConverted)),
            (Type::Named(..), Storage::Reference, _) => self.native_class(ty, native)?,
            _ => None,
        })
    }

    /// The declared type whose own marshalled layout lies within a field of this form.
    pub(super) fn embedded_type<'t>(&self, field: &'t Type, form: Rule) -> Option<&'t Type> {
        match (field, form) {
            (Type::Array(element, _), Rule::NativeByValue) => {
                matches!(self.scope.storage(element), Storage::Struct(_)).then_some(element)
            }
            (Type::Named(..), Rule::NativeEmbedded) => Some(field),
            _ => None,
        }
    }

    fn is_too_large(&self, ty: &Type) -> Result<bool, Failure> {
        let size = match self.scope.storage(ty) {
            Storage::Buffer(element, length) => {
                u64::from(element.size(self.rules.pointer() as u32)) * u64::from(length)
            }
            Storage::Struct(_) => self.shape(ty)?.bytes,
            _ => 0,
        };
        Ok(size > LARGEST_STRUCT && !self.is_old())
    }

    fn is_old(&self) -> bool {
        self.rules.has(Quirk::OldFieldMarshallers)
    }

    fn word(&self) -> Extent {
        Extent::scalar(self.rules.pointer())
    }

    fn as_pointer(&self) -> Form {
        Some((self.word(), Rule::NativePointer))
    }

    fn as_com_pointer(&self) -> Form {
        self.as_pointer().filter(|_| self.rules.has(Quirk::ComMarshalling))
    }

    fn variant(&self) -> Option<Extent> {
        self.rules.has(Quirk::ComMarshalling).then(|| Extent { size: 8 + 2 * self.rules.pointer(), alignment: 8 })
    }

    fn character(&self, owner: &Declaration) -> Extent {
        Extent::scalar(if is_unicode(owner.charset, self.rules) { 2 } else { 1 })
    }

    fn native_primitive(&self, owner: &Declaration, primitive: Primitive, native: Option<As>) -> Form {
        let (size, rule) = match (primitive, native) {
            (Primitive::Bool, None | Some(As::Bool)) => (4, Rule::NativeBool),
            (Primitive::Bool, Some(As::I1 | As::U1)) => (1, Rule::NativeBool),
            (Primitive::Bool, Some(As::VariantBool)) if self.rules.has(Quirk::ComMarshalling) => (2, Rule::NativeBool),
            (Primitive::Char, None) => (self.character(owner).size, Rule::NativeChar),
            (Primitive::Char, Some(As::I1 | As::U1)) => (1, Rule::NativeChar),
            _ if native.is_none_or(|native| suits(primitive, native)) => {
                (primitive.size(self.rules.pointer() as u32).into(), Rule::NativeAsIs)
            }
            _ => return None,
        };
        Some((Extent::scalar(size), rule))
    }

    fn native_struct(&self, declaration: &Declaration, ty: &Type, native: Option<As>) -> Result<Form, Failure> {
        Ok(match (declaration.core_name(), native) {
            (Some(name), _) if PARAMETERS_ONLY.contains(&name) && !self.is_old() => None,
            // With COM it would be an OLE_COLOR, which no field can be. Case: `Shrunk.HoldsColor`.
            _ if declaration.name == "System.Drawing.Color"
                && self.rules.has(Quirk::ComMarshalling)
                && !self.is_old() =>
            {
                None
            }
            (Some("System.Decimal"), None | Some(As::Struct)) => {
                Some((Extent { size: 16, ..EIGHT }, Rule::NativeConverted))
            }
            (Some("System.Decimal"), Some(As::Currency)) if self.is_old() && !self.rules.has(Quirk::ComMarshalling) => {
                None
            }
            (Some("System.Decimal"), Some(As::Currency)) | (Some("System.DateTime"), None | Some(As::Struct)) => {
                Some((EIGHT, Rule::NativeConverted))
            }
            (Some("System.DateTimeOffset"), None | Some(As::Struct))
                if self.is_old() && self.rules.has(Quirk::ComMarshalling) =>
            {
                Some((EIGHT, Rule::NativeConverted))
            }
            _ if self.is_wrapper_as(ty, native)? => Some((self.word(), Rule::NativeAsIs)),
            (_, None | Some(As::Struct)) => self.embedded(ty)?,
            _ => None,
        })
    }

    fn embedded(&self, ty: &Type) -> Result<Form, Failure> {
        let at_load = self.rules.has(Quirk::MarshalledAtLoad);
        let declaration = self.declaration(ty)?;
        if declaration.layout_kind() == LayoutKind::Auto {
            return Ok(None);
        }
        if !at_load || declaration.kind.is_struct() {
            let shape = if at_load { self.shape(ty)? } else { self.loaded(ty)? };
            if shape.traits.blittable {
                return Ok(Some((shape.blitted, Rule::NativeEmbedded)));
            }
        }
        Ok(match self.native(ty) {
            Ok(native) if !(at_load && native.spoiled_by.is_some()) => Some((native.extent, Rule::NativeEmbedded)),
            Err(failure) if !(at_load && matches!(failure, Failure::Refused(..) | Failure::Limit(_))) => {
                return Err(failure);
            }
            _ => None,
        })
    }

    fn is_wrapper_as(&self, ty: &Type, native: Option<As>) -> Result<bool, Failure> {
        let fits = |primitive: Primitive| {
            native.is_none_or(|native| native == As::Struct || (!self.is_old() && suits(primitive, native)))
        };
        Ok(self.slot(ty)?.wrapped(true).is_some_and(fits)
            && self.scope.members(ty).iter().all(|it| !hides_what_it_holds(it.field)))
    }

    fn native_class(&self, ty: &Type, native: Option<As>) -> Result<Form, Failure> {
        let declaration = self.declaration(ty)?;
        let is_delegate = declaration.kind == Kind::Delegate || self.derives_from(ty, "System.Delegate");
        // A type that is still loading, as one that refers to itself is, has no shape to give yet.
        if !self.is_old() {
            self.loaded(ty)?;
        }
        Ok(match native {
            _ if !ty.parts().is_empty() => None,
            // It has a marshalled form as a parameter only. Case: `Shrunk.HoldsChunkEnumerator`.
            _ if declaration.core_name() == Some("System.Text.StringBuilder") => None,
            None | Some(As::FunctionPtr) if is_delegate => self.as_pointer(),
            _ if is_delegate => self.as_com_pointer().filter(|_| native == Some(As::IDispatch)),
            _ if declaration.kind == Kind::Interface && self.is_old() => self.as_com_pointer(),
            Some(As::Interface) => self.as_com_pointer(),
            None if self.is_handle(ty) => self.as_pointer(),
            None | Some(As::Struct) if declaration.layout_kind() != LayoutKind::Auto => {
                self.embedded(ty)?.or_else(|| {
                    self.as_com_pointer().filter(|_| self.is_old() && native.is_none() && self.native(ty).is_ok())
                })
            }
            None => self.as_com_pointer(),
            _ => None,
        })
    }

    fn derives_from(&self, ty: &Type, core_name: &str) -> bool {
        self.scope.ancestry(ty).any(|(_, declaration)| declaration.core_name() == Some(core_name))
    }

    fn is_handle(&self, ty: &Type) -> bool {
        ["System.Runtime.InteropServices.SafeHandle", "System.Runtime.InteropServices.CriticalHandle"]
            .iter()
            .any(|handle| self.derives_from(ty, handle))
    }

    /// Whether any kind of native array can hold it.
    fn may_be_element(&self, ty: &Type) -> Result<bool, Failure> {
        Ok(match ty {
            Type::Array(inner, rank) => *rank == HIDDEN || (self.is_old() && self.has_hidden_argument(inner)),
            Type::Pointer(target) => {
                matches!(**target, Type::Void)
                    || matches!(**target, Type::Primitive(it) if !matches!(it, Primitive::NInt | Primitive::NUInt))
            }
            Type::Named(_, arguments) if !arguments.is_empty() && !self.is_old() => self.loaded(ty)?.traits.blittable,
            _ => !self.is_handle(ty),
        })
    }

    /// The old marshallers do not see that an array of such a type is an array. Case: `Shrunk.JaggedOverReference`.
    fn has_hidden_argument(&self, element: &Type) -> bool {
        match element {
            Type::Array(inner, _) => self.has_hidden_argument(inner),
            Type::Named(_, arguments) => {
                arguments.iter().any(|it| matches!(self.scope.storage(it), Storage::Reference))
            }
            _ => false,
        }
    }

    /// One element of a `ByValArray`. A subtype that makes no sense for the element is mostly ignored.
    fn native_element(
        &self,
        owner: &Declaration,
        element: &Type,
        subtype: Option<As>,
    ) -> Result<Option<Extent>, Failure> {
        let com = self.rules.has(Quirk::ComMarshalling);
        let extent = |form: Form| form.map(|(extent, _)| extent);
        Ok(match (element, self.scope.storage(element), subtype) {
            _ if !self.may_be_element(element)? => None,
            (Type::Pointer(_), ..) if self.is_old() => Some(self.word()),
            // A pointer takes the room of what it points to.
            (Type::Pointer(target), ..) if **target == Type::Void => Some(Extent::scalar(1)),
            (Type::Pointer(target), ..) => self.native_element(owner, target, None)?,
            (Type::FunctionPointer(_) | Type::Array(..), ..) => extent(self.as_com_pointer()),
            (_, Storage::Scalar(Primitive::Bool | Primitive::Char), Some(As::I1 | As::U1)) => Some(Extent::scalar(1)),
            (_, Storage::Scalar(Primitive::Bool), Some(As::VariantBool)) if com => Some(Extent::scalar(2)),
            (_, Storage::Scalar(Primitive::Char), Some(As::I2 | As::U2)) => Some(Extent::scalar(2)),
            (_, Storage::Scalar(primitive), _) => extent(self.native_primitive(owner, primitive, None)),
            (Type::String, _, None | Some(As::LPStr | As::LPWStr | As::LPTStr | As::BStr))
            | (Type::Object, _, Some(As::IUnknown)) => Some(self.word()),
            (Type::Object, _, Some(As::Struct)) => self.variant(),
            (Type::Object, _, None | Some(As::IDispatch | As::Interface))
            | (Type::Named(..), Storage::Reference, _) => extent(self.as_com_pointer()),
            (_, Storage::Struct(declaration), _)
                if matches!(declaration.core_name(), Some("System.Decimal" | "System.DateTime")) =>
            {
                extent(self.native_struct(declaration, element, subtype)?)
                    .filter(|_| com || subtype != Some(As::Currency))
            }
            (_, Storage::Struct(_), _) if self.is_old() && self.element_size(element).is_err() => None,
            (_, Storage::Struct(declaration), _) if self.is_old() && declaration.layout_kind() != LayoutKind::Auto => {
                extent(self.embedded(element)?).or_else(|| Some(self.native(element).ok()?.extent))
            }
            (_, Storage::Struct(_), _) => extent(self.embedded(element)?),
            _ => None,
        })
    }
}
