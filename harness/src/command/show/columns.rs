//! One type on several runtimes, side by side, with a verdict.

use std::fmt::Write;

use anstyle::Style;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::cache_lines::CacheLines;
use super::names::as_written;
use super::rows::{Row, rows, span};
use super::side::Side;
use super::table::{origin, provenance_of};
use super::verdict::Verdict;
use super::{call, facts};
use crate::command::console::{BOLD, DIM, GREEN, RED, YELLOW, printable};
use crate::command::grid::Grid;
use crate::command::source::to_record;
use crate::model::anatomy::Anatomy;
use crate::model::{Layout, Outcome, Type};

pub fn side_by_side(sides: &[Side<'_>], ty: &Type) -> String {
    let word = sides[0].layouts.source.provenance().word();
    let mut text =
        format!("{BOLD}{}{BOLD:#}\n{DIM}{word}; {}{DIM:#}\n", printable(&ty.csharp_name()), origin(&sides[0], ty));
    let verdict = Verdict::of(sides, ty);
    if sides.iter().any(|side| side.layout(ty).is_some()) {
        text += &grid(sides, ty, matches!(verdict, Verdict::Moves(..))).to_string();
    }
    for Side { layouts, .. } in sides {
        if let Some(problem) = to_record(layouts, ty).problem() {
            // Only these two begin with a verb: "does not load", "is unknown".
            let has_verb =
                matches!(layouts.outcome(ty), Outcome::Refused(_) | Outcome::CallThrows(..) | Outcome::Unknown(_));
            let (label, link) = (printable(&layouts.source.label), if has_verb { " it" } else { "," });
            let _ = writeln!(text, "  {RED}on {label}{link} {}{RED:#}", printable(&as_written(&problem)));
        }
        let has_fallback = layouts.source.fallback_runtime().is_some() && layouts.outcome(ty).layout().is_some();
        if has_fallback || layouts.source.is_copy(layouts.scope(), ty) {
            let _ = writeln!(text, "  {DIM}{}{DIM:#}", provenance_of(layouts, ty));
        }
    }
    let passing = by_runtime(sides, |side: &Side<'_>| Vec::from_iter(call::passing(side, ty)));
    for fact in blittability(sides, ty).into_iter().chain(passing) {
        let _ = writeln!(text, "  {}", printable(&fact));
    }
    if let Some(dependence) = facts::processor_dependence(sides, ty) {
        let _ = writeln!(text, "  {YELLOW}{}{YELLOW:#}", printable(&dependence));
    }
    let (style, verdict) = sentence(&verdict);
    let _ = writeln!(text, "  {style}{}{style:#}", printable(&verdict));
    text
}

/// With `everything`, even the framework's solid structs are opened.
fn grid(sides: &[Side<'_>], ty: &Type, everything: bool) -> Grid {
    let rows = |side: &Side<'_>| side.layout(ty).map_or(Vec::new(), |layout| rows(side, ty, layout, everything));
    let columns: Vec<Vec<Row>> = sides.iter().map(rows).collect();
    let keyed: Vec<Vec<(Key, &Row)>> = columns.iter().map(|rows| keyed(rows)).collect();
    let lookups: Vec<FxHashMap<&Key, &Row>> =
        keyed.iter().map(|column| column.iter().map(|(key, row)| (key, *row)).collect()).collect();

    let mut grid = Grid::new(format!("ll{}l", "r".repeat(sides.len())));
    grid.row(DIM, ["field", "type"].into_iter().chain(sides.iter().map(|side| side.layouts.source.label.as_str())));
    let mut line = |name: String, ty: &str, cells: Vec<Option<String>>| {
        let differs = !cells.iter().flatten().all_equal();
        let cells = cells.into_iter().map(|cell| cell.unwrap_or_else(|| "-".to_owned()));
        let mark = differs.then(|| "differs".to_owned());
        grid.row(
            if differs { YELLOW } else { Style::new() },
            [name, ty.to_owned()].into_iter().chain(cells).chain(mark),
        );
    };
    for (key, row) in merged(&keyed) {
        line(
            "  ".repeat(row.depth) + &row.name,
            &row.ty,
            lookups.iter().map(|rows| Some(span(&rows.get(key)?.bytes))).collect(),
        );
    }
    let each = |figure: &dyn Fn(&Side<'_>, &Layout) -> Option<i64>| -> Vec<Option<i64>> {
        sides.iter().map(|side| figure(side, side.layout(ty)?)).collect()
    };
    // Each of these is shown if some runtime has at least this much of it.
    for (name, least, figures) in [
        ("(padding)", 0, each(&|side, layout| Some(side.padding(ty, layout) as i64))),
        ("(size)", 0, each(&|_, layout| Some(layout.size.into()))),
        ("(alignment)", 0, each(&|_, layout| Some(layout.alignment?.into()))),
        ("(cache lines)", 2, each(&|side, layout| Some(CacheLines::of(side, ty, layout).count))),
    ] {
        if figures.iter().flatten().any(|&figure| figure >= least) {
            line(name.to_owned(), "", figures.iter().map(|figure| figure.map(|it| it.to_string())).collect());
        }
    }
    grid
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

/// Each field once. One that only a later column has still comes below the field that it lies within.
fn merged<'a>(columns: &'a [Vec<(Key, &'a Row)>]) -> Vec<(&'a Key, &'a Row)> {
    // A row's number, after those of the rows that it lies within.
    let mut places: FxHashMap<&Key, (Vec<usize>, &Row)> = FxHashMap::default();
    let mut place: Vec<usize> = Vec::new();
    for (number, (key, row)) in columns.iter().flatten().enumerate() {
        place.truncate(row.depth);
        place.push(number);
        place = places.entry(key).or_insert((place, row)).0.clone();
    }
    places.into_iter().sorted_by(|(_, (a, _)), (_, (b, _))| a.cmp(b)).map(|(key, (_, row))| (key, row)).collect()
}

fn sentence(verdict: &Verdict) -> (Style, String) {
    match verdict {
        Verdict::Unknown => (RED, "no verdict".to_owned()),
        Verdict::Identical => (GREEN, "identical everywhere".to_owned()),
        Verdict::NoLayoutAnywhere => (GREEN, "identical everywhere: it has a layout nowhere".to_owned()),
        Verdict::Moves(path, offsets) => {
            let (path, offsets) = (as_written(path), offsets.iter().join(", "));
            (RED, format!("differs: the first field that moves is {path}, at {offsets}"))
        }
        Verdict::Differs(how) => (RED, format!("differs: {how}")),
    }
}

/// Each sentence once, with the runtimes that it holds for, unless those are all.
pub fn by_runtime(sides: &[Side<'_>], sentences: impl Fn(&Side<'_>) -> Vec<String>) -> Vec<String> {
    let each: Vec<(&String, Vec<String>)> = sides.iter().map(|it| (&it.layouts.source.label, sentences(it))).collect();
    let qualified = |sentence: &String| {
        let labels = each.iter().filter(|(_, own)| own.contains(sentence)).map(|(label, _)| label).collect_vec();
        if labels.len() == sides.len() {
            sentence.clone()
        } else {
            format!("on {}: {sentence}", labels.iter().join(", "))
        }
    };
    each.iter().flat_map(|(_, own)| own).unique().map(qualified).collect()
}

/// It is said once if it is the same wherever the type has a layout, and otherwise for each runtime.
fn blittability(sides: &[Side<'_>], ty: &Type) -> Vec<String> {
    let each: Vec<(&String, String)> =
        sides.iter().filter_map(|side| Some((&side.layouts.source.label, facts::blittability(side, ty)?))).collect();
    match each.iter().map(|(_, sentence)| sentence).all_equal_value() {
        Ok(same) => vec![same.clone()],
        Err(_) => each.iter().map(|(label, sentence)| format!("on {label} it is {sentence}")).collect(),
    }
}
