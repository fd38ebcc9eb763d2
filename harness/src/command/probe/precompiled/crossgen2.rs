//! Compiles a batch to ReadyToRun images, one for each assembly, as `dotnet publish` does.

use std::collections::{BTreeMap, BTreeSet};
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use super::code::{WrittenBatch, input_file, is_among};
use super::compiler::{self, CompilerResult};
use crate::command::error::Error;
use crate::command::host;
use crate::command::host::emit::TypesToLoad;
use crate::model::{Name, Os, Runtime};

const OUTPUT: &str = "images";

/// The assemblies that are compiled together.
#[derive(Default)]
struct Image<'a> {
    written: BTreeSet<&'a Name>,
    /// Their own methods are not compiled. Being in one image with them, the measuring methods see their types as those
    /// methods would.
    users: BTreeSet<&'a Name>,
}

/// Gives the assemblies that the probe has to be told of.
pub fn compile(
    runtime: Runtime,
    built: &Path,
    code: &WrittenBatch,
    types: &TypesToLoad<'_>,
    batch_folder: &Path,
) -> CompilerResult<Vec<(Name, PathBuf)>> {
    fs_err::create_dir(batch_folder.join(OUTPUT))?;
    let mut assemblies: BTreeMap<&Name, PathBuf> =
        code.users_assemblies.iter().map(|it| (it, input_file(it))).collect();
    for (number, image) in images(code, types).iter().enumerate() {
        let arguments = [common_arguments(runtime), image.arguments(number)].concat();
        if let Err(fault) = compiler::run("crossgen2", built, batch_folder, arguments)? {
            return Ok(Err(fault));
        }
        assemblies.extend(image.written.iter().chain(&image.users).map(|&name| (name, output_file(name))));
    }
    let methods = code.method_tokens.iter().filter(|&&token| token != 0).count();
    if host::ask::<usize>("set-traps", &batch_folder.join(OUTPUT))? <= methods {
        return Err(Error::unavailable(
            "crossgen2 has changed the IL of a method, so the JIT could answer for it unnoticed",
        ));
    }
    let assemblies = assemblies.into_iter().map(|(name, file)| (name.clone(), batch_folder.join(file)));
    Ok(Ok(assemblies.collect()))
}

/// For an assembly that needs only the framework. Gives its image.
pub fn compile_one(runtime: Runtime, built: &Path, assembly: &str, folder: &Path) -> CompilerResult<PathBuf> {
    fs_err::create_dir(folder.join(OUTPUT))?;
    let name = Name::from(assembly);
    let image = Image { written: BTreeSet::from([&name]), ..Image::default() };
    let compiled = compiler::run("crossgen2", built, folder, [common_arguments(runtime), image.arguments(0)].concat())?;
    Ok(compiled.map(|()| folder.join(output_file(assembly))))
}

/// Only those of the user's assemblies are compiled that the subjects lead to.
fn images<'a>(code: &'a WrittenBatch, types: &TypesToLoad<'a>) -> Vec<Image<'a>> {
    let mut images: BTreeMap<Option<&Name>, Image<'_>> = BTreeMap::new();
    images.entry(None).or_default().written.insert(&code.main);
    for declaration in types.scope.declarations_used_by(types.subjects) {
        let Some(assembly) = &declaration.assembly else { continue };
        let written = code.libraries.get(assembly);
        let is_users = (types.has_own_assembly)(declaration) && is_among(declaration, &code.users_assemblies);
        if written.is_some() || is_users {
            let image = images.entry(declaration.composite.as_ref().or(Some(assembly))).or_default();
            image.written.extend(written);
            image.users.extend(is_users.then_some(assembly));
        }
    }
    images.into_values().collect()
}

impl Image<'_> {
    fn arguments(&self, number: usize) -> Vec<OsString> {
        let all: Vec<&Name> = self.written.iter().chain(&self.users).copied().collect();
        if let [only] = all.as_slice() {
            let only_types = self.written.is_empty().then(|| "--compile-no-methods".into());
            return [input_file(only).into(), "-o".into(), output_file(only).into()]
                .into_iter()
                .chain(only_types)
                .collect();
        }
        let mut arguments = vec!["--composite".into(), "-o".into(), output_file(&format!("image{number}.r2r")).into()];
        for (position, name) in all.into_iter().enumerate() {
            // The first has to be a plain input.
            if position > 0 && self.users.contains(name) {
                arguments.push("--unrooted-input-file-paths".into());
            }
            arguments.push(input_file(name).into());
        }
        arguments
    }
}

fn output_file(name: &str) -> PathBuf {
    Path::new(OUTPUT).join(format!("{name}.dll"))
}

/// By default the runtime skips its own checks of an image's types if crossgen2 has found fault with none of them. Then
/// whether one type loads could depend on the others in its batch.
fn common_arguments(runtime: Runtime) -> Vec<OsString> {
    let os = match runtime.os {
        Os::Windows => "windows",
        Os::Mac => "osx",
        _ => "linux",
    };
    let identifier = runtime.identifier();
    let architecture = identifier.rsplit('-').next().unwrap_or_default();
    ["--targetos", os, "--targetarch", architecture, "--type-validation", "AlwaysValidate"].map(OsString::from).into()
}
