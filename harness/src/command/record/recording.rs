//! Layouts that were saved earlier.

use std::collections::BTreeMap;
use std::path::Path;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::generic::Generic;
use super::line::{GcKind, Provenance, Record};
use super::outline::Outline;
use crate::command::error::{Error, Result};
use crate::command::{paths, text};
use crate::model::{Build, Name, Runtime, Type, View, limits};

const HOW_TO_RECORD: &str =
    "a recording is what measure --format json prints, as in: clrlayout measure INPUT --format json > FILE";

/// The lines of one file that speak of one build.
#[derive(Debug)]
pub struct Recording {
    /// As the user named it.
    pub file: String,
    pub runtime: Runtime,
    /// The one that its lines have, if they have only one.
    pub version: Option<String>,
    pub subjects: Vec<Type>,
    records: FxHashMap<Type, Record>,
    /// Nothing, if it is from before they were recorded.
    pub generics: Option<BTreeMap<Name, Generic>>,
    /// The types that the lines hold, by name.
    held: FxHashMap<String, Outline>,
    is_one_of_several: bool,
    knows_calls: bool,
    is_of_dump: bool,
    has_predictions: bool,
}

impl Recording {
    /// One for each runtime in the file, or for each version of one whose types are there for several.
    pub fn read(path: &Path, view: View) -> Result<Vec<Self>> {
        std::fs::metadata(path).map_err(|error| paths::unreadable(path, &error).with_more_help(HOW_TO_RECORD))?;
        let lines = read_lines(path, view)?;
        let with_several_builds = runtimes_with_several_builds(&lines);
        let mut recordings: Vec<Self> = Vec::new();
        for Line { number, runtime, record } in lines {
            let is_its_own = |it: &Self| {
                it.runtime == runtime && (it.version == record.version || !with_several_builds.contains(&runtime))
            };
            let index = recordings.iter().position(is_its_own).unwrap_or_else(|| {
                let empty = Self::empty(path.display().to_string(), runtime, record.version.clone());
                recordings.push(Self { is_one_of_several: with_several_builds.contains(&runtime), ..empty });
                recordings.len() - 1
            });
            recordings[index].add(record).map_err(|problem| Error::at_line(path, number, problem))?;
        }
        if recordings.is_empty() {
            return Err(Error::in_file(path, "there is no layout in this recording").with_help(HOW_TO_RECORD));
        }
        Ok(recordings)
    }

    fn empty(file: String, runtime: Runtime, version: Option<String>) -> Self {
        let (subjects, records, held, is_one_of_several, knows_calls, is_of_dump, has_predictions) = Default::default();
        Self {
            file,
            runtime,
            version,
            subjects,
            records,
            generics: None,
            held,
            is_one_of_several,
            knows_calls,
            is_of_dump,
            has_predictions,
        }
    }

    /// Its runtime, and its version if the file has another of that runtime.
    pub fn name(&self) -> String {
        let version = self.version.iter().filter(|_| self.is_one_of_several);
        [&self.runtime.to_string()].into_iter().chain(version).join(" ")
    }

    pub fn build(&self) -> Build {
        let version = self.version.as_ref().and_then(|it| it.parse().ok());
        version.map_or(self.runtime.into(), |version| Build::exact(self.runtime, version))
    }

    fn add(&mut self, mut record: Record) -> std::result::Result<(), String> {
        self.version.take_if(|version| Some(&*version) != record.version.as_ref());
        self.knows_calls |= record.passed.is_some();
        self.is_of_dump |= record.count.is_some();
        self.has_predictions |= record.source == Some(Provenance::Predicted);
        self.held.extend(record.holds.iter().map(|it| (it.name.clone(), it.clone())));
        let name =
            record.assembly.as_ref().map_or(record.name.clone(), |assembly| format!("[{assembly}]{}", record.name));
        let is_subject = !record.has_generics_alone();
        if let Some(generics) = record.generics.take() {
            self.generics.get_or_insert_default().extend(generics.into_iter().map(|it| (it.name.clone(), it)));
        }
        if !is_subject {
            return Ok(());
        }
        let ty = Self::subject(&name);
        match self.records.get(&ty) {
            None => self.subjects.push(ty.clone()),
            Some(earlier) if earlier.to_outcome() == record.to_outcome() => {}
            Some(_) => return Err(format!("{} has a second, different layout for {}", record.name, self.runtime)),
        }
        self.records.insert(ty, record);
        Ok(())
    }

