//! The sentences below a table: what a reader should know of a type besides its offsets.

use itertools::Itertools;

use super::call::is_marshalling_disabled;
use super::names::as_written;
use super::side::Side;
use crate::model::anatomy::Anatomy;
use crate::model::{Engine, Layout, Outcome, Type, View};
use crate::predict::{Blittability, Unblittable};

/// Nothing is said of an ordinary class, which nobody takes for blittable.
pub fn blittability(side: &Side<'_>, ty: &Type) -> Option<String> {
    side.layouts.scope().declaration(ty).filter(|it| it.kind.is_struct() || it.has_layout())?;
    let Blittability::Not { path, cause } = side.blittability(ty)? else {
        let is_refused = is_marshalling_disabled(side, ty) && !needs_no_marshalling(side, ty);
        let but = if is_refused { ", but its assembly disables runtime marshalling, and cannot pass it" } else { "" };
        return Some(format!("blittable{but}"));
    };
    let is_mono = side.layouts.source.runtime.engine == Engine::Mono;
    let why = match cause {
        Unblittable::AutoLayout(auto) if auto == *ty => "is LayoutKind.Auto".to_owned(),
        Unblittable::AutoLayout(auto) => {
            let link = if path.is_empty() { "derives from" } else { "is of type" };
            format!("{link} {}, which is LayoutKind.Auto", auto.short_csharp_name())
        }
        Unblittable::Bool => "is a bool".to_owned(),
        Unblittable::Char if is_mono => "is a char".to_owned(),
        Unblittable::Char => "is a char, and the CharSet is not Unicode".to_owned(),
        Unblittable::Reference => "is a reference".to_owned(),
        Unblittable::ByRef => "is a ref field".to_owned(),
        Unblittable::MarshalAs(native) => format!("is marshalled as UnmanagedType.{native:?}"),
        Unblittable::Converted(held) => {
            format!("is of type {}, which is not blittable as a field", held.short_csharp_name())
        }
    };
    let subject = if path.is_empty() { "it".to_owned() } else { as_written(&path.iter().join(".")) };
    Some(if needs_no_marshalling(side, ty) {
        format!("left unconverted by its own assembly; with runtime marshalling, not blittable: {subject} {why}")
    } else {
        format!("not blittable: {subject} {why}")
    })
}

/// Whether its assembly disables runtime marshalling and can pass it, blittable or not.
pub fn needs_no_marshalling(side: &Side<'_>, ty: &Type) -> bool {
    is_marshalling_disabled(side, ty) && side.remarks.predictor.trace(ty, View::Marshalled).is_ok()
}

pub fn processor_dependence(sides: &[Side<'_>], ty: &Type) -> Option<String> {
    let (figure, held) = if let Type::Array(element, _) = ty { ("stride", &**element) } else { ("size", ty) };
    let holding = sides.iter().filter(|side| side.layout(ty).is_some() && side.layouts.holds_vector(held));
    let widths = holding.map(|side| side.layouts.source.rules.vector_bytes).join(", ");
    (!widths.is_empty()).then(|| {
        format!("the {figure} depends on the processor: Vector<T> is as wide as its vectors, here {widths} bytes")
    })
}

/// A `Size` can leave a struct with a length that is no multiple of its alignment.
pub fn misaligned_elements(side: &Side<'_>, ty: &Type) -> Option<String> {
    let layout = side.layout(ty)?;
    let (stride, alignment) = match ty {
        Type::Array(element, _) => (layout.stride?, side.layout(element)?.alignment?),
        _ => (layout.size, layout.alignment?),
    };
    (!stride.is_multiple_of(alignment)).then(|| {
        format!("warning: in an array, a stride of {stride} misaligns elements that are aligned to {alignment}")
    })
}

pub fn marshalling(side: &Side<'_>, ty: &Type, layout: &Layout, native: &Outcome) -> Option<String> {
    let native = native.layout()?;
    let moved = layout.fields.iter().zip(&native.fields).find(|(ours, theirs)| ours.offset != theirs.offset);
    // An object's size is rounded up for the heap, which a marshalled copy is not.
    let (header, slack) = (side.layouts.header(ty), u64::from(side.layouts.pointer_size()));
    let resized = if header == 0 {
        native.size != layout.size
    } else {
        header + u64::from(native.size).next_multiple_of(slack) != u64::from(layout.size)
    };
    let how = match moved {
        Some((_, theirs)) => {
            format!("{} is at {}, and the size is {}", as_written(&theirs.name), theirs.offset, native.size)
        }
        None => resized.then(|| format!("the size is {}", native.size))?,
    };
    Some(format!("the marshalled layout differs: {how} (see --marshal)"))
}
