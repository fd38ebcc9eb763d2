//! One source's layouts of some types and of all within them: enough to show them byte by byte.

use std::borrow::Cow;
use std::sync::OnceLock;

use rustc_hash::{FxHashMap, FxHashSet};

use super::interface::{Question, Source};
use super::native::{Native, Width, embedded_by_reference};
use crate::command::error::{Error, Result};
use crate::command::record::GcKind;
use crate::model::anatomy::{self, Anatomy, Part};
use crate::model::{Arrival, Corpus, Layout, Outcome, Scope, Storage, Type, View, walk};

/// How many fields of a union are held against one of its buffers, so that the time stays linear.
const MOST_RIVALS: usize = 64;

/// How many types have their static fields touched in one process, which has to answer in time.
const MOST_TOUCHED: usize = 1024;

pub struct Layouts<'a> {
    pub source: &'a Source,
    scope: Scope<'a>,
    outcomes: FxHashMap<Type, Outcome>,
    native: Native,
    holds_gc_pointers: FxHashSet<Type>,
    holds_vector: FxHashSet<Type>,
    /// The types that a recording of this source has lines for.
    listed: OnceLock<FxHashSet<Type>>,
}

impl<'a> Layouts<'a> {
    /// Asks the source about the subjects and all that they are made of.
    pub fn ask(source: &'a Source, local: &'a Corpus, subjects: &[Type]) -> Result<Self> {
        let scope = source.scope(local);
        let mut types = scope.closure(subjects).map_err(|(ty, problem)| Error::input(format!("{ty}: {problem}")))?;
        if source.view == View::Marshalled && source.knows_calls {
            types = with_embedded(&scope, types);
        }
        let touched = &source
            .library
            .scope()
            .with_statics_at_risk(subjects)
            .chunks(MOST_TOUCHED)
            .map(Vec::from)
            .collect::<Vec<Vec<Type>>>();
        let outcomes = source.answer(&Question { alignment: true, touched, ..Question::new(local, &types) })?;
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
            layouts.native = Native::ask(source, local, &layouts.outcomes)?;
        }
        Ok(layouts)
    }

    /// From answers that are in hand, which may leave the sizes of some fields unknown.
    pub fn of_answers(
        source: &'a Source,
        local: &'a Corpus,
        answers: impl IntoIterator<Item = (Type, Outcome)>,
    ) -> Self {
        let (native, holds_gc_pointers, holds_vector, listed) = Default::default();
        Self {
            source,
            scope: source.scope(local),
            outcomes: answers.into_iter().collect(),
            native,
            holds_gc_pointers,
            holds_vector,
            listed,
        }
    }

    pub fn set(&mut self, ty: Type, outcome: Outcome) {
        self.outcomes.insert(ty, outcome);
    }

    pub fn has(&self, ty: &Type) -> bool {
        self.outcomes.contains_key(ty)
    }

    pub fn outcome(&self, ty: &Type) -> &Outcome {
        self.outcomes.get(ty).unwrap_or(&Outcome::Absent)
    }

    /// In the marshalled view, the layout that the type has before it is marshalled.
    pub fn in_memory(&self, ty: &Type) -> Option<&Layout> {
        self.native.in_memory.get(ty)
    }

    /// The layout that a type has within another. Its own assembly has no say in whether it is converted there.
    pub fn nested(&self, ty: &Type, is_passed_as_is: bool) -> Option<&Layout> {
        if is_passed_as_is {
            return self.in_memory(ty);
        }
        let is_disabled = || self.scope.declaration(ty).is_some_and(|it| it.disable_runtime_marshalling);
        let own = || self.outcome(ty).layout().filter(|layout| !(layout.is_passed_as_is() && is_disabled()));
        self.native.embedded.get(ty).or_else(own)
    }

    fn width(&self, owner: &Type, index: usize) -> Option<Width> {
        self.native.widths.get(owner)?.get(index).copied()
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
        self.listed.get_or_init(|| self.source.library.selection.subjects.iter().cloned().collect()).contains(ty)
    }
}

/// Adds the classes and the arrays' elements that marshalling puts within the types, with all that those are made of.
fn with_embedded(scope: &Scope<'_>, types: Vec<Type>) -> Vec<Type> {
    let all = walk::nearest_first(types, |ty, next| {
        if scope.declaration(ty).is_some_and(|it| it.has_layout()) {
            let members = scope.members(ty);
            let embedded = members.iter().filter_map(|member| embedded_by_reference(scope, member));
            next.extend(embedded.flat_map(|it| scope.closure([it]).unwrap_or_default()));
        }
    });
    all.collect()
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

    fn field_size(&self, owner: &Type, layout: &Layout, index: usize, ty: &Type) -> u64 {
        match self.source.view {
            View::Managed => anatomy::size_in_memory(self, ty),
            View::Marshalled if !layout.is_passed_as_is() => self.width(owner, index).map_or(0, |it| it.bytes),
            // Only the answers were in hand.
            View::Marshalled if self.in_memory(owner).is_none() => 0,
            View::Marshalled if self.scope.is_struct(ty) => self.in_memory(ty).map_or(0, |it| it.size.into()),
            View::Marshalled => anatomy::size_in_memory(self, ty),
        }
    }

    fn only_element(&self, owner: &Type, layout: &Layout, index: usize) -> Option<u64> {
        let (buffer, start) = (self.width(owner, index)?, u64::from(layout.fields.get(index)?.offset));
        let first_element = buffer.first_element.filter(|_| !layout.is_passed_as_is())?;
        let written = |index: usize| {
            let (start, width) = (u64::from(layout.fields[index].offset), self.width(owner, index)?);
            Some(start..start + width.first_element.unwrap_or(width.bytes))
        };
        // In a union, the fields that are written later can bring the rest of the bytes across.
        let later = (index + 1..layout.fields.len()).take(MOST_RIVALS).filter_map(written);
        let lost = anatomy::gaps(later.chain(std::iter::once(0..start + 1)), start + buffer.bytes);
        (layout.arrival(index) == Arrival::FirstElement || !lost.is_empty()).then_some(first_element)
    }

    fn layout_within(&self, part: &Part) -> Option<Cow<'_, Layout>> {
        let layout = self.nested(&part.ty, part.is_passed_as_is)?;
        // A struct can be converted to something else altogether, as a `decimal` to a `CY`.
        let room = part.elements.map_or(part.size(), |(_, stride)| stride);
        let fits = self.source.view == View::Managed || part.is_passed_as_is || u64::from(layout.size) == room;
        fits.then_some(Cow::Borrowed(layout))
    }
}
