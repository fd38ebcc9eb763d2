//! Looks names up through corpora, one over another, and follows declarations to what they hold.

use std::borrow::Cow;

use super::corpus::Corpus;
use super::declaration::{Declaration, Field, Kind};
use super::layout::{FieldOffset, Layout};
use super::types::{Name, Primitive, Type};
use super::{limits, walk};

/// Corpora in which to look a name up, innermost first.
#[derive(Clone, Debug)]
pub(crate) struct Scope<'a> {
    layers: Vec<&'a Corpus>,
}

/// What a field of some type is made of.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Storage<'a> {
    /// A primitive, or an enum or a pointer that is stored as one.
    Scalar(Primitive),
    Buffer(Primitive, u32),
    Reference,
    ByRef,
    Struct(&'a Declaration),
    /// A type that no field can have, or that nothing declares.
    Invalid,
}

/// An instance field of some instantiation.
pub(crate) struct Member<'a> {
    pub owner: &'a Declaration,
    pub field: &'a Field,
    pub ty: Cow<'a, Type>,
}

impl<'a> Scope<'a> {
    pub fn new(layers: impl Into<Vec<&'a Corpus>>) -> Self {
        Self { layers: layers.into() }
    }

    pub fn with<'b>(&self, inner: &'b Corpus) -> Scope<'b>
    where
        'a: 'b,
    {
        Scope { layers: std::iter::once(inner).chain(self.layers.iter().copied()).collect() }
    }

    pub fn get(&self, name: &str) -> Option<&'a Declaration> {
        self.layers.iter().find_map(|corpus| corpus.get(name))
    }

    pub fn declaration(&self, ty: &Type) -> Option<&'a Declaration> {
        match ty {
            Type::Named(name, _) => self.get(name),
            _ => None,
        }
    }

    /// The declaration of a type, or of an array's element.
    pub fn declaration_or_element(&self, ty: &Type) -> Option<&'a Declaration> {
        self.declaration(if let Type::Array(element, _) = ty { element } else { ty })
    }

    /// Whether every name that is written in the type has a declaration.
    pub fn declares_all_in(&self, ty: &Type) -> bool {
        let is_declared = !matches!(ty, Type::Named(..)) || self.declaration(ty).is_some();
        is_declared && ty.parts().iter().all(|part| self.declares_all_in(part))
    }

    /// The declarations that the types name, and all that those name or are nested in, each once.
    pub fn declarations_used_by(&self, types: &[Type]) -> Vec<&'a Declaration> {
        self.declarations_reached(types, |_| true)
    }

    /// The same, but it goes on only from the declarations that `is_opened`.
    pub fn declarations_reached(
        &self,
        types: &[Type],
        is_opened: impl Fn(&Declaration) -> bool,
    ) -> Vec<&'a Declaration> {
        let add_named_in = |ty: &Type, numbers: &mut Vec<usize>| {
            ty.walk(&mut |part| numbers.extend(self.declaration(part).map(|it| self.number(it))));
        };
        let mut starts = Vec::new();
        types.iter().rev().for_each(|ty| add_named_in(ty, &mut starts));
        let numbers = walk::depth_first(starts, |&number, next| {
            let declaration = self.numbered(number);
            if is_opened(declaration) {
                declaration.all_types().for_each(|ty| add_named_in(ty, next));
                next.extend(self.enclosing(declaration).map(|it| self.number(it)));
            }
        });
        numbers.map(|number| self.numbered(number)).collect()
    }

    /// The type that a declaration is nested in, if it is at hand.
    pub fn enclosing(&self, declaration: &Declaration) -> Option<&'a Declaration> {
        self.get(declaration.enclosing_name()?)
    }

    /// The types that a type is nested in, from the innermost outwards, each over its own generic parameters.
    pub fn enclosing_types(&self, ty: &Type) -> impl Iterator<Item = Type> {
        let outwards = std::iter::successors(self.declaration(ty), |inner| self.enclosing(inner));
        outwards.skip(1).map(Declaration::open_type)
    }

    /// A small number for each declaration that this scope gave out.
    pub fn number(&self, declaration: &Declaration) -> usize {
        let mut before = 0;
        for corpus in &self.layers {
            if let Some(position) = corpus.position(declaration) {
                return before + position;
            }
            before += corpus.declarations().len();
        }
        unreachable!("{} is from another scope", declaration.name)
    }

    pub fn numbered(&self, mut number: usize) -> &'a Declaration {
        for corpus in &self.layers {
            if let Some(declaration) = corpus.declarations().get(number) {
                return declaration;
            }
            number -= corpus.declarations().len();
        }
        unreachable!("the number is from another scope")
    }

    pub fn storage(&self, ty: &Type) -> Storage<'a> {
        match ty {
            Type::Primitive(primitive) => Storage::Scalar(*primitive),
            Type::Pointer(_) | Type::FunctionPointer(_) => Storage::Scalar(Primitive::NInt),
            Type::FixedBuffer(element, length) => Storage::Buffer(*element, *length),
            Type::Object | Type::String | Type::Array(..) => Storage::Reference,
            Type::ByRef(_) => Storage::ByRef,
            Type::Void | Type::Parameter(_) => Storage::Invalid,
            Type::Named(name, _) => match self.get(name).map(|found| (found, found.kind, found.fields.as_slice())) {
                Some((_, Kind::Enum, [Field { ty: Type::Primitive(underlying), .. }])) => Storage::Scalar(*underlying),
                Some((declaration, Kind::Struct | Kind::RefStruct, _)) => Storage::Struct(declaration),
                Some((_, Kind::Enum, _)) | None => Storage::Invalid,
                Some(_) => Storage::Reference,
            },
        }
    }

    /// Whether it is a declared struct or enum.
    pub fn is_value_type(&self, ty: &Type) -> bool {
        self.declaration(ty).is_some_and(|declaration| declaration.kind.is_value_type())
    }

    pub(crate) fn is_delegate(&self, ty: &Type) -> bool {
        self.declaration(ty).is_some_and(|it| it.kind == Kind::Delegate) || self.derives_from(ty, "System.Delegate")
    }

    pub fn is_struct(&self, ty: &Type) -> bool {
        matches!(self.storage(ty), Storage::Struct(_))
    }

    pub fn is_interface(&self, ty: &Type) -> bool {
        self.declaration(ty).is_some_and(|declaration| declaration.kind == Kind::Interface)
    }

    pub fn is_reference(&self, ty: &Type) -> bool {
        matches!(self.storage(ty), Storage::Reference)
    }

    pub fn base(&self, ty: &Type) -> Option<Cow<'a, Type>> {
        Some(self.declaration(ty)?.base.as_ref()?.substitute(ty.parts()))
    }

    /// A type and then each of its base classes, with their declarations.
    pub fn ancestry<'t>(&self, ty: &'t Type) -> impl Iterator<Item = (Cow<'t, Type>, &'a Declaration)>
    where
        'a: 't,
    {
        let declared = |ty: Cow<'t, Type>| self.declaration(&ty).map(|declaration| (ty, declaration));
        let above = move |(ty, declaration): &(Cow<'t, Type>, &'a Declaration)| {
            declared(declaration.base.as_ref()?.substitute(ty.parts()))
        };
        std::iter::successors(declared(Cow::Borrowed(ty)), above).take(limits::NESTING + 1)
    }

    /// Whether it is the class of this name in the core library, or is below it.
    pub fn derives_from(&self, ty: &Type, core_name: &str) -> bool {
        self.ancestry(ty).any(|(_, declaration)| declaration.core_name() == Some(core_name))
    }

    pub fn is_handle(&self, ty: &Type) -> bool {
        self.derives_from(ty, "System.Runtime.InteropServices.SafeHandle")
            || self.derives_from(ty, "System.Runtime.InteropServices.CriticalHandle")
    }

    /// A type's instance fields, inherited ones first.
    pub fn members(&self, ty: &Type) -> Vec<Member<'a>> {
        let mut members = Vec::new();
        for (level, owner) in self.ancestry(ty) {
            let member = |field: &'a Field| Member { owner, field, ty: field.ty.substitute(level.parts()) };
            members.extend(owner.fields.iter().rev().map(member));
        }
        members.reverse();
        members
    }

    /// The fields that a layout of the type lists, in order, all still at offset 0.
    pub fn fields_of(&self, ty: &Type) -> Vec<FieldOffset> {
        let unplaced = |name: Name| FieldOffset { name, offset: 0 };
        if matches!(ty, Type::Array(..)) {
            return Layout::ARRAY_FIELDS.map(|name| unplaced(name.into())).into();
        }
        // A base class's fields are the same in all of its instantiations, so no argument is filled in.
        let levels = std::iter::successors(self.declaration(ty), |owner| self.declaration(owner.base.as_ref()?));
        let mut fields = Vec::new();
        for owner in levels.take(limits::NESTING + 1) {
            fields.extend(owner.fields.iter().map(|field| unplaced(field.name.clone())));
            fields.rotate_right(owner.fields.len());
        }
        fields
    }

    /// The types whose layouts go into this one's: its base class, and the structs that it holds.
    pub fn base_and_structs(&self, ty: &Type) -> Vec<Type> {
        let held: Vec<Cow<'_, Type>> = match (ty, self.declaration(ty)) {
            (Type::Array(element, _), _) => vec![Cow::Borrowed(element)],
            (_, Some(declaration)) => declaration.fields.iter().map(|field| field.ty.substitute(ty.parts())).collect(),
            _ => Vec::new(),
        };
        let structs = held.into_iter().filter(|ty| matches!(self.storage(ty), Storage::Struct(_)));
        self.base(ty).into_iter().chain(structs).map(Cow::into_owned).collect()
    }
}
