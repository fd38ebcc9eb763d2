//! Builds a `.csproj` with the SDK.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use serde::Deserialize;

use super::files::Files;
use super::scratch::new_folder;
use crate::command::console;
use crate::command::error::{Error, Result};
use crate::command::probe::{process, sdk};
use crate::model::Runtime;

#[derive(Deserialize)]
#[serde(rename_all = "PascalCase")]
struct Evaluation {
    properties: Properties,
}

#[derive(Deserialize)]
#[serde(rename_all = "PascalCase")]
struct Properties {
    target_frameworks: String,
    target_file_name: String,
}

fn dotnet(project: &Path, verb: &str, options: Vec<OsString>) -> Result<String> {
    let arguments = [verb.into(), std::path::absolute(project)?.into()].into_iter().chain(options);
    // The project's own folder, so that its global.json chooses the SDK.
    let command = sdk::find()?.command(arguments).dir(&Files::folders(&[project.to_owned()])[0]);
    let finished = process::run(&command, sdk::BUILD_PATIENCE)?;
    if finished.succeeded() {
        Ok(finished.output)
    } else {
        Err(Error::in_file(project, format!("the build failed:\n{}", sdk::errors_of(&finished))))
    }
}

fn evaluate(project: &Path, framework: Option<&str>) -> Result<Properties> {
    let mut options: Vec<OsString> =
        vec!["-getProperty:TargetFrameworks,TargetFileName".into(), "-p:Configuration=Release".into()];
    options.extend(framework.map(|framework| format!("-p:TargetFramework={framework}").into()));
    let evaluation: Evaluation =
        serde_json::from_str(&dotnet(project, "msbuild", options)?).map_err(|error| Error::in_file(project, error))?;
    Ok(evaluation.properties)
}

/// The newest of a project's frameworks that the runtime can load.
fn best_framework(frameworks: &str, runtime: Runtime) -> Option<&str> {
    let rank = |framework: &&str| match framework.parse::<Runtime>() {
        Ok(its) if its.release <= runtime.release => (2, its.release),
        _ => (u8::from(framework.starts_with("netstandard")), None),
    };
    frameworks.split(';').map(str::trim).filter(|framework| !framework.is_empty()).max_by_key(rank)
}

/// The project's assembly, in a new folder under `scratch` together with all that it depends on.
pub fn build(project: &Path, runtime: Runtime, scratch: &Path) -> Result<PathBuf> {
    console::status(format_args!("building {}", project.display()));
    let properties = evaluate(project, None)?;
    let framework = best_framework(&properties.target_frameworks, runtime);
    let name = if framework.is_some() {
        evaluate(project, framework)?.target_file_name
    } else {
        properties.target_file_name.clone()
    };
    let output = new_folder(scratch)?;
    let mut options: Vec<OsString> =
        ["-c", "Release", "--disable-build-servers", "-p:CopyLocalLockFileAssemblies=true", "-o"]
            .map(OsString::from)
            .into();
    options.push(output.clone().into());
    options.extend(framework.into_iter().flat_map(|framework| ["-f".into(), framework.into()]));
    dotnet(project, "build", options)?;
    Ok(output.join(name))
}
