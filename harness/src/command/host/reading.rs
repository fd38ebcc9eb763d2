//! Has the host tool read assemblies, C# and projects.

use std::fmt::Display;
use std::path::{Path, PathBuf};

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use super::positions::Positions;
use super::server::ask;
use crate::command::console::{self, counted};
use crate::command::error::{Error, Result};
use crate::model::{Name, Primitive, Runtime, Type};

/// The runtime that the inputs are read for.
#[derive(Clone, Serialize)]
pub struct Target {
    name: String,
    target_framework: String,
    platform: String,
    /// The folder of its own assemblies.
    pub framework: PathBuf,
}

impl Target {
    pub fn new(runtime: Runtime, framework: PathBuf) -> Self {
        let (target_framework, platform) = (runtime.target_framework(), runtime.identifier());
        Self { name: runtime.to_string(), target_framework, platform, framework }
    }

    /// All that the choice of a project's target framework depends on.
    pub fn choice_of_framework(&self) -> (&str, bool) {
        (&self.target_framework, self.platform.starts_with("win"))
    }
}

#[derive(Serialize)]
pub struct SourceFile {
    pub path: String,
    pub text: String,
    /// It may belong to a project, as a file on disk does.
    pub in_project: bool,
}

/// Whose method bodies are wanted, for the closures and state machines that the compiler makes of them.
#[derive(Clone, Copy, Default, PartialEq, Serialize)]
pub enum Bodies {
    Unwanted,
    /// Those in the files that were given.
    #[default]
    Listed,
    /// One of those types is asked for by name, so it is worth any time.
    Named,
}

#[derive(Serialize)]
pub struct Import<'a> {
    pub target: Target,
    pub sources: &'a [SourceFile],
    pub defines: &'a [String],
    pub bodies: Bodies,
    /// Assemblies, packages and apps.
    pub inputs: Vec<PathBuf>,
    /// Files found in a folder, which may be no use.
    pub candidates: Vec<PathBuf>,
    pub references: Vec<PathBuf>,
    /// Folders among the projects that have assemblies in them, which no project may have meant.
    pub strays: Vec<PathBuf>,
    /// Further types to read, from wherever they are.
    pub roots: Vec<Name>,
    /// A folder for this request alone.
    pub scratch: PathBuf,
    /// There is no other input, so it is an error if no candidate is of use.
    pub needs_an_assembly: bool,
    /// The instantiations that the inputs use are wanted too.
    pub with_uses: bool,
    pub with_native_calls: bool,
    /// A probe will load the assemblies.
    pub measured: bool,
    /// The assemblies will be compiled ahead of time first.
    pub precompiled: bool,
}

#[derive(Deserialize)]
pub struct Imported {
    /// They are left unparsed, since one that is beyond a limit is no fault of the host's.
    pub types: Vec<Box<RawValue>>,
    pub own: Vec<Name>,
    /// The closed instantiations of those that the inputs use. One can be beyond a limit too.
    pub used: Vec<String>,
    pub native_calls: Option<NativeCalls>,
    pub assemblies: Vec<UserAssembly>,
    pub static_classes: Vec<Name>,
    pub sources: FxHashMap<Name, SourceType>,
    /// The first error that kept any source from being compiled.
    pub compile_error: Option<String>,
    pub notes: Vec<String>,
}

/// How the inputs hand their types to native code.
#[derive(Default, Deserialize)]
pub struct NativeCalls {
    pub signatures: Vec<NativeSignature>,
    /// The types that name a marshaller, so that native code never sees their own fields.
    pub custom_marshalled: FxHashSet<Name>,
}

/// That of a P/Invoke or of a delegate.
#[derive(Deserialize)]
pub struct NativeSignature {
    /// The C function that a P/Invoke names.
    pub function: Option<String>,
    types: Vec<String>,
    /// The runtime converts what is not behind a pointer.
    #[serde(default)]
    pub is_marshalled: bool,
}

