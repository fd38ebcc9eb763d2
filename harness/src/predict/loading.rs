//! Loads a type as a runtime does: its parent and its struct fields first, each once, and then its generic arguments.

use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::coreclr::{self, Lineage};
use super::shape::{Blueprint, Failure, Shape, Slot, Traits};
use super::{Predictor, Quirk, Rule, mono};
use crate::model::{Declaration, Kind, LayoutKind, Storage, Type, limits};

pub(super) type Memory<T> = RefCell<FxHashMap<Type, Result<Rc<T>, Failure>>>;

impl<'a> Predictor<'a> {
    pub(super) fn declaration(&self, ty: &Type) -> Result<&'a Declaration, Failure> {
        let declaration =
            self.scope.declaration(ty).ok_or_else(|| Failure::Unknown(format!("{ty} is not declared").into()))?;
        declaration.why_missing().map_or(Ok(declaration), |why| Err(Failure::Unknown(why.into())))
    }

    /// Works an answer out once. `circular` is the answer for a type that needs its own.
    pub(super) fn remember<T>(
        &self,
        memory: &Memory<T>,
        ty: &Type,
        circular: impl FnOnce() -> Failure,
        work: impl FnOnce() -> Result<Rc<T>, Failure>,
    ) -> Result<Rc<T>, Failure> {
        match memory.borrow().get(ty) {
            Some(Err(Failure::Limit(_))) => return Err(circular()),
            Some(known) => return known.clone(),
            None => {}
        }
        if let Some(limit) = limits::exceeded(ty, self.depth.get(), self.instantiations.get()) {
            return Err(Failure::Limit(limit.into()));
        }
        // No limit is ever remembered, so one marks the work in progress.
        memory.borrow_mut().insert(ty.clone(), Err(self.in_progress.clone()));
        self.instantiations.set(self.instantiations.get() + usize::from(!ty.parts().is_empty()));
        self.depth.set(self.depth.get() + 1);
        let answer = work();
        self.depth.set(self.depth.get() - 1);
        let mut memory = memory.borrow_mut();
        match (&answer, memory.get_mut(ty)) {
            (Err(Failure::Limit(_)), _) | (_, None) => _ = memory.remove(ty),
            (_, Some(entry)) => entry.clone_from(&answer),
        }
        answer
    }

    /// The shape of a type that loads whole.
    pub(super) fn loaded(&self, ty: &Type) -> Result<Rc<Shape>, Failure> {
        let shape = self.shape(ty)?;
        if shape.traits.generic && !self.rules.has(Quirk::Mono) {
            self.load_arguments(std::slice::from_ref(ty))?;
        }
        Ok(shape)
    }

    /// An instantiation loads only if its arguments do, even those that it holds no field of.
    pub(super) fn load_arguments(&self, roots: &[Type]) -> Result<(), Failure> {
        let (mut pending, mut seen) = (roots.to_vec(), FxHashSet::default());
        while let Some(ty) = pending.pop() {
            match &ty {
                Type::Array(element, _) => {
                    self.element_size(element)?;
                    pending.push((**element).clone());
                }
                Type::Named(name, arguments) if !seen.contains(&ty) && !self.whole.borrow().contains(&ty) => {
                    if arguments.iter().any(|argument| {
                        matches!(argument, Type::Pointer(_) | Type::FunctionPointer(_) | Type::ByRef(_) | Type::Void)
                    }) {
                        return Err(Failure::Refused(Rule::BadArgument, name.clone()));
                    }
                    if self.shape(&ty)?.traits.generic {
                        pending.extend(arguments.iter().cloned().chain(self.scope.ingredients(&ty)));
                        seen.insert(ty);
                    }
                }
                _ => {}
            }
        }
        self.whole.borrow_mut().extend(seen);
        Ok(())
    }

    pub(super) fn shape(&self, ty: &Type) -> Result<Rc<Shape>, Failure> {
        let circular = || Failure::Unknown(format!("{ty} contains itself").into());
        self.remember(&self.shapes, ty, circular, || self.build(self.declaration(ty)?, ty.parts()))
    }

    pub(super) fn slot(&self, ty: &Type) -> Result<Slot, Failure> {
        Ok(match (ty, self.scope.storage(ty)) {
            (Type::Pointer(_), _) => Slot::Pointer,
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
            (_, Storage::Struct(_)) => Slot::Struct(self.shape(ty)?),
            _ => return Err(Failure::Unknown(format!("{ty} is not a type that a field can have").into())),
        })
    }

    fn build(&self, declaration: &Declaration, arguments: &[Type]) -> Result<Rc<Shape>, Failure> {
        if declaration.parameters.len() != arguments.len() {
            return Err(Failure::Unknown(
                format!("{} takes {} generic arguments", declaration.name, declaration.parameters.len()).into(),
            ));
        }
        if declaration.layout_kind() == LayoutKind::Extended {
            return Err(Failure::Unknown(
                format!("{} has extended layout, for which there are no rules yet", declaration.name).into(),
            ));
        }
        let lacks_offset = declaration.layout_kind() == LayoutKind::Explicit
            && declaration.fields.iter().any(|field| field.offset.is_none());
        if lacks_offset && self.rules.has(Quirk::MissingOffsetUnchecked) {
            return Err(Failure::Unknown(
                format!("{} has a field with no offset, which this runtime puts anywhere", declaration.name).into(),
            ));
        }
        let base = declaration.base.as_ref().map(|base| base.substitute(arguments));
        let parent = base.as_ref().map(|base| self.shape(base)).transpose()?;
        let is_foreign = |ty: &Type, shape: &Shape| {
            shape.traits.foreign
                || self.scope.declaration(ty).is_some_and(|other| other.assembly != declaration.assembly)
        };
        let mut lineage = Lineage::default();
        if let (Some(base), Some(parent)) = (&base, &parent) {
            lineage.foreign = is_foreign(base, parent);
            if parent.traits.has_layout && self.rules.has(Quirk::MarshalledAtLoad) {
                lineage.native = Some(self.native_parent(base)?);
            }
        }
        let mut foreign = lineage.foreign;
        let mut slots = Vec::with_capacity(declaration.fields.len());
        for field in &declaration.fields {
            let ty = field.ty.substitute(arguments);
            let slot = match *ty {
                Type::FixedBuffer(element, length) => {
                    Slot::Struct(self.build(&declaration.fixed_buffer(element, length), &[])?)
                }
                _ => self.slot(&ty)?,
            };
            foreign =
                foreign || (declaration.assembly.is_some() && slot.shape().is_some_and(|shape| is_foreign(&ty, shape)));
            slots.push(slot);
        }
        let mut shape = self
            .lay_out(declaration, parent, slots, lineage)
            .map_err(|rule| Failure::Refused(rule, declaration.name.clone()))?;
        shape.traits.foreign = foreign;
        Ok(Rc::new(shape))
    }

    pub(super) fn lay_out(
        &self,
        declaration: &Declaration,
        parent: Option<Rc<Shape>>,
        slots: Vec<Slot>,
        lineage: Lineage,
    ) -> Result<Shape, Rule> {
        let plan = Blueprint { rules: self.rules, declaration, parent: parent.as_deref(), slots: &slots };
        let traits = traits(&plan);
        if traits.explicit && !declaration.parameters.is_empty() {
            return Err(Rule::GenericExplicit);
        }
        let shape = if self.rules.has(Quirk::Mono) {
            mono::lay_out(&plan, traits)
        } else {
            coreclr::lay_out(&plan, traits, &lineage)
        }?;
        Ok(Shape { parent, slots, ..shape })
    }
}

/// The traits that follow from what a type is made of, whatever algorithm lays it out.
fn traits(plan: &Blueprint<'_>) -> Traits {
    let declaration = plan.declaration;
    let inherited = plan.parent.map(|parent| parent.traits).unwrap_or_default();
    let mut traits = Traits {
        references: inherited.references,
        generic: inherited.generic || !declaration.parameters.is_empty(),
        byref_like: declaration.kind == Kind::RefStruct,
        has_layout: declaration.layout_kind() != LayoutKind::Auto,
        explicit: declaration.layout_kind() == LayoutKind::Explicit,
        decimal: declaration.core_name() == Some("System.Decimal"),
        ..Traits::default()
    };
    for slot in plan.slots {
        traits.references |= slot.has_references();
        traits.byrefs |= slot.has_byrefs();
        traits.holds_function_pointer |= matches!(slot, Slot::FunctionPointer);
        if let Some(held) = slot.shape().map(|shape| shape.traits) {
            traits.generic |= held.generic;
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
