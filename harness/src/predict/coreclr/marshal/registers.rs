//! On x64, but not on Windows, a struct of up to 16 bytes is passed in registers. To choose those, the runtime works
//! out the marshalled layout of each type within the struct, even of a blittable one, and that can throw.

use std::ops::ControlFlow::{self, Break, Continue};

use rustc_hash::FxHashSet;

use super::native::NativeLayout;
use crate::predict::coreclr::facts::Shape;
use crate::predict::failure::Failure;
use crate::predict::quirk::Quirk;
use crate::predict::rule::Rule;
use crate::predict::rules::Rules;

/// The largest struct that can go in registers.
pub const LARGEST_STRUCT: u64 = 16;

pub fn is_small_struct(shape: &Shape) -> bool {
    shape.is_struct && shape.bytes() <= LARGEST_STRUCT
}

/// Cases: `Shrunk.SmallAroundPointer`, `Shrunk.EmptyBeforePointer`, `Shrunk.MisalignedBeforePointer`,
/// `Shrunk.HoldsUnmarshallableBeforePointer`.
pub fn exception(layout: &NativeLayout, rules: Rules) -> Option<Failure> {
    match (Search { rules, seen: FxHashSet::default() }).visit_fields(layout, 0) {
        Break(End::Throws(exception)) => Some(exception),
        Break(End::GivesUp) | Continue(()) => None,
    }
}

enum End {
    Throws(Failure),
    /// The runtime has met something that registers cannot pass, and looks no further.
    GivesUp,
}

struct Search {
    rules: Rules,
    /// Each type that has been visited, with its offset. Unions within unions reach the same one by many paths.
    seen: FxHashSet<(*const NativeLayout, u64)>,
}

impl Search {
    fn visit_fields(&mut self, layout: &NativeLayout, start: u64) -> ControlFlow<End> {
        if let Some(base) = &layout.base {
            self.visit_fields(base, start)?;
        }
        for field in &layout.fields {
            let (offset, extent) = (start + field.placement.offset, field.form.extent);
            match &field.embedded {
                Some(embedded) => {
                    let stride = embedded.extent.size.max(1);
                    for element in 0..(extent.size / stride).max(1) {
                        self.visit_embedded(embedded, offset + element * stride)?;
                    }
                }
                None if field.form.rule == Rule::Unmarshallable => return Break(End::GivesUp),
                None if !offset.is_multiple_of(extent.alignment) => return Break(End::GivesUp),
                None => {}
            }
        }
        Continue(())
    }

    fn visit_embedded(&mut self, layout: &NativeLayout, start: u64) -> ControlFlow<End> {
        if let Some(exception) = &layout.exception {
            return Break(End::Throws(exception.clone()));
        }
        // Up to .NET 8 it gives up at an empty type too. That shows only in which pointers it overlooks, which is what
        // this quirk is about.
        let is_empty = layout.fields.is_empty() && layout.base.is_none();
        if layout.is_vector || (is_empty && !self.rules.has(Quirk::PointerFieldsLoadWhole)) {
            return Break(End::GivesUp);
        }
        if self.seen.insert((layout, start)) { self.visit_fields(layout, start) } else { Continue(()) }
    }
}
