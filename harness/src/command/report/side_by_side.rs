//! A C struct and the C# type that stands for it, in two columns.

use anstyle::Style;
use itertools::{EitherOrBoth, Itertools};

use super::finding::Layouts;
use crate::command::console::printable;
use crate::command::grid::Grid;
use crate::command::record::{FieldRecord, Recording};
use crate::command::show::as_written;

/// Of a longer table, the rows that agree are left out from its start.
const MOST_ROWS_BEFORE: usize = 12;

/// A row has the fields that start at one offset. It starts with `!` if their bytes differ.
pub fn lines(Layouts { labels, records: [c, csharp], .. }: &Layouts) -> Vec<String> {
    let [theirs, ours] = [c, csharp].map(|record| record.fields().iter().sorted_by_key(|field| field.offset));
    let rows = theirs.merge_join_by(ours, |theirs, ours| theirs.offset.cmp(&ours.offset)).collect_vec();
    let agrees = |row: &EitherOrBoth<&FieldRecord>| row.clone().both().is_some_and(|(c, csharp)| c.size == csharp.size);
    let left_out = rows.iter().position(|row| !agrees(row)).unwrap_or(0).saturating_sub(MOST_ROWS_BEFORE);
    let mark = |agrees: bool| if agrees { "" } else { "!" }.to_owned();

    let mut grid = Grid::new("lrrlrl");
    grid.row(Style::new(), ["", "offset", "size", &labels[0], "size", &labels[1]]);
    if left_out > 0 {
        grid.row(Style::new(), ["", "..."]);
    }
    for row in &rows[left_out..] {
        let offset = row.clone().reduce(|theirs, _| theirs).offset.to_string();
        let (theirs, ours) = row.clone().left_and_right();
        let in_csharp = |ty: &str| Recording::field_type(ty).short_csharp_name();
        let cells = cells(theirs, str::to_owned).into_iter().chain(cells(ours, in_csharp));
        grid.row(Style::new(), [mark(agrees(row)), offset].into_iter().chain(cells));
    }
    let [theirs, ours] = [c, csharp].map(|record| record.size.map(|size| size.to_string()).unwrap_or_default());
    grid.row(Style::new(), [&mark(theirs == ours), "", &theirs, "in all", &ours, "in all"]);
    let table = grid.to_string();
    let lines = table.lines().map(|line| line.strip_prefix("  ").unwrap_or(line).to_owned());
    lines.chain(csharp.problem().map(|it| printable(&it))).collect()
}

fn cells(field: Option<&FieldRecord>, spell: impl Fn(&str) -> String) -> [String; 2] {
    let Some(field) = field else { return Default::default() };
    let ty = field.ty.as_deref().map(spell).unwrap_or_default();
    [field.size.unwrap_or(0).to_string(), format!("{ty} {}", as_written(&field.name))]
}
