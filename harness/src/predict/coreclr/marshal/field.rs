//! The marshalled form of one field, from its type, its `MarshalAs` and its owner's `CharSet`.

use super::native::{NativeField, NativeLayout};
use super::simple;
use crate::model::{Declaration, MarshalAs, Primitive, Storage, Type, Unmanaged as As};
use crate::predict::coreclr::place::wrapper::has_own_marshalling;
use crate::predict::coreclr::state::Loader;
use crate::predict::failure::Failure;
use crate::predict::load::{LoadResult, complete};
use crate::predict::place::Extent;
use crate::predict::quirk::Quirk;
use crate::predict::rule::Rule;

/// `Ok(None)` means that the field cannot be marshalled. An error means that the runtime throws as it tries.
pub type Form = Result<Option<NativeField>, Failure>;

/// The largest struct, in memory, that can be a marshalled field or parameter. Case: `Shrunk.HugeAndBool`.
pub const LARGEST_STRUCT: u64 = 0xFFF0;

/// Structs that have a marshalled form as a parameter, and none as a field. Case: `Shrunk.HoldsHandleRef`.
const PARAMETERS_ONLY: [&str; 6] = [
    "System.ArgIterator",
    "System.Runtime.InteropServices.ArrayWithOffset",
    "System.Runtime.InteropServices.HandleRef",
    "System.RuntimeFieldHandle",
    "System.RuntimeMethodHandle",
    "System.RuntimeTypeHandle",
];

pub struct FieldMarshaller<'l, 'a> {
    pub loader: &'l mut Loader<'a>,
    /// The type that declares the field.
    pub owner: &'l Declaration,
    /// Gives the marshalled layout of a type that is embedded in the field.
    pub layout_of: fn(&mut Loader<'a>, &Type) -> LoadResult<NativeLayout>,
}

impl FieldMarshaller<'_, '_> {
    pub fn marshal(&mut self, ty: &Type, marshal: Option<MarshalAs>) -> Form {
        if self.size_of_struct(ty)? > LARGEST_STRUCT { Ok(None) } else { self.of_any_size(ty, marshal) }
    }

    pub fn of_any_size(&mut self, ty: &Type, marshal: Option<MarshalAs>) -> Form {
        let (scope, rules) = (self.loader.scope, self.loader.rules);
        let marshal_as = marshal.map(|marshal| marshal.native);
        Ok(match (ty, scope.storage(ty)) {
            (Type::Pointer(_), _) => marshal_as.is_none().then(|| simple::raw_pointer(rules)),
            (Type::FunctionPointer(_), _) if rules.has(Quirk::FunctionPointerUnmarshallable) => None,
            (Type::FunctionPointer(_), _) => {
                matches!(marshal_as, None | Some(As::FunctionPtr)).then(|| simple::raw_pointer(rules))
            }
            (Type::String, _) => simple::string(marshal, self.owner.charset, rules),
            (Type::Object, _) => simple::object(marshal_as, rules),
            (Type::Array(element, _), _) => self.array(ty, element, marshal)?,
            (_, Storage::Scalar(primitive)) => simple::primitive(primitive, marshal_as, self.owner.charset, rules),
            (_, Storage::Buffer(element, length)) => self.fixed_buffer(element, length, marshal_as),
            (_, Storage::Struct(declaration)) => self.of_struct(declaration, ty, marshal_as)?,
            (_, Storage::Reference) => self.of_class(ty, marshal_as)?,
            (_, Storage::ByRef | Storage::Invalid) => None,
        })
    }

    fn has_com(&self) -> bool {
        self.loader.rules.has(Quirk::ComMarshalling)
    }

    /// The size in memory of a struct or a fixed buffer, and 0 for any other type.
    fn size_of_struct(&mut self, ty: &Type) -> Result<u64, Failure> {
        Ok(match self.loader.scope.storage(ty) {
            Storage::Buffer(element, length) => buffer_size(element, length),
            Storage::Struct(_) => self.loader.shape(ty)?.bytes(),
            _ => 0,
        })
    }

