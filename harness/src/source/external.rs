//! Another program in the predictor's place. docs/predictors.md has the protocol.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use rustc_hash::FxHashMap;

use super::record::Record;
use crate::error::{Error, Result};
use crate::input::Library;
use crate::model::{Outcome, Type, View};
use crate::probe::process::{self, Fault};
use crate::probe::{Batch, Health, Probe, emit};
use crate::stop::lock;

const PATIENCE: Duration = Duration::from_secs(60);

type Answers = std::result::Result<Arc<FxHashMap<String, Outcome>>, Fault>;

pub struct External {
    words: Vec<String>,
    probe: Arc<Probe>,
    view: View,
    patience: Duration,
    pub health: Health,
    /// What it said of each of the user's or the framework's assemblies.
    by_assembly: Mutex<FxHashMap<PathBuf, Answers>>,
}

/// A batch has no nested types, so a `+` there is part of a name, which `Type.ToString()` escapes.
fn key(name: &str) -> String {
    name.replace('\\', "")
}

impl External {
    pub fn words(command: &str) -> Result<Vec<String>> {
        let words = shell_words::split(command).map_err(|error| Error::input(format!("--predictor: {error}")))?;
        let program = words.first().ok_or_else(|| Error::input("--predictor needs a command"))?;
        which::which(program)
            .map_err(|_| Error::input(format!("--predictor: {program} is not a program that can be run")))?;
        Ok(words)
    }

    pub fn new(words: Vec<String>, probe: Arc<Probe>, view: View, patience: Option<Duration>) -> Self {
        Self {
            words,
            probe,
            view,
            patience: patience.unwrap_or(PATIENCE),
            health: Health::default(),
            by_assembly: Mutex::default(),
        }
    }

    pub fn answer(&self, batch: &Batch<'_>, library: &Library) -> Result<Vec<Outcome>> {
        let home = |ty: &Type| {
            let assembly = batch.scope.declaration(ty).filter(|it| (batch.is_resident)(it))?.assembly.as_ref()?;
            let users = library.assemblies.iter().find(|it| it.name == *assembly);
            Some(
                users
                    .map_or_else(|| self.probe.framework.join(format!("{assembly}.dll")), |it| PathBuf::from(&it.path)),
            )
        };
        let written: Vec<Type> = batch.subjects.iter().filter(|ty| home(ty).is_none()).cloned().collect();
        let mut of_written = self.answer_written(&Batch { subjects: &written, ..*batch })?.into_iter();
        let answer = |ty: &Type| {
            let Some(path) = home(ty) else { return Ok(of_written.next().unwrap_or(Outcome::Declined)) };
            let mut known = lock(&self.by_assembly);
            if !known.contains_key(&path) {
                known.insert(path.clone(), self.run(&path)?);
            }
            Ok(look_up(&known[&path], ty))
        };
        batch.subjects.iter().map(answer).collect()
    }

    /// A batch that fails is halved until the type at fault stands alone.
    fn answer_written(&self, batch: &Batch<'_>) -> Result<Vec<Outcome>> {
        let subjects = batch.subjects;
        if subjects.is_empty() || self.health.has_given_up() {
            return Ok(vec![Outcome::Unknown(Health::GAVE_UP.to_owned()); subjects.len()]);
        }
        let folder = tempfile::tempdir()?;
        let file = folder.path().join("batch.dll");
        emit(&Batch { alignment: false, ..*batch }, self.probe.core_library(), Some(&file))?;
        let answers = self.run(&file)?.inspect_err(|fault| self.health.lost_process(fault));
        match &answers {
            Ok(_) => self.health.answered(subjects.len()),
            Err(fault) if subjects.len() == 1 => self.health.failed(fault),
            Err(_) => {
                let (first, second) = subjects.split_at(subjects.len() / 2);
                return Ok([
                    self.answer_written(&Batch { subjects: first, ..*batch })?,
                    self.answer_written(&Batch { subjects: second, ..*batch })?,
                ]
                .concat());
            }
        }
        Ok(subjects.iter().map(|ty| look_up(&answers, ty)).collect())
    }

    fn run(&self, assembly: &Path) -> Result<Answers> {
        let given = self.words[1..].iter().map(OsString::from);
        let marshal = (self.view == View::Marshalled).then(|| "--marshal".into());
        let arguments = given.chain([assembly.into(), self.probe.runtime.to_string().into()]).chain(marshal);
        let command = duct::cmd(&self.words[0], arguments).env("CLRLAYOUT_FRAMEWORK", &self.probe.framework);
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
        Err(fault) => fault.clone().into(),
    }
}
