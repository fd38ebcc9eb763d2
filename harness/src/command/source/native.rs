//! What it takes to read marshalled layouts byte by byte: the width of each field, and the form of each type within.

use compact_str::format_compact;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::interface::{Question, Source};
use crate::command::error::Result;
use crate::model::{
    Arrival, CharSet, Corpus, Declaration, Field, Kind, Layout, MarshalAs, Member, Outcome, Passing, Primitive, Scope,
    Type, Unmanaged, View, walk,
};

#[derive(Default)]
pub struct Native {
    /// Each is marked as passed as it is, so that all within it is read as in memory too.
    pub in_memory: FxHashMap<Type, Layout>,
    /// The layouts that types have within a converted one, where a call of their own does not show that.
    pub embedded: FxHashMap<Type, Layout>,
    /// For each field of a type that is converted.
    pub widths: FxHashMap<Type, Vec<Width>>,
}

#[derive(Clone, Copy)]
pub struct Width {
    pub bytes: u64,
    /// The bytes of a fixed buffer's first element, if no other crosses.
    pub first_element: Option<u64>,
}

/// All that decides a field's marshalled form.
#[derive(Clone, PartialEq, Eq, Hash)]
struct LoneField {
    ty: Type,
    marshal: Option<MarshalAs>,
    charset: CharSet,
    is_in_ref_struct: bool,
}

impl Native {
    /// `outcomes` has the source's answers for some types and all that they are made of.
    pub fn ask(source: &Source, local: &Corpus, outcomes: &FxHashMap<Type, Outcome>) -> Result<Self> {
        let scope = &source.scope(local);
        let laid_out = || outcomes.iter().filter_map(|(ty, outcome)| Some((ty, outcome.layout()?)));
        let mut converted: Vec<Type> =
            laid_out().filter(|(_, layout)| !layout.is_passed_as_is()).map(|(ty, _)| ty.clone()).collect();
        let (mut native, asker) = (Self::default(), Asker { source, local });
        if source.knows_calls {
            let hidden = hidden_forms(scope, &converted, outcomes);
            let loadable = scope.closure(laid_out().map(|(ty, _)| ty).chain(&hidden)).unwrap_or_default();
            native.in_memory = asker.in_memory(loadable)?;
            native.embedded = asker.made_up(hidden, |ty: &Type| stand_in(scope, ty), true)?;
            converted.extend(native.embedded.keys().cloned());
        }
        native.widths = asker.widths(converted)?;
        Ok(native)
    }
}

/// The type whose own marshalled layout lies within a field that is a reference in memory.
pub fn embedded_by_reference<'m>(scope: &Scope<'_>, member: &'m Member<'_>) -> Option<&'m Type> {
    let embedded = match (&*member.ty, member.field.marshal.map(|it| it.native)) {
        (Type::Array(element, _), Some(Unmanaged::ByValArray)) if scope.is_struct(element) => &**element,
        (class, None | Some(Unmanaged::Struct)) if scope.is_reference(class) => class,
        _ => return None,
    };
    // A generic class cannot be embedded, and a generic element only if there is nothing to convert in it.
    scope.declaration(embedded).filter(|it| it.has_layout() && it.parameters.is_empty()).map(|_| embedded)
}

/// The types within converted ones that a call of their own refuses for being generic, or leaves unconverted only
/// because their assembly disables marshalling.
fn hidden_forms(scope: &Scope<'_>, converted: &[Type], outcomes: &FxHashMap<Type, Outcome>) -> Vec<Type> {
    let is_hidden = |ty: &Type| {
        let (Some(declaration), Some(outcome)) = (scope.declaration(ty), outcomes.get(ty)) else { return false };
        let is_refused_generic = !ty.parts().is_empty() && outcome.refusal().is_some();
        declaration.has_layout() && (declaration.disable_runtime_marshalling || is_refused_generic)
    };
    let hidden_within = |ty: &Type| {
        let held = |member: &Member<'_>| {
            if scope.is_struct(&member.ty) { Some(&*member.ty) } else { embedded_by_reference(scope, member) }.cloned()
        };
        scope.members(ty).iter().filter_map(held).filter(is_hidden).collect_vec()
    };
    walk::depth_first(converted.iter().flat_map(hidden_within), |ty, next| next.extend(hidden_within(ty))).collect()
}

