//! `--address`: one object, byte by byte.

use std::fmt::Write;

use anstyle::Style;
use serde::Serialize;

use super::Shown;
use super::json::{self, Instance};
use super::ranking::NO_METADATA;
use crate::command::cli::layouts::Format;
use crate::command::cli::output::{note, show};
use crate::command::console::{BOLD, CYAN, DIM, YELLOW, counted, grouped, printable};
use crate::command::error::{Error, Result};
use crate::command::grid::Grid;
use crate::command::inspect::{Reader, Value, display_name, parse_type};
use crate::command::probe::inspector::{Address, Header, HeapObject, KeptAlive, Lock};
use crate::command::show::rows::{Row, rows, span};
use crate::command::show::table::{origin, provenance};
use crate::model::anatomy::Anatomy;
use crate::model::{Layout, Type};

/// Of an array.
const MOST_ELEMENTS: u64 = 10;

/// It gives what keeps the answer from being whole.
pub fn print(shown: &Shown<'_>, address: Address) -> Result<Vec<String>> {
    let inspector = &shown.dump.inspector;
    let object = inspector.object(address)?;
    let reference = shown.dump.tables.get(&object.method_table).map(|it| it.ty.clone()).unwrap_or_default();
    let ty = parse_type(&reference);
    let Some((ty, layout)) = ty.as_ref().and_then(|ty| Some((ty, shown.side.layout(ty)?))) else {
        let (dump, name) = (&inspector.name, display_name(&reference));
        return Err(Error::unavailable(format!("{dump}: {address:#x} is a {name}, and {NO_METADATA}"))
            .with_help("give its assembly with --reference"));
    };
    let view = ObjectView { shown, ty, layout, object: &object, kept_alive: inspector.kept_alive_by(object.address)? };
    match shown.format {
        Format::Table => show(&view.text()?)?,
        Format::Json => view.print_line()?,
    }
    if let inside @ 1.. = address - object.address {
        note(&format!("{address:#x} lies {} into this object", counted(inside, "byte")), shown.format == Format::Json)?;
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
    fn reader(&self) -> Reader<'_> {
        Reader::new(&self.shown.dump.inspector, self.shown.side.layouts)
    }

    fn start(&self) -> Address {
        self.shown.start_of_fields(self.object.address)
    }

    /// A reference to it, if it is a string.
    fn as_string(&self) -> Result<Option<Value>> {
        let glance = self.shown.dump.inspector.glance(self.object.address)?;
        Ok(glance.text.is_some().then_some(Value::Reference(self.object.address, glance)))
    }

    fn text(&self) -> Result<String> {
        let (side, HeapObject { address, size, generation, .. }) = (self.shown.side, self.object);
        let boxed = if side.layouts.scope().is_value_type(self.ty) { "boxed, " } else { "" };
        let (name, size) = (printable(&self.ty.csharp_name()), counted(*size, "byte"));
        let mut text = format!("{BOLD}{name}{BOLD:#} at {address:#x}: {boxed}{size}, in {generation}\n");
        let _ = writeln!(text, "{DIM}{}; {}{DIM:#}", provenance(side.layouts.source), origin(side, self.ty));
        text += &self.grid()?.to_string();
        if let Some(string) = self.as_string()? {
            let _ = writeln!(text, "  text: {string}");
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
        let (side, reader) = (self.shown.side, self.reader());
        let (shift, pointer) = (side.shift(self.ty), i64::from(side.layouts.pointer_size()));
        let address_of = |offset: i64| self.start().wrapping_add_signed(offset - shift);
        let mut grid = Grid::new("lrrlll");
        grid.row(DIM, ["address", "bytes", "size", "field", "type", "value"]);
        let mut add = |style: Style, row: &Row, value: String| {
            let (address, size) = (address_of(row.bytes.start), row.bytes.end - row.bytes.start);
            let name = "  ".repeat(row.depth) + &row.name;
            grid.row(style, [format!("{address:#x}"), span(&row.bytes), size.to_string(), name, row.ty.clone(), value]);
        };

        let values = [describe(&self.object.header), format!("{:#x}", self.object.method_table)];
        for ((words, name), value) in [2, 1].into_iter().zip(self.shown.dump.runtime.engine.object_header()).zip(values)
        {
            let start = shift - words * pointer;
            add(DIM, &Row { name: format!("({name})"), ..Row::padding(start..start + pointer, 0) }, value);
        }
        let rows = self.rows()?;
        for (index, row) in rows.iter().enumerate() {
            let is_opened = rows.get(index + 1).is_some_and(|next| next.depth > row.depth);
            let part = row.part.as_ref().filter(|part| !is_opened || part.elements.is_some());
            let value = part.map(|part| reader.part(part, address_of(row.bytes.start))).transpose()?;
            let style = if row.path.is_none() {
                YELLOW
            } else if row.traced {
                CYAN
            } else {
                Style::new()
            };
            add(style, row, value.map_or(String::new(), |value| value.to_string()));
        }
        Ok(grid)
    }

    /// Those of its type, with the end of a box, or with the elements that an array really has.
    fn rows(&self) -> Result<Vec<Row>> {
        let side = self.shown.side;
        let mut rows = rows(side, self.ty, self.layout, true);
        let end = self.object.size as i64 - 2 * i64::from(side.layouts.pointer_size());
        if side.layouts.scope().is_value_type(self.ty) && end > self.layout.size.into() {
            rows.push(Row::padding(self.layout.size.into()..end, 0));
        }
        let Some(stride) = self.layout.stride.map(u64::from) else { return Ok(rows) };
        let first_element = rows.split_off(rows.iter().rposition(|row| row.depth == 0).unwrap_or(rows.len()));
        let length = u64::from(self.shown.dump.inspector.glance(self.object.address)?.length.unwrap_or(0));
        for index in 0..length.min(MOST_ELEMENTS) {
            let moved = |row: &Row| Row {
                bytes: row.bytes.start + (index * stride) as i64..row.bytes.end + (index * stride) as i64,
                name: if row.depth == 0 { format!("[{index}]") } else { row.name.clone() },
                ..row.clone()
            };
            rows.extend(first_element.iter().map(moved));
        }
        if let (Some(last), more @ 1..) =
            (rows.iter().rfind(|row| row.depth == 0), length.saturating_sub(MOST_ELEMENTS))
        {
            let rest = Row::padding(last.bytes.end..last.bytes.end + (more * stride) as i64, 0);
            rows.push(Row { name: format!("({} more)", grouped(more)), path: Some(String::new()), ..rest });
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
        let values = Value::Fields(self.reader().instance(self.ty, self.start())?);
        let instance = Instance { address: Value::Pointer(*address), values, text: self.as_string()? };
        let whole = Whole { instance, bytes: *size, generation, header, kept_alive: &self.kept_alive };
        let line = json::layout_line(self.shown, self.ty, self.shown.dump.population_of(self.ty));
        json::print_line(&line, &More { instances: [whole] })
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
