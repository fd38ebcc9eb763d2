//! Loads a type as a runtime does: its base class and its struct fields first, and each type once.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::cache::{Cache, LoadResult, State};
use super::declared::DeclaredType;
use super::dependencies::{Dependencies, LoadLevel};
use crate::model::{Declaration, LayoutKind, Scope, Storage, Type, framework, limits};
use crate::predict::failure::Failure;
use crate::predict::place::{FieldShape, Placed, Shape, UnplacedType, extended};
use crate::predict::quirk::Quirk;
use crate::predict::rule::Rule;
use crate::predict::rules::Rules;

/// An engine's own part of loading. A value of it holds whatever else the engine remembers between types.
pub trait EngineLoader: Sized {
    /// What only this engine needs to know of a type.
    type Facts;

    /// The largest size of an array's element.
    fn largest_element(rules: Rules) -> u64;

    /// Whether it goes on to load a type's [`Dependencies`], which then have to be kept.
    const KEEPS_DEPENDENCIES: bool = true;

    /// Loads the type's base class and fields, checks it, and lays it out. It ends with [`Loader::finish`].
    fn build(loader: &mut Loader<'_, Self>, ty: DeclaredType<'_>) -> LoadResult<Shape<Self::Facts>>;
}

/// What is kept from one question to the next.
pub struct LoaderState<E: EngineLoader> {
    pub engine: E,
    shapes: Cache<Shape<E::Facts>>,
    /// Each with how far it is known to load. [`Shape::dependencies`] is an index into this.
    pub(super) dependencies: Vec<(Rc<Dependencies>, LoadLevel)>,
    /// For each trigger of a defect, the types that are known not to lead to it. After an attempt to add some has
    /// failed, there is no set, since further attempts would go the same long way.
    pub(super) cleared: FxHashMap<&'static str, Option<FxHashSet<Type>>>,
}

impl<E: EngineLoader> LoaderState<E> {
    pub fn new(engine: E) -> Self {
        Self { engine, shapes: Cache::default(), dependencies: Vec::new(), cleared: FxHashMap::default() }
    }
}

/// A loader answers one question. Our [`limits`] count from its start.
pub struct Loader<'a, E: EngineLoader> {
    pub scope: &'a Scope<'a>,
    pub rules: Rules,
    pub state: &'a mut LoaderState<E>,
    depth: usize,
    instantiations: usize,
}

pub type FieldShapes<F> = SmallVec<[FieldShape<F>; 8]>;

impl<'a, E: EngineLoader> Loader<'a, E> {
    pub fn new(scope: &'a Scope<'a>, rules: Rules, state: &'a mut LoaderState<E>) -> Self {
        Self { scope, rules, state, depth: 0, instantiations: 0 }
    }

