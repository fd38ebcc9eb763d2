//! Names the defect for which precompiled code and the runtime have two layouts of a type.

use super::code::Code;
use crate::model::{Declaration, LayoutKind, Type};
use crate::predict::defect::{Defect, Disagreement};
use crate::predict::place::Placed;

/// How the two lay out one type.
#[derive(Clone, Copy, PartialEq)]
enum Difference {
    Offsets,
    Size,
    Alignment,
}

/// `None` means that the disagreement is of no kind that is documented.
pub fn behind(code: &mut Code<'_>, ty: &Type, is_refused: bool) -> Option<Disagreement> {
    if is_refused {
        return Some(Disagreement { defect: Defect::MissedRefusal, culprit: ty.clone() });
    }
    innermost(code, if let Type::Array(element, _) = ty { element } else { ty })
}

/// Goes down through base classes and fields, for as long as one of them is laid out in two ways.
fn innermost(code: &mut Code<'_>, ty: &Type) -> Option<Disagreement> {
    let scope = code.compiler.scope;
    let (declaration, difference) = (scope.declaration(ty)?, difference(code, ty)?);
    if let Some(within) = scope.base_and_structs(ty).iter().find_map(|part| innermost(code, part)) {
        return Some(within);
    }
    let defect = match difference {
        _ if declaration.kind.is_struct() => of_struct(declaration, difference)?,
        Difference::Offsets if is_explicit(declaration) => Defect::ExplicitBaseOffset,
        _ if scope.ancestry(ty).any(|(_, it)| it.has_layout()) => Defect::BaseClassEnd,
        _ => return None,
    };
    Some(Disagreement { defect, culprit: ty.clone() })
}

fn of_struct(declaration: &Declaration, difference: Difference) -> Option<Defect> {
    match difference {
        // Only within a `Nullable<T>` does crossgen2 trust its own width of it.
        _ if declaration.core_name() == Some("System.Numerics.Vector`1") => Some(Defect::NullableLayout),
        Difference::Alignment if declaration.inline_array.is_some() => Some(Defect::InlineArrayAlignment),
        Difference::Size | Difference::Alignment if is_explicit(declaration) => Some(Defect::ExplicitStructSize),
        _ => None,
    }
}

fn is_explicit(declaration: &Declaration) -> bool {
    declaration.layout_kind() == LayoutKind::Explicit
}

fn difference(code: &mut Code<'_>, ty: &Type) -> Option<Difference> {
    let (of_runtime, of_compiler) = (code.runtime.shape(ty).ok()?, code.compiler.shape(ty).ok()?);
    let offsets = |placed: &Placed| -> Vec<u64> { placed.placements.iter().map(|at| at.offset).collect() };
    let mut levels = of_runtime.with_bases().zip(of_compiler.with_bases());
    if levels.any(|(runtime, compiler)| offsets(&runtime.placed) != offsets(&compiler.placed)) {
        Some(Difference::Offsets)
    } else if of_runtime.bytes() != of_compiler.bytes() {
        Some(Difference::Size)
    } else {
        // Whatever its `Pack` and its vectors, the runtime aligns a field that holds references to a pointer.
        // Case: `Precompiled.OptionalVectorAndReference`.
        let (ours, theirs) = (of_runtime.placed.alignment, of_compiler.placed.alignment);
        let differs_as_a_field = of_runtime.has_references && theirs != code.runtime.rules.pointer_size();
        (of_runtime.is_struct && (ours != theirs || differs_as_a_field)).then_some(Difference::Alignment)
    }
}
