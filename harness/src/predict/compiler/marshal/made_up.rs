//! Lays out the structs that ilc makes up.

use crate::model::{Declaration, Field, Kind, Primitive};
use crate::predict::compiler::facts::{FieldShape, Shape};
use crate::predict::compiler::load::Loader;
use crate::predict::compiler::place::place;
use crate::predict::failure::Failure;
use crate::predict::load::{DeclaredType, LoadResult};
use crate::predict::rule::Rule;

/// Lays out a struct that ilc makes up on behalf of `owner`.
pub fn made_up(
    loader: &mut Loader<'_>,
    owner: DeclaredType<'_>,
    declaration: &Declaration,
    fields: Vec<FieldShape>,
) -> LoadResult<Shape> {
    let ty = DeclaredType { declaration, arguments: &[], ..owner };
    loader.finish(ty, None, fields.into(), |unplaced| Ok((place(unplaced, false)?, Default::default())))
}

/// A struct of one field and a `Size`, which is how both a fixed buffer and a `ByValArray` are made.
pub fn with_room(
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
pub fn repeated(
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
