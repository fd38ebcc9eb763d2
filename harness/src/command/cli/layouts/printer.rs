//! Opens the sources, asks them about the types a chunk at a time, and prints the answers and then the notes.

use itertools::Itertools;

use super::generics::Generics;
use super::request::{Detail, Format, Request};
use super::tally::Tally;
use super::{json, questions, subjects, tables};
use crate::command::cli::output::{Status, complain, json_line, note, print, show};
use crate::command::error::{Error, Result};
use crate::command::input::Inputs;
use crate::command::probe::Target;
use crate::command::show::summary::Summary;
use crate::command::show::{Published, Side, kinds_of_warning};
use crate::command::source::{Layouts, Source};
use crate::command::stop;
use crate::model::{Corpus, Type};

/// Types are asked about and printed this many at a time, and more where each question takes a compile.
const CHUNK: usize = 1024;
const COMPILED_CHUNK: usize = 16_384;

pub fn run(
    request: &Request,
    detail: Option<Detail>,
    open: impl Fn(&Target, &Inputs) -> Result<Source>,
) -> Result<Status> {
    let targets = request.targets()?;
    let inputs = request.input.read(false)?;
    let inputs = if request.format == Format::Table { inputs.without_compiler_made() } else { inputs };
    let (mut status, mut sources) = (Status::Done, Vec::new());
    for target in targets {
        match target.with_newest_named().and_then(|target| open(&target, &inputs)) {
            Ok(source) => sources.push(source),
            Err(error @ Error::Unavailable { .. }) => {
                complain(&error);
                status = Status::Incomplete;
            }
            Err(error) => return Err(error),
        }
    }
    let subjects = subjects::choose(request, &sources)?;
    let tally = print_layouts(request, detail, &sources, &subjects.shown)?;

    let mut notes: Vec<String> = sources.iter().flat_map(|source| source.library.notes.all()).unique().collect();
    notes.extend(sources.iter().filter_map(|source| Published::of(source)?.note_on_generic_types()).unique());
    notes.extend(sources.iter().filter_map(Source::note_if_unverified));
    notes.extend(tally.notes_on_unshown_deaths(&sources));
    notes.extend(subjects.notes);
    notes.extend(leaves_out_agreeing(request, &sources).then(|| tally.note_on_agreeing()));
    let omissions: Vec<&String> = sources.iter().flat_map(|source| &source.library.notes.omissions).unique().collect();
    notes.extend(omissions.iter().map(|&omission| omission.clone()));
    notes.extend(tally.note_on_unanswered());
    match request.warning {
        Some(kind) => notes.push(tally.warnings.note_on(kind)),
        None => notes.extend(tally.warnings.notes(request.summary)),
    }
    notes.iter().try_for_each(|text| note(text, request.format == Format::Json))?;
    Ok(if tally.unanswered > 0 || !omissions.is_empty() { Status::Incomplete } else { status })
}

/// Where only one of the runtimes could be started, there is nothing for it to agree with.
fn leaves_out_agreeing(request: &Request, sources: &[Source]) -> bool {
    request.different && sources.len() > 1
}

fn print_layouts(request: &Request, detail: Option<Detail>, sources: &[Source], subjects: &[Type]) -> Result<Tally> {
    let (nothing, mut tally) = (Corpus::default(), Tally::default());
    // A summary is sorted, so it waits for the last chunk.
    let (mut summary, mut summary_lines) = (Summary::default(), Vec::new());
    let chunk_size = if sources.iter().any(Source::compiles_each_question) { COMPILED_CHUNK } else { CHUNK };
    let predictors: Vec<Option<Source>> = sources.iter().map(questions::predictor_of_calls).collect();
    let generics_of =
        |source: &Source| if request.records_generics() { Generics::of(source) } else { Generics::default() };
    let generics: Vec<Generics> = sources.iter().map(generics_of).collect();
    for chunk in subjects.chunks(chunk_size) {
        stop::check()?;
        let answers: Vec<Layouts<'_>> =
            sources.iter().map(|source| questions::layouts(source, &nothing, chunk)).try_collect()?;
        let mut calls: Vec<Option<Layouts<'_>>> = Vec::new();
        for (predictor, layouts) in predictors.iter().zip(&answers) {
            let ask = |it| Layouts::ask(it, &nothing, &questions::marshallable(layouts, chunk));
            calls.push(predictor.as_ref().map(ask).transpose()?);
        }
        let mut sides: Vec<Side<'_>> = Vec::new();
        for (layouts, calls) in answers.iter().zip(&calls) {
            let marshalled = if request.input.marshal { Some(layouts) } else { calls.as_ref() };
            sides.push(Side::new(layouts, marshalled, &nothing, request.offsets));
        }
        tally.count_answers(&sides, chunk);
        let mut shown = chunk.to_vec();
        if leaves_out_agreeing(request, sources) {
            tally.leave_out_agreeing(&sides, &mut shown);
        }
        if let Some(kind) = request.warning {
            shown.retain(|ty| kinds_of_warning(&sides, ty).contains(&kind));
        }
        shown.iter().for_each(|ty| tally.warnings.add(&sides, ty));
        match (request.summary, request.format) {
            (false, Format::Table) => show(&tables::tables(request, detail, &sides, &shown)?)?,
            (false, Format::Json) => print(&json::lines(request, detail, &sides, &generics, &shown)?)?,
            (true, Format::Table) => shown.iter().for_each(|ty| summary.add(&sides, ty)),
            (true, Format::Json) => {
                for ty in &shown {
                    summary_lines.push(json::summary_lines(&sides, &generics, ty)?);
                }
            }
        }
    }
    show(&summary.table(sources))?;
    print(&summary_lines.into_iter().sorted_by_key(|(rank, _)| *rank).map(|(_, lines)| lines).join(""))?;
    generics.iter().flat_map(|it| &it.own_line).try_for_each(|line| print(&json_line(line)?))?;
    Ok(tally)
}
