//! An open dump, with what has been read of its types so far.

use std::path::{Path, PathBuf};

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};
use tempfile::TempDir;

use super::file;
use super::names::parse_type;
use crate::command::error::{Error, Result};
use crate::command::input::Library;
use crate::command::inspector::{Address, Census, Inspector, Opened, Population};
use crate::command::paths;
use crate::command::source::Source;
use crate::command::source::dumped::{self, Locations, MethodTables};
use crate::model::{Declaration, Name, Runtime, Type};

/// How the debugging library starts the name of each class that runtime async makes.
const CONTINUATION: &str = "Continuation_";
/// How many instances of each type are kept to be shown.
const SAMPLES: usize = 5;
const MOST_SNAPSHOTS: usize = 3;

#[derive(Clone, Copy)]
pub enum Origin<'a> {
    File(&'a Path),
    Process(u32),
}

/// A type that has objects on the heap.
pub struct HeapType {
    /// There is none where its metadata cannot be had.
    pub ty: Option<Type>,
    /// As the runtime has it.
    pub name: String,
    pub population: Population,
}

pub struct Dump {
    pub inspector: Inspector,
    pub runtime: Runtime,
    /// Such as 10.0.12.
    pub version: String,
    pub heap: Vec<HeapType>,
    /// Why some objects were not counted.
    pub problem: Option<String>,
    pub tables: MethodTables,
    /// The types whose method tables are known. The others are found from these.
    roots: Vec<(Type, Address)>,
    declarations: Vec<Declaration>,
    framework: FxHashSet<Name>,
    /// It is removed after the inspector has ended.
    _snapshot: Option<TempDir>,
}

impl Dump {
    /// Opens it, and counts its objects.
    pub fn read(origin: Origin<'_>, references: &[PathBuf]) -> Result<Self> {
        let (inspector, snapshot, opened) = open(origin, references)?;
        let Opened { version: Some(version), is_readable: true, .. } = opened else {
            return Err(no_debugging_library(&inspector.name, opened.version.as_deref()));
        };
        let Census { populations, problem } = inspector.census(SAMPLES)?;
        let runtime = Runtime::host(release_of(&version).unwrap_or(Runtime::NEWEST));
        let (heap, tables, roots, declarations, framework) = Default::default();
        let mut dump = Self {
            inspector,
            runtime,
            version,
            heap,
            problem,
            tables,
            roots,
            declarations,
            framework,
            _snapshot: snapshot,
        };
        dump.describe(&populations.iter().map(|it| it.method_table).collect::<Vec<Address>>())?;
        dump.find_hidden_structs()?;
        dump.heap = by_type(populations, &dump.tables);
        Ok(dump)
    }

    /// Reads these method tables and their types, and all that they are made of.
    pub fn describe(&mut self, addresses: &[Address]) -> Result<()> {
        let description = self.inspector.describe(addresses)?;
        self.declarations.extend(description.declarations.iter().filter_map(|it| serde_json::from_str(it.get()).ok()));
        self.framework.extend(description.framework);
        for table in description.method_tables {
            self.roots.extend(parse_type(&table.ty).map(|ty| (ty, table.address)));
            // Only a table that was asked for has its name.
            if !table.ty.name.is_empty() || !self.tables.contains_key(&table.address) {
                self.tables.insert(table.address, table);
            }
        }
        Ok(())
    }

    /// Searches for the generic structs within the known types whose method tables the debugging library did not give.
    pub fn find_hidden_structs(&mut self) -> Result<()> {
        let library = self.library();
        let (scope, located) = (library.scope(), self.locate(&library));
        let hidden =
            scope.closure(located.keys()).unwrap_or_default().into_iter().filter(|ty| !located.contains_key(ty));
        let generics = hidden.filter_map(|ty| scope.declaration(&ty)).filter(|it| !it.parameters.is_empty());
        let names: Vec<&Name> = generics.map(|it| &it.name).unique().collect();
        if names.is_empty() { Ok(()) } else { self.describe(&self.inspector.instantiations(&names)?) }
    }

    pub fn library(&self) -> Library {
        Library::of_process(self.runtime, &self.declarations, &self.framework)
    }

    /// Each type that has been read, and each within those.
    pub fn locate(&self, library: &Library) -> Locations {
        dumped::locate(&library.scope(), &self.tables, &self.roots)
    }

