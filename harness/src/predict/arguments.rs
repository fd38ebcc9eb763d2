//! What a type needs beyond its layout: it loads only if its generic arguments do, even those that it holds no field
//! of, and the structs in its static fields, and a few more.

use std::cell::Cell;
use std::rc::Rc;

use super::memory::Answer;
use super::shape::{Failure, Shape, Slot};
use super::{Predictor, Quirk, Rule};
use crate::model::{Constraint, Declaration, Kind, Storage, Type};

/// How far a type is loaded.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
enum Level {
    #[default]
    LaidOut,
    /// So are its arguments.
    Arguments,
    /// Its statics and its interfaces' arguments load too.
    Dependencies,
    /// So does all that the runtime looks at to check its constraints and its access to other types.
    Whole,
}

/// What a type needs beyond what laying it out has loaded. It is loaded afterwards, since it may lead back to the type.
#[derive(Debug, Default)]
pub(super) struct Loose {
    arguments: Vec<Type>,
    /// The structs in its static fields, and the arguments of its interfaces and its enums.
    others: Vec<Type>,
    /// The types of the fields in which it names itself, over a stand-in.
    stand_ins: Vec<Type>,
    /// An instantiation's generic definition.
    definition: Option<Type>,
    /// The types that enclose those that it uses.
    enclosing: Vec<Type>,
    /// The parent and the struct fields that have such needs themselves.
    parts: Vec<Rc<Shape>>,
    /// How far all of it is known to load, or is being looked at.
    level: Cell<Level>,
}

type Queue = Vec<(Rc<Shape>, Level)>;

