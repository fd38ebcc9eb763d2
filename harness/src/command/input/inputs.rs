//! What a command was given, and the library that this comes to on a runtime.

use std::borrow::Cow;
use std::path::{Path, PathBuf};

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::build;
use super::files::{Files, is_line_of_recording};
use super::imported::parse_declarations;
use super::library::{Library, Sources};
use super::pattern::Patterns;
use super::scratch::{Scratch, new_folder};
use crate::command::error::{Error, Result};
use crate::command::generate::FRAMEWORK_ROOTS;
use crate::command::host::{self, Bodies, Import, SourceFile, Target};
use crate::command::probe::{Framework, Probe};
use crate::command::text::{self, STANDARD_INPUT};
use crate::command::{console, paths};
use crate::model::{Corpus, Name, Type, framework};

/// What a command line says of its inputs.
pub struct InputRequest<'a> {
    pub paths: &'a [PathBuf],
    pub references: &'a [PathBuf],
    pub defines: &'a [String],
    pub patterns: Patterns,
    /// The runtime's own assemblies are the input.
    pub whole_framework: bool,
}

/// What a command was given, read as far as can be without knowing the runtime.
#[derive(Default)]
pub struct Inputs {
    files: Files,
    references: Vec<PathBuf>,
    defines: Vec<String>,
    pub(super) patterns: Patterns,
    pub(super) corpus: Corpus,
    /// The corpus file and the line that each of its declarations came from.
    pub(super) origins: FxHashMap<Name, (PathBuf, usize)>,
    pub(super) sources: Vec<SourceFile>,
    bodies: Bodies,
    whole_framework: bool,
    with_native_calls: bool,
    /// The types in a dump that the inputs are compared with.
    pub(super) of_dump: Vec<Type>,
    scratch: Scratch,
}

/// The reading of the inputs for one runtime.
pub(super) struct Reading<'a> {
    framework: &'a Framework,
    /// A probe will load the assemblies.
    is_measured: bool,
    /// Corpora alone need no .NET, and so no request to the host tool.
    request: Option<Import<'a>>,
    /// The projects of a solution that did not build.
    omissions: Vec<String>,
}

impl Inputs {
    pub fn read(request: &InputRequest<'_>) -> Result<Self> {
        let mut inputs = Self {
            files: Files::gather(request.paths)?,
            references: request.references.to_vec(),
            defines: request.defines.to_vec(),
            patterns: request.patterns.clone(),
            whole_framework: request.whole_framework,
            ..Self::default()
        };
        for reference in request.references {
            std::fs::metadata(reference).map_err(|error| paths::unreadable(reference, &error))?;
        }
        for path in &inputs.files.sources {
            inputs.sources.push(SourceFile {
                path: path.display().to_string(),
                text: text::read(path)?,
                in_project: true,
            });
        }
        for path in inputs.files.corpora.clone() {
            inputs.add_corpus(&path, &text::read(&path)?)?;
        }
        for path in inputs.files.streams.clone() {
            let text = text::read(&path)?;
            let name = if path.as_os_str() == STANDARD_INPUT { Path::new("stdin") } else { &path };
            if text.trim_start().starts_with('{') || text.trim().is_empty() {
                inputs.add_corpus(name, &text)?;
            } else {
                inputs.sources.push(SourceFile { path: name.display().to_string(), text, in_project: false });
            }
        }
        let Files { projects, solutions, .. } = &inputs.files;
        if !inputs.defines.is_empty() && inputs.sources.is_empty() && projects.is_empty() && solutions.is_empty() {
            console::warn("--define has no effect, since there is no source or project in the input");
        }
        Ok(inputs)
    }

    /// Says that closures and state machines will not be listed, which saves compiling a large input's methods.
    #[must_use]
    pub fn without_compiler_made(self) -> Self {
        Self { bodies: Bodies::Unwanted, ..self }
    }

    /// Has the P/Invokes read too.
    #[must_use]
    pub fn with_native_calls(self) -> Self {
        Self { with_native_calls: true, ..self }
    }

    /// Adds the types of a dump to the subjects, as far as they can be found.
    #[must_use]
    pub fn with_types_of_dump(self, types: &[Type]) -> Self {
        Self { of_dump: types.to_vec(), ..self }
    }