    /// The layouts of those types.
    pub fn source(&self) -> (Source, Locations) {
        let mut library = self.library();
        let located = self.locate(&library);
        library.selection.subjects = located.keys().cloned().sorted().collect();
        let label = format!("{} ({})", self.inspector.name, self.runtime);
        (dumped::source(label, self.runtime, &self.version, library, &self.tables, &located), located)
    }

    /// Why a type has no layout here, if it is not that something is missing.
    pub fn why_opaque(&self, method_table: Address) -> Option<&'static str> {
        let with_one_bound = 3 * self.runtime.pointer_size() + 8;
        let table = self.tables.get(&method_table).filter(|it| it.ty.spelling.is_none())?;
        if table.component_size > 0 && (table.element == 0 || table.base_size == with_one_bound) {
            return Some("an array of function pointers has no layout here, and nor has a T[*]");
        }
        let why = "the runtime made it to hold an async method's locals, and keeps no list of its fields";
        table.ty.name.starts_with(CONTINUATION).then_some(why)
    }

    pub fn population_of(&self, ty: &Type) -> Option<&Population> {
        self.heap.iter().find(|it| it.ty.as_ref() == Some(ty)).map(|it| &it.population)
    }
}

fn open(origin: Origin<'_>, references: &[PathBuf]) -> Result<(Inspector, Option<TempDir>, Opened)> {
    for reference in references {
        std::fs::metadata(reference).map_err(|error| paths::unreadable(reference, &error))?;
    }
    match origin {
        Origin::File(path) => {
            file::admit(path)?;
            let mut inspector = Inspector::start(path.display().to_string())?;
            let opened = inspector.open(path, None, references)?;
            Ok((inspector, None, opened))
        }
        Origin::Process(id) => take_snapshot(id, references, MOST_SNAPSHOTS),
    }
}

/// A busy process may be in the middle of a collection, and then another attempt is made.
fn take_snapshot(id: u32, references: &[PathBuf], attempts: usize) -> Result<(Inspector, Option<TempDir>, Opened)> {
    let folder = tempfile::Builder::new().prefix("clrlayout-").tempdir()?;
    let mut inspector = Inspector::start(format!("process {id}"))?;
    let opened = inspector.open(&folder.path().join("snapshot"), Some(id), references)?;
    if opened.is_in_collection && attempts > 1 {
        drop((inspector, folder));
        return take_snapshot(id, references, attempts - 1);
    }
    Ok((inspector, Some(folder), opened))
}

fn release_of(version: &str) -> Option<u8> {
    version.split('.').next()?.parse().ok()
}

fn no_debugging_library(name: &str, version: Option<&str>) -> Error {
    let runtime = version.map_or("the runtime that it ran on".to_owned(), |version| format!(".NET {version}"));
    let fetch = |version: &str| {
        format!("; or, for Microsoft's, have it fetched with: clrlayout measure -r {version} -t object")
    };
    let cached = version.map(fetch).unwrap_or_default();
    Error::unavailable(format!(
        "{name}: it needs the debugging library of {runtime}, and no runtime here is that build"
    ))
    .with_help(format!("install that runtime, from the same maker, and set DOTNET_ROOT if it lies apart{cached}"))
}

/// An assembly that was loaded twice has two method tables for each type.
fn by_type(populations: Vec<Population>, tables: &MethodTables) -> Vec<HeapType> {
    let (mut heap, mut places): (Vec<HeapType>, FxHashMap<Type, usize>) = Default::default();
    for population in populations {
        let reference = tables.get(&population.method_table).map(|table| table.ty.clone()).unwrap_or_default();
        let ty = parse_type(&reference);
        match ty.clone().map_or(heap.len(), |ty| *places.entry(ty).or_insert(heap.len())) {
            place if place < heap.len() => add(&mut heap[place].population, population),
            _ => heap.push(HeapType { ty, name: reference.name, population }),
        }
    }
    heap
}

fn add(sum: &mut Population, more: Population) {
    sum.count += more.count;
    sum.bytes += more.bytes;
    sum.elements += more.elements;
    sum.remainders.iter_mut().zip(more.remainders).for_each(|(sum, more)| *sum += more);
    sum.samples.extend(more.samples.into_iter().take(SAMPLES - sum.samples.len()));
}
