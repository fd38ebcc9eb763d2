//! A layout as a picture: lines of eight bytes, each cut into the fields and the padding that lie on it.

use itertools::Itertools;
use rustc_hash::FxHashMap;
use serde::Serialize;

use super::diff::field_type;
use crate::command::console::printable;
use crate::command::record::{FieldRecord, Record};

const WIDTH: u64 = 8;
const MOST_LINES: usize = 48;
const COLOURS: usize = 6;

#[derive(Serialize)]
pub struct Picture {
    problem: Option<String>,
    size: Option<u32>,
    header: Option<u32>,
    lines: Vec<Line>,
    cut_short: bool,
}

#[derive(Serialize)]
struct Line {
    offset: u64,
    cells: Vec<Cell>,
    /// How many more lines are just like this one.
    repeats: u64,
}

#[derive(Serialize)]
struct Cell {
    bytes: u64,
    label: String,
    hint: String,
    /// Padding has none.
    colour: Option<usize>,
    moved: bool,
}

/// A field has the same colour in both of a finding's pictures.
pub fn draw(record: &Record, other: &Record) -> Picture {
    let theirs: FxHashMap<_, Vec<&FieldRecord>> =
        other.fields().iter().into_group_map_by(|field| &field.name).into_iter().collect();
    let colours: FxHashMap<_, usize> =
        record.fields().iter().chain(other.fields()).map(|field| &field.name).sorted().dedup().zip(0..).collect();
    let end_of = |field: &FieldRecord| {
        let size = field.size.or_else(|| theirs.get(&field.name)?[0].size);
        u64::from(field.offset).saturating_add(size.unwrap_or(1))
    };
    let header = record.header.or(other.header);
    let end = u64::from(record.size.unwrap_or(0).saturating_sub(header.unwrap_or(0)))
        .max(record.fields().iter().map(end_of).max().unwrap_or(0));
    let next_edge = |at: u64| {
        record
            .fields()
            .iter()
            .flat_map(|it| [it.offset.into(), end_of(it)])
            .filter(|&edge| edge > at)
            .fold(end, u64::min)
    };
    let cell = |start: u64, stop: u64| {
        let here: Vec<&FieldRecord> =
            record.fields().iter().filter(|it| u64::from(it.offset) <= start && start < end_of(it)).take(8).collect();
        let stays = |it: &&FieldRecord| {
            let is_alike = |twin: &&FieldRecord| {
                twin.offset == it.offset && (twin.ty == it.ty || twin.ty.is_none() || it.ty.is_none())
            };
            other.size.is_none() || theirs.get(&it.name).is_some_and(|twins| twins.iter().any(is_alike))
        };
        Cell {
            bytes: stop - start,
            label: printable(&here.iter().map(|it| &it.name).join(" / ")),
            hint: printable(
                &here.iter().map(|it| format!("{} {} at {}", field_type(it), it.name, it.offset)).join("; "),
            ),
            colour: here.first().map(|it| colours[&it.name] % COLOURS),
            moved: !here.iter().all(stays),
        }
    };
    let (mut lines, mut offset) = (Vec::new(), 0);
    while offset < end && lines.len() < MOST_LINES {
        let line_end = end.min(offset + WIDTH);
        let edges = std::iter::successors(Some(offset), |&at| (at < line_end).then(|| next_edge(at).min(line_end)));
        let repeats = ((next_edge(offset) - offset) / WIDTH).saturating_sub(1);
        let repeats = if repeats < 3 { 0 } else { repeats };
        lines.push(Line {
            offset,
            cells: edges.tuple_windows().map(|(start, stop)| cell(start, stop)).collect(),
            repeats,
        });
        offset += WIDTH * (1 + repeats);
    }
    Picture {
        problem: record.problem().map(|it| printable(&it)),
        size: record.size,
        header,
        lines,
        cut_short: offset < end,
    }
}
