//! `--address`: one object, byte by byte.

use std::fmt::Write;

use anstyle::Style;
use itertools::Itertools;
use serde::Serialize;

use super::json;
use super::shown::Shown;
use crate::command::cli::layouts::Format;
use crate::command::cli::output::{note, show};
use crate::command::console::{BOLD, DIM, counted, grouped, printable};
use crate::command::error::Result;
use crate::command::grid::Grid;
use crate::command::inspect::{Dump, Instance, Value, display_name, parse_type};
use crate::command::inspector::{Address, Header, HeapObject, KeptAlive, Lock};
use crate::command::show::rows::{Row, rows, span};
use crate::command::show::table::{origin, provenance};
use crate::model::anatomy::Anatomy;
use crate::model::{Layout, Primitive, Type};

/// Of an array.
const MOST_ELEMENTS: i64 = 10;

/// The object that the address lies in. Its type is new if damage kept it from being counted.
pub fn read(dump: &mut Dump, address: Address) -> Result<HeapObject> {
    let object = dump.inspector.object(address)?;
    dump.describe(&[object.method_table])?;
    dump.find_hidden_structs()?;
    Ok(object)
}

/// It gives what keeps the answer from being whole.
pub fn print(shown: &Shown<'_>, address: Address, object: &HeapObject) -> Result<Vec<String>> {
    let reference = shown.dump.tables.get(&object.method_table).map(|it| it.ty.clone()).unwrap_or_default();
    let ty = parse_type(&reference);
    let Some((ty, layout)) = ty.as_ref().and_then(|ty| Some((ty, shown.side.layout(ty)?))) else {
        let why = shown.why_no_layout(object.method_table);
        return Ok(vec![format!("{address:#x} is of the type {}, and {why}", display_name(&reference))]);
    };
    let view =
        ObjectView { shown, ty, layout, object, kept_alive: shown.dump.inspector.kept_alive_by(object.address)? };
    match shown.format {
        Format::Table => show(&view.text()?)?,
        Format::Json => view.print_line()?,
    }
    if address != object.address {
        let inside = address.checked_sub(object.address).map(|bytes| format!("{} into", counted(bytes, "byte")));
        let place = inside.unwrap_or("in the header of".to_owned());
        note(&format!("{address:#x} lies {place} this object"), shown.format == Format::Json)?;
    }
    Ok(Vec::new())
}

struct ObjectView<'a> {
    shown: &'a Shown<'a>,
    ty: &'a Type,
    layout: &'a Layout,
    object: &'a HeapObject,
    kept_alive: KeptAlive,
}

