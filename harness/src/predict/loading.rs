//! Loads a type as a runtime does: its parent and its struct fields first, and each once.

use std::rc::Rc;

use smallvec::SmallVec;

use super::coreclr::{self, Lineage};
use super::memory::{Answer, Memory, State};
use super::shape::{Blueprint, Failure, Shape, Slot, Traits};
use super::{Predictor, Quirk, Rule, mono};
use crate::model::{Declaration, Kind, LayoutKind, Storage, Type, framework, limits};

impl<'a> Predictor<'a> {
    pub(super) fn declaration(&self, ty: &Type) -> Result<&'a Declaration, Failure> {
        self.scope.declaration(ty).ok_or_else(|| Failure::Unknown(format!("{ty} is not declared").into()))
    }

    /// Works an answer out once. `circular` is the answer for a type that needs its own.
    pub(super) fn remember<T>(
        &self,
        memory: &Memory<T>,
        (number, ty): (usize, &Type),
        circular: impl FnOnce() -> Failure,
        work: impl FnOnce() -> Answer<T>,
    ) -> Answer<T> {
        let place = match memory.enter(number, ty.parts()) {
            (_, State::Known(answer)) => return answer,
            (_, State::InProgress) => return Err(circular()),
            (place, State::Unknown) => place,
        };
        self.instantiations.set(self.instantiations.get() + usize::from(!ty.parts().is_empty()));
        let depth = self.depth.replace(self.depth.get() + 1);
        let answer = limits::exceeded(ty, depth, self.instantiations.get())
            .map_or_else(work, |limit| Err(Failure::Limit(limit.into())));
        self.depth.set(depth);
        memory.leave(place, &answer);
        answer
    }

    pub(super) fn shape(&self, ty: &Type) -> Answer<Shape> {
        self.shape_of(self.declaration(ty)?, ty)
    }

    fn shape_of(&self, declaration: &Declaration, ty: &Type) -> Answer<Shape> {
        let circular = || Failure::Limit(format!("{ty} contains itself").into());
        let number = self.scope.number(declaration);
        self.remember(&self.shapes, (number, ty), circular, || self.build(number, declaration, ty.parts()))
    }

    pub(super) fn slot(&self, ty: &Type) -> Result<Slot, Failure> {
        Ok(match (ty, self.scope.storage(ty)) {
            (Type::Pointer(_), _) => Slot::Pointer,
            // A generic type's definition is laid out as if its arguments were references.
            (Type::Parameter(_), _) => Slot::Reference,
            (Type::FunctionPointer(_), _) => Slot::FunctionPointer,
            // Mono looks past the `ref` when it asks whether a field is a reference.
            (Type::ByRef(target), _)
                if self.rules.has(Quirk::Mono) && matches!(self.scope.storage(target), Storage::Reference) =>
            {
                Slot::Reference
            }
            (_, Storage::Scalar(primitive)) => Slot::Scalar(primitive),
            (_, Storage::Reference) => Slot::Reference,
            (_, Storage::ByRef) => Slot::ByRef,
            (_, Storage::Struct(declaration)) => Slot::Struct(self.shape_of(declaration, ty)?),
            _ => return Err(Failure::Unknown(format!("{ty} is not a type that a field can have").into())),
        })
    }

    fn why_unknown(&self, declaration: &Declaration, arguments: &[Type]) -> Option<String> {
        let Declaration { name, parameters, fields, .. } = declaration;
        let lacks_offset =
            || self.rules.has(Quirk::MissingOffsetUnchecked) && fields.iter().any(|field| field.offset.is_none());
        match declaration.layout_kind() {
            _ if declaration.missing.is_some() => declaration.why_missing(),
            _ if parameters.len() != arguments.len() => {
                Some(format!("{name} takes {} generic arguments", parameters.len()))
            }
            LayoutKind::Extended => Some(format!("{name} has extended layout, for which there are no rules yet")),
            LayoutKind::Explicit if lacks_offset() => {
                Some(format!("{name} has a field with no offset, which this runtime puts anywhere"))
            }
            _ => None,
        }
    }

    /// The pointer at the heart of a wrapper, if that is what it wraps.
    pub(super) fn wrapped_pointer(&self, wrapper: &Type) -> Option<Type> {
        match self.scope.members(wrapper).pop()?.ty.into_owned() {
            pointer @ Type::Pointer(_) => Some(pointer),
            inner @ Type::Named(..) => self.wrapped_pointer(&inner),
            _ => None,
        }
    }

    /// The base class that a runtime with COM gives a `ComImport` class. Case: `Shrunk.BelowComImport`.
    fn implicit_base(&self, declaration: &Declaration) -> Result<Option<Rc<Shape>>, Failure> {
        if !declaration.com_import || declaration.base.is_some() || !self.rules.has(Quirk::ComObjectBase) {
            return Ok(None);
        }
        if declaration.layout_kind() != LayoutKind::Auto && !self.rules.has(Quirk::Mono) {
            return Err(Failure::Refused(Rule::BadComImport, declaration.name.clone()));
        }
        self.shape(&Type::named(framework::COM_OBJECT)).map(Some)
    }

    fn build(&self, number: usize, declaration: &Declaration, arguments: &[Type]) -> Answer<Shape> {
        if let Some(why) = self.why_unknown(declaration, arguments) {
            return Err(Failure::Unknown(why.into()));
        }
        let base = declaration.base.as_ref().map(|base| base.substitute(arguments));
        let parent = match &base {
            Some(base) => Some(self.shape(base)?),
            None => self.implicit_base(declaration)?,
        };
        let is_foreign =
            |shape: &Shape| shape.traits.foreign || self.scope.numbered(shape.number).assembly != declaration.assembly;
        let mut lineage = Lineage::default();
        if let (Some(base), Some(parent)) = (&base, &parent) {
            lineage.foreign = is_foreign(parent);
            if parent.traits.has_layout && self.rules.has(Quirk::MarshalledAtLoad) {
                lineage.native = Some(self.native_parent(base)?);
            }
        }
        let mut foreign = lineage.foreign;
        let mut slots = SmallVec::<[Slot; 8]>::with_capacity(declaration.fields.len());
        for field in &declaration.fields {
            let slot = match field.ty {
                Type::Primitive(primitive) => Slot::Scalar(primitive),
                Type::FixedBuffer(element, length) => {
                    Slot::Struct(self.build(number, &declaration.fixed_buffer(element, length), &[])?)
                }
                Type::Parameter(index) if usize::from(index) < arguments.len() => {
                    self.slot(&arguments[usize::from(index)])?
                }
                ref ty if arguments.is_empty() => self.slot(ty)?,
                ref ty => self.slot(&ty.substitute(arguments))?,
            };
            foreign |= declaration.assembly.is_some() && slot.shape().is_some_and(is_foreign);
            slots.push(slot);
        }
        self.check_cycles(declaration)?;
        self.check_constraints(declaration, arguments)?;
        let is_open = arguments.iter().any(Type::has_parameter);
        let plan = Blueprint { rules: self.rules, declaration, parent: parent.as_deref(), slots: &slots, is_open };
        let mut shape = Shape::blank(&plan);
        lay_out(&plan, &lineage, &mut shape).map_err(|rule| Failure::Refused(rule, declaration.name.clone()))?;
        if shape.overlap_unchecked {
            return Err(Failure::Unknown(limits::too_much_overlaid(&declaration.name).into()));
        }
        if shape.traits.has_layout && self.rules.has(Quirk::MarshalledAtLoad) {
            self.check_wrappers(declaration, arguments)?;
            self.check_native_size(declaration, arguments)?;
        }
        shape.traits.foreign = foreign;
        shape.loose = self.loose_needs((declaration, arguments), parent.as_ref(), &slots)?;
        // The fields of an implicit base class are not listed.
        (shape.number, shape.parent) = (number, parent.filter(|_| base.is_some()));
        // The slots are looked at again only to find the pointers in a struct, and most have none.
        if shape.is_struct && (shape.traits.references || shape.traits.byref_like || self.rules.has(Quirk::Mono)) {
            shape.slots = slots.into_boxed_slice();
        }
        Ok(Rc::new(shape))
    }
}

