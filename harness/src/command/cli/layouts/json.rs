//! Some types' layouts as JSON Lines.

use itertools::izip;

use super::generics::Generics;
use super::questions;
use super::request::{Detail, Request};
use crate::command::cli::output::json_line;
use crate::command::error::Result;
use crate::command::record::Record;
use crate::command::show::summary::{Figures, Rank, rank};
use crate::command::show::{Side, at, call, reasons};
use crate::command::source::to_record;
use crate::model::{Outcome, Type};

/// A runtime's lines stand together.
pub fn lines(
    request: &Request,
    detail: Option<Detail>,
    sides: &[Side<'_>],
    generics: &[Generics],
    subjects: &[Type],
) -> Result<String> {
    let mut text = String::new();
    for (side, generics) in sides.iter().zip(generics) {
        let descriptors = questions::descriptors(side, subjects, detail)?;
        for (index, ty) in subjects.iter().enumerate().filter(|(_, ty)| has_line(side, ty)) {
            let explanation = (detail == Some(Detail::Explanation)).then(|| reasons::reasons(side, ty, 0));
            text += &json_line(&Record {
                at: request.at.and_then(|offset| at::record(side, ty, offset)),
                explanation: explanation.unwrap_or_default(),
                descriptors: descriptors.get(index).cloned().flatten(),
                generics: generics.on_line_of(ty),
                ..record(side, ty)
            })?;
        }
    }
    Ok(text)
}

/// One type's lines for `--summary`, and where they go in it. They are whole, so a summary is a recording too.
pub fn summary_lines(sides: &[Side<'_>], generics: &[Generics], ty: &Type) -> Result<(Rank, String)> {
    let figures: Vec<Option<Figures>> = sides.iter().map(|side| Figures::of(side, ty)).collect();
    let mut text = String::new();
    for (side, figures, generics) in izip!(sides, &figures, generics).filter(|(side, ..)| has_line(side, ty)) {
        let (saving, generics) = (figures.and_then(|it| it.saving), generics.on_line_of(ty));
        text += &json_line(&Record { saving, generics, ..record(side, ty) })?;
    }
    Ok((rank(&figures), text))
}

fn has_line(side: &Side<'_>, ty: &Type) -> bool {
    *side.layouts.outcome(ty) != Outcome::Absent
}

pub fn record(side: &Side<'_>, ty: &Type) -> Record {
    let of_call = call::passing(side, ty).into_iter().chain(call::warnings(side, ty)).collect();
    Record {
        padding: side.layout(ty).map(|layout| side.padding(ty, layout)),
        blittable: side.is_blittable(ty),
        notes: [side.layouts.source.library.notes.all(), side.remarks.about(ty), of_call].concat(),
        ..to_record(side.layouts, ty)
    }
}