    fn add_corpus(&mut self, path: &Path, text: &str) -> Result<()> {
        let (corpus, lines) = parse_corpus(path, text)?;
        for (declaration, line) in corpus.declarations().iter().zip(lines) {
            if let Some((other, _)) = self.origins.insert(declaration.name.clone(), (path.to_owned(), line)) {
                let problem = format!("{} is also declared in {}", declaration.name, other.display());
                return Err(Error::at_line(path, line, problem));
            }
        }
        self.corpus.extend(corpus.into_declarations());
        Ok(())
    }

    pub fn is_empty(&self) -> bool {
        !self.has_corpora() && !self.needs_dotnet()
    }

    fn has_corpora(&self) -> bool {
        !self.files.corpora.is_empty() || !self.origins.is_empty()
    }

    fn needs_dotnet(&self) -> bool {
        let Files { projects, solutions, assemblies, candidates, .. } = &self.files;
        let has_files = [projects, solutions, assemblies, candidates].iter().any(|list| !list.is_empty());
        self.whole_framework || has_files || !self.sources.is_empty()
    }

    /// The declarations on a runtime that is not running.
    pub fn library_for(&self, framework: &Framework, wanted: &[String]) -> Result<Library> {
        self.library(framework, false, wanted)
    }

    /// The declarations on a running runtime, which is told where the user's assemblies are.
    pub fn library_to_measure(&self, probe: &Probe, wanted: &[String]) -> Result<Library> {
        let mut library = self.library(&Framework::of_probe(probe), true, wanted)?;
        library.assemblies.prepare_to_measure(&library.corpus);
        if let Some(note) = library.assemblies.note_on_copies(&library.corpus, probe.runtime) {
            library.notes.add(note);
        }
        probe.register(&library.assemblies.files);
        Ok(library)
    }

    fn library(&self, framework: &Framework, is_measured: bool, wanted: &[String]) -> Result<Library> {
        let mut reading = Reading { framework, is_measured, request: None, omissions: Vec::new() };
        let mut public = Cow::Borrowed(&framework::of(framework.build.runtime).public[..]);
        if framework.may_have_new_types && self.is_empty() && wanted.is_empty() {
            public = Cow::Owned(host::public_types(self.request_of(&mut reading)?)?);
        }
        if framework.is_unfamiliar {
            self.request_of(&mut reading)?.roots = self.framework_roots(&public, wanted);
        } else if self.needs_dotnet() {
            self.request_of(&mut reading)?;
        }
        if !self.of_dump.is_empty() {
            self.request_of(&mut reading)?.roots.extend(self.names_in_dump());
        }
        if let Some(request) = &mut reading.request {
            request.with_uses = !self.whole_framework && (wanted.is_empty() || !self.patterns.matching.is_empty());
        }
        let mut library = self.with_subjects(&mut reading, wanted)?;
        self.validate(&library)?;
        library.drop_unproved_bounds();
        (library.public, library.notes.omissions) = (public, reading.omissions);
        Ok(library)
    }

    /// The framework types that may be used with no declaration: by generated types, by a corpus, or in a repro.
    fn framework_roots(&self, public: &[Name], wanted: &[String]) -> Vec<Name> {
        let may_use_any = (self.is_empty() && wanted.is_empty()) || self.has_corpora();
        let public = public.iter().filter(|name| may_use_any && self.corpus.get(name).is_none());
        FRAMEWORK_ROOTS.iter().map(|&root| root.into()).chain(public.cloned()).collect()
    }

