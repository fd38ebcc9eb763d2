//! A type's declaration: what metadata says that bears on its layout, and on whether it loads.

use serde::{Deserialize, Serialize};

use super::members::{Bound, Constraint, Method, Oddity, Override, StaticField, is_default};
use super::names::unqualified;
use super::types::{Name, Primitive, Type};

/// What sort of type a declaration makes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum Kind {
    Struct,
    RefStruct,
    Class,
    Enum,
    Interface,
    Delegate,
}

impl Kind {
    pub(crate) fn is_value_type(self) -> bool {
        self.is_struct() || self == Self::Enum
    }

    pub(crate) fn is_struct(self) -> bool {
        matches!(self, Self::Struct | Self::RefStruct)
    }

    /// The layout that C# gives when no attribute asks for one.
    pub(crate) fn default_layout(self) -> LayoutKind {
        if self.is_struct() { LayoutKind::Sequential } else { LayoutKind::Auto }
    }
}

/// The layout that a declaration asks for, which is not always the one that it gets.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum LayoutKind {
    Auto,
    Sequential,
    Explicit,
    /// Extended layout of a kind that is not known.
    Extended,
    /// `[ExtendedLayout(ExtendedLayoutKind.CStruct)]`, from .NET 11.
    CStruct,
    /// `[ExtendedLayout(ExtendedLayoutKind.CUnion)]`, from .NET 11.
    CUnion,
}

impl LayoutKind {
    pub(crate) fn is_extended(self) -> bool {
        matches!(self, Self::Extended | Self::CStruct | Self::CUnion)
    }

    /// Whether it lets one field lie over another.
    pub(crate) fn allows_overlap(self) -> bool {
        matches!(self, Self::Explicit | Self::CUnion | Self::Extended)
    }

    /// What was stored as `Extended` may have been of either kind.
    pub(crate) fn may_be(self, other: Self) -> bool {
        self == other || ([self, other].contains(&Self::Extended) && self.is_extended() && other.is_extended())
    }

    /// As C# spells it, such as `LayoutKind.Auto`.
    pub(crate) fn csharp(self) -> String {
        let kind_enum = if matches!(self, Self::CStruct | Self::CUnion) { "ExtendedLayoutKind" } else { "LayoutKind" };
        format!("{kind_enum}.{self:?}")
    }
}

/// How a type's characters and strings are marshalled.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[allow(missing_docs)]
pub enum CharSet {
    #[default]
    Ansi,
    Unicode,
    Auto,
}

/// .NET's `UnmanagedType`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
#[allow(missing_docs, clippy::upper_case_acronyms)]
#[rustfmt::skip]
pub enum Unmanaged {
    Bool, VariantBool, I1, U1, I2, U2, I4, U4, I8, U8, R4, R8, SysInt, SysUInt, Error, Currency,
    LPStr, LPWStr, LPTStr, LPUTF8Str, BStr, AnsiBStr, TBStr, HString, VBByRefStr, ByValTStr,
    ByValArray, LPArray, SafeArray, Struct, LPStruct, FunctionPtr, AsAny, CustomMarshaler,
    IUnknown, IDispatch, IInspectable, Interface,
}

impl Unmanaged {
    /// Whether marshalling a primitive as this leaves its bytes alone.
    pub(crate) fn leaves_alone(self, primitive: Primitive) -> bool {
        use Primitive::*;
        matches!(
            (primitive, self),
            (SByte | Byte, Self::I1 | Self::U1)
                | (Short | UShort | Char, Self::I2 | Self::U2)
                | (Int | UInt, Self::I4 | Self::U4 | Self::Error)
                | (Long | ULong, Self::I8 | Self::U8)
                | (NInt | NUInt, Self::SysInt | Self::SysUInt)
                | (Float, Self::R4)
                | (Double, Self::R8)
        )
    }
}

/// A field's `MarshalAs` attribute.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct MarshalAs {
    /// The native type.
    #[serde(rename = "as")]
    pub native: Unmanaged,
    /// `SizeConst`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub count: Option<u32>,
    /// `ArraySubType`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub element: Option<Unmanaged>,
}

impl From<Unmanaged> for MarshalAs {
    fn from(native: Unmanaged) -> Self {
        Self { native, count: None, element: None }
    }
}

/// An instance field.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Field {
    /// The name in metadata.
    pub name: Name,
    /// What it holds.
    #[serde(rename = "type")]
    pub ty: Type,
    /// `FieldOffset`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub offset: Option<u32>,
    /// `MarshalAs`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub marshal: Option<MarshalAs>,
}

