//! A layout as rows of bytes: fields, the structs within them, and padding.

use std::ops::Range;

use anstyle::Style;

use super::names::as_written;
use super::side::{Side, shared};
use crate::command::console::{CYAN, YELLOW, counted};
use crate::command::input::names::readable;
use crate::command::record::GcKind;
use crate::command::source::Layouts;
use crate::model::anatomy::{Anatomy, Part};
use crate::model::{Arrival, Layout, Type};

/// Structs that each hold the one before twice would otherwise make rows without end.
const MOST_NESTED_ROWS: usize = 300;
const DEEPEST: usize = 12;

#[derive(Clone)]
pub struct Row {
    pub bytes: Range<i64>,
    pub depth: usize,
    /// The field's path. Padding has none.
    pub path: Option<String>,
    pub name: String,
    pub ty: String,
    pub notes: Vec<String>,
    pub traced: bool,
    /// The field itself, if the row is for a whole one.
    pub part: Option<Part>,
}

impl Row {
    pub fn padding(bytes: Range<i64>, depth: usize) -> Self {
        let (name, ty) = ("(padding)".to_owned(), String::new());
        Self { bytes, depth, path: None, name, ty, notes: Vec::new(), traced: false, part: None }
    }

    /// Bytes that are in use, and are no field.
    pub fn other(bytes: Range<i64>, what: &str) -> Self {
        let name = format!("({what})");
        Self { path: Some(name.clone()), name, ..Self::padding(bytes, 0) }
    }

    pub fn style(&self) -> Style {
        match (&self.path, self.traced) {
            (None, _) => YELLOW,
            (_, true) => CYAN,
            (_, false) => Style::new(),
        }
    }
}

/// Both ends are within the range.
pub fn span(bytes: &Range<i64>) -> String {
    if bytes.end - bytes.start > 1 { format!("{}..{}", bytes.start, bytes.end - 1) } else { bytes.start.to_string() }
}

/// With `everything`, even the framework's solid structs are opened.
pub fn rows(side: &Side<'_>, ty: &Type, layout: &Layout, everything: bool) -> Vec<Row> {
    let mut rows = Vec::new();
    RowMaker { side, layouts: side.layouts, everything, budget: MOST_NESTED_ROWS }.add(&mut rows, ty, layout, None);
    rows
}

struct RowMaker<'a> {
    side: &'a Side<'a>,
    layouts: &'a Layouts<'a>,
    everything: bool,
    budget: usize,
}

impl RowMaker<'_> {
    /// `outer` is the row of the field that this type fills.
    fn add(&mut self, rows: &mut Vec<Row>, ty: &Type, layout: &Layout, outer: Option<usize>) {
        let (start, depth, prefix) = match outer.map(|index| &rows[index]) {
            Some(row) => (row.bytes.start, row.depth + 1, format!("{}.", row.path.as_deref().unwrap_or_default())),
            None => (self.side.shift(ty), 0, String::new()),
        };
        let place = |bytes: &Range<u64>| start + bytes.start as i64..start + bytes.end as i64;
        let parts = self.layouts.parts(ty, layout);
        let owners = self.layouts.scope().members(ty);
        let mut gaps = self.side.gaps(ty, layout, &parts).into_iter().peekable();
        let padding = |gap: Range<u64>| Row::padding(place(&gap), depth);
        let mut order: Vec<(usize, bool)> = shared(&parts).into_iter().enumerate().collect();
        order.sort_by_key(|&(index, _)| parts[index].bytes.start);
        for (index, shared) in order {
            let part = &parts[index];
            rows.extend(std::iter::from_fn(|| gaps.next_if(|gap| gap.start < part.bytes.start)).map(padding));
            let bounds = self.side.bounds(ty, layout).filter(|bounds| bounds.end == part.bytes.start);
            rows.extend(bounds.map(|bounds| Row::other(place(&bounds), "lengths and lower bounds")));
            let traced = self.layouts.traced(&part.ty);
            let inherited = owners
                .get(index)
                .map(|it| &it.owner.name)
                .filter(|&owner| !matches!(ty, Type::Named(name, _) if name == owner));
            let notes = [
                (traced == Some(GcKind::Reference)).then(|| "reference".to_owned()),
                (traced == Some(GcKind::Byref)).then(|| "managed pointer".to_owned()),
                part.elements
                    .map(|(count, stride)| format!("{} of {}", counted(count, "element"), counted(stride, "byte"))),
                part.cut_short.map(|it| format!("only the first of {} crosses", counted(it.length, "element"))),
                shared.then(|| "overlaps".to_owned()),
                (layout.arrival(index) == Arrival::Overwritten).then(|| "overwritten".to_owned()),
                (layout.arrival(index) == Arrival::OneWay).then(|| "does not come back".to_owned()),
                inherited.map(|owner| format!("from {}", readable(&Type::named(owner.clone()).short_csharp_name()))),
            ];
            rows.push(Row {
                bytes: place(&part.bytes),
                depth,
                path: Some(format!("{prefix}{}", part.name)),
                name: as_written(&part.name),
                ty: part.ty.short_csharp_name(),
                notes: notes.into_iter().flatten().collect(),
                traced: matches!(traced, Some(GcKind::Reference | GcKind::Byref)),
                part: Some(part.clone()),
            });
            add_only_element(rows, part);
            let Some(inner) = self.layouts.inner(part) else { continue };
            let worth_opening = self.everything
                || traced.is_some()
                || !self.layouts.source.is_framework(&part.ty)
                || self.side.padding(&part.ty, &inner) > 0;
            if !worth_opening {
                continue;
            }
            let row = rows.len() - 1;
            if depth < DEEPEST && inner.fields.len() < self.budget {
                self.budget -= inner.fields.len() + 1;
                rows[row].notes.extend(part.elements.map(|_| "the first is shown".to_owned()));
                self.add(rows, &part.ty, &inner, Some(row));
            } else {
                rows[row].notes.push("not expanded".to_owned());
            }
        }
        rows.extend(gaps.map(padding));
    }
}

/// Opens the last row, if its part is a fixed buffer that is cut short.
fn add_only_element(rows: &mut Vec<Row>, part: &Part) {
    let (Some(buffer), Some(_), &Type::FixedBuffer(element, _)) = (rows.last(), part.cut_short, &part.ty) else {
        return;
    };
    let (Range { start, end }, depth) = (buffer.bytes.clone(), buffer.depth + 1);
    let (middle, path) = (end - part.unfilled() as i64, buffer.path.as_ref().map(|path| format!("{path}[0]")));
    let (name, ty) = ("[0]".to_owned(), Type::from(element).short_csharp_name());
    rows.push(Row { bytes: start..middle, depth, path, name, ty, notes: Vec::new(), traced: false, part: None });
    rows.extend((middle < end).then(|| Row::padding(middle..end, depth)));
}
