//! An instantiation loads only if its arguments do, even those that it holds no field of. So it is with some pointers.

use std::cell::Cell;
use std::rc::Rc;

use super::memory::Answer;
use super::shape::{Failure, Shape, Slot};
use super::{Predictor, Quirk, Rule};
use crate::model::{Declaration, Type};

/// What a type needs beyond what laying it out has loaded. It is loaded afterwards, since it may lead back to the type.
#[derive(Debug)]
pub(super) struct Loose {
    arguments: Vec<Type>,
    pointers: Vec<Type>,
    /// The parent and the struct fields that have such needs themselves.
    parts: Vec<Rc<Shape>>,
    /// All of it is known to load, or is being looked at.
    settled: Cell<bool>,
}

impl Loose {
    pub fn of(
        declaration: &Declaration,
        arguments: &[Type],
        parent: Option<&Rc<Shape>>,
        slots: &[Slot],
        pointers: Vec<Type>,
    ) -> Option<Box<Self>> {
        let is_held = |index: usize| {
            let mut fields = declaration.fields.iter().zip(slots);
            fields.any(|(field, slot)| slot.shape().is_some() && field.ty == Type::Parameter(index as u16))
        };
        let is_loose = |&(index, argument): &(usize, &Type)| {
            !matches!(argument, Type::Primitive(_) | Type::Object | Type::String) && !is_held(index)
        };
        let held = slots.iter().filter_map(|slot| if let Slot::Struct(shape) = slot { Some(shape) } else { None });
        let parts = held.chain(parent).filter(|shape| shape.loose.is_some());
        let arguments = arguments.iter().enumerate().filter(is_loose).map(|(_, argument)| argument);
        (parts.clone().next().is_some() || arguments.clone().next().is_some() || !pointers.is_empty()).then(|| {
            Box::new(Self {
                arguments: arguments.cloned().collect(),
                pointers,
                parts: parts.cloned().collect(),
                settled: Cell::new(false),
            })
        })
    }
}

impl Predictor<'_> {
    /// The shape of a type that loads whole.
    pub(super) fn loaded(&self, ty: &Type) -> Answer<Shape> {
        let shape = self.shape(ty)?;
        if shape.loose.as_ref().is_some_and(|loose| !loose.settled.get()) && !self.rules.has(Quirk::Mono) {
            self.settle(vec![shape.clone()])?;
        }
        Ok(shape)
    }

    /// Loads a type as one that is only named: an argument, an array, a pointer, or what those lead to.
    pub(super) fn load_named(&self, ty: &Type) -> Result<(), Failure> {
        self.settle(self.shape_behind(ty)?.into_iter().collect())
    }

    fn shape_behind(&self, ty: &Type) -> Result<Option<Rc<Shape>>, Failure> {
        match ty {
            Type::Array(element, _) => self.element_size(element).and_then(|_| self.shape_behind(element)),
            Type::Pointer(target) | Type::ByRef(target) => self.shape_behind(target),
            Type::Named(..) => self.shape(ty).map(Some),
            _ => Ok(None),
        }
    }

    fn argument_shape(&self, argument: &Type) -> Result<Option<Rc<Shape>>, Failure> {
        match argument {
            Type::Pointer(_) | Type::FunctionPointer(_) | Type::ByRef(_) | Type::Void => {
                Err(Failure::Refused(Rule::BadArgument, argument.metadata_name().into()))
            }
            _ => self.shape_behind(argument),
        }
    }

    fn settle(&self, mut found: Vec<Rc<Shape>>) -> Result<(), Failure> {
        let mut next = 0;
        found.retain(claim);
        while let Some(shape) = found.get(next).cloned() {
            next += 1;
            let Some(loose) = &shape.loose else { continue };
            found.extend(loose.parts.iter().filter(|part| claim(part)).cloned());
            let arguments = loose.arguments.iter().map(|argument| self.argument_shape(argument));
            // A target that is not at hand most likely loads, and the layout does not depend on it.
            let targets = loose.pointers.iter().map(|pointer| self.shape_behind(pointer));
            for need in arguments.chain(targets.filter(|it| matches!(it, Ok(_) | Err(Failure::Refused(..))))) {
                match need {
                    Ok(more) => found.extend(more.filter(claim)),
                    Err(failure) => {
                        found
                            .iter()
                            .filter_map(|shape| shape.loose.as_ref())
                            .for_each(|loose| loose.settled.set(false));
                        return Err(failure);
                    }
                }
            }
        }
        Ok(())
    }
}

/// Whether the shape has needs that nobody has looked at yet. From now on somebody has.
fn claim(shape: &Rc<Shape>) -> bool {
    shape.loose.as_ref().is_some_and(|loose| !loose.settled.replace(true))
}
