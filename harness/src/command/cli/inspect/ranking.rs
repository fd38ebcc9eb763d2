//! The types on the heap, those that lose the most to padding first.

use std::cmp::Reverse;
use std::fmt::Write;
use std::io::IsTerminal;

use anstyle::Style;
use itertools::Itertools;
use rustc_hash::FxHashSet;
use serde::Serialize;

use super::json;
use super::shown::Shown;
use crate::command::cli::layouts::Format;
use crate::command::cli::output::show;
use crate::command::console::{DIM, GREEN, RED, YELLOW, counted, grouped, printable};
use crate::command::error::{Error, Result};
use crate::command::grid::Grid;
use crate::command::input::Patterns;
use crate::command::inspect::{HeapType, Waste, WasteFinder};
use crate::command::record::{FORMAT, Provenance, Record};
use crate::model::anatomy::Anatomy;
use crate::model::{Outcome, Type};

/// On a terminal, more would push the worst out of sight.
const MOST_ROWS: usize = 30;

struct Row<'a> {
    of: &'a HeapType,
    name: String,
    /// There is none without a layout.
    waste: Option<Waste>,
}

impl Row<'_> {
    fn remark(&self, shown: &Shown<'_>, has_namesake: bool) -> (Style, String) {
        let (Some(ty), Some(Waste { reorder, .. })) = (&self.of.ty, &self.waste) else {
            let is_missing = shown.dump.why_opaque(self.of.population.method_table).is_none();
            return (if is_missing { RED } else { DIM }, "(no layout)".to_owned());
        };
        let has_warning = shown.remarks(ty).iter().any(|it| it.starts_with("warning"));
        let remarks = [
            has_namesake.then(|| format!("(from {})", json::assemblies_in(ty).join(", "))),
            has_warning.then(|| "(warning)".to_owned()),
            (!reorder.is_empty())
                .then(|| format!("reorder {}", reorder.iter().map(Type::short_csharp_name).join(", "))),
        ];
        let style = match (has_warning, reorder.is_empty()) {
            (true, _) => YELLOW,
            (false, false) => GREEN,
            (false, true) => Style::new(),
        };
        (style, remarks.into_iter().flatten().join(" "))
    }
}

/// It gives what keeps the answer from being whole.
pub fn print(shown: &Shown<'_>, patterns: &Patterns) -> Result<Vec<String>> {
    let mut finder = WasteFinder::new(shown.side);
    let is_wanted = |it: &&HeapType| patterns.picks(&it.ty.clone().unwrap_or(Type::named(&it.name)), &[]);
    let mut rows: Vec<Row<'_>> = Vec::new();
    for of in shown.dump.heap.iter().filter(is_wanted) {
        let name = of.ty.as_ref().map_or(of.name.clone(), Type::csharp_name);
        rows.push(Row { of, name, waste: of.ty.as_ref().and_then(|ty| finder.waste(ty, &of.population)) });
    }
    if rows.is_empty() && !patterns.matching.is_empty() {
        let (dump, patterns) = (&shown.dump.inspector.name, patterns.matching.join(" or "));
        return Err(Error::input(format!("{dump}: no type on the heap matches {patterns}"))
            .with_help("* stands for any text, as in --match '*Vertex*'"));
    }
    rows.sort_by_cached_key(|row| {
        (Reverse((row.waste.as_ref().map(|it| it.padding), row.of.population.bytes)), row.name.clone())
    });
    match shown.format {
        Format::Table => {
            let most =
                if patterns.matching.is_empty() && std::io::stdout().is_terminal() { MOST_ROWS } else { usize::MAX };
            show(&table(shown, &rows, most))?
        }
        Format::Json => print_lines(shown, &rows, &mut finder)?,
    }
    let lacks_metadata =
        |row: &&Row<'_>| row.waste.is_none() && shown.dump.why_opaque(row.of.population.method_table).is_none();
    let unknown = rows.iter().filter(lacks_metadata).count() as u64;
    let advice = "--reference gives the folder of assemblies that are not where the process had them";
    Ok(Vec::from_iter((unknown > 0).then(|| format!("there is no layout for {}; {advice}", counted(unknown, "type")))))
}

