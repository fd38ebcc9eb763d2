//! Text in aligned columns.

use std::fmt::{self, Display};

use anstyle::Style;
use unicode_width::UnicodeWidthStr;

use crate::command::console::printable;

/// A longer cell does not widen its column for the other rows.
const WIDEST: usize = 60;

pub struct Grid {
    /// A letter for each column: `r` if it is aligned to the right.
    alignments: String,
    rows: Vec<(Style, Vec<String>)>,
}

impl Grid {
    pub fn new(alignments: impl Into<String>) -> Self {
        Self { alignments: alignments.into(), rows: Vec::new() }
    }

    pub fn row(&mut self, style: Style, cells: impl IntoIterator<Item = impl AsRef<str>>) {
        self.rows.push((style, cells.into_iter().map(|cell| printable(cell.as_ref())).collect()));
    }
}

impl Display for Grid {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let width = |column: usize| {
            self.rows.iter().filter_map(|(_, cells)| Some(cells.get(column)?.width())).filter(|&it| it <= WIDEST).max()
        };
        let widths: Vec<usize> = (0..self.alignments.len()).map(|column| width(column).unwrap_or(0)).collect();
        for (style, cells) in &self.rows {
            let mut line = String::new();
            for ((cell, width), alignment) in cells.iter().zip(&widths).zip(self.alignments.chars()) {
                let space = " ".repeat(width.saturating_sub(cell.width()));
                line += &if alignment == 'r' { format!("  {space}{cell}") } else { format!("  {cell}{space}") };
            }
            writeln!(out, "{style}{}{style:#}", line.trim_end())?;
        }
        Ok(())
    }
}
