//! `ExtendedLayoutKind.CStruct` and `CUnion`, which are laid out as C would. `Pack`, `Size` and `FieldOffset` have no say.

use super::ordered;
use super::placed::{Extent, Placed, Placement, Size, mask_up};
use super::unplaced::UnplacedType;
use crate::model::{Declaration, Engine, Kind, LayoutKind};
use crate::predict::quirk::Quirk;
use crate::predict::rule::Rule;
use crate::predict::rules::Rules;

/// Mono gives nonsense or dies for any such type before .NET 11, and then for a class. A `Pack` has no say, but the
/// runtimes disagree on one that is not valid.
pub fn is_erratic(declaration: &Declaration, rules: Rules) -> bool {
    let is_known = rules.has(Quirk::ExtendedLayout) && declaration.kind.is_struct();
    (rules.engine == Engine::Mono && !is_known) || ordered::pack(declaration).is_err()
}

/// `holds_auto` is whether there is a `LayoutKind.Auto` struct in its fields, at any depth. Cases: `Extended.Bad*`.
pub fn check<F>(ty: &UnplacedType<'_, F>, holds_auto: bool) -> Result<(), Rule> {
    if !ty.rules.has(Quirk::ExtendedLayout) {
        return Err(Rule::NoExtendedLayout);
    }
    let is_plain_struct = ty.declaration.kind == Kind::Struct && ty.declaration.inline_array.is_none();
    // Mono counts static fields too.
    let has_fields = !ty.fields.is_empty() || (ty.rules.engine == Engine::Mono && !ty.declaration.statics.is_empty());
    if is_plain_struct && has_fields && !ty.has_references() && !holds_auto {
        Ok(())
    } else {
        Err(Rule::BadExtendedLayout)
    }
}

/// Cases: `Extended.Word`, `Extended.Frame`.
pub fn place(kind: LayoutKind, fields: impl Iterator<Item = Extent>) -> Placed {
    let is_union = kind == LayoutKind::CUnion;
    let (mut end, mut alignment) = (0, 1);
    let place_field = |field: Extent| {
        let placement = match is_union {
            true => Placement { offset: 0, rule: Rule::DeclaredCUnion },
            false => Placement { offset: mask_up(end, field.alignment), rule: Rule::NaturalAlignment },
        };
        (end, alignment) = (end.max(placement.offset + field.size), alignment.max(field.alignment));
        placement
    };
    let placements = fields.map(place_field).collect();
    let order_rule = if is_union { Rule::DeclaredCUnion } else { Rule::DeclaredCStruct };
    Placed::new(placements, order_rule, Size::new(end.next_multiple_of(alignment), Rule::TailPadding), alignment)
}
