//! Completes the loading of a type that has been laid out, by loading its [`Dependencies`], and theirs.

use std::rc::Rc;

use super::cache::LoadResult;
use super::dependencies::{Dependencies, LoadLevel};
use super::loader::{EngineLoader, Loader};
use crate::model::{Declaration, Type, walk};
use crate::predict::failure::Failure;
use crate::predict::place::Shape;
use crate::predict::rule::Rule;

/// The shape of a type, if all that it depends on loads too.
pub fn load<E: EngineLoader>(loader: &mut Loader<'_, E>, ty: &Type) -> LoadResult<Shape<E::Facts>> {
    let shape = loader.shape(ty)?;
    DependencyLoader { loader, queue: Vec::new() }.run(shape.dependencies, LoadLevel::FullyLoaded)?;
    Ok(shape)
}

/// The same for a type of any kind. For an array or a pointer, this loads the type that it leads to.
pub fn load_any<E: EngineLoader>(loader: &mut Loader<'_, E>, ty: &Type) -> Result<(), Failure> {
    let dependencies = dependencies_of(loader, ty)?;
    DependencyLoader { loader, queue: Vec::new() }.run(dependencies, LoadLevel::FullyLoaded)
}

/// Why [`load_any`] would throw. A type that we have no declaration of most likely loads.
pub fn refusal<E: EngineLoader>(loader: &mut Loader<'_, E>, ty: &Type) -> Option<Failure> {
    load_any(loader, ty).err().filter(Failure::is_refusal)
}

/// Why a type cannot even be laid out. That takes the structs among the generic arguments within it, but no class.
/// Cases: `Shrunk.NamesRefusedClass+Flag`, `Shrunk.NamesRefusedStruct+Flag`.
pub fn refusal_to_lay_out<E: EngineLoader>(loader: &mut Loader<'_, E>, ty: &Type) -> Option<Failure> {
    /// Generic arguments can expand for ever.
    const MOST_TYPES: usize = 200;
    let scope = loader.scope;
    let needed = walk::nearest_first([ty.clone()], |ty, next| {
        next.extend(scope.base_and_structs(ty));
        next.extend(ty.parts().iter().filter(|argument| scope.is_struct(argument)).cloned());
        next.extend(scope.declaration(ty).filter(|it| it.core_name().is_none()).map(Declaration::open_type));
    });
    needed.take(MOST_TYPES).find_map(|ty| loader.shape(&ty).err().filter(Failure::is_refusal))
}

/// Lays out the type that `ty` is or leads to, and gives the index of its dependencies.
fn dependencies_of<E: EngineLoader>(loader: &mut Loader<'_, E>, ty: &Type) -> Result<Option<usize>, Failure> {
    match ty {
        Type::Array(element, _) => {
            loader.element_size(element)?;
            dependencies_of(loader, element)
        }
        Type::Pointer(target) | Type::ByRef(target) => dependencies_of(loader, target),
        Type::Named(..) => Ok(loader.shape(ty)?.dependencies),
        _ => Ok(None),
    }
}

/// A search, breadth first. A type is marked as loaded when it is queued, so that a cycle ends there.
struct DependencyLoader<'l, 'a, E: EngineLoader> {
    loader: &'l mut Loader<'a, E>,
    /// The indices of dependencies, each with the level that it has to reach.
    queue: Vec<(usize, LoadLevel)>,
}

impl<E: EngineLoader> DependencyLoader<'_, '_, E> {
    fn run(mut self, start: Option<usize>, level: LoadLevel) -> Result<(), Failure> {
        self.enqueue(start, level);
        let mut next = 0;
        while let Some(&(index, level)) = self.queue.get(next) {
            let dependencies = Rc::clone(&self.loader.state.dependencies[index].0);
            if let Err(failure) = self.enqueue_all(&dependencies, level) {
                self.take_marks_back();
                return Err(failure);
            }
            next += 1;
        }
        Ok(())
    }

    fn enqueue(&mut self, index: Option<usize>, level: LoadLevel) {
        let Some(index) = index else { return };
        let (_, reached) = &mut self.loader.state.dependencies[index];
        if *reached < level {
            *reached = level;
            self.queue.push((index, level));
        }
    }

    fn take_marks_back(&mut self) {
        for &(index, _) in &self.queue {
            self.loader.state.dependencies[index].1 = LoadLevel::LaidOut;
        }
    }

    fn enqueue_all(&mut self, dependencies: &Dependencies, level: LoadLevel) -> Result<(), Failure> {
        for &index in &dependencies.of_base_and_fields {
            self.enqueue(Some(index), level);
        }
        for argument in &dependencies.arguments {
            if !argument.can_be_generic_argument() {
                return Err(Failure::Refused(Rule::BadArgument, argument.metadata_name().into()));
            }
            let index = dependencies_of(self.loader, argument)?;
            self.enqueue(index, level);
        }
        self.enqueue_known(&dependencies.stand_ins, LoadLevel::Arguments)?;
        if level >= LoadLevel::Statics {
            self.enqueue_known(&dependencies.statics_and_interfaces, level)?;
        }
        if level == LoadLevel::FullyLoaded {
            self.enqueue_known(dependencies.definition.as_slice(), LoadLevel::FullyLoaded)?;
            self.enqueue_known(&dependencies.enclosing, LoadLevel::Statics)
        } else {
            // No instantiation is laid out before its definition is. Case: `Shrunk.HoldsNestedInHugeDefinition`.
            self.enqueue_known(dependencies.definition.as_slice(), LoadLevel::LaidOut)
        }
    }

    /// A type that we have no declaration of is passed over. It most likely loads, and no offset depends on it.
    fn enqueue_known(&mut self, types: &[Type], level: LoadLevel) -> Result<(), Failure> {
        for ty in types {
            match dependencies_of(self.loader, ty) {
                Ok(index) => self.enqueue(index, level),
                Err(Failure::Unknown(_)) => {}
                Err(failure) => return Err(failure),
            }
        }
        Ok(())
    }
}