    pub fn declaration(&self, ty: &Type) -> Result<&'a Declaration, Failure> {
        self.scope.declaration(ty).ok_or_else(|| Failure::Unknown(format!("{ty} is not declared").into()))
    }

    /// Does `work` unless the cache has its answer. If the work comes to need its own answer, it gets `if_circular`.
    pub fn once<T>(
        &mut self,
        cache: impl Fn(&mut LoaderState<E>) -> &mut Cache<T>,
        (number, ty): (usize, &Type),
        if_circular: impl FnOnce() -> Failure,
        work: impl FnOnce(&mut Self) -> LoadResult<T>,
    ) -> LoadResult<T> {
        let position = match cache(self.state).enter(number, ty.parts()) {
            (_, State::Known(answer)) => return answer,
            (_, State::InProgress) => return Err(if_circular()),
            (position, State::NotStarted) => position,
        };
        if !ty.parts().is_empty() {
            self.instantiations += 1;
        }
        let exceeded = limits::exceeded(ty, self.depth, self.instantiations);
        self.depth += 1;
        let answer = match exceeded {
            Some(limit) => Err(Failure::Limit(limit.into())),
            None => work(self),
        };
        self.depth -= 1;
        cache(self.state).leave(position, &answer);
        answer
    }

    /// Lays a type out. Its [`Dependencies`] are not loaded yet, so it may still be refused.
    pub fn shape(&mut self, ty: &Type) -> LoadResult<Shape<E::Facts>> {
        self.shape_of(self.declaration(ty)?, ty)
    }

    fn shape_of(&mut self, declaration: &Declaration, ty: &Type) -> LoadResult<Shape<E::Facts>> {
        let number = self.scope.number(declaration);
        self.once(
            |state| &mut state.shapes,
            (number, ty),
            || Failure::Limit(format!("{ty} contains itself").into()),
            |loader| loader.build(DeclaredType { number, declaration, arguments: ty.parts() }),
        )
    }

    fn build(&mut self, ty: DeclaredType<'_>) -> LoadResult<Shape<E::Facts>> {
        match why_unpredictable(ty, self.rules) {
            Some(why) => Err(Failure::Unknown(why.into())),
            None => E::build(self, ty),
        }
    }

    /// A runtime with COM gives a `ComImport` class the base class `__ComObject`. Case: `Shrunk.BelowComImport`.
    pub fn gets_com_base(&self, declaration: &Declaration) -> bool {
        declaration.com_import && declaration.base.is_none() && self.rules.has(Quirk::ComObjectBase)
    }

    pub fn base_shape(&mut self, ty: DeclaredType<'_>) -> Result<Option<Rc<Shape<E::Facts>>>, Failure> {
        if self.gets_com_base(ty.declaration) {
            return self.shape(&Type::named(framework::COM_OBJECT)).map(Some);
        }
        ty.base().map(|base| self.shape(&base)).transpose()
    }

    #[inline]
    pub fn field_shapes(&mut self, ty: DeclaredType<'_>) -> Result<FieldShapes<E::Facts>, Failure> {
        let mut shapes = FieldShapes::with_capacity(ty.declaration.fields.len());
        for field in &ty.declaration.fields {
            shapes.push(match field.ty {
                Type::Primitive(primitive) => FieldShape::Scalar(primitive),
                Type::FixedBuffer(element, length) => {
                    let declaration = &ty.declaration.fixed_buffer(element, length);
                    FieldShape::Struct(self.build(DeclaredType { number: ty.number, declaration, arguments: &[] })?)
                }
                _ => self.field_shape(&ty.type_of(field))?,
            });
        }
        Ok(shapes)
    }

    pub fn field_shape(&mut self, ty: &Type) -> Result<FieldShape<E::Facts>, Failure> {
        Ok(match (ty, self.scope.storage(ty)) {
            (Type::Pointer(_), _) => FieldShape::Pointer,
            (Type::FunctionPointer(_), _) => FieldShape::FunctionPointer,
            // A generic definition is laid out as if its arguments were references.
            (Type::Parameter(_), _) | (_, Storage::Reference) => FieldShape::Reference,
            (_, Storage::Scalar(primitive)) => FieldShape::Scalar(primitive),
            (_, Storage::ByRef) => FieldShape::ByRef,
            (_, Storage::Struct(declaration)) => FieldShape::Struct(self.shape_of(declaration, ty)?),
            _ => return Err(Failure::Unknown(format!("{ty} is not a type that a field can have").into())),
        })
    }

    /// The size of an array's element, if the runtime allows such an array.
    pub fn element_size(&mut self, element: &Type) -> Result<u64, Failure> {
        let refuse = |rule: Rule| Err(Failure::Refused(rule, element.metadata_name().into()));
        let shape = self.field_shape(element)?;
        let size = shape.size(self.rules);
        if shape.is_byref_like() {
            return refuse(Rule::BadArgument);
        }
        if size > E::largest_element(self.rules) {
            return refuse(Rule::TooLarge);
        }
        Ok(size)
    }

    /// Hands a type's loaded parts to the engine's `place`, and makes a shape of what that gives.
    pub fn finish(
        &mut self,
        ty: DeclaredType<'_>,
        base: Option<Rc<Shape<E::Facts>>>,
        fields: FieldShapes<E::Facts>,
        place: impl FnOnce(&UnplacedType<'_, E::Facts>) -> Result<(Placed, E::Facts), Rule>,
    ) -> LoadResult<Shape<E::Facts>> {
        let declaration = ty.declaration;
        let is_open = ty.arguments.iter().any(|argument| is_open(self.scope, argument));
        let unplaced = UnplacedType::new(self.rules, declaration, base.as_deref(), &fields, is_open);
        let (placed, facts) = place(&unplaced).map_err(|rule| Failure::of_type(rule, declaration))?;
        if placed.is_overlap_unchecked {
            return Err(Failure::Unknown(limits::too_much_overlaid(&declaration.name).into()));
        }
        let dependencies = if E::KEEPS_DEPENDENCIES { self.keep_dependencies(ty, &unplaced)? } else { None };
        let (is_struct, has_references) = (unplaced.is_struct(), unplaced.has_references());
        let (is_byref_like, has_byrefs) = (unplaced.is_byref_like(), unplaced.has_byrefs);
        let keeps_fields = is_struct && (has_references || is_byref_like || placed.is_checked_by_field);
        Ok(Rc::new(Shape {
            number: ty.number,
            placed,
            is_struct,
            is_byref_like,
            has_references,
            has_byrefs,
            // A layout does not list the fields of `__ComObject`.
            base: base.filter(|_| declaration.base.is_some()),
            fields: if keeps_fields { fields.into_boxed_slice() } else { Box::default() },
            dependencies,
            facts,
        }))
    }

    /// Gives their index, if the type has any.
    fn keep_dependencies(
        &mut self,
        ty: DeclaredType<'_>,
        unplaced: &UnplacedType<'_, E::Facts>,
    ) -> Result<Option<usize>, Failure> {
        let parts = unplaced.fields.iter().filter_map(FieldShape::as_struct).chain(unplaced.base);
        let mut of_parts = parts.filter_map(|shape| shape.dependencies);
        let own = Dependencies::own(self.scope, ty, unplaced)?;
        // A type that only has those of one field, or of its base class, shares that entry.
        if own.is_none() && of_parts.clone().nth(1).is_none() {
            return Ok(of_parts.next());
        }
        let dependencies = Dependencies { of_base_and_fields: of_parts.collect(), ..own.unwrap_or_default() };
        self.state.dependencies.push((Rc::new(dependencies), LoadLevel::LaidOut));
        Ok(Some(self.state.dependencies.len() - 1))
    }
}