impl NativeSignature {
    /// The result, and then the parameters. One that is beyond a limit is taken for `void`.
    pub fn types(&self) -> impl ExactSizeIterator<Item = Type> {
        self.types.iter().map(|spelled| spelled.parse().unwrap_or(Type::Void))
    }
}

/// A type that was read from C#.
#[derive(Deserialize)]
pub struct SourceType {
    pub file: PathBuf,
    /// It is in an assembly. Otherwise there is only its declaration.
    #[serde(default)]
    pub compiled: bool,
    /// What was assumed about it, and what it lacks.
    pub notes: Vec<String>,
    pub positions: Option<Positions>,
}

/// The names of all the types that could be imported.
#[derive(Deserialize)]
pub struct AvailableNames {
    pub in_source: Vec<Name>,
    pub in_assemblies: Vec<Name>,
}

#[derive(Deserialize)]
pub struct BuildPlan {
    /// The one to build, if the project has several.
    pub framework: Option<String>,
    /// The name of the file that the build writes.
    pub assembly: Option<String>,
    /// Those of the project, and of all that it refers to.
    pub folders: Vec<PathBuf>,
    /// What else the build is known to read.
    pub files: Vec<PathBuf>,
}

/// An assembly from outside the framework.
#[derive(Clone, Debug, Deserialize)]
pub struct UserAssembly {
    pub name: Name,
    /// The file for the probe to load.
    pub path: String,
    /// The runtime cannot load the real one, so that file is a copy for any processor.
    #[serde(default)]
    pub copy: bool,
    /// Why neither the assembly nor a copy can be loaded, to follow its name in a sentence.
    pub obstacle: Option<String>,
    /// On Mono, the assemblies in which it names types that cannot be found.
    #[serde(default)]
    pub lacks: Vec<Name>,
    /// The user's own file, if `path` may be a changed copy of it.
    pub original: Option<String>,
}

pub fn import(request: &Import<'_>) -> Result<Imported> {
    ask_about_inputs("import", request)
}

pub fn names(request: &Import<'_>) -> Result<AvailableNames> {
    ask_about_inputs("names", request)
}

pub fn projects_in(solution: &Path) -> Result<Vec<PathBuf>> {
    ask("solution", &solution)
}

/// The attributes and enum values of a framework with which a declaration can ask for a layout.
pub fn layout_marks(framework: &Path) -> Result<Vec<String>> {
    ask("marks", &framework)
}

pub fn plan_build(project: &Path, target: &Target) -> Result<BuildPlan> {
    #[derive(Serialize)]
    struct Request<'a> {
        project: &'a Path,
        target: &'a Target,
    }
    ask("plan-build", &Request { project, target })
}

fn ask_about_inputs<T: DeserializeOwned>(verb: &str, request: &Import<'_>) -> Result<T> {
    let assemblies = request.inputs.iter().chain(&request.candidates).map(|path| path.display().to_string());
    let files: Vec<String> = request.sources.iter().map(|it| it.path.clone()).chain(assemblies).collect();
    let what = if files.is_empty() { "the framework".to_owned() } else { counted(files.len() as u64, "file") };
    let doing = format!("reading {what} for {}", request.target.name);
    console::if_slow(&doing, || ask(verb, request)).map_err(|error| blame_overflow(error, files.iter()))
}

/// The compiler and the reader of signatures recurse, and .NET cannot catch the overflow.
fn blame_overflow(error: Error, files: impl Iterator<Item = impl Display>) -> Error {
    match &error {
        Error::Unavailable { cause, .. } if cause.contains("Stack overflow") => {
            Error::input(format!("{}: something nests far too deeply to be read", files.format(" or ")))
        }
        _ => error,
    }
}

/// The framework's structs that C# can use for a field, and its classes that C# can derive from.
pub fn public_types(request: &Import<'_>) -> Result<Vec<Name>> {
    // A signature must spell these by their keywords.
    let is_builtin = |name: &Name| Primitive::ALL.iter().any(|&it| Type::from(it).metadata_name() == *name);
    Ok(ask::<Vec<Name>>("public", request)?.into_iter().filter(|name| !is_builtin(name)).collect())
}
