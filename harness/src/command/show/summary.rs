//! `--summary`: a row for each type, the most wasteful first.

use std::cmp::Reverse;
use std::fmt::Write;

use anstyle::Style;
use itertools::Itertools;

use super::names::as_written;
use super::order::best_order;
use super::side::Side;
use super::table::provenance;
use super::{call, facts};
use crate::command::console::{DIM, RED, YELLOW, counted, grouped};
use crate::command::grid::Grid;
use crate::command::record::Provenance;
use crate::command::source::{Source, to_record};
use crate::model::{Passing, Type, View};

/// What a summary says of one type on one runtime that has a layout for it.
#[derive(Clone, Copy)]
pub struct Figures {
    size: u32,
    padding: u64,
    pub saving: Option<u32>,
    blittable: Option<&'static str>,
    passing: Option<Passing>,
}

impl Figures {
    pub fn of(side: &Side<'_>, ty: &Type) -> Option<Self> {
        let layout = side.layout(ty)?;
        let blittable = |is_blittable: bool| match is_blittable {
            true => "yes",
            false if facts::needs_no_marshalling(side, ty) => "not needed",
            false => "no",
        };
        Some(Self {
            size: layout.size,
            padding: side.padding(ty, layout),
            saving: best_order(side, ty).map(|order| order.saving),
            blittable: side.is_blittable(ty).map(blittable),
            passing: layout.passing(),
        })
    }
}

/// It sorts the most wasteful first, and a type with no layout last. Padding that can be won back counts before any
/// other, which is often there on purpose.
pub type Rank = Reverse<Option<(u32, u64)>>;

pub fn rank(figures: &[Option<Figures>]) -> Rank {
    Reverse(figures.iter().flatten().map(|it| (it.saving.unwrap_or(0), it.padding)).max())
}

struct Row {
    name: String,
    /// For each runtime.
    figures: Vec<Option<Figures>>,
    /// Why there is no layout.
    problems: Option<String>,
    /// It stands for the remarks that the type's table has.
    mark: Option<&'static str>,
    depends_on_processor: bool,
}

#[derive(Default)]
pub struct Summary {
    rows: Vec<Row>,
}

impl Summary {
    pub fn add(&mut self, sides: &[Side<'_>], ty: &Type) {
        let remarks = |side: &Side<'_>| side.remarks.about(ty).into_iter().chain(facts::misaligned_elements(side, ty));
        let is_warning = sides.iter().flat_map(remarks).map(|remark| remark.starts_with("warning")).max();
        // Any struct with a `bool` changes width, which would drown the graver warnings.
        let of_calls = sides.iter().filter(|side| !call::warnings(side, ty).is_empty());
        let is_warning = is_warning.max(of_calls.map(|side| call::loses_data(side, ty)).max());
        self.rows.push(Row {
            name: ty.csharp_name(),
            figures: sides.iter().map(|side| Figures::of(side, ty)).collect(),
            problems: problems(sides, ty),
            mark: is_warning.map(|is_warning| if is_warning { "(warning)" } else { "(note)" }),
            depends_on_processor: facts::processor_dependence(sides, ty).is_some(),
        });
    }

    pub fn table(mut self, sources: &[Source]) -> String {
        if self.rows.is_empty() {
            return String::new();
        }
        self.rows.sort_by_cached_key(|row| rank(&row.figures));
        let is_marshalled = sources.iter().any(|source| source.view == View::Marshalled);
        let mut grid = Grid::new("rrrllll");
        let headings = ["size", "padding", "saving", "blittable"].into_iter().chain(is_marshalled.then_some("passed"));
        grid.row(DIM, headings.chain(["type"]));
        for row in &self.rows {
            grid.row(row.style(), row.cells(is_marshalled));
        }
        let count = |test: fn(&Row) -> bool| self.rows.iter().filter(|row| test(row)).count() as u64;
        let mut text = format!("{DIM}{}{DIM:#}\n{grid}", heading(sources));
        let smaller = match count(|row| row.figures.iter().flatten().any(|it| it.saving > Some(0))) {
            0 => String::new(),
            some => format!(
                ", of which {} would be smaller in another order; predict --explain --type NAME shows it",
                grouped(some)
            ),
        };
        let _ = writeln!(text, "  {}{smaller}", counted(self.rows.len() as u64, "type"));
        if let marked @ 1.. = count(|row| row.mark.is_some()) {
            let _ = writeln!(
                text,
                "  {YELLOW}there is a warning or a note on {}; --type NAME without --summary shows it{YELLOW:#}",
                counted(marked, "type")
            );
        }
        text
    }
}

/// A reason that holds for all runtimes is given once.
fn problems(sides: &[Side<'_>], ty: &Type) -> Option<String> {
    let each = sides.iter().filter(|side| side.layout(ty).is_none());
    let each: Vec<(&String, String)> =
        each.filter_map(|side| Some((&side.layouts.source.label, to_record(side.layouts, ty).problem()?))).collect();
    let (_, first) = each.first()?;
    Some(as_written(&if each.len() == sides.len() && each.iter().all(|(_, problem)| problem == first) {
        first.clone()
    } else {
        each.iter().map(|(label, problem)| format!("on {label}: {problem}")).join(" / ")
    }))
}

fn heading(sources: &[Source]) -> String {
    let mut heading = sources.iter().map(provenance).join(" / ");
    if sources.iter().any(|source| source.view == View::Marshalled) {
        heading += "; as marshalled";
    }
    if sources.iter().any(|source| source.provenance() == Provenance::Measured) {
        heading += "; saving and blittable are predicted";
    }
    heading
}

impl Row {
    fn style(&self) -> Style {
        match (self.problems.is_none(), self.mark) {
            (false, _) => RED,
            (true, Some(_)) => YELLOW,
            (true, None) => Style::new(),
        }
    }

    fn cells(&self, is_marshalled: bool) -> Vec<String> {
        let processor = self.depends_on_processor.then_some("(depends on the processor)");
        let mut cells = vec![
            self.cell(|it| Some(it.size)),
            self.cell(|it| Some(it.padding)),
            self.cell(|it| it.saving),
            self.cell(|it| it.blittable),
        ];
        cells.extend(is_marshalled.then(|| self.cell(|it| it.passing.map(call::word))));
        cells.extend([
            self.name.clone(),
            self.mark.into_iter().chain(processor).chain(self.problems.as_deref()).join(" "),
        ]);
        cells
    }

    /// One value if the runtimes agree on it, and otherwise that of each.
    fn cell<T: ToString>(&self, value: impl Fn(Figures) -> Option<T>) -> String {
        let values = self.figures.iter().map(|it| it.and_then(&value).map_or("-".to_owned(), |it| it.to_string()));
        values.clone().all_equal_value().unwrap_or_else(|_| values.collect_vec().join(" / "))
    }
}
