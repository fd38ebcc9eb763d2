//! The layout that native code sees under NativeAOT.
//!
//! For each type, ilc makes up a struct that has the type's own fields in their native forms, and lays that out as it
//! would any other. So a class's base class takes no room at all.

mod arrival;
pub mod call;
mod field;
pub mod marshal_class;

use std::rc::Rc;

use self::field::{Form, form_of};
use super::costly::LARGEST_QUICK_FIELD;
use super::facts::{FieldShape, Shape};
use super::load::Loader;
use super::loadable;
use super::place::place;
use crate::model::{Declaration, Field, Kind, Primitive, Type};
use crate::predict::blittability::Blocker;
use crate::predict::failure::Failure;
use crate::predict::load::{DeclaredType, LoadResult};
use crate::predict::place::inline_array;
use crate::predict::rule::Rule;

pub struct NativeType {
    shape: Rc<Shape>,
    /// The rule behind the size of each field.
    rules: Vec<Rule>,
    /// Why it cannot be marshalled. A field that has no native form stays as it is in memory.
    invalid: Option<Failure>,
    /// Why converting it throws, although it may have a marshalled layout.
    inconvertible: Option<Failure>,
    /// The bytes that each field takes.
    sizes: Vec<u64>,
    /// What keeps it from being blittable, but for a base class.
    blocker: Option<Blocker>,
}

pub fn blocker(loader: &mut Loader<'_>, ty: &Type) -> Result<Option<Blocker>, Failure> {
    match (native_type(loader, ty)?.blocker, loader.scope.base(ty)) {
        (None, Some(base)) => Ok(blocker(loader, &base)?.map(|_| Blocker::BaseClass)),
        (own, _) => Ok(own),
    }
}

/// Whether ilc is slow over one of the structs that it makes up, or refuses one. It makes them outside of any method,
/// and so has nowhere to put the exception.
pub fn is_costly(loader: &mut Loader<'_>, ty: &Type) -> bool {
    let scope = loader.scope;
    let is_quick = |native: Rc<NativeType>| native.shape.bytes() <= LARGEST_QUICK_FIELD;
    loadable::check(loader, ty).is_ok()
        && !scope.ancestry(ty).all(|(level, _)| native_type(loader, &level).is_ok_and(is_quick))
}

fn native_type(loader: &mut Loader<'_>, ty: &Type) -> LoadResult<NativeType> {
    let declared = DeclaredType::of(loader.scope, loader.declaration(ty)?, ty);
    loader.once(
        |state| &mut state.engine.native_types,
        (declared.number, ty),
        || Failure::of_type(Rule::Unmarshallable, declared.declaration),
        |loader| build(loader, declared).map(Rc::new),
    )
}

fn build(loader: &mut Loader<'_>, ty: DeclaredType<'_>) -> Result<NativeType, Failure> {
    let declaration = ty.declaration;
    let mut invalid = (!declaration.has_layout()).then(|| Failure::of_type(Rule::NoNativeLayout, declaration));
    let mut blocker = (!declaration.has_layout()).then_some(Blocker::AutoLayout);
    let (mut fields, mut rules, mut inconvertible) = (Vec::new(), Vec::new(), None);
    // A field that is converted need not have a layout in memory. Case: `Precompiled.EmbedsHolderOfMisalignedText`.
    let in_memory = loader.field_shapes(ty);
    for (index, field) in declaration.fields.iter().enumerate() {
        let form = match form_of(loader, ty, &ty.type_of(field), field.marshal)? {
            Some(form) => form,
            None => {
                invalid.get_or_insert_with(|| Failure::of_field(Rule::Unmarshallable, declaration, &field.name));
                let shape = in_memory.as_ref().map_err(Failure::clone)?[index].clone();
                Form { shape, rule: Rule::Unmarshallable, is_blittable: false, throws: true }
            }
        };
        if form.throws {
            inconvertible.get_or_insert_with(|| Failure::of_field(Rule::Unmarshallable, declaration, &field.name));
        }
        if !form.is_blittable {
            blocker.get_or_insert(Blocker::Field(fields.len()));
        }
        fields.push(form.shape);
        rules.push(form.rule);
    }
    let sizes = fields.iter().map(|field: &FieldShape| field.size(loader.rules)).collect();
    let mut heading = Declaration {
        kind: Kind::Struct,
        base: None,
        inline_array: None,
        assembly: None,
        parameters: Vec::new(),
        ..declaration.clone()
    };
    if inline_array::length(declaration, loader.rules).map_err(|rule| Failure::of_type(rule, declaration))?.is_some() {
        // ilc counts the elements that fit in memory, which padding can make more than the length.
        // Case: `Shrunk.InlineArrayOfFiveBytes`.
        let whole = loader.shape(&ty.to_type())?.bytes();
        let length = whole / loader.field_shapes(ty)?[0].size(loader.rules).max(1);
        fields = repeated(loader, ty, fields.remove(0), length)?;
        heading.fields = vec![declaration.fields[0].clone(); fields.len()];
    }
    Ok(NativeType { shape: made_up(loader, ty, &heading, fields)?, rules, invalid, inconvertible, sizes, blocker })
}

/// Lays out a struct that ilc makes up on behalf of `owner`.
fn made_up(
    loader: &mut Loader<'_>,
    owner: DeclaredType<'_>,
    declaration: &Declaration,
    fields: Vec<FieldShape>,
) -> LoadResult<Shape> {
    let ty = DeclaredType { declaration, arguments: &[], ..owner };
    loader.finish(ty, None, fields.into(), |unplaced| Ok((place(unplaced, false)?, Default::default())))
}

/// A struct of one field and a `Size`, which is how both a fixed buffer and a `ByValArray` are made.
fn with_room(
    loader: &mut Loader<'_>,
    owner: DeclaredType<'_>,
    element: FieldShape,
    bytes: u64,
) -> Result<FieldShape, Failure> {
    let size = u32::try_from(bytes).map_err(|_| Failure::of_type(Rule::SizeOverflows, owner.declaration))?;
    let fields = vec![Field::new("", Primitive::Byte)];
    let declaration = Declaration { size, fields, ..Declaration::new(owner.declaration.name.clone(), Kind::Struct) };
    made_up(loader, owner, &declaration, vec![element]).map(FieldShape::Struct)
}

/// ilc gives an inline array a field for each element. All but the first are in one struct here, which comes to the same.
fn repeated(
    loader: &mut Loader<'_>,
    owner: DeclaredType<'_>,
    element: FieldShape,
    length: u64,
) -> Result<Vec<FieldShape>, Failure> {
    if length <= 1 {
        return Ok(vec![element]);
    }
    let rest = Declaration {
        inline_array: i32::try_from(length - 1).ok(),
        pack: owner.declaration.pack,
        fields: vec![Field::new("", Primitive::Byte)],
        ..Declaration::new(owner.declaration.name.clone(), Kind::Struct)
    };
    let rest = made_up(loader, owner, &rest, vec![element.clone()])?;
    Ok(vec![element, FieldShape::Struct(rest)])
}
