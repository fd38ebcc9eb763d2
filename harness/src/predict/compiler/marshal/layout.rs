//! Works out a type's native form from those of its fields.

use std::rc::Rc;

use super::field::{Form, Marshaller};
use super::made_up::{made_up, repeated};
use super::native::NativeType;
use crate::model::{Declaration, Kind, Type};
use crate::predict::blittability::Blocker;
use crate::predict::compiler::costly::LARGEST_QUICK_FIELD;
use crate::predict::compiler::facts::FieldShape;
use crate::predict::compiler::load::Loader;
use crate::predict::compiler::loadable;
use crate::predict::failure::Failure;
use crate::predict::load::{DeclaredType, LoadResult};
use crate::predict::place::inline_array;
use crate::predict::rule::Rule;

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

pub fn native_type(loader: &mut Loader<'_>, ty: &Type) -> LoadResult<NativeType> {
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
        let form = match (Marshaller { loader, owner: ty, native_type }).field(&ty.type_of(field), field.marshal)? {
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
    // Such a struct is passed as it is, and only `Marshal.OffsetOf` goes by the forms of its fields.
    if declaration.layout_kind().is_extended() {
        (blocker, inconvertible) = (None, None);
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
