//! The layout that native code sees: the same order and offsets rule, on each field's marshalled size.

mod at_load;
mod field;
mod throws;

use std::rc::Rc;

use self::throws::Throws;
use super::ordered::{self, Extent};
use super::shape::{Failure, Placement, Shape};
use super::trace::Trace;
use super::{Predictor, Quirk, Rule};
use crate::model::{Declaration, Storage, Type};

/// The largest marshalled size.
const LARGEST: u64 = 0x7FFF_FFF0;

/// The old field marshallers see a stand-in for a generic argument that is a reference. Here it is an array of this rank.
const HIDDEN: u8 = 0;

#[derive(Debug)]
pub(super) struct Native {
    pub extent: Extent,
    /// A field of size 0 lies at its very end, at any depth.
    pub ends_in_nothing: bool,
    /// The first type within this one that has a field with no marshalled form.
    spoiled_by: Option<Failure>,
    throws: Throws,
    size_rule: Rule,
    /// Each of the type's own fields: where it goes, and the rule behind its size.
    fields: Vec<(Placement, Rule)>,
    parent: Option<Rc<Native>>,
}

impl Predictor<'_> {
    pub(super) fn trace_marshalled(&self, ty: &Type) -> Result<Trace, Failure> {
        let refuse = |name: &str| Failure::Refused(Rule::NoNativeLayout, name.into());
        let declaration = self.scope.declaration(ty).ok_or_else(|| refuse(&ty.metadata_name()))?;
        let shape = self.loaded(ty)?;
        if !shape.traits.has_layout || !ty.parts().is_empty() {
            return Err(refuse(&declaration.name));
        }
        let native = self.native(ty)?;
        if let Some(failure) =
            native.throws.itself.as_ref().or(native.spoiled_by.as_ref()).filter(|_| !self.blits(&shape))
        {
            return Err(failure.clone());
        }
        let natives = std::iter::successors(Some(&*native), |level| level.parent.as_deref());
        let levels: Vec<(&Native, &Shape)> =
            natives.zip(std::iter::successors(Some(&*shape), |level| level.parent.as_deref())).collect();
        // A field's offset is the one in the class that declares it. Case: `Reported.Body`.
        let fields = levels.iter().rev().flat_map(|&(native, shape)| {
            let in_memory =
                shape.placements.iter().map(move |placement| Some(*placement).filter(|_| self.blits(shape)));
            native
                .fields
                .iter()
                .zip(in_memory)
                .map(|(&(placement, form), in_memory)| (in_memory.unwrap_or(placement), form))
        });
        let algorithm = if shape.traits.explicit { Rule::DeclaredExplicit } else { Rule::DeclaredSequential };
        let size = match shape.blitted.size {
            size if self.blits(&shape) && size != native.extent.size => (size, shape.size_rule),
            _ => (native.extent.size, native.size_rule),
        };
        let mut trace = Trace::new(if self.blits(&shape) { shape.algorithm } else { algorithm }, size);
        let (placements, forms): (Vec<Placement>, Vec<Rule>) = fields.unzip();
        trace.list(self.scope.fields_of(ty).into_iter().map(|field| field.name), &placements);
        trace.forms = forms;
        Ok(trace)
    }

    /// Whether the type goes to native code as it lies in memory, so that its layout there is the one that counts.
    fn blits(&self, shape: &Shape) -> bool {
        shape.traits.blittable && !self.rules.has(Quirk::MarshalledAtLoad)
    }

    pub(super) fn native(&self, ty: &Type) -> Result<Rc<Native>, Failure> {
        let declaration = self.declaration(ty)?;
        // A class that embeds itself loads, but has no marshalled size.
        let circular = || match self.rules.has(Quirk::MarshalledAtLoad) {
            // There only the field that closes the circle is lost. Case: `Cycles.BelowWhatItsBaseEmbeds`.
            true => Failure::Limit(format!("{ty} embeds itself").into()),
            false => Failure::Refused(Rule::Unmarshallable, declaration.name.clone()),
        };
        self.remember(&self.natives, (self.scope.number(declaration), ty), circular, || {
            self.marshal(declaration, &self.as_marshallers_see(ty.parts()))
        })
    }

    fn as_marshallers_see(&self, arguments: &[Type]) -> Vec<Type> {
        let hides = self.rules.has(Quirk::OldFieldMarshallers);
        let seen = |argument: &Type| match self.scope.storage(argument) {
            Storage::Reference if hides => Type::Array(Type::Object.into(), HIDDEN),
            _ => argument.clone(),
        };
        arguments.iter().map(seen).collect()
    }

    fn marshal(&self, declaration: &Declaration, arguments: &[Type]) -> Result<Rc<Native>, Failure> {
        let refuse = |rule: Rule| Failure::Refused(rule, declaration.name.clone());
        let base = declaration.base.as_ref().map(|base| base.substitute(arguments));
        let parent = base.as_ref().map(|base| self.native(base)).transpose()?;
        let mut spoiled_by = parent.as_ref().and_then(|parent| parent.spoiled_by.clone());
        let mut throws = parent.as_ref().map(|parent| parent.throws.clone()).unwrap_or_default();
        let mut forms = Vec::with_capacity(declaration.fields.len());
        for field in &declaration.fields {
            let ty = field.ty.substitute(arguments);
            let is_given_up = self.old_marshaller_cannot_load(declaration, arguments, &ty);
            let form = if is_given_up { None } else { self.native_field(declaration, &ty, field.marshal)? };
            throws.add(self.field_throws(&ty, form.map(|(_, rule)| rule)));
            if form.is_none() {
                spoiled_by.get_or_insert_with(|| {
                    Failure::Refused(Rule::Unmarshallable, format!("{}.{}", declaration.name, field.name).into())
                });
            }
            forms.push(form.unwrap_or((Extent::scalar(1), Rule::Unmarshallable)));
        }
        let start = base.as_ref().map_or(Ok(Extent::NOTHING), |base| self.native_parent(base))?;
        let mut placements = Placement::unplaced(forms.len());
        let placed = ordered::place(declaration, start, forms.iter().map(|(extent, _)| *extent), &mut placements)
            .map_err(refuse)?;
        let (size, size_rule) = match super::inline_length(declaration, self.rules).map_err(refuse)? {
            Some(length)
                if (declaration.size, declaration.pack) == (0, 0)
                    || !self.rules.has(Quirk::PackCancelsNativeRepeat) =>
            {
                (forms[0].0.size.saturating_mul(length).max(1), Rule::InlineArray)
            }
            _ => placed.size,
        };
        // Case: `Shrunk.HugeAndBlittable`.
        match size {
            ..LARGEST => {}
            _ if self.rules.has(Quirk::MarshalledAtLoad) => return Err(refuse(Rule::SizeOverflows)),
            _ => throws.add(Throws { itself: Some(refuse(Rule::SizeOverflows)), within: None }),
        }
        // Case: `Shrunk.SmallAroundPointer`.
        if declaration.kind.is_struct() && size <= 16 && self.rules.has(Quirk::SmallStructsClassified) {
            throws.itself.clone_from(&throws.within);
        }
        let ends_in_nothing =
            declaration.fields.iter().zip(&forms).zip(&placements).any(|((field, &form), at)| {
                at.offset + form.0.size == placed.size.0 && self.ends_in_nothing(&field.ty.substitute(arguments), form)
            }) || parent.as_ref().is_some_and(|parent| parent.ends_in_nothing && parent.extent.size == size);
        Ok(Rc::new(Native {
            extent: Extent { size: size.min(u32::MAX.into()), alignment: placed.alignment },
            ends_in_nothing,
            spoiled_by,
            throws,
            size_rule,
            fields: placements.into_iter().zip(forms.into_iter().map(|(_, rule)| rule)).collect(),
            parent,
        }))
    }

    fn ends_in_nothing(&self, field: &Type, (extent, form): (Extent, Rule)) -> bool {
        let Some(embedded) = self.embedded_type(field, form) else { return false };
        extent.size == 0 || self.native(embedded).is_ok_and(|native| native.ends_in_nothing)
    }

    /// A class as the first member of one that derives from it.
    pub(super) fn native_parent(&self, base: &Type) -> Result<Extent, Failure> {
        let native = self.native(base)?;
        let is_empty = if self.rules.has(Quirk::MarshalledAtLoad) {
            native.size_rule == Rule::EmptyTakesAByte
        } else {
            self.loaded(base)?.traits.zero_sized
        };
        Ok(Extent { size: if is_empty { 0 } else { native.extent.size }, ..native.extent })
    }
}
