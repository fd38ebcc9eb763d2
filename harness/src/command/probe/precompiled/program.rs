//! Compiles a repro ahead of time, and runs it.

use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use super::code::{INPUT, input_file};
use super::{Precompiler, crossgen2, ilc};
use crate::command::error::Result;
use crate::command::host::Target;
use crate::command::host::compile::{PROGRAM, compile};
use crate::command::launch::Launcher;
use crate::command::probe::pool::Pool;
use crate::command::probe::program::Ran;
use crate::command::process::{self, Fault};

impl Precompiler {
    pub fn run(&self, program: &str, target: &Target, patience: Duration) -> Result<Ran> {
        let (_pass, folder) = (self.gate.enter(), tempfile::Builder::new().prefix("clrlayout-").tempdir()?);
        fs_err::create_dir(folder.path().join(INPUT))?;
        match (compile(program, target, Some(&folder.path().join(input_file(PROGRAM))))?, &self.launcher) {
            (Err(error), _) => Ok(Ran::Uncompiled(error)),
            (Ok(_), Some(launcher)) => self.run_image(launcher, folder.path(), patience),
            (Ok(_), None) => self.run_native(folder.path(), patience),
        }
    }

    fn run_image(&self, launcher: &Arc<Launcher>, folder: &Path, patience: Duration) -> Result<Ran> {
        let image = match crossgen2::compile_one(self.runtime, &self.built, PROGRAM, folder)? {
            Ok(image) => image,
            Err(fault) => return Ok(Ran::Failed(fault)),
        };
        let (pool, _) = Pool::start(launcher.clone())?;
        pool.register(PROGRAM, &image.to_string_lossy());
        Ok(pool.run(&format!("@{PROGRAM}"), patience)?.into())
    }

    fn run_native(&self, folder: &Path, patience: Duration) -> Result<Ran> {
        if let Err(fault) = ilc::compile(self.runtime, &self.built, PROGRAM, true, folder)? {
            return Ok(Ran::Failed(fault));
        }
        let finished = process::run(&Launcher::new(&self.route, folder)?.command, patience)?;
        Ok(match finished.status {
            Some(status) if status.success() => Ran::Printed(finished.output),
            Some(_) => Ran::Failed(Fault::Died(finished.last_words())),
            None => Ran::Failed(Fault::Silent(patience)),
        })
    }
}
