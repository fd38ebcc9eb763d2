//! Another program in the predictor's place, as a source. docs/predictors.md has the protocol.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use rustc_hash::FxHashMap;

use super::command_line::CommandLine;
use super::interface::{Abilities, Exceptions, Question, Source, SourceKind, fill_in};
use crate::command::error::Result;
use crate::command::host::emit::{AssemblyFile, TypesToLoad, emit};
use crate::command::input::Library;
use crate::command::probe::{Health, Probe};
use crate::command::process::{self, Fault};
use crate::command::record::{Provenance, Record};
use crate::command::stop::lock;
use crate::model::{Outcome, Type, View};

const PATIENCE: Duration = Duration::from_secs(60);

type Answers = std::result::Result<Arc<FxHashMap<String, Outcome>>, Fault>;

struct External {
    command: CommandLine,
    probe: Arc<Probe>,
    view: View,
    patience: Duration,
    health: Health,
    /// What it said of each of the user's or the framework's assemblies.
    by_assembly: Mutex<FxHashMap<PathBuf, Answers>>,
}

/// Programs differ in whether they escape the punctuation in a name as `Type.ToString()` does, so escapes are ignored.
fn key(name: &str) -> String {
    name.replace('\\', "")
}

/// The program, as a predictor of what `measured` will say. `probe` is that source's.
pub fn source(command: CommandLine, measured: &Source, probe: Arc<Probe>, patience: Option<Duration>) -> Source {
    let Source { runtime, rules, view, .. } = *measured;
    let label = format!("predicted by {command}");
    let patience = patience.unwrap_or(PATIENCE);
    let kind = External { command, probe, view, patience, health: Health::default(), by_assembly: Mutex::default() };
    let (version, library) = (measured.version.clone(), measured.library.clone());
    Source { label, runtime, version, rules, view, knows_calls: false, library, kind: Box::new(kind) }
}

impl SourceKind for External {
    fn abilities(&self) -> Abilities {
        Abilities {
            is_predictor: true,
            loads_types: false,
            takes_new_types: true,
            takes_instantiations: false,
            follows_our_rules: false,
            starts_for_each_question: true,
            exceptions: Exceptions::Untold,
        }
    }

    fn provenance(&self) -> Provenance {
        Provenance::Predicted
    }

    fn answer(&self, source: &Source, question: &Question<'_>, view: View) -> Result<Vec<Outcome>> {
        source.ask_if_declared(question, view, |types| self.ask(types, &source.library))
    }

    fn health(&self) -> Option<&Health> {
        Some(&self.health)
    }
}

impl External {
    /// A type that has an assembly of its own is asked about there. The others are written to a new one.
    fn ask(&self, types: &TypesToLoad<'_>, library: &Library) -> Result<Vec<Outcome>> {
        let from_assembly = |ty: &Type| match self.assembly_of(ty, types, library) {
            Some(path) => self.answer_from_assembly(path, ty).map(Some),
            None => Ok(None),
        };
        let known = types.subjects.iter().map(from_assembly).collect::<Result<_>>()?;
        fill_in(types.subjects, known, |subjects| self.answer_written(&TypesToLoad { subjects, ..*types }))
    }

    fn assembly_of(&self, ty: &Type, types: &TypesToLoad<'_>, library: &Library) -> Option<PathBuf> {
        let declaration = types.scope.declaration(ty).filter(|it| (types.has_own_assembly)(it))?;
        let name = declaration.assembly.as_ref()?;
        Some(match library.assemblies.files.iter().find(|it| it.name == *name) {
            Some(users) => PathBuf::from(&users.path),
            None => self.probe.framework.join(format!("{name}.dll")),
        })
    }

    /// The program is run once for each assembly.
    fn answer_from_assembly(&self, path: PathBuf, ty: &Type) -> Result<Outcome> {
        let mut known = lock(&self.by_assembly);
        if !known.contains_key(&path) {
            known.insert(path.clone(), self.run(&path)?);
        }
        Ok(look_up(&known[&path], ty))
    }

    /// A batch that fails is halved until the type at fault stands alone.
    fn answer_written(&self, types: &TypesToLoad<'_>) -> Result<Vec<Outcome>> {
        let subjects = types.subjects;
        if subjects.is_empty() || self.health.has_given_up() {
            return Ok(vec![Outcome::Unknown(Health::GAVE_UP.to_owned()); subjects.len()]);
        }
        let folder = tempfile::tempdir()?;
        let file = folder.path().join("batch.dll");
        emit(
            &TypesToLoad { alignment: false, ..*types },
            self.probe.runtime.core_library(),
            Some(AssemblyFile { name: "batch", file: &file }),
        )?;
        let answers = self.run(&file)?.inspect_err(|fault| self.health.lost_process(fault));
        match &answers {
            Ok(_) => self.health.answered(subjects.len()),
            Err(fault) if subjects.len() == 1 => self.health.failed(fault),
            Err(_) => {
                let (first, second) = subjects.split_at(subjects.len() / 2);
                return Ok([
                    self.answer_written(&TypesToLoad { subjects: first, ..*types })?,
                    self.answer_written(&TypesToLoad { subjects: second, ..*types })?,
                ]
                .concat());
            }
        }
        Ok(subjects.iter().map(|ty| look_up(&answers, ty)).collect())
    }

    fn run(&self, assembly: &Path) -> Result<Answers> {
        let mut arguments: Vec<OsString> = vec![assembly.into(), self.probe.runtime.to_string().into()];
        arguments.extend((self.view == View::Marshalled).then(|| "--marshal".into()));
        let command = self.command.with(arguments).env("CLRLAYOUT_FRAMEWORK", &self.probe.framework);
        let finished = process::run(&command, self.patience)?;
        if !finished.succeeded() {
            return Ok(Err(finished
                .status
                .map_or(Fault::Silent(self.patience), |_| Fault::Died(finished.last_words()))));
        }
        let lines = finished.output.trim_start_matches('\u{feff}').lines().filter(|line| !line.trim().is_empty());
        let parse = |line: &str| {
            Record::parse(line)
                .map(|record| (key(&record.name), record.to_outcome()))
                .map_err(|_| Fault::rubbish(line.as_bytes()))
        };
        Ok(lines.map(parse).collect::<std::result::Result<_, Fault>>().map(Arc::new))
    }
}

fn look_up(answers: &Answers, ty: &Type) -> Outcome {
    match answers {
        Ok(outcomes) => outcomes.get(&key(&ty.metadata_name())).cloned().unwrap_or(Outcome::Declined),
        Err(fault) => fault.outcome(fault.to_string()),
    }
}
