//! The triggers of the defects that need a marshalled layout.

use super::layout::native_type;
use crate::model::{Type, View};
use crate::predict::compiler::facts::Shape;
use crate::predict::compiler::load::Loader;

/// A copy of 106 bytes is harmless, and one of 138 is not.
const LARGEST_HARMLESS: u64 = 106;

/// The copy of a class has a reference in it only if a field cannot be marshalled.
pub fn has_uneven_copy_with_reference(loader: &mut Loader<'_>, ty: &Type, _: View) -> bool {
    let pointer = loader.rules.pointer_size();
    let is_such =
        |copy: &Shape| copy.has_references && copy.bytes() > LARGEST_HARMLESS && !copy.bytes().is_multiple_of(pointer);
    loader.scope.is_reference(ty) && native_type(loader, ty).is_ok_and(|native| is_such(&native.shape))
}

/// Case: `Extended.Frame`.
pub fn has_offsets_of_converted_copy(loader: &mut Loader<'_>, ty: &Type, _: View) -> bool {
    if !loader.declaration(ty).is_ok_and(|it| it.layout_kind().is_extended()) {
        return false;
    }
    let (Ok(own), Ok(native)) = (loader.shape(ty), native_type(loader, ty)) else { return false };
    let offsets = |shape: &Shape| shape.placed.placements.iter().map(|at| at.offset).collect::<Vec<u64>>();
    offsets(&own) != offsets(&native.shape)
}
