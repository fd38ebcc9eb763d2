//! `--at`: what lies at one byte of an instance. The offset that is asked about counts as `--offsets` says.

use itertools::Itertools;

use super::names::as_written;
use super::side::Side;
use super::table::provenance_of;
use crate::command::console::{BOLD, DIM, printable};
use crate::command::record::At;
use crate::command::source::to_record;
use crate::model::anatomy::Anatomy;
use crate::model::{Layout, Occupant, Type};

pub fn line(side: &Side<'_>, ty: &Type, offset: u32) -> String {
    let answer = match side.layout(ty) {
        Some(layout) => answer(side, ty, layout, i64::from(offset) - side.shift(ty)),
        None => to_record(side.layouts, ty).problem().unwrap_or_default(),
    };
    format!(
        "{} at {offset}: {BOLD}{}{BOLD:#} {DIM}({}){DIM:#}\n",
        printable(&ty.csharp_name()),
        printable(&as_written(&answer)),
        provenance_of(side.layouts, ty)
    )
}

fn answer(side: &Side<'_>, ty: &Type, layout: &Layout, offset: i64) -> String {
    let Ok(offset) = u64::try_from(offset) else {
        let [first, second] = side.layouts.source.runtime.engine.object_header();
        return format!("the {}", if -offset > side.layouts.pointer_size().into() { first } else { second });
    };
    match side.layouts.occupant(ty, layout, offset) {
        Occupant::Fields(paths) => paths.iter().join(" and "),
        Occupant::Padding(within) if within.is_empty() => "padding".to_owned(),
        Occupant::Padding(within) => format!("padding within {within}"),
        Occupant::Outside => {
            format!("outside the instance, which ends at {}", side.field_bytes(ty, layout) as i64 + side.shift(ty))
        }
    }
}

/// Like every offset in JSON, this one counts from the end of the header.
pub fn record(side: &Side<'_>, ty: &Type, offset: u32) -> Option<At> {
    let (layout, offset) = (side.layout(ty)?, i64::from(offset) - side.shift(ty));
    Some(match u64::try_from(offset).map_or(Occupant::Outside, |offset| side.layouts.occupant(ty, layout, offset)) {
        Occupant::Fields(fields) => At { offset, fields, padding: false },
        occupant => At { offset, fields: Vec::new(), padding: occupant != Occupant::Outside },
    })
}
