//! One type on one runtime, as a table for a person to read.

use std::fmt::Write;

use super::cache_lines::CacheLines;
use super::names::as_written;
use super::rows::{rows, span};
use super::side::{Offsets, Side};
use super::{call, facts};
use crate::command::console::{BOLD, DIM, RED, YELLOW, counted, printable};
use crate::command::grid::Grid;
use crate::command::source::{Layouts, Source, to_record};
use crate::model::anatomy::Anatomy;
use crate::model::{Kind, Layout, Outcome, Type, View};

/// "predicted for net10.0-linux-x64", and whose rules stood in.
pub fn provenance(source: &Source) -> String {
    let word = source.provenance().word();
    let stand_in = match source.fallback_runtime() {
        Some(_) if source.note_if_unverified().is_some() => ", unverified".to_owned(),
        Some(rules) => format!(" with the rules of {rules}"),
        None => String::new(),
    };
    format!("{word} {} {}{stand_in}", if word == "measured" { "on" } else { "for" }, printable(&source.label))
}

/// The same, and whether it was a copy of the type that was measured.
pub fn provenance_of(layouts: &Layouts<'_>, ty: &Type) -> String {
    let copy = if layouts.source.is_copy(layouts.scope(), ty) { ", as a copy" } else { "" };
    provenance(layouts.source) + copy
}

pub fn origin(side: &Side<'_>, ty: &Type) -> &'static str {
    match side.layouts.source.view {
        View::Marshalled => "offsets count from the first byte that native code gets",
        View::Managed if side.layouts.header(ty) == 0 => "offsets count from the start of the struct",
        View::Managed if side.offsets == Offsets::Object => "offsets count from the object's address",
        View::Managed => "offsets count from the end of the object's header",
    }
}

/// `marshalled` is the type's marshalled layout, if it was asked for.
pub fn table(side: &Side<'_>, ty: &Type, marshalled: Option<&Outcome>) -> String {
    let (layouts, name) = (side.layouts, printable(&ty.csharp_name()));
    let Some(layout) = side.layout(ty) else {
        let problem = printable(&as_written(&to_record(layouts, ty).problem().unwrap_or_default()));
        return format!("{BOLD}{name}{BOLD:#}\n{DIM}{}{DIM:#}\n  {RED}{problem}{RED:#}\n", provenance_of(layouts, ty));
    };
    let declaration = layouts.scope().declaration(ty);
    let is_string = declaration.and_then(|it| it.core_name()) == Some("System.String");
    let kind = match declaration.map(|it| it.kind) {
        None => "array".to_owned(),
        Some(Kind::RefStruct) => "ref struct".to_owned(),
        Some(kind) => format!("{kind:?}").to_lowercase(),
    };
    let alignment = layout.alignment.map_or(String::new(), |alignment| format!(", aligned to {alignment}"));
    let when = if is_string || layout.stride.is_some() { " when empty" } else { "" };
    let mut text = format!("{BOLD}{name}{BOLD:#}: {kind}, {}{when}{alignment}\n", counted(layout.size.into(), "byte"));
    let _ = writeln!(text, "{DIM}{}; {}{DIM:#}", provenance_of(layouts, ty), origin(side, ty));

    let lines = CacheLines::of(side, ty, layout);
    text += &grid(side, ty, layout, &lines).to_string();

    let padding = side.padding(ty, layout);
    let last = layout.fields.last().map(|field| i64::from(field.offset) + side.shift(ty));
    let _ = match (layout.stride, last) {
        (Some(stride), Some(start)) => {
            writeln!(text, "  elements start at {start}, with a stride of {}", counted(stride.into(), "byte"))
        }
        (_, Some(start)) if is_string => {
            writeln!(text, "  characters start at {start}, with a stride of 2 bytes, and end with a zero")
        }
        _ if padding == 0 => writeln!(text, "  no padding"),
        _ => writeln!(
            text,
            "  padding: {} of {} ({:.0}%)",
            padding,
            counted(layout.size.into(), "byte"),
            100.0 * padding as f64 / f64::from(layout.size.max(1))
        ),
    };
    if lines.count > 1 {
        let _ = writeln!(text, "  {} cache lines of {} bytes, if its address starts one", lines.count, lines.size);
    }
    for fact in [facts::blittability(side, ty), call::passing(side, ty)].into_iter().flatten() {
        let _ = writeln!(text, "  {}", printable(&fact));
    }
    let marshalling = marshalled.and_then(|native| facts::marshalling(side, ty, layout, native));
    let remarks = [
        facts::processor_dependence(std::slice::from_ref(side), ty),
        facts::misaligned_elements(side, ty).map(|warning| side.with_position(ty, warning)),
        marshalling,
    ];
    for remark in remarks.into_iter().flatten() {
        let _ = writeln!(text, "  {YELLOW}{}{YELLOW:#}", printable(&remark));
    }
    text
}

fn grid(side: &Side<'_>, ty: &Type, layout: &Layout, lines: &CacheLines) -> Grid {
    let mut grid = Grid::new("rrlll");
    grid.row(DIM, ["bytes", "size", "field", "type"]);
    let pointer = i64::from(side.layouts.pointer_size());
    let header = side.layouts.source.runtime.engine.object_header();
    let starts = [-2 * pointer, -pointer].map(|start| start + side.shift(ty));
    for (start, name) in starts.into_iter().zip(header).filter(|_| side.layouts.header(ty) > 0) {
        grid.row(DIM, [span(&(start..start + pointer)), pointer.to_string(), format!("({name})")]);
    }
    let (mut rows, mut line) = (rows(side, ty, layout, false).into_iter().peekable(), 1);
    while let Some(mut row) = rows.next() {
        // An array's first element lies beyond the size of an empty one, and so beyond its lines.
        let [first, last] = [row.bytes.start, row.bytes.end - 1].map(|offset| lines.number(offset).min(lines.count));
        if std::mem::replace(&mut line, first) != first {
            grid.divider(DIM, &format!("--- cache line {line} starts at {} ---", lines.start(line)));
        }
        let is_opened = rows.peek().is_some_and(|next| next.depth > row.depth);
        if last > first && row.path.is_some() && !is_opened {
            row.notes.push(format!("ends in cache line {last}"));
        }
        let style = row.style();
        let size = (row.bytes.end - row.bytes.start).to_string();
        grid.row(style, [span(&row.bytes), size, "  ".repeat(row.depth) + &row.name, row.ty, row.notes.join(", ")]);
    }
    grid
}
