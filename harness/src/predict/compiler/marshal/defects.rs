//! The triggers of the defects that need a marshalled layout.

use super::layout::native_type;
use crate::model::{Type, View};
use crate::predict::compiler::facts::Shape;
use crate::predict::compiler::load::Loader;

/// Case: `Extended.Frame`.
pub fn has_offsets_of_converted_copy(loader: &mut Loader<'_>, ty: &Type, _: View) -> bool {
    if !loader.declaration(ty).is_ok_and(|it| it.layout_kind().is_extended()) {
        return false;
    }
    let (Ok(own), Ok(native)) = (loader.shape(ty), native_type(loader, ty)) else { return false };
    let offsets = |shape: &Shape| shape.placed.placements.iter().map(|at| at.offset).collect::<Vec<u64>>();
    offsets(&own) != offsets(&native.shape)
}
