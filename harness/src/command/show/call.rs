//! The sentences about a P/Invoke: how it passes a type, what it does to the fields, and what `Marshal` says instead.

use super::names::listed;
use super::side::Side;
use super::warning_kind::{Warning, WarningKind};
use crate::command::console::cut_short;
use crate::command::record::Provenance;
use crate::model::anatomy::Anatomy;
use crate::model::{CharSet, Declaration, FieldOffset, Layout, LayoutKind, Outcome, Passing, Type, View};
use crate::predict::Quirk;

const MOST_OFFSETS: usize = 4;

/// Whether the type's assembly has `DisableRuntimeMarshalling`, on a runtime that heeds it.
pub fn is_marshalling_disabled(side: &Side<'_>, ty: &Type) -> bool {
    let source = side.layouts.source;
    let is_heeded = source.runtime.engine.has_marshalled_layout() && !source.rules.has(Quirk::MarshallingAlwaysOn);
    is_heeded && side.layouts.scope().declaration(ty).is_some_and(|it| it.disable_runtime_marshalling)
}

/// As in JSON.
pub fn word(passing: Passing) -> &'static str {
    match passing {
        Passing::AsIs => "as-is",
        Passing::Converted => "converted",
        Passing::Unseen => "unseen",
        Passing::Never => "never",
    }
}

/// For a marshalled layout.
pub fn passing(side: &Side<'_>, ty: &Type) -> Option<String> {
    let words = match side.layout(ty)?.passing()? {
        Passing::AsIs if is_marshalling_disabled(side, ty) => {
            "passed as it lies in memory, since its assembly disables runtime marshalling"
        }
        Passing::AsIs => "passed as it lies in memory",
        Passing::Converted => "passed as a converted copy",
        Passing::Unseen => "no instance could be passed, so these figures are Marshal.SizeOf's and OffsetOf's",
        Passing::Never => return None,
    };
    Some(words.to_owned())
}

pub fn agrees_with_marshal_class(side: &Side<'_>, ty: &Type) -> bool {
    side.conversions.as_ref().is_some_and(|it| it.layouts.outcome(ty).differing_marshal_class().is_none())
}

/// Whether a field is cut short or overwritten.
pub fn loses_data(side: &Side<'_>, ty: &Type) -> bool {
    side.conversions.as_ref().is_some_and(|it| it.of(ty).warnings_of_lost_data().next().is_some())
}

pub fn warnings(side: &Side<'_>, ty: &Type) -> Vec<String> {
    warnings_with_kinds(side, ty).into_iter().map(|(_, words)| words).collect()
}

pub(super) fn warnings_with_kinds(side: &Side<'_>, ty: &Type) -> Vec<Warning> {
    let Some(conversions) = &side.conversions else { return Vec::new() };
    let (source, outcome, changes) = (side.layouts.source, conversions.layouts.outcome(ty), conversions.of(ty));
    let of_lost_data = changes.warnings_of_lost_data().map(|words| (WarningKind::LostData, words));
    // A marshalled table has the widths in it.
    if source.view == View::Marshalled {
        return of_lost_data.chain(marshal_class(outcome).map(|words| (WarningKind::MarshalSize, words))).collect();
    }
    let suffix = if source.provenance() == Provenance::Measured { " (predicted)" } else { "" };
    let of_fields =
        changes.warning_of_widths().map(|words| (WarningKind::Resized, words)).into_iter().chain(of_lost_data);
    // Many a struct that nobody would pass has a size and throws: one with an `ImmutableArray<T>` in it, for one.
    let is_news =
        outcome.layout().is_some() || side.layouts.scope().declaration(ty).is_some_and(is_written_for_interop);
    let of_size = marshal_size(outcome).filter(|_| is_news).map(|words| (WarningKind::MarshalSize, words));
    of_fields.chain(of_size).map(|(kind, words)| (kind, words + suffix)).collect()
}

/// Whether it has an attribute that is mostly there for native code.
fn is_written_for_interop(declaration: &Declaration) -> bool {
    let Declaration { kind, pack, charset, fields, .. } = declaration;
    let layout = declaration.layout_kind();
    let has_struct_layout = !kind.is_struct() || layout == LayoutKind::Explicit || layout.is_extended() || *pack > 0;
    has_struct_layout || *charset != CharSet::Ansi || fields.iter().any(|field| field.marshal.is_some())
}

/// All that the `Marshal` class says otherwise than a call.
fn marshal_class(outcome: &Outcome) -> Option<String> {
    Some(match (outcome.differing_marshal_class()?, outcome.layout()) {
        (Outcome::Loaded(theirs), Some(ours)) => {
            let moved = theirs.fields.iter().zip(&ours.fields).filter(|(theirs, ours)| theirs.offset != ours.offset);
            format!("warning: unlike a call, {}", figures(&theirs, moved.map(|(theirs, _)| theirs).collect()))
        }
        (Outcome::Loaded(theirs), None) => {
            format!("warning: although a call throws, {}", figures(&theirs, theirs.fields.iter().collect()))
        }
        (refused, _) => format!("unlike a call, Marshal.SizeOf or OffsetOf throws: {}", refused.refusal()?),
    })
}

fn figures(layout: &Layout, fields: Vec<&FieldOffset>) -> String {
    let size = format!("Marshal.SizeOf gives {}", layout.size);
    let named = cut_short(fields.iter().map(|it| format!("{} at {}", it.name, it.offset)), MOST_OFFSETS);
    if fields.is_empty() { size } else { format!("{size}, and OffsetOf has {}", listed(named)) }
}

/// For a layout in memory, only a size that would mislead. One that throws is soon noticed.
fn marshal_size(outcome: &Outcome) -> Option<String> {
    let size = outcome.differing_marshal_class()?.layout()?.size;
    let call = match outcome.layout() {
        Some(passed) if passed.size == size => return None,
        Some(passed) => format!("passes {}", passed.size),
        None => "throws".to_owned(),
    };
    Some(format!("warning: Marshal.SizeOf gives {size}, but a P/Invoke {call}"))
}
