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
    lines: Vec<(Style, Line)>,
}

enum Line {
    Cells(Vec<String>),
    /// It runs across the columns, and widens none.
    Divider(String),
}

impl Grid {
    pub fn new(alignments: impl Into<String>) -> Self {
        Self { alignments: alignments.into(), lines: Vec::new() }
    }

    pub fn row(&mut self, style: Style, cells: impl IntoIterator<Item = impl AsRef<str>>) {
        self.lines.push((style, Line::Cells(cells.into_iter().map(|cell| printable(cell.as_ref())).collect())));
    }

    pub fn divider(&mut self, style: Style, text: &str) {
        self.lines.push((style, Line::Divider(printable(text))));
    }
}

impl Display for Grid {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let rows =
            self.lines.iter().filter_map(|(_, line)| if let Line::Cells(cells) = line { Some(cells) } else { None });
        let width = |column: usize| {
            rows.clone().filter_map(|cells| Some(cells.get(column)?.width())).filter(|&it| it <= WIDEST).max()
        };
        let widths: Vec<usize> = (0..self.alignments.len()).map(|column| width(column).unwrap_or(0)).collect();
        let aligned = |((cell, width), alignment): ((&String, &usize), char)| {
            let space = " ".repeat(width.saturating_sub(cell.width()));
            if alignment == 'r' { format!("  {space}{cell}") } else { format!("  {cell}{space}") }
        };
        for (style, line) in &self.lines {
            let text: String = match line {
                Line::Cells(cells) => cells.iter().zip(&widths).zip(self.alignments.chars()).map(aligned).collect(),
                Line::Divider(text) => format!("  {text}"),
            };
            writeln!(out, "{style}{}{style:#}", text.trim_end())?;
        }
        Ok(())
    }
}
