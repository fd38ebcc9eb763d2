//! The marshalled form of one field, from its type, its `MarshalAs` and its owner's `CharSet`.

use super::native::{NativeField, NativeLayout};
use super::simple;
use crate::model::{Declaration, Kind, LayoutKind, MarshalAs, Primitive, Scope, Storage, Type, Unmanaged as As};
use crate::predict::coreclr::place::wrapper::has_own_marshalling;
use crate::predict::coreclr::state::Loader;
use crate::predict::failure::Failure;
use crate::predict::load::{LoadResult, complete};
use crate::predict::place::Extent;
use crate::predict::quirk::Quirk;
use crate::predict::rule::Rule;

/// `Ok(None)` means that the field cannot be marshalled. An error means that the runtime throws as it tries.
type Form = Result<Option<NativeField>, Failure>;

/// An array of this rank, which no real array has, stands for `__Canon`. That is what the runtime puts in place of a
/// generic argument that is a reference type.
pub const CANON_RANK: u8 = 0;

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
        let (scope, rules) = (self.loader.scope, self.loader.rules);
        let marshal_as = marshal.map(|marshal| marshal.native);
        if self.size_of_struct(ty)? > LARGEST_STRUCT && !self.is_core31() {
            return Ok(None);
        }
        Ok(match (ty, scope.storage(ty)) {
            (Type::Pointer(_), _) => marshal_as.is_none().then(|| simple::raw_pointer(rules)),
            (Type::FunctionPointer(_), _) if rules.has(Quirk::FunctionPointerUnmarshallable) => None,
            (Type::FunctionPointer(_), _) => {
                matches!(marshal_as, None | Some(As::FunctionPtr)).then(|| simple::raw_pointer(rules))
            }
            (Type::String, _) => simple::string(marshal, self.owner.charset, rules),
            (Type::Object, _) => simple::object(marshal_as, rules),
            (Type::Array(element, rank), _) => self.array(ty, element, *rank, marshal)?,
            (_, Storage::Scalar(primitive)) => simple::primitive(primitive, marshal_as, self.owner.charset, rules),
            (_, Storage::Buffer(element, length)) => self.fixed_buffer(element, length, marshal_as),
            (_, Storage::Struct(declaration)) => self.of_struct(declaration, ty, marshal_as)?,
            (_, Storage::Reference) => self.of_class(ty, marshal_as)?,
            (_, Storage::ByRef | Storage::Invalid) => None,
        })
    }

    /// Whether these are the field marshallers of .NET Core 3.1.
    fn is_core31(&self) -> bool {
        self.loader.rules.has(Quirk::OldFieldMarshallers)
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

    fn of_struct(&mut self, declaration: &Declaration, ty: &Type, marshal_as: Option<As>) -> Form {
        let (is_core31, has_com) = (self.is_core31(), self.has_com());
        let is_default = matches!(marshal_as, None | Some(As::Struct));
        // With COM it would be an `OLE_COLOR`, which no field can be. Case: `Shrunk.HoldsColor`.
        if declaration.name == "System.Drawing.Color" && has_com && !is_core31 {
            return Ok(None);
        }
        match declaration.core_name() {
            Some(name) if PARAMETERS_ONLY.contains(&name) && !is_core31 => Ok(None),
            Some("System.Decimal") if is_default => Ok(Some(simple::converted(16))),
            Some("System.Decimal") if marshal_as == Some(As::Currency) => {
                Ok((has_com || !is_core31).then(|| simple::converted(8)))
            }
            Some("System.DateTime") if is_default => Ok(Some(simple::converted(8))),
            Some("System.DateTimeOffset") if is_default && is_core31 && has_com => Ok(Some(simple::converted(8))),
            _ => self.of_ordinary_struct(ty, marshal_as),
        }
    }

    fn of_ordinary_struct(&mut self, ty: &Type, marshal_as: Option<As>) -> Form {
        if self.is_taken_for_integer(ty, marshal_as)? {
            return Ok(Some(simple::raw_pointer(self.loader.rules)));
        }
        if matches!(marshal_as, None | Some(As::Struct)) { self.embedded(ty) } else { Ok(None) }
    }

    /// Whether the struct is a wrapper, and is marshalled as the integer in it.
    fn is_taken_for_integer(&mut self, ty: &Type, marshal_as: Option<As>) -> Result<bool, Failure> {
        let Some(primitive) = self.loader.field_shape(ty)?.marshalled_primitive() else { return Ok(false) };
        let is_suited = match marshal_as {
            None | Some(As::Struct) => true,
            Some(marshal_as) => !self.is_core31() && marshal_as.leaves_alone(primitive),
        };
        Ok(is_suited && !self.loader.scope.members(ty).iter().any(|member| has_own_marshalling(member.field)))
    }

    fn of_class(&mut self, ty: &Type, marshal_as: Option<As>) -> Form {
        let (scope, rules) = (self.loader.scope, self.loader.rules);
        let declaration = self.loader.declaration(ty)?;
        // .NET Core 3.1 does this while the owner is still loading, so `early_loads` has tried the class already.
        if !self.is_core31() {
            complete::load(self.loader, ty)?;
        }
        // A `StringBuilder` has a marshalled form as a parameter only. Case: `Shrunk.HoldsChunkEnumerator`.
        if !ty.parts().is_empty() || declaration.core_name() == Some("System.Text.StringBuilder") {
            return Ok(None);
        }
        if declaration.kind == Kind::Delegate || scope.derives_from(ty, "System.Delegate") {
            return Ok(match marshal_as {
                None | Some(As::FunctionPtr) => Some(simple::object_pointer(rules)),
                Some(As::IDispatch) => simple::com_pointer(rules),
                _ => None,
            });
        }
        if declaration.kind == Kind::Interface && self.is_core31() {
            return Ok(simple::com_pointer(rules));
        }
        Ok(match marshal_as {
            None if scope.is_handle(ty) => Some(simple::object_pointer(rules)),
            None | Some(As::Struct) if declaration.has_layout() => self.embedded_class(ty, marshal_as)?,
            None | Some(As::Interface) => simple::com_pointer(rules),
            _ => None,
        })
    }

    /// If such a class has a field that cannot be marshalled, .NET Core 3.1 passes the class as a COM object instead.
    fn embedded_class(&mut self, ty: &Type, marshal_as: Option<As>) -> Form {
        let embedded = self.embedded(ty)?;
        if embedded.is_none() && self.is_core31() && marshal_as.is_none() && (self.layout_of)(self.loader, ty).is_ok() {
            return Ok(simple::com_pointer(self.loader.rules));
        }
        Ok(embedded)
    }

    /// A struct or a class that lies within the field, in its own marshalled layout.
    fn embedded(&mut self, ty: &Type) -> Form {
        let declaration = self.loader.declaration(ty)?;
        if declaration.layout_kind() == LayoutKind::Auto {
            return Ok(None);
        }
        let extent = if self.loader.rules.has(Quirk::MarshalledAtLoad) {
            self.embedded_at_load(ty, declaration)?
        } else {
            let shape = complete::load(self.loader, ty)?;
            Some(if shape.facts.is_blittable() {
                shape.facts.native_extent
            } else {
                (self.layout_of)(self.loader, ty)?.extent
            })
        };
        Ok(extent.map(|extent| NativeField::new(extent, Rule::NativeEmbedded)))
    }

    /// On .NET Core 3.1, whatever goes wrong with the embedded type only makes the field one that cannot be marshalled.
    fn embedded_at_load(&mut self, ty: &Type, declaration: &Declaration) -> Result<Option<Extent>, Failure> {
        // A class may be the very type that is being loaded, and then has no shape yet.
        if declaration.kind.is_struct() {
            let shape = self.loader.shape(ty)?;
            if shape.facts.is_blittable() {
                return Ok(Some(shape.facts.native_extent));
            }
        }
        match (self.layout_of)(self.loader, ty) {
            Ok(layout) if layout.unmarshallable_field.is_none() => Ok(Some(layout.extent)),
            Err(unknown @ Failure::Unknown(_)) => Err(unknown),
            _ => Ok(None),
        }
    }

    fn array(&mut self, ty: &Type, element: &Type, rank: u8, marshal: Option<MarshalAs>) -> Form {
        if !self.is_core31() {
            complete::load_any(self.loader, ty)?;
        }
        if rank == CANON_RANK {
            return Ok(None);
        }
        if let Some(marshal) = marshal.filter(|marshal| marshal.native == As::ByValArray) {
            let element = self.element(element, marshal.element)?;
            return Ok(element.and_then(|element| simple::by_value(element, marshal)));
        }
        let is_safe_array = marshal.is_none_or(|marshal| marshal.native == As::SafeArray);
        Ok(if is_safe_array && self.may_be_element(element)? { simple::com_pointer(self.loader.rules) } else { None })
    }

    /// Whether any kind of native array can hold this type.
    fn may_be_element(&mut self, ty: &Type) -> Result<bool, Failure> {
        let scope = self.loader.scope;
        Ok(match ty {
            Type::Array(_, CANON_RANK) => true,
            Type::Array(inner, _) => self.is_core31() && is_generic_over_reference(scope, inner),
            Type::Pointer(target) => match **target {
                Type::Primitive(Primitive::NInt | Primitive::NUInt) => false,
                Type::Void | Type::Primitive(_) => true,
                _ => false,
            },
            Type::Named(_, arguments) if !arguments.is_empty() && !self.is_core31() => {
                complete::load(self.loader, ty)?.facts.is_blittable()
            }
            _ => !scope.is_handle(ty),
        })
    }

    /// One element of a `ByValArray`. An `ArraySubType` that makes no sense for the element is mostly ignored.
    fn element(&mut self, ty: &Type, subtype: Option<As>) -> Result<Option<Extent>, Failure> {
        let (scope, rules) = (self.loader.scope, self.loader.rules);
        if !self.may_be_element(ty)? {
            return Ok(None);
        }
        let form = match (ty, scope.storage(ty), subtype) {
            (Type::Pointer(_), ..) if self.is_core31() => Some(simple::raw_pointer(rules)),
            // Each pointer takes the room of what it points to.
            (Type::Pointer(target), ..) if **target == Type::Void => return Ok(Some(Extent::scalar(1))),
            (Type::Pointer(target), ..) => return self.element(target, None),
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
            (_, Storage::Struct(declaration), _) => self.struct_element(declaration, ty, subtype)?,
            _ => None,
        };
        Ok(form.map(|form| form.extent))
    }

    fn struct_element(&mut self, declaration: &Declaration, ty: &Type, subtype: Option<As>) -> Form {
        if matches!(declaration.core_name(), Some("System.Decimal" | "System.DateTime")) {
            let needs_com = subtype == Some(As::Currency);
            return Ok(self.of_struct(declaration, ty, subtype)?.filter(|_| self.has_com() || !needs_com));
        }
        if !self.is_core31() || declaration.layout_kind() == LayoutKind::Auto {
            return self.embedded(ty);
        }
        if self.loader.element_size(ty).is_err() {
            return Ok(None);
        }
        // Here .NET Core 3.1 does not notice that the struct has a field that cannot be marshalled.
        let embedded = self.embedded(ty)?;
        let regardless =
            || Some(NativeField::new((self.layout_of)(self.loader, ty).ok()?.extent, Rule::NativeEmbedded));
        Ok(embedded.or_else(regardless))
    }
}

/// A fixed buffer cannot have pointer-sized elements, so any pointer size will do.
fn buffer_size(element: Primitive, length: u32) -> u64 {
    u64::from(element.size(8)) * u64::from(length)
}

/// .NET Core 3.1 does not notice that an array of such a type is an array.
/// Cases: `Shrunk.JaggedOverReference`, `Shrunk.BelowJaggedOfParameter`.
fn is_generic_over_reference(scope: &Scope<'_>, element: &Type) -> bool {
    match element {
        Type::Array(_, CANON_RANK) => true,
        Type::Array(inner, _) => is_generic_over_reference(scope, inner),
        Type::Named(_, arguments) => arguments.iter().any(|argument| scope.is_reference(argument)),
        _ => false,
    }
}
