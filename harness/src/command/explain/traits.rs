//! What is notable about some types. A shrunk case has lost all that it does not need, so its traits are what its cause
//! depends on, and findings with one cause can be told by them without any table.

use std::collections::BTreeSet;

use super::describe::{heading, relations_of};
use crate::model::{CharSet, Declaration, Field, Kind, LayoutKind, Primitive, Scope, Storage, Type};

/// No limit on a size is lower than this.
const HUGE: u64 = 60_000;
const USUAL_RELATIONS: [&str; 2] = ["interfaces", "virtual methods"];

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Trait {
    /// So many types have it that two cases can share it by chance.
    Usual(String),
    Telling(String),
    /// A class derives from this class of the framework.
    Below(String),
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Traits(BTreeSet<Trait>);

impl Traits {
    /// Of the types, and of all that they name outside the framework.
    pub fn of(scope: &Scope<'_>, types: &[Type]) -> Self {
        let mut traits = Self::default();
        types.iter().for_each(|ty| traits.add_written(scope, ty, None));
        for declaration in scope.declarations_reached(types, |it| !it.is_framework()) {
            if !declaration.is_framework() && declaration.kind != Kind::Enum {
                traits.add_declaration(scope, declaration);
            }
        }
        traits
    }

    pub fn count(&self) -> usize {
        self.0.len()
    }

    pub fn are_among(&self, other: &Self) -> bool {
        self.0.is_subset(&other.0)
    }

    fn telling_ones(&self) -> impl Iterator<Item = &Trait> {
        self.0.iter().filter(|it| !matches!(it, Trait::Usual(_)))
    }

    /// Whether the other has all of these, and they are too rare for that to be chance.
    pub fn stand_out_among(&self, other: &Self) -> bool {
        self.are_among(other) && self.share_telling_one(other)
    }

    pub fn share_telling_one(&self, other: &Self) -> bool {
        self.telling_ones().any(|it| other.0.contains(it))
    }

    /// Whether the other is the same, or the same with only usual things around it.
    pub fn are_core_of(&self, other: &Self) -> bool {
        self == other || (self.stand_out_among(other) && self.telling_ones().eq(other.telling_ones()))
    }

    pub fn framework_bases(&self) -> impl Iterator<Item = &String> {
        self.0.iter().filter_map(|it| if let Trait::Below(name) = it { Some(name) } else { None })
    }

    fn usual(&mut self, words: impl Into<String>) {
        self.0.insert(Trait::Usual(words.into()));
    }

    fn telling(&mut self, words: impl Into<String>) {
        self.0.insert(Trait::Telling(words.into()));
    }

    fn add_declaration(&mut self, scope: &Scope<'_>, it: &Declaration) {
        let is_plain = |it: &Declaration| heading(it) == heading(&Declaration::new("", Kind::Struct));
        let usual = [
            (it.kind == Kind::Class, "class"),
            (it.kind.is_struct() && it.layout_kind() == LayoutKind::Auto, "auto struct"),
            (it.layout_kind() == LayoutKind::Explicit, "explicit"),
            (it.pack > 0, "Pack"),
            (it.size > 0, "Size"),
            (it.charset != CharSet::Ansi, "CharSet"),
            (it.is_abstract, "abstract"),
            (it.enclosing_name().is_some(), "nested"),
            (it.disable_runtime_marshalling, "marshalling disabled"),
            (!it.statics.is_empty(), "static field"),
        ];
        let telling = [
            (it.kind == Kind::RefStruct, "ref struct"),
            (it.layout_kind().is_extended(), "extended layout"),
            (it.inline_array.is_some(), "inline array"),
            (it.com_import, "ComImport"),
            (u64::from(it.size).max(it.inline_array.map_or(0, i32::unsigned_abs).into()) >= HUGE, "huge"),
            (it.statics.iter().any(|field| field.thread_static), "thread static"),
        ];
        usual.into_iter().filter(|(has, _)| *has).for_each(|(_, words)| self.usual(words));
        telling.into_iter().filter(|(has, _)| *has).for_each(|(_, words)| self.telling(words));
        for words in relations_of(it) {
            if USUAL_RELATIONS.contains(&words.as_str()) { self.usual(words) } else { self.telling(words) }
        }
        match it.base.as_ref().and_then(|base| scope.declaration(base)) {
            Some(base) if base.is_framework() => _ = self.0.insert(Trait::Below(base.name.to_string())),
            Some(base) => self.usual(format!("{:?} below {:?}", it.layout_kind(), base.layout_kind())),
            None => {}
        }
        for field in &it.fields {
            self.add_field(scope, field);
            if let Storage::Struct(held) = scope.storage(&field.ty)
                && !held.is_framework()
                && !is_plain(held)
            {
                self.usual(format!("holds {}", heading(held)));
            }
        }
        it.all_types().for_each(|ty| self.add_written(scope, ty, Some(it)));
    }

    fn add_field(&mut self, scope: &Scope<'_>, field: &Field) {
        if let Some(marshal) = field.marshal {
            self.usual(format!("as {:?}", marshal.native));
            marshal.element.into_iter().for_each(|element| self.telling(format!("elements as {element:?}")));
        }
        match (&field.ty, scope.storage(&field.ty)) {
            (Type::Array(element, _), _) => match (&**element, scope.storage(element)) {
                (Type::Pointer(_) | Type::FunctionPointer(_), _) => self.telling("array of pointers"),
                (_, Storage::Struct(_)) => self.usual("array of structs"),
                (_, Storage::Scalar(Primitive::Bool | Primitive::Char)) => self.usual("array of bool or char"),
                (_, Storage::Scalar(_)) => self.usual("array of numbers"),
                _ => self.usual("array of references"),
            },
            (Type::Pointer(_), _) => self.usual("pointer"),
            (Type::FunctionPointer(_), _) => self.telling("function pointer"),
            (_, Storage::ByRef) => self.telling("ref field"),
            (_, Storage::Buffer(..)) => self.telling("fixed buffer"),
            (_, Storage::Reference) => self.usual("reference"),
            (_, Storage::Scalar(Primitive::Bool | Primitive::Char)) => self.usual("bool or char"),
            _ => {}
        }
    }

    /// `owner` is the declaration in which the type is written.
    fn add_written(&mut self, scope: &Scope<'_>, ty: &Type, owner: Option<&Declaration>) {
        ty.walk(&mut |part| {
            let Storage::Struct(declaration) = scope.storage(part) else { return };
            let arguments = part.parts();
            // Where an argument matters, any generic struct would do, so its name is no trait.
            if owner.is_some_and(|owner| arguments.iter().any(|it| it.mentions(|name| *name == owner.name))) {
                self.telling("names itself in a generic argument");
            } else if arguments.iter().any(|it| scope.is_reference(it)) {
                self.telling("generic struct over a reference");
            } else if declaration.is_framework() {
                self.telling(declaration.name.as_str());
            }
        });
    }
}
