//! Where a class starts, after its base class.

use crate::predict::coreclr::facts::UnplacedType;
use crate::predict::place::Extent;
use crate::predict::quirk::Quirk;

/// What placing needs to know of the base class, and cannot read from its shape.
#[derive(Default)]
pub struct BaseClass {
    /// It is in another image than the derived class, or its layout depends on one.
    pub depends_on_other_image: bool,
    /// Its marshalled size and alignment. Only .NET Core 3.1 goes by those in memory.
    pub marshalled: Option<Extent>,
}

/// The base class as the first member of a `LayoutKind.Sequential` or `Explicit` class. Case: `Reported.Child`.
pub fn as_first_member(ty: &UnplacedType<'_>, base_class: &BaseClass) -> Extent {
    let Some(base) = ty.base else { return Extent::NOTHING };
    if let Some(marshalled) = base_class.marshalled {
        return marshalled;
    }
    let facts = &base.facts;
    let passes_alignment_on = facts.is_managed_sequential || (facts.is_explicit && facts.is_blittable());
    Extent {
        size: if facts.is_zero_sized { 0 } else { base.bytes() },
        alignment: if passes_alignment_on { base.placed.alignment } else { 1 },
    }
}

/// Where the base class ends, for automatic layout. Cases: `Reported.BareKid`, `Shrunk.BelowEmpty`.
pub fn end(ty: &UnplacedType<'_>) -> u64 {
    let is_empty = ty.base.is_some_and(|base| base.facts.is_zero_sized);
    if is_empty && !ty.rules.has(Quirk::EmptyParentTakesAByte) { 0 } else { ty.base_bytes() }
}
