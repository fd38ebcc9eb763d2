//! Compiles a batch, together with the probe, to a NativeAOT program.

use std::ffi::OsString;
use std::path::Path;

use itertools::Itertools;

use super::code::input_file;
use super::compiler::{self, CompilerResult};
use crate::command::error::{Error, Result};
use crate::command::launch::linker;
use crate::command::process;
use crate::model::Runtime;

pub const PROGRAM: &str = "clrlayout-probe";
const OBJECT: &str = "batch.o";

/// Of the arguments that the SDK gives ilc, those that choose the target and start the runtime.
const KEPT: [&str; 6] =
    ["--targetos", "--targetarch", "--instruction-set", "--generateunmanagedentrypoints", "--feature", "--runtimeknob"];

/// Reflection more than doubles the time that a small batch takes, but marshalling data comes only with it.
pub fn compile(
    runtime: Runtime,
    built: &Path,
    main_assembly: &str,
    has_reflection: bool,
    batch_folder: &Path,
) -> CompilerResult<()> {
    let of_sdk = fs_err::read_to_string(built.join("compiler").join("arguments.txt"))?;
    let is_kept = |argument: &&str| match argument.split_once(':') {
        // The other native libraries are bound when first called, which is never.
        Some(("--directpinvoke", library)) => library.ends_with("System.Native"),
        Some(("--initassembly", assembly)) => has_reflection || assembly == "System.Private.CoreLib",
        Some((option, _)) => KEPT.contains(&option),
        None => false,
    };
    let mut arguments: Vec<OsString> = vec![input_file(main_assembly).into(), "-o".into(), OBJECT.into()];
    arguments.extend(of_sdk.lines().filter(is_kept).map(OsString::from));
    arguments.push("--directpinvoke:libc!bsearch".into());
    arguments.push(if has_reflection { "--scanreflection" } else { "--reflectiondata:none" }.into());
    if let Err(fault) = compiler::run("ilc", built, batch_folder, arguments)? {
        return Ok(Err(fault));
    }
    link(runtime, built, batch_folder).map(Ok)
}

/// No type can make the linker fail.
fn link(runtime: Runtime, built: &Path, batch_folder: &Path) -> Result<()> {
    let libraries = fs_err::read_dir(built.join("libraries"))?.flatten().map(|entry| entry.path()).sorted();
    let mut arguments: Vec<OsString> = [OBJECT, "-o", PROGRAM, "-s", "-Wl,--start-group"].map(OsString::from).into();
    arguments.extend(libraries.map(OsString::from));
    arguments.extend(["-Wl,--end-group", "-pthread", "-ldl", "-lrt", "-lm", "-Wl,--eh-frame-hdr"].map(OsString::from));
    let finished = process::run(&duct::cmd(linker(runtime)?, arguments).dir(batch_folder), compiler::PATIENCE)?;
    let why = || finished.trouble_of_the_machine().unwrap_or_else(|| finished.last_words());
    if finished.succeeded() { Ok(()) } else { Err(Error::unavailable(format!("the linker failed: {}", why()))) }
}
