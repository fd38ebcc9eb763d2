//! Tells when a user's class differs only in what is private to the framework, as any delegate does between releases.

use super::verdict::Verdict;
use crate::command::record::Record;
use crate::command::source::{Layouts, to_record};
use crate::model::anatomy::Anatomy;
use crate::model::{Facet, Kind, LayoutKind, Type};

pub fn is_private_to_framework(sides: &[Layouts<'_>; 2], ty: &Type, verdict: &Verdict) -> bool {
    let [from, to] = sides.each_ref().map(|side| side.source);
    let is_other_build = (from.runtime, &from.version) != (to.runtime, &to.version);
    let differs_in_layout = !verdict.differences().is_empty() && verdict.differs_only_in(&[Facet::Fields, Facet::Size]);
    if !differs_in_layout || !is_other_build || to.is_framework(ty) {
        return false;
    }
    let records = sides.each_ref().map(|side| to_record(side, ty));
    // The size of any other type is seen by arrays, files or native code.
    let is_plain_class = |it: &Record| {
        matches!(it.kind, Some(Kind::Class | Kind::Delegate)) && it.layout.is_none_or(|it| it == LayoutKind::Auto)
    };
    let inherits_fields = records.iter().any(|it| it.fields().iter().any(|field| field.framework));
    records.iter().all(is_plain_class)
        && records[0].base == records[1].base
        && keeps_own_fields(&records)
        && (inherits_fields || holds_changed_struct(sides, ty))
}

pub(super) fn keeps_own_fields(records: &[Record; 2]) -> bool {
    let [from, to] = records.each_ref().map(|record| record.own_fields().map(|field| (&field.name, field.offset)));
    from.eq(to)
}

fn holds_changed_struct([from, to]: &[Layouts<'_>; 2], ty: &Type) -> bool {
    to.scope().held_types(ty).iter().filter(|held| to.source.is_framework(held)).any(|held| {
        let [before, now] = [from, to].map(|side| side.scope().declaration(held).map(|it| &it.fields));
        before.is_some() && before != now
    })
}