impl Field {
    /// A field with no attributes.
    pub fn new(name: impl Into<Name>, ty: impl Into<Type>) -> Self {
        Self { name: name.into(), ty: ty.into(), offset: None, marshal: None }
    }
}

/// A class, struct or other type, as metadata declares it.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Declaration {
    /// The name as `Type.ToString()` spells it, without generic arguments: ``Shop.Order+Line`1``.
    pub name: Name,
    /// What sort of type it is.
    pub kind: Kind,
    /// The assembly that it was read from.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub assembly: Option<Name>,
    /// Whether that assembly was compiled ahead of time, which moves some fields.
    #[serde(default, skip_serializing_if = "is_default")]
    pub ready_to_run: bool,
    /// The composite ReadyToRun image that holds that assembly's code, together with that of others.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) composite: Option<Name>,
    /// That assembly has the attribute `DisableRuntimeMarshalling`.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) disable_runtime_marshalling: bool,
    /// It is a struct with a `const` field.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) has_constants: bool,
    /// It was read from the runtime's own assemblies.
    #[serde(skip)]
    pub(crate) of_framework: bool,
    /// Why nothing but the name and the kind is known, for a dependency that was not found.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub missing: Option<Name>,
    /// The names of the generic parameters.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub parameters: Vec<Name>,
    /// The constraints of each generic parameter. With no list at all, any argument will do, even a ref struct.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) constraints: Vec<Vec<Constraint>>,
    #[serde(rename = "where", default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) bounds: Vec<Bound>,
    #[serde(rename = "abstract", default, skip_serializing_if = "is_default")]
    pub(crate) is_abstract: bool,
    /// It has the `ComImport` attribute.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) com_import: bool,
    /// The base class, if it is not `object`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub base: Option<Type>,
    /// The layout asked for. Without one, structs are sequential and all else is auto.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub layout: Option<LayoutKind>,
    /// `Pack`, or 0.
    #[serde(default, skip_serializing_if = "is_default")]
    pub pack: u16,
    /// `Size`, or 0.
    #[serde(default, skip_serializing_if = "is_default")]
    pub size: u32,
    /// `CharSet`.
    #[serde(default, skip_serializing_if = "is_default")]
    pub charset: CharSet,
    /// The length in an `InlineArray` attribute.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub inline_array: Option<i32>,
    /// The type's own instance fields, in metadata order. An enum has one, of its underlying type.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub fields: Vec<Field>,
    /// The static fields. Constants have no storage, and are left out.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) statics: Vec<StaticField>,
    /// The other types that its interfaces have for arguments, such as `KeyValuePair<K, V>` in a dictionary.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) interface_arguments: Vec<Type>,
    /// Those that it lists. Of a type that was read, the framework's are left out.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) interfaces: Vec<Type>,
    /// A compiler has accepted its interfaces and bounds.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) compiled: bool,
    /// This and the next two are never read from an assembly.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) methods: Vec<Method>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) overrides: Vec<Override>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) oddities: Vec<Oddity>,
}

impl Declaration {
    /// A type with no attributes, base class or fields.
    pub fn new(name: impl Into<Name>, kind: Kind) -> Self {
        Self {
            name: name.into(),
            kind,
            assembly: None,
            ready_to_run: false,
            composite: None,
            disable_runtime_marshalling: false,
            has_constants: false,
            of_framework: false,
            missing: None,
            parameters: Vec::new(),
            constraints: Vec::new(),
            bounds: Vec::new(),
            is_abstract: false,
            com_import: false,
            base: None,
            layout: None,
            pack: 0,
            size: 0,
            charset: CharSet::Ansi,
            inline_array: None,
            fields: Vec::new(),
            statics: Vec::new(),
            interface_arguments: Vec::new(),
            interfaces: Vec::new(),
            compiled: false,
            methods: Vec::new(),
            overrides: Vec::new(),
            oddities: Vec::new(),
        }
    }

    /// A copy of one of the framework's types has no assembly, and is not the framework's.
    pub(crate) fn is_framework(&self) -> bool {
        self.of_framework && self.assembly.is_some()
    }

    pub(crate) fn layout_kind(&self) -> LayoutKind {
        self.layout.unwrap_or(self.kind.default_layout())
    }

    /// Whether it declares any layout but `LayoutKind.Auto`.
    pub(crate) fn has_layout(&self) -> bool {
        self.layout_kind() != LayoutKind::Auto
    }

    /// Whether the two are compiled ahead of time as one: they are in the same assembly, or in the same composite image.
    pub(crate) fn shares_image_with(&self, other: &Self) -> bool {
        self.assembly == other.assembly || (self.composite.is_some() && self.composite == other.composite)
    }

