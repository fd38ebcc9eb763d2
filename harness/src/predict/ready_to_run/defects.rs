//! Names the defect for which precompiled code and the runtime have two layouts of a type.

use super::code::Code;
use crate::model::{Declaration, LayoutKind, Type};
use crate::predict::place::Placed;

/// Why ReadyToRun code and the runtime have two layouts of a type.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Disagreement {
    pub kind: DisagreementKind,
    /// The type where it starts: the type itself, one of its base classes, or a struct within it.
    pub culprit: Type,
}

/// Each is one defect.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum DisagreementKind {
    BaseClassEnd,
    ExplicitBaseOffset,
    InlineArrayAlignment,
    ExplicitStructSize,
    NullableLayout,
    MissedRefusal,
}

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
        return Some(Disagreement { kind: DisagreementKind::MissedRefusal, culprit: ty.clone() });
    }
    innermost(code, if let Type::Array(element, _) = ty { element } else { ty })
}

/// Goes down through base classes and fields, for as long as one of them is laid out in two ways.
fn innermost(code: &mut Code<'_>, ty: &Type) -> Option<Disagreement> {
    let scope = code.compiler.scope;
    let declaration = scope.declaration(ty)?;
    // Code that uses such a class needs only its base classes, even if crossgen2 cannot lay the class itself out.
    if declaration.fields.is_empty() && code.compiler.shape(ty).is_err() {
        return innermost(code, &*scope.base(ty)?);
    }
    let difference = difference(code, ty)?;
    if let Some(within) = scope.base_and_structs(ty).iter().find_map(|part| innermost(code, part)) {
        return Some(within);
    }
    let kind = match difference {
        _ if declaration.kind.is_struct() => of_struct(declaration, difference)?,
        Difference::Offsets if is_explicit(declaration) => DisagreementKind::ExplicitBaseOffset,
        _ if scope.ancestry(ty).any(|(_, it)| it.has_layout()) => DisagreementKind::BaseClassEnd,
        _ => return None,
    };
    Some(Disagreement { kind, culprit: ty.clone() })
}

fn of_struct(declaration: &Declaration, difference: Difference) -> Option<DisagreementKind> {
    match difference {
        // Only within a `Nullable<T>` does crossgen2 trust its own width of it.
        _ if declaration.core_name() == Some("System.Numerics.Vector`1") => Some(DisagreementKind::NullableLayout),
        Difference::Alignment if declaration.inline_array.is_some() => Some(DisagreementKind::InlineArrayAlignment),
        Difference::Size | Difference::Alignment if is_explicit(declaration) => {
            Some(DisagreementKind::ExplicitStructSize)
        }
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
