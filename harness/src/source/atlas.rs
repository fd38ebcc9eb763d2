//! One source's layouts of some types and of all within them: enough to show them byte by byte.

use std::borrow::Cow;
use std::sync::OnceLock;

use compact_str::format_compact;
use rustc_hash::{FxHashMap, FxHashSet};

use super::record::{FORMAT, Outline, Record, Traced};
use super::{Origin, Question, Source};
use crate::error::{Error, Result};
use crate::model::anatomy::{self, Anatomy};
use crate::model::{Corpus, Declaration, Field, Kind, Layout, Outcome, Scope, Storage, Type, View, unqualified};

pub struct Atlas<'a> {
    pub source: &'a Source,
    scope: Scope<'a>,
    outcomes: FxHashMap<Type, Outcome>,
    /// The marshalled size of each of a type's fields.
    native_sizes: FxHashMap<Type, Vec<u64>>,
    holds_pointers: FxHashSet<Type>,
    /// The types that a recording of this source has lines for.
    listed: OnceLock<FxHashSet<Type>>,
}

impl<'a> Atlas<'a> {
    pub fn survey(source: &'a Source, local: &'a Corpus, subjects: &[Type]) -> Result<Self> {
        let types =
            source.scope(local).closure(subjects).map_err(|(ty, problem)| Error::input(format!("{ty}: {problem}")))?;
        let outcomes = source.answer(&Question { alignment: true, ..Question::new(local, &types) })?;
        let mut atlas = Self::of_answers(source, local, types.iter().cloned().zip(outcomes));
        for ty in types {
            if atlas.scope.members(&ty).iter().any(|member| atlas.traced(&member.ty).is_some()) {
                atlas.holds_pointers.insert(ty);
            }
        }
        if source.view == View::Marshalled && source.takes_any_type() {
            atlas.survey_native_fields(local)?;
        }
        Ok(atlas)
    }

    /// From answers that are in hand, which may leave the sizes of some fields unknown.
    pub fn of_answers(
        source: &'a Source,
        local: &'a Corpus,
        answers: impl IntoIterator<Item = (Type, Outcome)>,
    ) -> Self {
        let (native_sizes, holds_pointers, listed) = Default::default();
        Self {
            source,
            scope: source.scope(local),
            outcomes: answers.into_iter().collect(),
            native_sizes,
            holds_pointers,
            listed,
        }
    }

    pub fn set(&mut self, ty: Type, outcome: Outcome) {
        self.outcomes.insert(ty, outcome);
    }

    /// No API gives a field's marshalled size, so each is asked about as the only field of a packed struct.
    fn survey_native_fields(&mut self, local: &Corpus) -> Result<()> {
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
        for (owner, outcome) in owners.into_iter().zip(self.source.answer(&Question::new(&holders, &subjects))?) {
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
    pub fn traced(&self, ty: &Type) -> Option<Traced> {
        match self.scope.storage(ty) {
            _ if self.source.view == View::Marshalled => None,
            Storage::Reference => Some(Traced::Reference),
            Storage::ByRef => Some(Traced::Byref),
            _ => self.holds_pointers.contains(ty).then_some(Traced::Within),
        }
    }

    pub fn record(&self, ty: &Type) -> Record {
        if let Origin::Recording(recording) = &self.source.origin
            && let Some(record) = recording.get(ty)
        {
            return record.clone();
        }
        let (source, declaration) = (self.source, self.scope.declaration(ty));
        let mut record = Record {
            runtime: Some(source.runtime),
            kind: declaration.map(|declaration| declaration.kind),
            layout: declaration.map(Declaration::layout_kind),
            base: self.scope.base(ty).map(|base| base.metadata_name()),
            assembly: declaration.filter(|it| unqualified(&it.name) != it.name).and_then(|it| it.assembly.clone()),
            marshalled: source.view == View::Marshalled,
            copy: source.is_copy(&self.scope, ty),
            rules: source.stand_in(),
            source: Some(source.provenance()),
            format: Some(FORMAT),
            ..Record::of(ty.metadata_name(), self.outcome(ty))
        };
        if let (Some(layout), Some(fields)) = (self.outcome(ty).layout(), &mut record.fields) {
            record.header = Some(self.header(ty) as u32).filter(|&header| header > 0);
            for (field, part) in fields.iter_mut().zip(self.parts(ty, layout)) {
                field.size = Some(part.bytes.end - part.bytes.start).filter(|&size| size > 0);
                (field.ty, field.gc) = (Some(part.ty.metadata_name()), self.traced(&part.ty));
            }
            for (field, member) in fields.iter_mut().zip(self.scope.members(ty)) {
                field.framework = source.library.is_framework(member.owner);
            }
            let listed = self.listed.get_or_init(|| source.library.subjects.iter().cloned().collect());
            if listed.contains(ty) {
                record.holds = Outline::all_within(self, ty, listed);
            }
        }
        record
    }
}

impl Anatomy for Atlas<'_> {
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
