//! What CoreCLR needs to know of a type, in order to lay out the types that hold it or derive from it.

use crate::model::Primitive;
use crate::predict::blittability::Blocker;
use crate::predict::place::{self, Extent};

pub type Shape = place::Shape<Facts>;
pub type FieldShape = place::FieldShape<Facts>;
pub type UnplacedType<'a> = place::UnplacedType<'a, Facts>;

#[derive(Debug, Default)]
pub struct Facts {
    /// It declares `LayoutKind.Sequential` or `Explicit`, even if its fields were then reordered, and is no open
    /// generic type. The runtime calls this `HasLayout`.
    pub is_sequential_or_explicit: bool,
    pub is_explicit: bool,
    /// What keeps it from being blittable.
    pub blocker: Option<Blocker>,
    /// It declares `LayoutKind.Sequential`, and nothing in it gives the runtime a reason to reorder its fields.
    pub is_managed_sequential: bool,
    /// It has no data, and takes one byte only so that it has a size.
    pub is_zero_sized: bool,
    /// `decimal` is blittable on its own, but not as a field.
    pub is_decimal: bool,
    /// Its size does not fit in an `int`, or has wrapped around in 32 bits.
    pub size_overflows: bool,
    /// Its layout depends on a type from another assembly, which is not in the same composite image.
    pub depends_on_other_image: bool,
    pub contains: Contains,
    pub wrapper: Option<Wrapper>,
    /// The size and the alignment that it has for native code, if it is blittable.
    pub native_extent: Extent,
    /// Where its `ref` fields are, at any depth. Bit `n` is set if one of them has `offset % 8 == n`.
    pub byref_remainders: u8,
}

impl Facts {
    /// Whether native code can be given its bytes as they are in memory.
    pub fn is_blittable(&self) -> bool {
        self.blocker.is_none()
    }
}

/// What lies within a type's own fields, at any depth. Up to .NET 6, the first three can get its fields reordered.
#[derive(Clone, Copy, Debug, Default)]
pub struct Contains {
    pub auto_struct: bool,
    pub explicit_struct: bool,
    pub function_pointer: bool,
    /// A number such as `Int128`, which counts as containing itself.
    pub never_by_value: bool,
}

/// A struct of just one 4-byte integer or pointer. Up to .NET 5, x86 treats a field of it as a field of that integer.
#[derive(Clone, Copy, Debug)]
pub struct Wrapper {
    pub primitive: Primitive,
    /// As a parameter it is a struct after all, since it is generic or has a `MarshalAs`, at any depth.
    pub is_passed_as_struct: bool,
    /// As a field it is such a struct too, which is so only on .NET Core 3.1.
    pub is_marshalled_as_struct: bool,
}

impl FieldShape {
    /// The integer that the runtime takes this struct for.
    pub fn wrapped_primitive(&self) -> Option<Primitive> {
        Some(self.as_struct()?.facts.wrapper?.primitive)
    }

    /// The integer that marshalling takes this struct for.
    pub fn marshalled_primitive(&self) -> Option<Primitive> {
        let wrapper = self.as_struct()?.facts.wrapper?;
        (!wrapper.is_marshalled_as_struct).then_some(wrapper.primitive)
    }
}