/// The runtime lays an instantiation out with one stand-in for all reference types, so a parameter within one is lost.
fn is_open(scope: &Scope<'_>, argument: &Type) -> bool {
    argument.has_parameter()
        && !scope.is_reference(argument)
        && (argument.parts().is_empty() || argument.parts().iter().any(|part| is_open(scope, part)))
}

fn why_unpredictable(ty: DeclaredType<'_>, rules: Rules) -> Option<String> {
    let Declaration { name, parameters, fields, .. } = ty.declaration;
    if let Some(why) = ty.declaration.why_missing() {
        return Some(why);
    }
    if parameters.len() != ty.arguments.len() {
        return Some(format!("{name} takes {} generic arguments", parameters.len()));
    }
    let is_beyond_rules =
        !ty.declaration.oddities.is_empty() || (ty.declaration.has_relations() && !ty.declaration.compiled);
    if is_beyond_rules && !rules.ignores_relations {
        return Some(format!("{name} has interfaces, bounds, methods or oddities, for which there are no rules"));
    }
    let lacks_offset = || fields.iter().any(|field| field.offset.is_none());
    match ty.declaration.layout_kind() {
        LayoutKind::Extended => Some(format!("{name} has extended layout of a kind for which there are no rules")),
        LayoutKind::CStruct | LayoutKind::CUnion if extended::is_erratic(ty.declaration, rules) => {
            Some(format!("{name} has extended layout, of which there is no telling what this runtime makes"))
        }
        LayoutKind::Explicit if rules.has(Quirk::MissingOffsetUnchecked) && lacks_offset() => {
            Some(format!("{name} has a field with no offset, which this runtime puts anywhere"))
        }
        _ => None,
    }
}
