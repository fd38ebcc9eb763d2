//! The parts of a declaration that take no room in an instance, but can decide whether the type loads.

use serde::{Deserialize, Serialize};

use super::types::{Name, Type};

/// A static field. The runtime loads its type if that is a struct.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct StaticField {
    pub name: Name,
    #[serde(rename = "type")]
    pub ty: Type,
    #[serde(default, skip_serializing_if = "is_default")]
    pub thread_static: bool,
}

/// What a generic parameter asks of its argument, or allows it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Constraint {
    Struct,
    Class,
    Unmanaged,
    New,
    AllowsRefStruct,
    /// The parameter is covariant.
    Out,
    /// It is contravariant.
    In,
    /// It was read with `unmanaged`, `new()`, a base class or an interface, which the declaration need not spell out.
    Other,
}

/// A constraint to a type, as in `where T : IComparable<T>`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Bound {
    pub parameter: u16,
    #[serde(rename = "type")]
    pub ty: Type,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Dispatch {
    #[default]
    Direct,
    Virtual,
    Abstract,
}

/// A method that a type introduces. If it has a body, that throws.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Method {
    pub name: Name,
    #[serde(rename = "static", default, skip_serializing_if = "is_default")]
    pub is_static: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    pub dispatch: Dispatch,
    /// With none, it is `void`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub result: Option<Type>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub parameters: Vec<Type>,
    /// It has one generic parameter, which is constrained to this type unless that is `object`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub generic: Option<Type>,
}

impl Method {
    pub fn types(&self) -> impl Iterator<Item = &Type> {
        self.result.iter().chain(&self.parameters).chain(&self.generic)
    }

    pub fn types_mut(&mut self) -> impl Iterator<Item = &mut Type> {
        self.result.iter_mut().chain(&mut self.parameters).chain(&mut self.generic)
    }

    /// As it stands in an instantiation of its type.
    pub fn substitute(&self, arguments: &[Type]) -> Self {
        let mut method = self.clone();
        method.types_mut().for_each(|ty| *ty = ty.substitute(arguments).into_owned());
        method
    }
}

/// Overrides or implements each virtual method of this name, in the base classes and in the type's own interfaces. It
/// takes its signature from there, and so stays right as those change.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Override {
    pub method: Name,
    #[serde(default, skip_serializing_if = "is_default")]
    pub style: OverrideStyle,
    /// A narrower result, for a base class's method.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub result: Option<Type>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum OverrideStyle {
    /// For an interface's method, an explicit implementation.
    #[default]
    Explicit,
    /// A public method with the name of the interface's.
    Implicit,
    /// It makes the method abstract again.
    Abstract,
}

/// Metadata that C# does not write, but other compilers, obfuscators or weavers do.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Oddity {
    /// Each field has a `modreq`, or a `modopt`.
    RequiredModifiers,
    OptionalModifiers,
    /// All instance fields have one name.
    SameFieldNames,
    /// They are `privatescope`.
    CompilerControlledFields,
    ThreadStaticInstanceFields,
    /// The static fields come first, and each has a `FieldOffset`.
    StaticOffsets,
    /// The static fields lie in the image.
    RvaStatics,
    /// A value type is not sealed, or any other type is.
    OtherSealing,
    /// It has the attributes of a native C++ class.
    NativeCppClass,
    CustomStringFormat,
    /// It does not list the interfaces that its own derive from.
    DirectInterfacesOnly,
    /// Its assembly's `<Module>` has a field, a method, or a nested type. Each further such type is nested in the last.
    GlobalField,
    GlobalMethod,
    TypeInModule,
}

impl Oddity {
    /// As in JSON, but with spaces.
    pub fn words(self) -> String {
        serde_json::to_string(&self).unwrap_or_default().trim_matches('"').replace('-', " ")
    }
}

pub(super) fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}
