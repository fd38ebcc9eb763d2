//! Some types' layouts as tables, each with its remarks and the detail that was asked for.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::questions;
use super::request::{Detail, Request};
use crate::command::console::{DIM, YELLOW, printable};
use crate::command::error::Result;
use crate::command::show::{Side, as_written, at, call, columns, descriptors, reasons, table};
use crate::model::Type;

pub fn tables(request: &Request, detail: Option<Detail>, sides: &[Side<'_>], subjects: &[Type]) -> Result<String> {
    if let Some(offset) = request.at {
        let lines = |ty: &Type| {
            let answers = sides.iter().map(|side| at::line(side, ty, offset)).join("");
            answers + &remarks(sides, ty, request.input.marshal)
        };
        return Ok(subjects.iter().map(lines).collect());
    }
    let descriptors: Vec<_> = sides.iter().map(|side| questions::descriptors(side, subjects, detail)).try_collect()?;
    let marshalled = if let [only] = sides { questions::marshalled(only, subjects)? } else { FxHashMap::default() };
    let mut text = String::new();
    for (index, ty) in subjects.iter().enumerate() {
        text += &match sides {
            [only] => table::table(only, ty, marshalled.get(ty)),
            _ => columns::side_by_side(sides, ty),
        };
        text += &remarks(sides, ty, true);
        for (side, descriptors) in sides.iter().zip(&descriptors) {
            let explanation = (detail == Some(Detail::Explanation)).then(|| reasons::explanation(side, ty));
            let Some(detail) = explanation.or_else(|| descriptors.get(index)?.as_deref().map(descriptors::table))
            else {
                continue;
            };
            text += &if sides.len() > 1 {
                format!("\n  {DIM}on {}:{DIM:#}\n{detail}", printable(&side.layouts.source.label))
            } else {
                format!("\n{detail}")
            };
        }
        text.push('\n');
    }
    Ok(text)
}

fn remarks(sides: &[Side<'_>], ty: &Type, with_calls: bool) -> String {
    let of_calls = with_calls.then(|| columns::by_runtime(sides, |side: &Side<'_>| call::warnings(side, ty)));
    let of_memory = sides.iter().flat_map(|side| side.remarks.warnings_in_words(ty)).unique();
    let warnings =
        of_calls.into_iter().flatten().chain(of_memory).map(|it| sides[0].with_position(ty, as_written(&it)));
    let notes = sides.iter().flat_map(|side| side.remarks.notes(ty)).unique().map(|it| as_written(&it));
    notes.chain(warnings).map(|remark| format!("  {YELLOW}{}{YELLOW:#}\n", printable(&remark))).join("")
}