    /// The type that a line of this name is about.
    pub fn subject(name: &str) -> Type {
        let mut ty = name.parse().unwrap_or_else(|_| Type::named(name));
        ty.use_keywords();
        ty
    }

    /// The type that a line gives for a field. Here `System.Int32` is `int`, and not the struct that a line is about.
    pub fn field_type(name: &str) -> Type {
        // A corpus spells a fixed buffer's element only as a keyword.
        if let Some((element, length)) = name.strip_suffix(']').and_then(|rest| rest.rsplit_once('['))
            && let (Ok(length), false) = (length.parse(), element.contains('['))
            && let Type::Primitive(element) = Self::field_type(element)
        {
            return Type::FixedBuffer(element, length);
        }
        let mut pointer = Type::Pointer(Box::new(Self::subject(name)));
        pointer.use_keywords();
        pointer.parts()[0].clone()
    }

    pub fn get(&self, ty: &Type) -> Option<&Record> {
        self.records.get(ty)
    }

    pub fn names_of_generics(&self) -> impl Iterator<Item = &Name> {
        self.generics.iter().flat_map(BTreeMap::keys)
    }

    /// Of a type that has a line, or that some line holds.
    pub fn outline(&self, name: &str) -> Option<Outline> {
        let own_line = self.get(&Self::subject(name)).filter(|record| record.size.is_some());
        own_line.map(Record::outline).or_else(|| self.held.get(name).cloned())
    }

    /// Whether the type or one of its base classes is the framework's, as far as names tell.
    pub fn rests_on_framework(&self, ty: &Type) -> bool {
        let base = |ty: &Type| Some(Self::subject(self.get(ty)?.base.as_ref()?));
        let mut ancestry = std::iter::successors(Some(ty.clone()), base).take(limits::NESTING + 1);
        ancestry.any(|ty| ["System.", "Microsoft."].iter().any(|prefix| ty.metadata_name().starts_with(prefix)))
    }

    /// Whether its marshalled layouts are those of calls, and not only what the `Marshal` class says.
    pub fn knows_calls(&self) -> bool {
        self.knows_calls
    }

    /// Whether `inspect` wrote it. Then it has the types that happened to be on a heap, and says nothing of any other.
    pub fn is_of_dump(&self) -> bool {
        self.is_of_dump
    }

    pub fn provenance(&self) -> Provenance {
        if self.has_predictions { Provenance::Predicted } else { Provenance::Measured }
    }

    /// The recorded types whose layouts go into this one's.
    pub fn base_and_structs(&self, ty: &Type) -> Vec<Type> {
        let Some(record) = self.get(ty) else { return Vec::new() };
        let held = record
            .fields()
            .iter()
            .filter(|field| field.gc.is_none_or(|gc| gc == GcKind::Within))
            .filter_map(|field| field.ty.as_ref());
        record
            .base
            .iter()
            .chain(held)
            .unique()
            .map(|name| Self::subject(name))
            .filter(|other| other != ty && self.records.contains_key(other))
            .collect()
    }
}

struct Line {
    number: usize,
    runtime: Runtime,
    record: Record,
}

fn read_lines(path: &Path, view: View) -> Result<Vec<Line>> {
    let mut lines = Vec::new();
    for (number, json) in (1..).zip(text::read(path)?.lines()).filter(|(_, json)| !json.trim().is_empty()) {
        let fail = |problem: &str| Error::at_line(path, number, problem);
        let record = Record::parse(json).map_err(|problem| {
            let problem = if json.trim_start().starts_with('{') { &problem } else { "this is no line of JSON" };
            fail(problem).with_help(HOW_TO_RECORD)
        })?;
        let runtime = record.runtime.ok_or_else(|| fail("a recorded layout needs a runtime"))?;
        if record.marshalled != (view == View::Marshalled) {
            return Err(fail(if record.marshalled {
                "this layout is marshalled, so it needs --marshal"
            } else {
                "this layout is not marshalled, so it does not go with --marshal"
            }));
        }
        lines.push(Line { number, runtime, record });
    }
    Ok(lines)
}

/// Those that have one type for two versions. A recording that was only added to after a patch stays one.
fn runtimes_with_several_builds(lines: &[Line]) -> FxHashSet<Runtime> {
    let mut versions = FxHashMap::default();
    let has_another_version = |Line { runtime, record, .. }: &&Line| {
        let Some(version) = record.version.clone() else { return false };
        *versions.entry((*runtime, record.name.clone())).or_insert(version.clone()) != version
    };
    lines.iter().filter(has_another_version).map(|line| line.runtime).collect()
}
