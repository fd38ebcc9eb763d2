//! One type on several runtimes, side by side, with a verdict.

use std::fmt::Write;

use anstyle::Style;
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::rows::{Row, RowMaker, span};
use super::table::{origin, provenance_of};
use crate::command::console::{BOLD, DIM, GREEN, RED, YELLOW, printable};
use crate::command::grid::Grid;
use crate::command::source::{Layouts, to_record};
use crate::model::anatomy::{Anatomy, Part};
use crate::model::{Outcome, Type};

pub fn side_by_side(makers: &mut [RowMaker<'_>], sides: &[Layouts<'_>], ty: &Type) -> String {
    let word = sides[0].source.provenance().word();
    let mut text =
        format!("{BOLD}{}{BOLD:#}\n{DIM}{word}; {}{DIM:#}\n", printable(&ty.csharp_name()), origin(&sides[0], ty));
    let each_layout = || sides.iter().map(|layouts| layouts.outcome(ty).layout());
    let movement = first_move(sides, ty, "", &mut FxHashSet::default());
    let rows = |(maker, layout): (&mut RowMaker<'_>, Option<_>)| {
        layout.map_or(Vec::new(), |layout| maker.rows(ty, layout, movement.is_some()))
    };
    let columns: Vec<Vec<Row>> = makers.iter_mut().zip(each_layout()).map(rows).collect();
    let keyed: Vec<Vec<(Key, &Row)>> = columns.iter().map(|rows| keyed(rows)).collect();
    let lookups: Vec<FxHashMap<&Key, &Row>> =
        keyed.iter().map(|column| column.iter().map(|(key, row)| (key, *row)).collect()).collect();

    let mut grid = Grid::new(format!("ll{}l", "r".repeat(sides.len())));
    grid.row(DIM, ["field", "type"].into_iter().chain(sides.iter().map(|layouts| layouts.source.label.as_str())));
    let mut line = |name: String, ty: &str, cells: Vec<Option<String>>| {
        let differs = !cells.iter().flatten().all_equal();
        let cells = cells.into_iter().map(|cell| cell.unwrap_or_else(|| "-".to_owned()));
        let mark = differs.then(|| "differs".to_owned());
        grid.row(
            if differs { YELLOW } else { Style::new() },
            [name, ty.to_owned()].into_iter().chain(cells).chain(mark),
        );
    };
    for (key, row) in keyed.iter().flatten().unique_by(|(key, _)| key) {
        line(
            "  ".repeat(row.depth) + &row.name,
            &row.ty,
            lookups.iter().map(|rows| Some(span(&rows.get(key)?.bytes))).collect(),
        );
    }
    line(
        "(padding)".to_owned(),
        "",
        makers
            .iter_mut()
            .zip(each_layout())
            .map(|(maker, layout)| layout.map(|_| maker.padding(ty).to_string()))
            .collect(),
    );
    line("(size)".to_owned(), "", each_layout().map(|layout| Some(layout?.size.to_string())).collect());
    if each_layout().flatten().any(|layout| layout.alignment.is_some()) {
        line("(alignment)".to_owned(), "", each_layout().map(|layout| Some(layout?.alignment?.to_string())).collect());
    }
    if each_layout().flatten().next().is_some() {
        text += &grid.to_string();
    }
    for layouts in sides {
        if let Some(problem) = to_record(layouts, ty).problem() {
            // Only these two begin with a verb: "does not load", "is unknown".
            let has_verb = matches!(layouts.outcome(ty), Outcome::Refused(_) | Outcome::Unknown(_));
            let (label, link) = (printable(&layouts.source.label), if has_verb { " it" } else { "," });
            let _ = writeln!(text, "  {RED}on {label}{link} {}{RED:#}", printable(&problem));
        }
        let has_fallback = layouts.source.fallback_runtime().is_some() && layouts.outcome(ty).layout().is_some();
        if has_fallback || layouts.source.is_copy(layouts.scope(), ty) {
            let _ = writeln!(text, "  {DIM}{}{DIM:#}", provenance_of(layouts, ty));
        }
    }
    let (style, verdict) = verdict(sides, ty, movement);
    let _ = writeln!(text, "  {style}{}{style:#}", printable(&verdict));
    text
}

/// A field's path, and which of that path it is: a base class can have a namesake.
type Key = (String, usize);

fn keyed(rows: &[Row]) -> Vec<(Key, &Row)> {
    let mut seen: FxHashMap<&str, usize> = FxHashMap::default();
    let fields = rows.iter().filter_map(|row| Some((row.path.as_deref()?, row)));
    fields
        .map(|(path, row)| ((path.to_owned(), *seen.entry(path).and_modify(|count| *count += 1).or_default()), row))
        .collect()
}

fn verdict(sides: &[Layouts<'_>], ty: &Type, movement: Option<String>) -> (Style, String) {
    let outcomes: Vec<&Outcome> = sides.iter().map(|layouts| layouts.outcome(ty)).collect();
    let sizes: Vec<u32> = outcomes.iter().filter_map(|outcome| Some(outcome.layout()?.size)).collect();
    let names = outcomes
        .iter()
        .filter_map(|outcome| Some(outcome.layout()?.fields.iter().map(|field| &field.name).sorted().collect_vec()));
    let difference = match movement {
        _ if outcomes
            .iter()
            .any(|outcome| !matches!(outcome, Outcome::Loaded(_) | Outcome::Refused(_) | Outcome::Absent)) =>
        {
            return (RED, "no verdict".to_owned());
        }
        _ if sizes.is_empty() => return (GREEN, "identical everywhere: it has a layout nowhere".to_owned()),
        _ if sizes.len() < outcomes.len() => "it has a layout on some of these only".to_owned(),
        Some(movement) => movement,
        None if !names.into_iter().all_equal() => "it has other fields".to_owned(),
        None if !sizes.iter().all_equal() => format!("no field moves, but the size is {}", sizes.iter().join(", ")),
        None => return (GREEN, "identical everywhere".to_owned()),
    };
    (RED, format!("differs: {difference}"))
}

/// The first field, at any depth, that is not at one offset everywhere. `seen` holds structs with no such field.
fn first_move(sides: &[Layouts<'_>], ty: &Type, prefix: &str, seen: &mut FxHashSet<Type>) -> Option<String> {
    let columns: Vec<Vec<Part>> =
        sides.iter().map(|layouts| Some(layouts.parts(ty, layouts.outcome(ty).layout()?))).collect::<Option<_>>()?;
    let by_name: Vec<_> = columns.iter().map(|parts| parts.iter().into_group_map_by(|part| &part.name)).collect();
    for part in columns[0].iter().sorted_by_key(|part| part.bytes.start) {
        let namesake = by_name[0][&part.name].iter().position(|other| std::ptr::eq(*other, part))?;
        let offsets: Vec<u64> =
            by_name.iter().filter_map(|parts| Some(parts.get(&part.name)?.get(namesake)?.bytes.start)).collect();
        let path = format!("{prefix}{}", part.name);
        if !offsets.iter().all_equal() {
            return Some(format!("the first field that moves is {path}, at {}", offsets.iter().join(", ")));
        }
        if sides[0].inner(part).is_some()
            && seen.insert(part.ty.clone())
            && let Some(movement) = first_move(sides, &part.ty, &format!("{path}."), seen)
        {
            return Some(movement);
        }
    }
    None
}
