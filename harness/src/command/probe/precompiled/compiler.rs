//! What running crossgen2 and running ilc have in common.

use std::ffi::OsString;
use std::path::Path;
use std::time::Duration;

use super::code::INPUT;
use crate::command::error::{Error, Result};
use crate::command::launch::with_settings;
use crate::command::probe::message::tidy;
use crate::command::process::{self, Fault};
use crate::model::exception::DeathKind;

pub const PATIENCE: Duration = Duration::from_secs(300);

/// A compiler that throws in one of these has met a size that it cannot hold.
const SIZE_METHODS: [&str; 3] = ["TypeSystem.LayoutInt.", "SignatureBuilder.EmitUInt", "IL.Stubs.Comparer"];

/// An error of its own is a compiler's failure on this batch, and no reason to end the run.
pub type CompilerResult<T> = Result<std::result::Result<T, Fault>>;

/// Runs the compiler of this name from `built`, in a batch's folder. It finds the batch's assemblies and the framework's.
pub fn run(name: &'static str, built: &Path, batch_folder: &Path, mut arguments: Vec<OsString>) -> CompilerResult<()> {
    // Of two assemblies with one name the first is taken, and that has to be the user's.
    for folder in [Path::new(INPUT), built] {
        arguments.extend(["-r".into(), folder.join("*.dll").into()]);
    }
    arguments.extend(["-O".into(), "--resilient".into()]);
    let program = built.join("compiler").join(name).with_extension(std::env::consts::EXE_EXTENSION);
    // A compiler keeps most of what it allocates, so collecting often only wastes time.
    let command = duct::cmd(program, arguments).env("DOTNET_GCgen0size", "10000000").env("DOTNET_gcConcurrent", "0");
    finish(name, &with_settings(command).dir(batch_folder))
}

fn finish(name: &'static str, command: &duct::Expression) -> CompilerResult<()> {
    let finished = process::run(command, PATIENCE)?;
    if let Some(trouble) = finished.trouble_of_the_machine() {
        return Err(Error::unavailable(format!("{name} could not finish: {trouble}")));
    }
    Ok(match finished.status {
        None => Err(Fault::Silent(PATIENCE)),
        Some(status) if status.success() => Ok(()),
        // A compiler that fails on a type says why or faults, unless there is no room even for that.
        Some(status) if finished.errors.trim().is_empty() && DeathKind::of(&status.to_string()) == DeathKind::Other => {
            return Err(Error::unavailable(format!(
                "{name} failed without a word ({status}), as it does on a full disk"
            )));
        }
        Some(_) => Err(refusal(&finished.errors)
            .map_or_else(|| Fault::Uncompiled(name, finished.last_words()), |why| Fault::Refusal(name, why))),
    })
}

/// Why the compiler refuses a type, if that is what its errors say.
fn refusal(errors: &str) -> Option<String> {
    if SIZE_METHODS.iter().any(|method| errors.contains(method)) {
        return Some("a size is too large".to_owned());
    }
    if errors.contains("MarshalHelpers.GetNativeTypeFromMarshallerKind") && !errors.contains("TypeSystemException") {
        return Some("it cannot work out the marshalled form of a field".to_owned());
    }
    let (_, exception) = errors.lines().find_map(|line| line.split_once("TypeSystemException+"))?;
    Some(tidy(exception))
}