    /// A fixed buffer is a struct with one field and a `Size`.
    fn fixed_buffer(&self, element: Primitive, length: u32, marshal_as: Option<As>) -> Option<NativeField> {
        if !matches!(marshal_as, None | Some(As::Struct)) {
            return None;
        }
        let first = simple::primitive(element, None, self.owner.charset, self.loader.rules)?.extent;
        let size = first.size.max(buffer_size(element, length));
        Some(NativeField::new(Extent { size, ..first }, Rule::NativeEmbedded))
    }

    pub fn of_struct(&mut self, declaration: &Declaration, ty: &Type, marshal_as: Option<As>) -> Form {
        let is_default = matches!(marshal_as, None | Some(As::Struct));
        // With COM it would be an `OLE_COLOR`, which no field can be. Case: `Shrunk.HoldsColor`.
        if declaration.name == "System.Drawing.Color" && self.has_com() {
            return Ok(None);
        }
        match declaration.core_name() {
            Some(name) if PARAMETERS_ONLY.contains(&name) => Ok(None),
            Some("System.Decimal") if is_default => Ok(Some(simple::converted(16))),
            Some("System.Decimal") if marshal_as == Some(As::Currency) => Ok(Some(simple::converted(8))),
            Some("System.DateTime") if is_default => Ok(Some(simple::converted(8))),
            _ if self.is_taken_for_integer(ty, marshal_as)? => Ok(Some(simple::raw_pointer(self.loader.rules))),
            _ if is_default => self.embedded(ty),
            _ => Ok(None),
        }
    }

    /// Whether the struct is a wrapper, and is marshalled as the integer in it.
    pub fn is_taken_for_integer(&mut self, ty: &Type, marshal_as: Option<As>) -> Result<bool, Failure> {
        let Some(primitive) = self.loader.field_shape(ty)?.marshalled_primitive() else { return Ok(false) };
        let is_suited = marshal_as.is_none_or(|it| it == As::Struct || it.leaves_alone(primitive));
        Ok(is_suited && !self.loader.scope.members(ty).iter().any(|member| has_own_marshalling(member.field)))
    }

    fn of_class(&mut self, ty: &Type, marshal_as: Option<As>) -> Form {
        complete::load(self.loader, ty)?;
        if self.is_embedded_class(ty, marshal_as) { self.embedded(ty) } else { self.of_other_class(ty, marshal_as) }
    }

    pub fn is_embedded_class(&self, ty: &Type, marshal_as: Option<As>) -> bool {
        let scope = self.loader.scope;
        let has_layout = ty.parts().is_empty() && scope.declaration(ty).is_some_and(Declaration::has_layout);
        let is_asked_for = marshal_as == Some(As::Struct) || (marshal_as.is_none() && !scope.is_handle(ty));
        has_layout && is_asked_for && !scope.is_delegate(ty)
    }

    /// A class that is not embedded crosses as a pointer, if at all.
    pub fn of_other_class(&self, ty: &Type, marshal_as: Option<As>) -> Form {
        let (scope, rules) = (self.loader.scope, self.loader.rules);
        // A `StringBuilder` has a marshalled form as a parameter only. Case: `Shrunk.HoldsChunkEnumerator`.
        if !ty.parts().is_empty() || self.loader.declaration(ty)?.core_name() == Some("System.Text.StringBuilder") {
            return Ok(None);
        }
        Ok(match (self.loader.scope.is_delegate(ty), marshal_as) {
            (true, None | Some(As::FunctionPtr)) => Some(simple::object_pointer(rules)),
            (false, None) if scope.is_handle(ty) => Some(simple::object_pointer(rules)),
            (true, Some(As::IDispatch)) | (false, None | Some(As::Interface)) => simple::com_pointer(rules),
            _ => None,
        })
    }