pub(super) fn lay_out(plan: &Blueprint<'_>, lineage: &Lineage, shape: &mut Shape) -> Result<(), Rule> {
    shape.traits = traits(plan);
    if shape.traits.explicit && !plan.declaration.parameters.is_empty() {
        return Err(Rule::GenericExplicit);
    }
    if plan.rules.has(Quirk::Mono) { mono::lay_out(plan, shape) } else { coreclr::lay_out(plan, lineage, shape) }
}

/// The traits that follow from what a type is made of, whatever algorithm lays it out.
fn traits(plan: &Blueprint<'_>) -> Traits {
    let declaration = plan.declaration;
    let inherited = plan.parent.map(|parent| parent.traits).unwrap_or_default();
    let mut traits = Traits {
        references: inherited.references,
        byref_like: declaration.kind == Kind::RefStruct,
        // A generic definition has no instances, and gets auto layout whatever it asks for.
        has_layout: declaration.layout_kind() != LayoutKind::Auto && !plan.is_open,
        explicit: declaration.layout_kind() == LayoutKind::Explicit,
        decimal: declaration.core_name() == Some("System.Decimal"),
        ..Traits::default()
    };
    for slot in plan.slots {
        traits.references |= slot.has_references();
        traits.byrefs |= slot.has_byrefs();
        traits.holds_function_pointer |= matches!(slot, Slot::FunctionPointer);
        if let Some(held) = slot.shape().map(|shape| shape.traits) {
            if held.wraps.is_some() {
                continue;
            }
            traits.holds_auto |= held.holds_auto || !held.has_layout;
            traits.holds_explicit |= held.holds_explicit || held.explicit;
            traits.holds_function_pointer |= held.holds_function_pointer;
        }
    }
    traits
}
