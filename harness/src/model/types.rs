//! The type of a field.

use compact_str::CompactString;

/// The name of a type or a field. It converts from and to `str`.
pub type Name = CompactString;

/// A type that the runtime knows without a declaration, and that holds no reference.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[allow(missing_docs)]
pub enum Primitive {
    Bool,
    Char,
    SByte,
    Byte,
    Short,
    UShort,
    Int,
    UInt,
    Long,
    ULong,
    Float,
    Double,
    NInt,
    NUInt,
}

impl Primitive {
    pub(crate) const ALL: [Self; 14] = {
        use Primitive::*;
        [Bool, Char, SByte, Byte, Short, UShort, Int, UInt, Long, ULong, Float, Double, NInt, NUInt]
    };

    pub(crate) fn size(self, pointer: u32) -> u32 {
        match self {
            Self::Bool | Self::SByte | Self::Byte => 1,
            Self::Char | Self::Short | Self::UShort => 2,
            Self::Int | Self::UInt | Self::Float => 4,
            Self::Long | Self::ULong | Self::Double => 8,
            Self::NInt | Self::NUInt => pointer,
        }
    }
}

/// A type as a signature gives it. It parses from, and displays as, a corpus's spelling: ``List`1[int]``, `byte*`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Type {
    /// `int`, `bool` and the like.
    Primitive(Primitive),
    /// `object`.
    Object,
    /// `string`.
    String,
    /// What a `void*` points to.
    Void,
    /// An unmanaged pointer.
    Pointer(Box<Type>),
    /// The type of a `ref` field.
    ByRef(Box<Type>),
    /// The result, then the parameters.
    FunctionPointer(Vec<Type>),
    /// An element type and a rank.
    Array(Box<Type>, u8),
    /// C#'s `fixed` buffer: an element type and a length.
    FixedBuffer(Primitive, u32),
    /// A generic parameter of the declaration, by position.
    Parameter(u16),
    /// A declared type, with its generic arguments if it takes any.
    Named(Name, Vec<Type>),
}

impl Type {
    /// The non-generic declared type of this name.
    pub fn named(name: impl Into<Name>) -> Self {
        Self::Named(name.into(), Vec::new())
    }

    /// The types written directly inside this one.
    pub(crate) fn parts(&self) -> &[Type] {
        match self {
            Self::Pointer(inner) | Self::ByRef(inner) | Self::Array(inner, _) => std::slice::from_ref(inner),
            Self::FunctionPointer(parts) | Self::Named(_, parts) => parts,
            _ => &[],
        }
    }

    pub(crate) fn parts_mut(&mut self) -> &mut [Type] {
        match self {
            Self::Pointer(inner) | Self::ByRef(inner) | Self::Array(inner, _) => std::slice::from_mut(inner),
            Self::FunctionPointer(parts) | Self::Named(_, parts) => parts,
            _ => &mut [],
        }
    }

    /// What an array, or an array of arrays, is made of. Any other type is itself.
    pub(crate) fn innermost_element(&self) -> &Self {
        if let Self::Array(element, _) = self { element.innermost_element() } else { self }
    }

    /// Visits this type, then all within it.
    pub(crate) fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Type)) {
        visit(self);
        self.parts().iter().for_each(|part| part.walk(visit));
    }

    /// Visits all within this type, then the type, so that a replacement is not visited again.
    pub(crate) fn rewrite(&mut self, change: &mut impl FnMut(&mut Type)) {
        self.parts_mut().iter_mut().for_each(|part| part.rewrite(change));
        change(self);
    }

    /// The names that are written anywhere in it.
    pub(crate) fn names(&self) -> Vec<&Name> {
        let mut names = Vec::new();
        self.walk(&mut |part| names.extend(if let Self::Named(name, _) = part { Some(name) } else { None }));
        names
    }

    /// Whether a name that passes the test is written anywhere in it.
    pub(crate) fn mentions(&self, test: impl Fn(&Name) -> bool) -> bool {
        let mut found = false;
        self.walk(&mut |part| found |= matches!(part, Self::Named(name, _) if test(name)));
        found
    }

    pub(crate) fn count_parts(&self) -> usize {
        1 + self.parts().iter().map(Self::count_parts).sum::<usize>()
    }

    pub(crate) fn can_be_generic_argument(&self) -> bool {
        !matches!(self, Self::Pointer(_) | Self::FunctionPointer(_) | Self::ByRef(_) | Self::Void)
    }

    pub(crate) fn has_parameter(&self) -> bool {
        matches!(self, Self::Parameter(_)) || self.parts().iter().any(Self::has_parameter)
    }

    /// This type as it stands in an instantiation of its declaration.
    pub(crate) fn substitute(&self, arguments: &[Type]) -> std::borrow::Cow<'_, Type> {
        let mut result = std::borrow::Cow::Borrowed(self);
        if !arguments.is_empty() && self.has_parameter() {
            result.to_mut().rewrite(&mut |part| {
                if let Self::Parameter(index) = *part
                    && let Some(argument) = arguments.get(usize::from(index))
                {
                    *part = argument.clone();
                }
            });
        }
        result
    }
}

impl From<Primitive> for Type {
    fn from(primitive: Primitive) -> Self {
        Self::Primitive(primitive)
    }
}