    /// A struct or a class that lies within the field, in its own marshalled layout.
    fn embedded(&mut self, ty: &Type) -> Form {
        if !self.loader.declaration(ty)?.has_layout() {
            return Ok(None);
        }
        let facts = &complete::load(self.loader, ty)?.facts;
        let extent = if facts.is_blittable() { facts.native_extent } else { (self.layout_of)(self.loader, ty)?.extent };
        Ok(Some(NativeField::new(extent, Rule::NativeEmbedded)))
    }

    fn array(&mut self, ty: &Type, element: &Type, marshal: Option<MarshalAs>) -> Form {
        complete::load_any(self.loader, ty)?;
        let is_generic = matches!(element, Type::Named(_, arguments) if !arguments.is_empty());
        let is_by_value = marshal.is_some_and(|it| it.native == As::ByValArray);
        let may_be_element = match element {
            _ if is_generic => complete::load(self.loader, element)?.facts.is_blittable(),
            // Case: `Shrunk.SafeArrayOfPointers`.
            Type::Pointer(_) if is_by_value && self.loader.rules.has(Quirk::PointerElementsAreWhole) => true,
            _ => simple::may_be_element(self.loader.scope, element),
        };
        match marshal {
            _ if !may_be_element => Ok(None),
            Some(marshal @ MarshalAs { native: As::ByValArray, .. }) => {
                Ok(self.by_value_element(element, marshal.element)?.and_then(|it| simple::by_value(it.extent, marshal)))
            }
            None | Some(MarshalAs { native: As::SafeArray, .. }) => Ok(simple::com_pointer(self.loader.rules)),
            _ => Ok(None),
        }
    }

    /// One element of a `ByValArray`. An `ArraySubType` that makes no sense for the element is mostly ignored.
    pub fn by_value_element(&mut self, ty: &Type, subtype: Option<As>) -> Form {
        let (scope, rules) = (self.loader.scope, self.loader.rules);
        Ok(match (ty, scope.storage(ty), subtype) {
            (Type::Pointer(_) | Type::FunctionPointer(_), ..) if rules.has(Quirk::PointerElementsAreWhole) => {
                Some(simple::raw_pointer(rules))
            }
            // Each pointer takes the room of what it points to, and a `char` has one byte in any `CharSet`.
            // Cases: `Shrunk.EmbedsPointers`, `Shrunk.EmbedsPointersToWideText`.
            (Type::Pointer(target), ..) if matches!(**target, Type::Void | Type::Primitive(Primitive::Char)) => {
                self.by_value_element(&Primitive::Byte.into(), None)?
            }
            (Type::Pointer(target), ..) => self.by_value_element(target, None)?,
            (Type::FunctionPointer(_) | Type::Array(..), ..) => simple::com_pointer(rules),
            (Type::String, _, None | Some(As::LPStr | As::LPWStr | As::LPTStr | As::BStr)) => {
                Some(simple::raw_pointer(rules))
            }
            (Type::Object, _, Some(As::IUnknown)) => Some(simple::raw_pointer(rules)),
            (Type::Object, ..) => simple::object(subtype, rules),
            (Type::Named(..), Storage::Reference, _) => simple::com_pointer(rules),
            (_, Storage::Scalar(primitive), _) => {
                let marshal =
                    |marshal_as: Option<As>| simple::primitive(primitive, marshal_as, self.owner.charset, rules);
                marshal(subtype).or_else(|| marshal(None))
            }
            (_, Storage::Struct(it), _) if matches!(it.core_name(), Some("System.Decimal" | "System.DateTime")) => {
                let needs_com = subtype == Some(As::Currency);
                self.of_struct(it, ty, subtype)?.filter(|_| self.has_com() || !needs_com)
            }
            (_, Storage::Struct(_), _) => self.embedded(ty)?,
            _ => None,
        })
    }
}

/// A fixed buffer cannot have pointer-sized elements, so any pointer size will do.
fn buffer_size(element: Primitive, length: u32) -> u64 {
    u64::from(element.size(8)) * u64::from(length)
}