impl Predictor<'_> {
    pub(super) fn loose_needs(
        &self,
        (declaration, arguments): (&Declaration, &[Type]),
        parent: Option<&Rc<Shape>>,
        slots: &[Slot],
    ) -> Result<Option<Box<Loose>>, Failure> {
        let is_held = |index: usize| {
            let mut fields = declaration.fields.iter().zip(slots);
            fields.any(|(field, slot)| slot.shape().is_some() && field.ty == Type::Parameter(index as u16))
        };
        let is_loose = |&(index, argument): &(usize, &Type)| {
            !matches!(argument, Type::Primitive(_) | Type::Object | Type::String | Type::Parameter(_))
                && !is_held(index)
        };
        let held = slots.iter().filter_map(|slot| if let Slot::Struct(shape) = slot { Some(shape) } else { None });
        let is_definition = (0..).zip(arguments).all(|(index, argument)| *argument == Type::Parameter(index));
        let mut others = self.static_structs(declaration, arguments)?;
        // Case: `Shrunk.InterfaceOverTooLarge`.
        others.extend(declaration.interface_arguments.iter().map(|ty| ty.substitute(arguments).into_owned()));
        // An enum that is nested in a generic type has that type's arguments. Case: `Cycles.HoldsEnumOverUnloadable`.
        let enums = declaration.fields.iter().zip(slots).filter(|(_, slot)| matches!(slot, Slot::Scalar(_)));
        others.extend(enums.flat_map(|(field, _)| field.ty.parts()).map(|ty| ty.substitute(arguments).into_owned()));
        let loose = Loose {
            arguments: arguments.iter().enumerate().filter(is_loose).map(|(_, argument)| argument.clone()).collect(),
            others,
            stand_ins: self.fields_over_stand_in(declaration, arguments),
            // The core library's are known to load. Case: `Shrunk.OverHugeDefinition`.
            definition: (!is_definition && declaration.core_name().is_none()).then(|| declaration.open_type()),
            enclosing: if is_definition { self.enclosing_types(declaration) } else { Vec::new() },
            parts: held.chain(parent).filter(|shape| shape.loose.is_some()).cloned().collect(),
            level: Cell::default(),
        };
        let lists = [&loose.arguments, &loose.others, &loose.stand_ins, &loose.enclosing];
        let is_empty = lists.iter().all(|list| list.is_empty()) && loose.definition.is_none() && loose.parts.is_empty();
        Ok((!is_empty).then(|| Box::new(loose)))
    }

    /// The structs in a type's static fields. Case: `Cycles.StaticOfUnloadable`.
    fn static_structs(&self, declaration: &Declaration, arguments: &[Type]) -> Result<Vec<Type>, Failure> {
        let mut structs = Vec::new();
        for field in &declaration.statics {
            let ty = field.ty.substitute(arguments);
            match self.scope.storage(&ty) {
                Storage::Struct(held) if held.kind != Kind::RefStruct => structs.push(ty.into_owned()),
                Storage::Struct(_) | Storage::ByRef => {
                    return Err(Failure::Refused(
                        Rule::StrayRef,
                        format!("{}.{}", declaration.name, field.name).into(),
                    ));
                }
                _ => {}
            }
        }
        Ok(structs)
    }

    /// The runtime checks that a type may access its base class, its struct fields and their arguments. For those that
    /// are nested, this loads the enclosing types. Case: `Shrunk.HoldsNestedInUnloadable`.
    fn enclosing_types(&self, declaration: &Declaration) -> Vec<Type> {
        let is_checked =
            |ty: &Type| declaration.base.as_ref() == Some(ty) || matches!(self.scope.storage(ty), Storage::Struct(_));
        let mut enclosing = Vec::new();
        for ty in declaration.types() {
            ty.walk(&mut |part| {
                if matches!(part, Type::Named(name, _) if name.contains('+')) && is_checked(ty) {
                    let outwards = std::iter::successors(self.scope.declaration(part), |it| self.scope.enclosing(it));
                    enclosing.extend(outwards.skip(1).map(Declaration::open_type));
                }
            });
        }
        enclosing
    }

    /// Cases: `Shrunk.OverRefStruct`, `Shrunk.OverForbiddenRefStruct`.
    pub(super) fn check_constraints(&self, declaration: &Declaration, arguments: &[Type]) -> Result<(), Failure> {
        for (index, argument) in arguments.iter().enumerate() {
            let has = |constraint: Constraint| match declaration.constraints.get(index) {
                Some(constraints) => constraints.contains(&constraint),
                None => constraint == Constraint::AllowsRefStruct,
            };
            let is_met = match self.scope.storage(argument) {
                Storage::Invalid => true,
                Storage::Reference => !has(Constraint::Struct),
                _ if has(Constraint::Class) => false,
                Storage::Struct(it) if it.kind == Kind::RefStruct => {
                    has(Constraint::AllowsRefStruct) && self.rules.has(Quirk::RefStructArguments)
                }
                Storage::Struct(it) if it.core_name() == Some("System.Nullable`1") => !has(Constraint::Struct),
                _ => true,
            };
            if !is_met {
                return Err(Failure::Refused(Rule::BadArgument, argument.metadata_name().into()));
            }
        }
        Ok(())
    }

    /// The shape of a type that loads whole.
    pub(super) fn loaded(&self, ty: &Type) -> Answer<Shape> {
        let shape = self.shape(ty)?;
        if !self.rules.has(Quirk::Mono) {
            self.settle(Some(shape.clone()))?;
        }
        Ok(shape)
    }

    /// Loads a type as one that is only named: an argument, an array, a pointer, or what those lead to.
    pub(super) fn load_named(&self, ty: &Type) -> Result<(), Failure> {
        self.settle(self.shape_behind(ty)?)
    }

    fn shape_behind(&self, ty: &Type) -> Result<Option<Rc<Shape>>, Failure> {
        match ty {
            Type::Array(element, _) => self.element_size(element).and_then(|_| self.shape_behind(element)),
            Type::Pointer(target) | Type::ByRef(target) => self.shape_behind(target),
            Type::Named(..) => self.shape(ty).map(Some),
            _ => Ok(None),
        }
    }

    /// The same for a type that the layout does not depend on. One that is not at hand most likely loads.
    fn shape_if_at_hand(&self, ty: &Type) -> Result<Option<Rc<Shape>>, Failure> {
        match self.shape_behind(ty) {
            Err(Failure::Unknown(_)) => Ok(None),
            answer => answer,
        }
    }

    fn settle(&self, shape: Option<Rc<Shape>>) -> Result<(), Failure> {
        let (mut queue, mut next) = (Queue::new(), 0);
        enqueue(&mut queue, shape, Level::Whole);
        while let Some((shape, level)) = queue.get(next).cloned() {
            next += 1;
            let Some(loose) = &shape.loose else { continue };
            if let Err(failure) = self.enqueue_needs(&mut queue, loose, level) {
                let unsettled = queue.iter().filter_map(|(shape, _)| shape.loose.as_ref());
                unsettled.for_each(|loose| loose.level.set(Level::LaidOut));
                return Err(failure);
            }
        }
        Ok(())
    }

    fn enqueue_needs(&self, queue: &mut Queue, loose: &Loose, level: Level) -> Result<(), Failure> {
        for part in &loose.parts {
            enqueue(queue, Some(part.clone()), level);
        }
        for argument in &loose.arguments {
            if matches!(argument, Type::Pointer(_) | Type::FunctionPointer(_) | Type::ByRef(_) | Type::Void) {
                return Err(Failure::Refused(Rule::BadArgument, argument.metadata_name().into()));
            }
            enqueue(queue, self.shape_behind(argument)?, level);
        }
        for ty in &loose.stand_ins {
            enqueue(queue, self.shape_if_at_hand(ty)?, Level::Arguments);
        }
        if level >= Level::Dependencies {
            for ty in &loose.others {
                enqueue(queue, self.shape_if_at_hand(ty)?, level);
            }
        }
        if level == Level::Whole {
            if let Some(definition) = &loose.definition {
                enqueue(queue, self.shape_if_at_hand(definition)?, Level::Whole);
            }
            for enclosing in &loose.enclosing {
                enqueue(queue, self.shape_if_at_hand(enclosing)?, Level::Dependencies);
            }
        }
        Ok(())
    }
}

/// Adds a shape that has needs which nobody has looked at yet for this level. From now on somebody has.
fn enqueue(queue: &mut Queue, shape: Option<Rc<Shape>>, level: Level) {
    if let Some(shape) = shape
        && let Some(loose) = shape.loose.as_ref().filter(|loose| loose.level.get() < level)
    {
        loose.level.set(level);
        queue.push((shape, level));
    }
}
