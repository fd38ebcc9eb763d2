//! One source's layouts of some types and of all within them: enough to show them byte by byte.

use std::borrow::Cow;
use std::sync::OnceLock;

use compact_str::format_compact;
use rustc_hash::{FxHashMap, FxHashSet};

use super::interface::{Question, Source};
use crate::command::error::{Error, Result};
use crate::command::record::GcKind;
use crate::model::anatomy::{self, Anatomy};
use crate::model::{Corpus, Declaration, Field, Kind, Layout, Outcome, Scope, Storage, Type, View};

pub struct Layouts<'a> {
    pub source: &'a Source,
    scope: Scope<'a>,
    outcomes: FxHashMap<Type, Outcome>,
    /// The marshalled size of each of a type's fields.
    native_sizes: FxHashMap<Type, Vec<u64>>,
    holds_gc_pointers: FxHashSet<Type>,
    holds_vector: FxHashSet<Type>,
    /// The types that a recording of this source has lines for.
    listed: OnceLock<FxHashSet<Type>>,
}

impl<'a> Layouts<'a> {
    /// Asks the source about the subjects and all that they are made of.
    pub fn ask(source: &'a Source, local: &'a Corpus, subjects: &[Type]) -> Result<Self> {
        let types =
            source.scope(local).closure(subjects).map_err(|(ty, problem)| Error::input(format!("{ty}: {problem}")))?;
        let outcomes = source.answer(&Question { alignment: true, ..Question::new(local, &types) })?;
        let mut layouts = Self::of_answers(source, local, types.iter().cloned().zip(outcomes));
        for ty in types {
            let members = layouts.scope.members(&ty);
            let is_vector =
                layouts.scope.declaration(&ty).and_then(|it| it.core_name()) == Some("System.Numerics.Vector`1");
            if is_vector || members.iter().any(|member| layouts.holds_vector(&member.ty)) {
                layouts.holds_vector.insert(ty.clone());
            }
            if members.iter().any(|member| layouts.traced(&member.ty).is_some()) {
                layouts.holds_gc_pointers.insert(ty);
            }
        }
        if source.view == View::Marshalled && source.abilities().takes_new_types {
            layouts.ask_for_marshalled_sizes(local)?;
        }
        Ok(layouts)
    }

    /// From answers that are in hand, which may leave the sizes of some fields unknown.
    pub fn of_answers(
        source: &'a Source,
        local: &'a Corpus,
        answers: impl IntoIterator<Item = (Type, Outcome)>,
    ) -> Self {
        let (native_sizes, holds_gc_pointers, holds_vector, listed) = Default::default();
        Self {
            source,
            scope: source.scope(local),
            outcomes: answers.into_iter().collect(),
            native_sizes,
            holds_gc_pointers,
            holds_vector,
            listed,
        }
    }

    pub fn set(&mut self, ty: Type, outcome: Outcome) {
        self.outcomes.insert(ty, outcome);
    }

    /// No API gives a field's marshalled size, so each is asked about as the only field of a packed struct.
    fn ask_for_marshalled_sizes(&mut self, local: &Corpus) -> Result<()> {
        let (mut holders, mut subjects, mut owners) = (local.clone(), Vec::new(), Vec::new());
        for ty in self.outcomes.iter().filter(|(_, outcome)| outcome.layout().is_some()).map(|(ty, _)| ty) {
            for member in self.scope.members(ty) {
                let kind = if member.owner.kind == Kind::RefStruct { Kind::RefStruct } else { Kind::Struct };
                let fields =
                    vec![Field { marshal: member.field.marshal, ..Field::new("Only", member.ty.into_owned()) }];
                let name = format_compact!("<Native>{}", subjects.len());
                holders.insert(Declaration {
                    pack: 1,
                    charset: member.owner.charset,
                    fields,
                    ..Declaration::new(name.clone(), kind)
                });
                subjects.push(Type::named(name));
                owners.push(ty);
            }
        }
        let question = Question { calls: false, ..Question::new(&holders, &subjects) };
        for (owner, outcome) in owners.into_iter().zip(self.source.answer(&question)?) {
            self.native_sizes
                .entry(owner.clone())
                .or_default()
                .push(outcome.layout().map_or(0, |layout| layout.size.into()));
        }
        Ok(())
    }

    pub fn outcome(&self, ty: &Type) -> &Outcome {
        self.outcomes.get(ty).unwrap_or(&Outcome::Absent)
    }

    /// What the garbage collector makes of a field of this type. Native memory is none of its business.
    pub fn traced(&self, ty: &Type) -> Option<GcKind> {
        if self.source.view == View::Marshalled {
            return None;
        }
        match self.scope.storage(ty) {
            Storage::Reference => Some(GcKind::Reference),
            Storage::ByRef => Some(GcKind::Byref),
            _ => self.holds_gc_pointers.contains(ty).then_some(GcKind::Within),
        }
    }

    /// Whether it is a `Vector<T>`, or has one within it at any depth.
    pub fn holds_vector(&self, ty: &Type) -> bool {
        self.holds_vector.contains(ty)
    }

    /// Whether a recording of this source has a line of its own for the type.
    pub(super) fn is_listed(&self, ty: &Type) -> bool {
        self.listed.get_or_init(|| self.source.library.subjects.iter().cloned().collect()).contains(ty)
    }
}

impl Anatomy for Layouts<'_> {
    fn scope(&self) -> &Scope<'_> {
        &self.scope
    }

    fn pointer_size(&self) -> u32 {
        self.source.runtime.pointer_size()
    }

    fn layout(&self, ty: &Type) -> Option<Cow<'_, Layout>> {
        self.outcome(ty).layout().map(Cow::Borrowed)
    }

    fn header(&self, ty: &Type) -> u64 {
        if self.source.view == View::Marshalled { 0 } else { anatomy::object_header(self, ty) }
    }

    fn field_size(&self, owner: &Type, index: usize, ty: &Type) -> u64 {
        match self.source.view {
            View::Marshalled => self.native_sizes.get(owner).and_then(|sizes| sizes.get(index).copied()).unwrap_or(0),
            View::Managed => anatomy::size_in_memory(self, ty),
        }
    }
}
