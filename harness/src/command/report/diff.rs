//! A finding's two layouts as a diff.

use itertools::Itertools;
use rustc_hash::FxHashMap;
use similar::{ChangeTag, TextDiff};

use super::finding::Layouts;
use super::side_by_side;
use crate::command::console::{counted, printable};
use crate::command::record::Recording;
use crate::command::record::{FieldOutline, FieldRecord, Outline, Record};
use crate::command::show::call;
use crate::model::{Arrival, LayoutKind};

/// Unchanged lines around a change. A shrunk type shows whole.
const CONTEXT: usize = 12;

fn spell(name: &str) -> String {
    Recording::field_type(name).short_csharp_name()
}

pub fn field_type(field: &FieldRecord) -> String {
    field.ty.as_deref().map(spell).unwrap_or_default()
}

fn lines(record: &Record, other: &Record, alignment_counts: bool) -> String {
    if let Some(problem) = record.problem() {
        return [problem].into_iter().chain(marshal_class(record)).map(|line| printable(&line) + "\n").collect();
    }
    // One side may know less of a field than the other, which is no difference between the layouts.
    let theirs = other.fields().iter().into_group_map_by(|field| &field.name);
    let described = |field: &FieldRecord| {
        field_type(field.ty.as_ref().and(Some(field)).or(theirs.get(&field.name).map(|it| it[0])).unwrap_or(field))
    };
    let line = |field: &FieldRecord| {
        let twin = theirs.get(&field.name).map(|it| it[0]);
        let size = twin.filter(|_| record.marshalled).and_then(|twin| size_if_other(field.size, twin.size));
        // A field that arrives whole gets no words, and neither should one of which the other side knows nothing.
        let arrival = record.arrival(field).filter(|_| twin.is_none_or(|twin| other.arrival(twin).is_some()));
        format!("{:>4}  {} {}{}", field.offset, described(field), field.name, crossing(size, arrival))
    };
    let fields = record.fields().iter().sorted_by_key(|field| field.offset).map(line);
    let figures = [
        ("size", record.size),
        ("stride", record.stride),
        ("alignment", record.alignment.filter(|_| alignment_counts)),
    ];
    let figures = figures.into_iter().filter_map(|(name, figure)| Some(format!("{name} {}", figure?)));
    let left_to_jit = record.left_to_jit.then(|| "left to the JIT".to_owned());
    let lines = kinds(record, other).into_iter().chain(fields).chain(figures).chain(held(record, other));
    let passed = record.passed.filter(|&passed| other.size.is_some() && other.passed.is_some_and(|it| it != passed));
    let of_call = passed.map(|it| format!("passed {}", call::word(it))).into_iter().chain(marshal_class(record));
    let of_collector = record.gc_map.iter().flat_map(|it| it.mistakes()).map(|it| format!("the collector {it}"));
    lines.chain(left_to_jit).chain(of_call).chain(of_collector).map(|line| printable(&line) + "\n").collect()
}

fn size_if_other(ours: Option<u64>, theirs: Option<u64>) -> Option<u64> {
    ours.filter(|&ours| theirs.is_some_and(|theirs| theirs != ours))
}

/// What follows the name of a marshalled field.
fn crossing(size: Option<u64>, arrival: Option<Arrival>) -> String {
    let size = size.map_or(String::new(), |size| format!(", {}", counted(size, "byte")));
    size + match arrival {
        Some(Arrival::FirstElement) => ", only its first element",
        Some(Arrival::OneWay) => ", does not come back",
        Some(Arrival::Overwritten) => ", overwritten",
        _ => "",
    }
}

/// What the `Marshal` class says, where a call does otherwise.
fn marshal_class(record: &Record) -> Vec<String> {
    let Some(answer) = &record.marshal_class else { return Vec::new() };
    let Some(size) = answer.size else { return vec!["Marshal.SizeOf or OffsetOf throws".to_owned()] };
    let of_call = |index: usize| record.fields().get(index).map(|it| it.offset);
    let moved = answer.fields().iter().enumerate().filter(|&(index, it)| of_call(index) != Some(it.offset));
    let offsets = moved.map(|(_, it)| format!("Marshal.OffsetOf {} {}", it.name, it.offset));
    offsets.chain([format!("Marshal.SizeOf {size}")]).collect()
}

/// The kind of type and of layout, where the other side has another.
fn kinds(record: &Record, other: &Record) -> Vec<String> {
    let kind = record.kind.filter(|&kind| other.kind.is_some_and(|theirs| theirs != kind));
    let layout = record.layout.filter(|&layout| other.layout.is_some_and(|theirs| theirs != layout));
    let layout = layout.map(LayoutKind::csharp);
    kind.map(|kind| format!("{kind:?}").to_lowercase()).into_iter().chain(layout).collect()
}

/// The fields of the types within it that the other side holds too, but not alike.
fn held(record: &Record, other: &Record) -> Vec<String> {
    let theirs: FxHashMap<&String, &Outline> = other.holds.iter().map(|it| (&it.name, it)).collect();
    let mut lines = Vec::new();
    for outline in record.holds.iter().filter(|it| theirs.get(&it.name).is_some_and(|theirs| theirs != it)) {
        let layout = outline.layout.map_or(String::new(), |layout| format!(", {}", layout.csharp()));
        lines.push(format!("within {}{layout}:", spell(&outline.name)));
        let twins: FxHashMap<_, &FieldOutline> = theirs[&outline.name].fields.iter().map(|it| (&it.name, it)).collect();
        for field in &outline.fields {
            let size = twins.get(&field.name).and_then(|twin| size_if_other(field.size, twin.size));
            let crossing = crossing(size, field.arrives);
            let offset = field.offset.map_or(String::new(), |offset| offset.to_string());
            let ty = field.ty.as_deref().map(spell).unwrap_or_default();
            lines.push(format!("{offset:>4}  {ty} {}{crossing}", field.name));
        }
    }
    lines
}

/// Each line starts with `-`, `+`, `!` or a space.
pub fn layouts(layouts @ Layouts { labels, records: [from, to], .. }: &Layouts) -> Vec<String> {
    if layouts.is_of_binding {
        return side_by_side::lines(layouts);
    }
    let alignment_counts = from.alignment.zip(to.alignment).is_some_and(|(from, to)| from != to);
    let (before, after) = (lines(from, to, alignment_counts), lines(to, from, alignment_counts));
    let diff = TextDiff::configure().timeout(std::time::Duration::from_secs(1)).diff_lines(&before, &after);
    let mut shown = vec![format!("--- {}", printable(&labels[0])), format!("+++ {}", printable(&labels[1]))];
    if before == after {
        shown.extend(after.lines().map(|line| format!("  {line}")));
    }
    for (index, group) in diff.grouped_ops(CONTEXT).iter().enumerate() {
        shown.extend((index > 0).then(|| "  ...".to_owned()));
        shown.extend(group.iter().flat_map(|operation| diff.iter_changes(operation)).map(|change| {
            let sign = match change.tag() {
                ChangeTag::Delete => '-',
                ChangeTag::Insert => '+',
                ChangeTag::Equal => ' ',
            };
            format!("{sign} {}", change.value().trim_end())
        }));
    }
    for (label, record) in labels.iter().zip([from, to]) {
        let Some(of_runtime) = &record.at_odds else { continue };
        shown.push(format!("  {}, to the runtime itself:", printable(label)));
        shown.extend(lines(of_runtime, record, false).lines().map(|line| format!("  {line}")));
    }
    shown
}