impl ObjectView<'_> {
    fn text(&self) -> Result<String> {
        let (side, HeapObject { address, size, generation, .. }) = (self.shown.side, self.object);
        let boxed = if side.layouts.scope().is_value_type(self.ty) { "boxed, " } else { "" };
        let (name, size) = (printable(&self.ty.csharp_name()), counted(*size, "byte"));
        let mut text = format!("{BOLD}{name}{BOLD:#} at {address:#x}: {boxed}{size}, in {generation}\n");
        let _ = writeln!(text, "{DIM}{}; {}{DIM:#}", provenance(side.layouts.source), origin(side, self.ty));
        text += &self.grid()?.to_string();
        if let Some(string) = self.shown.reader().text(self.object.address)? {
            let _ = writeln!(text, "  text: {string}");
        }
        if let Some(bounds) = side.bounds(self.ty, self.layout) {
            let start = self.shown.reader().start_of_fields(*address);
            let length = |offset: u64| self.shown.reader().value(&Primitive::Int.into(), start + offset);
            let lengths: Vec<Value> =
                (bounds.start..bounds.start.midpoint(bounds.end)).step_by(4).map(length).try_collect()?;
            let _ = writeln!(text, "  lengths: {}", lengths.iter().format(" by "));
        }
        let KeptAlive { objects, bytes } = self.kept_alive;
        let _ = writeln!(
            text,
            "  keeps alive {} in {}, itself included",
            counted(bytes, "byte"),
            counted(objects, "object")
        );
        Ok(text)
    }

    fn grid(&self) -> Result<Grid> {
        let (side, reader) = (self.shown.side, self.shown.reader());
        let (shift, pointer) = (side.shift(self.ty), i64::from(side.layouts.pointer_size()));
        let address_of = |offset: i64| reader.start_of_fields(self.object.address).wrapping_add_signed(offset - shift);
        let mut grid = Grid::new("lrrllll");
        grid.row(DIM, ["address", "bytes", "size", "field", "type", "value"]);
        let mut add = |style: Style, row: &Row, value: String| {
            let (address, size) = (address_of(row.bytes.start), row.bytes.end - row.bytes.start);
            let name = "  ".repeat(row.depth) + &row.name;
            let owner = row.notes.iter().filter(|note| note.starts_with("from ")).cloned();
            let cells = [format!("{address:#x}"), span(&row.bytes), size.to_string(), name, row.ty.clone(), value];
            grid.row(style, cells.into_iter().chain(owner));
        };

        let values = [describe(&self.object.header), format!("{:#x}", self.object.method_table)];
        for ((words, name), value) in [2, 1].into_iter().zip(self.shown.dump.runtime.engine.object_header()).zip(values)
        {
            let start = shift - words * pointer;
            add(DIM, &Row::other(start..start + pointer, name), value);
        }
        let rows = self.rows()?;
        for (index, row) in rows.iter().enumerate() {
            let is_opened = rows.get(index + 1).is_some_and(|next| next.depth > row.depth);
            let part = row.part.as_ref().filter(|part| !is_opened || part.elements.is_some());
            let value = part.map(|part| reader.part(part, address_of(row.bytes.start))).transpose()?;
            add(row.style(), row, value.map_or(String::new(), |value| value.to_string()));
        }
        Ok(grid)
    }

    /// Those of its type, with what only an instance tells: the end of a box or a string, or an array's elements.
    fn rows(&self) -> Result<Vec<Row>> {
        let side = self.shown.side;
        let mut rows = rows(side, self.ty, self.layout, true);
        let end = self.object.size as i64 - 2 * i64::from(side.layouts.pointer_size()) + side.shift(self.ty);
        let glance = self.shown.dump.inspector.glance(self.object.address)?;
        if let Some(stride) = self.layout.stride {
            repeat_element(&mut rows, stride.into(), glance.length.unwrap_or(0).into());
        } else if let (Some(last), Some(_), Some(1..)) = (rows.last_mut(), glance.text, glance.length) {
            // A string's characters go on where an empty one has padding.
            let start = if last.path.is_none() { last.bytes.start } else { last.bytes.end };
            rows.retain(|row| row.path.is_some());
            rows.push(Row::other(start..end, "further characters, and a zero"));
        } else if side.layouts.scope().is_value_type(self.ty) && end > self.layout.size.into() {
            rows.push(Row::padding(self.layout.size.into()..end, 0));
        }
        Ok(rows)
    }

    fn print_line(&self) -> Result<()> {
        #[derive(Serialize)]
        struct Whole<'a> {
            #[serde(flatten)]
            instance: Instance,
            bytes: u64,
            generation: &'a str,
            header: &'a Header,
            kept_alive: &'a KeptAlive,
        }
        #[derive(Serialize)]
        struct More<'a> {
            instances: [Whole<'a>; 1],
        }
        let HeapObject { address, size, generation, header, .. } = self.object;
        let instance = self.shown.reader().object(self.ty, *address)?;
        let whole = Whole { instance, bytes: *size, generation, header, kept_alive: &self.kept_alive };
        let line = json::layout_line(self.shown, self.ty, self.shown.dump.population_of(self.ty));
        json::print_line(&line, &More { instances: [whole] })
    }
}

/// The last rows are those of an array's first element. They give way to those of as many as it has.
fn repeat_element(rows: &mut Vec<Row>, stride: i64, length: i64) {
    let element = rows.split_off(rows.iter().rposition(|row| row.depth == 0).unwrap_or(rows.len()));
    for index in 0..length.min(MOST_ELEMENTS) {
        rows.extend(element.iter().map(|row| Row {
            bytes: row.bytes.start + index * stride..row.bytes.end + index * stride,
            name: if row.depth == 0 { format!("[{index}]") } else { row.name.clone() },
            ..row.clone()
        }));
    }
    if let (Some(first), more @ 1..) = (element.first(), length - MOST_ELEMENTS) {
        let rest = first.bytes.start + MOST_ELEMENTS * stride..first.bytes.start + length * stride;
        rows.push(Row::other(rest, &format!("{} more", grouped(more as u64))));
    }
}

fn describe(header: &Header) -> String {
    let lock = header.lock.as_ref().map(|Lock { thread, entered, waiting }| {
        let kind = if header.sync_block.is_some() { "locked" } else { "thin lock" };
        let owner = thread.map_or("a thread that has ended".to_owned(), |thread| format!("thread {thread}"));
        let entered = if *entered > 1 { format!(", entered {entered} times") } else { String::new() };
        let waiting = if *waiting > 0 { format!(", {waiting} waiting") } else { String::new() };
        format!("{kind}, held by {owner}{entered}{waiting}")
    });
    let facts = [
        header.hash_code.map(|code| format!("hash code {code}")),
        header.sync_block.map(|index| format!("sync block {index}")),
        lock,
        header.finalization_suppressed.then(|| "finalization suppressed".to_owned()),
    ];
    let facts: Vec<String> = facts.into_iter().flatten().collect();
    format!(
        "{:#010x}: {}",
        header.word,
        if facts.is_empty() { "no hash code or lock".to_owned() } else { facts.join(", ") }
    )
}