    /// The struct that the C# compiler makes for one of this type's fixed buffers.
    pub(crate) fn fixed_buffer(&self, element: Primitive, length: u32) -> Self {
        let (size, fields) = (element.size(0).saturating_mul(length), vec![Field::new("FixedElementField", element)]);
        Self { size, fields, charset: self.charset, ..Self::new(self.name.clone(), Kind::Struct) }
    }

    pub(crate) fn why_missing(&self) -> Option<String> {
        self.missing.as_ref().map(|why| format!("it needs {}, but {why}", unqualified(&self.name)))
    }

    /// The runtime singles some types out by name, but only those of its core library.
    pub(crate) fn core_name(&self) -> Option<&str> {
        matches!(self.assembly.as_deref(), Some("System.Private.CoreLib" | "mscorlib")).then(|| unqualified(&self.name))
    }

    /// Whether it has one layout of its own to speak of: a class or a struct that is not generic.
    pub(crate) fn is_subject(&self) -> bool {
        let has_instances =
            !matches!(self.kind, Kind::Enum | Kind::Interface) && self.core_name() != Some("System.Void");
        has_instances && self.parameters.is_empty() && self.missing.is_none()
    }

    /// The name without its namespace, its enclosing types and its number of generic parameters.
    pub(crate) fn simple_name(&self) -> &str {
        let last = self.name.rsplit(['.', '+']).next().unwrap_or_default();
        last.split('`').next().unwrap_or_default()
    }

    /// The name of the type that this one is nested in.
    pub(crate) fn enclosing_name(&self) -> Option<&str> {
        let (outer, _) = self.name.rsplit_once('+')?;
        (!outer.ends_with('\\')).then_some(outer)
    }

    /// Whether one of its own fields means this very type by `ty`, over the same arguments.
    pub(crate) fn is(&self, ty: &Type) -> bool {
        let are_parameters = |arguments: &[Type]| (0..).zip(arguments).all(|(index, it)| *it == Type::Parameter(index));
        matches!(ty, Type::Named(name, arguments) if *name == self.name && are_parameters(arguments))
    }

    /// The type as its own fields name it: over its generic parameters, if it has any.
    pub(crate) fn open_type(&self) -> Type {
        Type::Named(self.name.clone(), (0..self.parameters.len() as u16).map(Type::Parameter).collect())
    }

    pub(crate) fn has_constraint(&self, parameter: u16, constraint: Constraint) -> bool {
        self.constraints.get(usize::from(parameter)).is_some_and(|it| it.contains(&constraint))
    }

    pub(crate) fn bounds_of(&self, parameter: u16) -> impl Iterator<Item = &Type> {
        self.bounds.iter().filter(move |it| it.parameter == parameter).map(|it| &it.ty)
    }

    /// Whether it has interfaces, bounds or methods.
    pub(crate) fn has_relations(&self) -> bool {
        !(self.interfaces.is_empty() && self.bounds.is_empty() && self.methods.is_empty() && self.overrides.is_empty())
    }

    /// The base class, the types of the instance and static fields, and the interfaces' arguments.
    pub(crate) fn types(&self) -> impl Iterator<Item = &Type> {
        let fields = self.fields.iter().map(|field| &field.ty);
        let statics = self.statics.iter().map(|field| &field.ty);
        self.base.iter().chain(fields).chain(statics).chain(&self.interface_arguments)
    }

    /// Those, and then the types in its interfaces, bounds and methods, which no layout depends on.
    pub(crate) fn all_types(&self) -> impl Iterator<Item = &Type> {
        (self.types().chain(&self.interfaces))
            .chain(self.bounds.iter().map(|bound| &bound.ty))
            .chain(self.methods.iter().flat_map(Method::types))
            .chain(self.overrides.iter().flat_map(|it| &it.result))
    }

    pub(crate) fn all_types_mut(&mut self) -> impl Iterator<Item = &mut Type> {
        let fields = self.fields.iter_mut().map(|field| &mut field.ty);
        let statics = self.statics.iter_mut().map(|field| &mut field.ty);
        (self.base.iter_mut().chain(fields).chain(statics).chain(&mut self.interface_arguments))
            .chain(&mut self.interfaces)
            .chain(self.bounds.iter_mut().map(|bound| &mut bound.ty))
            .chain(self.methods.iter_mut().flat_map(Method::types_mut))
            .chain(self.overrides.iter_mut().flat_map(|it| &mut it.result))
    }
}