    /// What there is to read for a runtime that is not running.
    pub fn request(&self, framework: &Framework) -> Result<Import<'_>> {
        self.build_request(framework, false, &mut Vec::new())
    }

    /// The reading's request, which is made when it is first needed.
    pub(super) fn request_of<'a, 'r>(&'a self, reading: &'r mut Reading<'a>) -> Result<&'r mut Import<'a>> {
        let request = match reading.request.take() {
            Some(request) => request,
            None => self.build_request(reading.framework, reading.is_measured, &mut reading.omissions)?,
        };
        Ok(reading.request.insert(request))
    }

    /// Builds the projects, and says what there is to read.
    fn build_request(
        &self,
        framework: &Framework,
        is_measured: bool,
        omissions: &mut Vec<String>,
    ) -> Result<Import<'_>> {
        host::warm_up()?;
        let runtime = framework.build.runtime;
        let target = Target::new(runtime, framework.folder()?);
        let (mut inputs, mut candidates) = (self.files.assemblies.clone(), self.files.candidates.clone());
        for project in &self.files.projects {
            inputs.push(build::build(project, &target, &self.defines)?);
        }
        for solution in &self.files.solutions {
            candidates.extend(build::build_solution(solution, &target, &self.defines, omissions)?);
        }
        if self.whole_framework {
            candidates.extend(framework_assemblies(&target.framework)?);
        }
        Ok(Import {
            target,
            sources: &self.sources,
            defines: &self.defines,
            bodies: self.bodies,
            inputs,
            candidates,
            references: self.references.clone(),
            strays: self.files.strays.clone(),
            roots: Vec::new(),
            scratch: new_folder(self.scratch.path()?)?,
            needs_an_assembly: !self.has_corpora(),
            with_uses: false,
            with_native_calls: self.with_native_calls,
            measured: is_measured,
            precompiled: runtime.engine.is_precompiled(),
        })
    }

    /// The library, as yet with no subjects.
    pub(super) fn assemble(&self, reading: &Reading<'_>) -> Result<Library> {
        let mut library = Library::empty(reading.framework.build.runtime);
        if self.whole_framework {
            library.forget_embedded_framework();
        }
        library.selection.own = self.corpus.declarations().iter().map(|declaration| declaration.name.clone()).collect();
        library.corpus = self.corpus.clone();
        library.declare_absent_framework_types(reading.framework.build.runtime);
        self.files.notes.iter().for_each(|note| library.notes.add(note.clone()));
        let Some(request) = &reading.request else { return Ok(library) };
        let imported = host::import(request)?;
        for declaration in parse_declarations(&imported)? {
            let name = &declaration.name;
            if self.origins.contains_key(name) {
                return Err(self.blame_corpus(name, format!("{name} is also declared in an assembly or in source")));
            }
            let is_users = imported.assemblies.iter().any(|it| Some(&it.name) == declaration.assembly.as_ref());
            let has_assembly = declaration.missing.is_none() && imported.sources.get(name).is_none_or(|it| it.compiled);
            library.assemblies.in_place.extend((has_assembly && is_users).then(|| name.clone()));
            library.add_imported(declaration, has_assembly && !is_users);
        }
        imported.notes.into_iter().filter(|_| !self.whole_framework).for_each(|note| library.notes.add(note));
        library.selection.own.extend(imported.own);
        library.selection.instantiations = imported.used.iter().filter_map(|spelled| spelled.parse().ok()).collect();
        library.native_calls = imported.native_calls.unwrap_or_default();
        library.assemblies.files = imported.assemblies;
        library.selection.static_classes = imported.static_classes.into_iter().collect();
        library.sources = Sources { types: imported.sources, compile_error: imported.compile_error };
        Ok(library)
    }
}

/// The core library comes first, since the first assembly to declare a name keeps it unqualified.
fn framework_assemblies(folder: &Path) -> Result<Vec<PathBuf>> {
    let files = fs_err::read_dir(folder)?.flatten().map(|entry| entry.path());
    let assemblies =
        files.filter(|path| path.extension().is_some_and(|it| it == "dll") && !path.ends_with("clrlayout-probe.dll"));
    let is_core = |path: &Path| path.ends_with("System.Private.CoreLib.dll") || path.ends_with("mscorlib.dll");
    Ok(assemblies.sorted_by_key(|path| (!is_core(path), path.clone())).collect())
}

fn parse_corpus(path: &Path, text: &str) -> Result<(Corpus, Vec<usize>)> {
    if text.trim().is_empty() {
        return Err(Error::in_file(path, "the file is empty"));
    }
    Corpus::parse_with_lines(text).map_err(|error| {
        if text.lines().nth(error.line - 1).is_some_and(is_line_of_recording) {
            Error::at_line(path, error.line, "this is a layout, and no type's declaration")
                .with_help("this looks like a recording, which goes after diff's --from or --to")
        } else {
            Error::at_line(path, error.line, error.problem)
        }
    })
}
