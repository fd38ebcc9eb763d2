//! The native form that ilc gives one field, from its type, its `MarshalAs` and its owner's `CharSet`.

use super::made_up::with_room;
use super::native::NativeType;
use crate::model::{CharSet, Kind, MarshalAs, Primitive, Storage, Type, Unmanaged as As};
use crate::predict::compiler::facts::FieldShape;
use crate::predict::compiler::load::Loader;
use crate::predict::compiler::loadable;
use crate::predict::failure::Failure;
use crate::predict::load::{DeclaredType, LoadResult};
use crate::predict::quirk::Quirk;
use crate::predict::rule::Rule;

pub struct Form {
    pub shape: FieldShape,
    pub rule: Rule,
    pub is_blittable: bool,
    /// It has room, but the code that is to convert it throws.
    pub throws: bool,
}

/// `Ok(None)` means that the field has no native form.
type FormResult = Result<Option<Form>, Failure>;

impl Form {
    fn as_it_is(shape: FieldShape, rule: Rule) -> Option<Self> {
        Some(Self { shape, rule, is_blittable: true, throws: false })
    }

    fn converted(primitive: Primitive, rule: Rule) -> Option<Self> {
        Some(Self { shape: FieldShape::Scalar(primitive), rule, is_blittable: false, throws: false })
    }

    fn pointer() -> Option<Self> {
        Self::converted(Primitive::NInt, Rule::NativePointer)
    }

    fn throwing_pointer() -> Option<Self> {
        Self::pointer().map(|form: Self| Self { throws: true, ..form })
    }

    fn embedded(native: &NativeType) -> Option<Self> {
        Some(Self {
            shape: FieldShape::Struct(native.shape.clone()),
            rule: Rule::NativeEmbedded,
            is_blittable: false,
            throws: false,
        })
    }
}

pub struct Marshaller<'l, 'a> {
    pub loader: &'l mut Loader<'a>,
    pub owner: DeclaredType<'l>,
    /// Gives the native form of a type that is embedded in the field.
    pub native_type: fn(&mut Loader<'a>, &Type) -> LoadResult<NativeType>,
}

impl Marshaller<'_, '_> {
    /// `CharSet.Auto` is Unicode here on every system.
    fn is_ansi(&self) -> bool {
        self.owner.declaration.charset == CharSet::Ansi
    }

    fn has_com(&self) -> bool {
        self.loader.rules.has(Quirk::ComMarshalling)
    }

    /// A field's struct only has to be laid out. But code that converts it, or an array of it, needs all of it to load.
    /// Cases: `Precompiled.ConvertsStaticOfUnloadable`, `Precompiled.EmbedsStaticOfUnloadable`.
    fn refusal(&mut self, ty: &Type) -> Option<Failure> {
        loadable::check(self.loader, ty).err().filter(Failure::is_refusal)
    }

    pub fn field(&mut self, ty: &Type, marshal: Option<MarshalAs>) -> FormResult {
        let marshal_as = marshal.map(|marshal| marshal.native);
        Ok(match (ty, self.loader.scope.storage(ty), marshal_as) {
            (Type::ByRef(target), ..) => self.by_ref(target, marshal)?,
            (_, _, Some(As::CustomMarshaler)) | (Type::Object, _, Some(As::AsAny)) => Form::throwing_pointer(),
            (Type::Pointer(_), _, None) | (Type::FunctionPointer(_), _, None | Some(As::FunctionPtr)) => {
                Form::as_it_is(FieldShape::Pointer, Rule::NativeAsIs)
            }
            (Type::Pointer(_) | Type::FunctionPointer(_), ..) => None,
            (Type::Primitive(primitive), ..) => self.primitive(*primitive, marshal_as),
            // An enum pays its `MarshalAs` no heed.
            (_, Storage::Scalar(underlying), _) => Form::as_it_is(FieldShape::Scalar(underlying), Rule::NativeAsIs),
            (Type::String, _, Some(As::ByValTStr)) => self.by_value(self.primitive(Primitive::Char, None), marshal)?,
            (Type::String, _, None | Some(As::LPStr | As::LPWStr | As::LPTStr | As::LPUTF8Str)) => Form::pointer(),
            (Type::String, _, Some(As::BStr | As::TBStr | As::AnsiBStr)) => Form::pointer(),
            (Type::Array(_, 1), _, None | Some(As::LPArray)) => Form::throwing_pointer(),
            (Type::Array(element, 1), _, Some(As::ByValArray)) => self.by_value_array(element, marshal)?,
            (Type::Object, _, None | Some(As::Interface | As::IUnknown)) if self.has_com() => Form::pointer(),
            (_, Storage::Buffer(element, length), None | Some(As::Struct)) => self.fixed_buffer(element, length)?,
            (_, Storage::Struct(_), _) => self.of_struct(ty, marshal_as)?,
            (Type::Named(..), Storage::Reference, _) => self.of_class(ty, marshal_as)?,
            _ => None,
        })
    }