/// A type with the same fields that is not generic, in an assembly that leaves marshalling on.
fn stand_in(scope: &Scope<'_>, ty: &Type) -> Declaration {
    let original = scope.declaration(ty).expect("a hidden form has a declaration");
    let field = |it: &Field| Field { ty: it.ty.substitute(ty.parts()).into_owned(), ..it.clone() };
    Declaration {
        layout: original.layout,
        pack: original.pack,
        size: original.size,
        charset: original.charset,
        inline_array: original.inline_array,
        base: original.base.clone(),
        fields: original.fields.iter().map(field).collect(),
        ..Declaration::new("", original.kind)
    }
}

impl LoneField {
    fn of(member: &Member<'_>) -> Self {
        Self {
            ty: member.ty.clone().into_owned(),
            marshal: member.field.marshal,
            charset: member.owner.charset,
            is_in_ref_struct: member.owner.kind == Kind::RefStruct,
        }
    }

    /// One element, if it is a fixed buffer whose elements may need converting.
    fn element(&self) -> Option<Self> {
        let Type::FixedBuffer(element @ (Primitive::Bool | Primitive::Char), 2..) = self.ty else { return None };
        Some(Self { ty: element.into(), marshal: None, ..*self })
    }

    fn holder(&self) -> Declaration {
        let kind = if self.is_in_ref_struct { Kind::RefStruct } else { Kind::Struct };
        let fields = vec![Field { marshal: self.marshal, ..Field::new("Only", self.ty.clone()) }];
        Declaration { pack: 1, charset: self.charset, fields, ..Declaration::new("", kind) }
    }
}

struct Asker<'a> {
    source: &'a Source,
    local: &'a Corpus,
}

impl Asker<'_> {
    fn in_memory(&self, types: Vec<Type>) -> Result<FxHashMap<Type, Layout>> {
        let outcomes = self.answer(View::Managed, &Question::new(self.local, &types))?;
        let as_is = |(ty, outcome): (Type, Outcome)| {
            let layout = outcome.into_layout()?;
            let arrivals = vec![Arrival::Whole; layout.fields.len()];
            Some((ty, layout.with_call(Passing::AsIs, arrivals)))
        };
        Ok(types.into_iter().zip(outcomes).filter_map(as_is).collect())
    }

    /// No API gives a field's marshalled size, so each is asked about as the only field of a packed struct.
    fn widths(&self, owners: Vec<Type>) -> Result<FxHashMap<Type, Vec<Width>>> {
        let scope = self.source.scope(self.local);
        let fields_of = |owner: &Type| scope.members(owner).iter().map(LoneField::of).collect_vec();
        let fields: Vec<LoneField> = owners.iter().flat_map(fields_of).unique().collect();
        let buffers: Vec<LoneField> =
            fields.iter().filter(|it| self.source.knows_calls && it.element().is_some()).cloned().collect();
        let elements = buffers.iter().filter_map(LoneField::element);
        let sized = self.made_up(fields.into_iter().chain(elements).unique().collect(), LoneField::holder, false)?;
        let passed = self.made_up(buffers, LoneField::holder, true)?;

        let bytes = |field: &LoneField| sized.get(field).map_or(0, |layout| layout.size.into());
        let width = |field: &LoneField| {
            let is_cut_short = passed.get(field).is_some_and(|layout| layout.arrival(0) == Arrival::FirstElement);
            Width { bytes: bytes(field), first_element: field.element().filter(|_| is_cut_short).as_ref().map(bytes) }
        };
        Ok(owners.into_iter().map(|owner| (owner.clone(), fields_of(&owner).iter().map(width).collect())).collect())
    }

    /// The marshalled layout of a type that is declared for each of `keys`, where it has one.
    fn made_up<K: Eq + std::hash::Hash>(
        &self,
        keys: Vec<K>,
        declare: impl Fn(&K) -> Declaration,
        calls: bool,
    ) -> Result<FxHashMap<K, Layout>> {
        let (mut local, mut subjects) = (self.local.clone(), Vec::new());
        for key in &keys {
            let name = format_compact!("<Native>{}", subjects.len());
            local.insert(Declaration { name: name.clone(), ..declare(key) });
            subjects.push(Type::named(name));
        }
        let outcomes = self.answer(View::Marshalled, &Question { calls, ..Question::new(&local, &subjects) })?;
        Ok(keys.into_iter().zip(outcomes).filter_map(|(key, outcome)| Some((key, outcome.into_layout()?))).collect())
    }

    /// Even an empty question can cost a compile.
    fn answer(&self, view: View, question: &Question<'_>) -> Result<Vec<Outcome>> {
        if question.subjects.is_empty() { Ok(Vec::new()) } else { self.source.answer_in(view, question) }
    }
}