fn table(shown: &Shown<'_>, rows: &[Row<'_>], most: usize) -> String {
    let mut grid = Grid::new("rrrrll");
    grid.row(DIM, ["count", "bytes", "padding", "saving", "type"]);
    let namesakes = rows.iter().counts_by(|row| &row.name);
    for row @ Row { of, name, waste } in rows.iter().take(most) {
        let (style, remark) = row.remark(shown, namesakes[name] > 1);
        let (padding, saving) = (waste.as_ref().map(|it| it.padding), waste.as_ref().and_then(|it| it.saving));
        let figures = [Some(of.population.count), Some(of.population.bytes), padding, saving];
        grid.row(style, figures.map(|it| it.map_or("-".to_owned(), grouped)).into_iter().chain([name.clone(), remark]));
    }
    if let more @ 1.. = rows.len().saturating_sub(most) {
        grid.divider(DIM, &format!("and {} more; --match '*' lists them all", grouped(more as u64)));
    }

    let (name, version, runtime) = (printable(&shown.dump.inspector.name), &shown.dump.version, shown.dump.runtime);
    let mut text =
        format!("{DIM}measured in {name}, of .NET {version} ({runtime}); saving is predicted{DIM:#}\n{grid}");
    let sum = |figure: fn(&Row<'_>) -> Option<u64>| rows.iter().filter_map(figure).sum::<u64>();
    let (bytes, padding) = (sum(|row| Some(row.of.population.bytes)), sum(|row| Some(row.waste.as_ref()?.padding)));
    let _ = writeln!(
        text,
        "  {} of {} take {}, of which {} ({:.0}%) are padding",
        counted(sum(|row| Some(row.of.population.count)), "object"),
        counted(rows.len() as u64, "type"),
        counted(bytes, "byte"),
        grouped(padding),
        100.0 * padding as f64 / bytes.max(1) as f64
    );
    let _ = match sum(|row| row.waste.as_ref()?.saving) {
        0 => writeln!(text, "  no other order of your fields would save anything"),
        saving => writeln!(text, "  better orders would save {}; --type NAME shows one", counted(saving, "byte")),
    };
    text
}

#[derive(Default, Serialize)]
struct Totals {
    bytes: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    elements: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    total_padding: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    total_saving: Option<u64>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    reorder: Vec<String>,
}

/// After the heap's own types come the structs within them, so that a comparison sees what moves there.
fn print_lines(shown: &Shown<'_>, rows: &[Row<'_>], finder: &mut WasteFinder<'_>) -> Result<()> {
    let scope = shown.side.layouts.scope();
    let mut line_of = |ty: &Type, of: Option<&HeapType>| Record {
        saving: finder.own_saving(ty),
        ..json::layout_line(shown, ty, of.map(|it| &it.population))
    };
    let mut with_lines: Vec<&Type> = Vec::new();
    for Row { of, waste, .. } in rows {
        let ty = of.ty.as_ref().filter(|&ty| shown.located.contains_key(ty));
        let totals = Totals {
            bytes: of.population.bytes,
            elements: matches!(ty, Some(Type::Array(..))).then_some(of.population.elements),
            total_padding: waste.as_ref().map(|it| it.padding),
            total_saving: waste.as_ref().and_then(|it| it.saving),
            reorder: waste.iter().flat_map(|it| &it.reorder).map(Type::metadata_name).collect(),
        };
        json::print_line(&ty.map_or_else(|| unknown_line(shown, of), |ty| line_of(ty, Some(of))), &totals)?;
        with_lines.extend(ty);
    }
    let within = scope.closure(with_lines.iter().copied()).unwrap_or_default();
    let has_line: FxHashSet<&Type> = with_lines.into_iter().collect();
    for ty in within.iter().filter(|ty| scope.is_struct(ty) && !has_line.contains(ty)).sorted() {
        let of = shown.dump.heap.iter().find(|it| it.ty.as_ref() == Some(ty));
        json::print_line(
            &line_of(ty, of),
            &Totals { bytes: of.map_or(0, |it| it.population.bytes), ..Totals::default() },
        )?;
    }
    Ok(())
}

fn unknown_line(shown: &Shown<'_>, of: &HeapType) -> Record {
    Record {
        runtime: Some(shown.dump.runtime),
        version: Some(shown.dump.version.clone()),
        count: Some(of.population.count),
        source: Some(Provenance::Measured),
        format: Some(FORMAT),
        ..Record::of(of.name.clone(), &Outcome::Unknown(shown.why_no_layout(of.population.method_table).to_owned()))
    }
}