    /// A `ref` field is converted as its target would be. Otherwise it stays, and ilc's struct is no ref struct.
    fn by_ref(&mut self, target: &Type, marshal: Option<MarshalAs>) -> FormResult {
        let names_a_number = matches!(target, Type::Primitive(it) if !matches!(it, Primitive::NInt | Primitive::NUInt))
            && marshal.is_some();
        let is_converted = |form: &Form| match form.rule {
            Rule::NativeAsIs => names_a_number,
            Rule::NativeByValue => *target == Type::String,
            _ => form.shape.as_struct().is_none(),
        };
        let form = self.field(target, marshal)?.filter(is_converted);
        Ok(form.map(|form: Form| Form { throws: form.throws || form.rule == Rule::NativeByValue, ..form }))
    }

    fn primitive(&self, primitive: Primitive, marshal_as: Option<As>) -> Option<Form> {
        use Primitive::*;
        match (primitive, marshal_as) {
            (Bool, None | Some(As::Bool)) => Form::converted(Int, Rule::NativeBool),
            (Bool, Some(As::I1 | As::U1)) => Form::converted(Byte, Rule::NativeBool),
            (Bool, Some(As::VariantBool)) if self.has_com() => Form::converted(Short, Rule::NativeBool),
            (Char, None) if self.is_ansi() => Form::converted(Byte, Rule::NativeChar),
            (Char, Some(As::I1 | As::U1)) => Form::converted(Byte, Rule::NativeChar),
            (Char, None | Some(As::I2 | As::U2)) => Form::as_it_is(FieldShape::Scalar(Char), Rule::NativeChar),
            (_, Some(native)) if native == As::Error || !native.leaves_alone(primitive) => None,
            _ => Form::as_it_is(FieldShape::Scalar(primitive), Rule::NativeAsIs),
        }
    }

    fn fixed_buffer(&mut self, element: Primitive, length: u32) -> FormResult {
        let Some(first) = self.primitive(element, None) else { return Ok(None) };
        let bytes = u64::from(element.size(8)) * u64::from(length);
        let shape = with_room(self.loader, self.owner, first.shape, bytes)?;
        Ok(Some(Form { shape, rule: Rule::NativeEmbedded, ..first }))
    }

    fn of_struct(&mut self, ty: &Type, marshal_as: Option<As>) -> FormResult {
        let declaration = self.loader.declaration(ty)?;
        let is_default = matches!(marshal_as, None | Some(As::Struct));
        Ok(match declaration.core_name() {
            Some("System.DateTime") if is_default => Form::converted(Primitive::Double, Rule::NativeConverted),
            Some("System.Decimal") if is_default => Some(Form {
                shape: self.loader.field_shape(ty)?,
                rule: Rule::NativeConverted,
                is_blittable: false,
                throws: false,
            }),
            Some("System.Decimal") if marshal_as == Some(As::Currency) => {
                Form::converted(Primitive::Long, Rule::NativeConverted)
            }
            Some("System.Runtime.InteropServices.HandleRef") => Form::pointer().filter(|_| marshal_as.is_none()),
            Some("System.ArgIterator") => None,
            _ if is_default && declaration.has_layout() => self.struct_field(ty)?,
            _ => None,
        })
    }

    fn struct_field(&mut self, ty: &Type) -> FormResult {
        let Some(form) = self.embedded_struct(ty)? else { return Ok(None) };
        let refusal = match self.loader.declaration(ty)?.inline_array {
            _ if form.is_blittable => None,
            // Its generic arguments need not load. Case: `Defects.ConvertsInlineArrayOverUnloadable`.
            Some(_) => loadable::check_alone(self.loader, ty).err().filter(Failure::is_refusal),
            None => self.refusal(ty),
        };
        match refusal {
            Some(refusal) if self.ends_compile() => Err(refusal),
            refusal => Ok(Some(Form { throws: form.throws || refusal.is_some(), ..form })),
        }
    }

    /// ilc makes no code at all for an owner that does not load.
    fn ends_compile(&mut self) -> bool {
        self.loader.rules.has(Quirk::UnloadableFieldEndsCompile) && self.refusal(&self.owner.to_type()).is_none()
    }

    fn embedded_struct(&mut self, ty: &Type) -> FormResult {
        let native = (self.native_type)(self.loader, ty)?;
        Ok(if native.blocker.is_none() {
            Form::as_it_is(self.loader.field_shape(ty)?, Rule::NativeEmbedded)
        } else {
            Form::embedded(&native).map(|form: Form| Form { throws: native.inconvertible.is_some(), ..form })
        })
    }

    fn of_class(&mut self, ty: &Type, marshal_as: Option<As>) -> FormResult {
        let (scope, declaration) = (self.loader.scope, self.loader.declaration(ty)?);
        let is_generic = !ty.parts().is_empty();
        let is_pointer = if scope.is_delegate(ty) {
            !is_generic && matches!(marshal_as, None | Some(As::FunctionPtr))
        } else if declaration.core_name() == Some("System.Text.StringBuilder") {
            matches!(marshal_as, None | Some(As::LPStr | As::LPWStr))
        } else if scope.is_handle(ty) {
            return Ok(Form::throwing_pointer().filter(|_| marshal_as.is_none()));
        } else if declaration.has_layout() && !is_generic {
            if matches!(marshal_as, None | Some(As::Struct)) {
                return Ok(Form::embedded(&*(self.native_type)(self.loader, ty)?));
            }
            marshal_as == Some(As::LPStruct)
        } else {
            declaration.kind == Kind::Interface && self.has_com()
        };
        Ok(Form::pointer().filter(|_| is_pointer))
    }

    fn by_value_array(&mut self, element: &Type, marshal: Option<MarshalAs>) -> FormResult {
        let of_element = self.element(element, marshal.and_then(|marshal| marshal.element))?;
        let form = self.by_value(of_element, marshal)?;
        let is_refused = !matches!(element, Type::Pointer(_)) && self.refusal(element).is_some();
        Ok(form.map(|form: Form| Form { throws: form.throws || is_refused, ..form }))
    }

    /// One element of a `ByValArray`. An `ArraySubType` that makes no sense for a primitive is ignored.
    fn element(&mut self, ty: &Type, subtype: Option<As>) -> FormResult {
        let core_name = self.loader.scope.declaration(ty).and_then(|it| it.core_name());
        Ok(match (ty, self.loader.scope.storage(ty), subtype) {
            (Type::Primitive(Primitive::Bool), _, Some(As::VariantBool)) => self.primitive(Primitive::Bool, None),
            (Type::Primitive(primitive), ..) => {
                self.primitive(*primitive, subtype).or_else(|| self.primitive(*primitive, None))
            }
            (Type::Pointer(_) | Type::FunctionPointer(_), ..) => Form::pointer().filter(|_| subtype.is_none()),
            (Type::String, _, Some(As::LPTStr | As::ByValTStr)) => None,
            (Type::String, ..) | (_, Storage::Scalar(_), _) => self.field(ty, subtype.map(MarshalAs::from))?,
            (_, _, Some(As::LPStruct)) if matches!(core_name, Some("System.Decimal" | "System.Guid")) => {
                Form::pointer()
            }
            (_, Storage::Struct(_), Some(As::Currency)) if core_name == Some("System.Decimal") => None,
            (_, Storage::Struct(_), _)
                if matches!(
                    core_name,
                    Some("System.Decimal" | "System.DateTime" | "System.Runtime.InteropServices.HandleRef")
                ) =>
            {
                self.of_struct(ty, subtype)?
            }
            (_, Storage::Struct(_), _) => self
                .embedded_struct(ty)?
                .filter(|form| !form.is_blittable || matches!(subtype, None | Some(As::Struct))),
            _ => None,
        })
    }

    fn by_value(&mut self, element: Option<Form>, marshal: Option<MarshalAs>) -> FormResult {
        let Some(element) = element else { return Ok(None) };
        let count = marshal.and_then(|marshal| marshal.count);
        let bytes = element.shape.size(self.loader.rules) * u64::from(count.unwrap_or(1));
        let shape = with_room(self.loader, self.owner, element.shape, bytes)?;
        Ok(Some(Form { shape, rule: Rule::NativeByValue, is_blittable: false, throws: count.is_none() }))
    }
}
