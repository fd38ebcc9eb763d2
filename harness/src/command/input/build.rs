//! Builds a project with the SDK, and keeps the result in the cache for as long as nothing changes.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::files::files_below;
use crate::command::console;
use crate::command::digest::digest;
use crate::command::error::{Error, Result};
use crate::command::host::{self, Target};
use crate::command::toolchain::{Program, cache, sdk};

/// A build reads these from the project's folder or from any above it, if they are there.
const INHERITED: [&str; 7] = [
    "Directory.Build.props",
    "Directory.Build.targets",
    "Directory.Build.rsp",
    "Directory.Packages.props",
    "global.json",
    "NuGet.config",
    "nuget.config",
];

/// Analyzers and warnings have no say in a layout, and a newer SDK than the project's own has more of them.
/// The PDB says where a type is declared.
const SETTINGS: [&str; 9] = [
    "-p:CopyLocalLockFileAssemblies=true",
    "-p:DebugType=portable",
    "-p:EnableWindowsTargeting=true",
    "-p:GeneratePackageOnBuild=false",
    "-p:RunAnalyzers=false",
    "-p:NuGetAudit=false",
    "-p:TreatWarningsAsErrors=false",
    "-p:MSBuildTreatWarningsAsErrors=false",
    "-p:WarningsAsErrors=",
];

/// Setting `DefineConstants` on the command line would drop the project's own.
const ADD_SYMBOLS: &str = r#"<Project>
  <PropertyGroup>
    <DefineConstants Condition="'$(Language)' != 'VB'">$(DefineConstants);$(ClrLayoutSymbols.Replace(' ', ';'))</DefineConstants>
    <FinalDefineConstants Condition="'$(Language)' == 'VB'">$(FinalDefineConstants),$(ClrLayoutSymbols.Replace(' ', ','))</FinalDefineConstants>
  </PropertyGroup>
</Project>
"#;

/// A finished build, and what it was made from.
#[derive(Serialize, Deserialize)]
struct Built {
    assembly: PathBuf,
    folders: Vec<PathBuf>,
    files: Vec<PathBuf>,
    stamp: String,
}

/// The assemblies of the projects that build. Each of the others joins `omissions`.
pub fn build_solution(
    solution: &Path,
    target: &Target,
    symbols: &[String],
    omissions: &mut Vec<String>,
) -> Result<Vec<PathBuf>> {
    let (mut assemblies, mut failures) = (Vec::new(), Vec::new());
    for project in host::projects_in(solution)? {
        match build(&project, target, symbols) {
            Ok(assembly) => assemblies.push(assembly),
            Err(Error::Input { cause, .. }) => failures.push(format!("left out {}", cause.lines().take(2).join(" "))),
            Err(error) => return Err(error),
        }
    }
    if assemblies.is_empty() {
        let problem = ["it has no project that builds".to_owned()].into_iter().chain(failures).join("\n");
        return Err(Error::in_file(solution, problem).with_help("give its folder, which needs no build"));
    }
    omissions.extend(failures);
    Ok(assemblies)
}

/// The project's assembly, which lies in a folder with all that it depends on.
pub fn build(project: &Path, target: &Target, symbols: &[String]) -> Result<PathBuf> {
    let full_path = std::path::absolute(project)?;
    let key = (&full_path, target.choice_of_framework(), symbols, env!("CARGO_PKG_VERSION"));
    let name = format!("build-{}-{}", digest(format!("{key:?}")), Program::Host.stamp(sdk::find()?));
    let lock = cache::lock_file(&name)?;
    cache::wait_for(|| lock.try_lock())?;

    let home = cache::root()?.join(cache::BUILDS).join(name);
    let record = home.join("built.json");
    let earlier = std::fs::read(&record).ok().and_then(|json| serde_json::from_slice::<Built>(&json).ok());
    if let Some(built) = earlier.filter(|it| it.assembly.is_file() && it.stamp == stamp(&it.folders, &it.files)) {
        cache::mark_as_used(&home);
        return Ok(built.assembly);
    }

    console::status(format_args!("building {}", project.display()));
    let plan = host::plan_build(project, target)?;
    let file_name = plan.assembly.ok_or_else(|| Error::in_file(project, "it builds no assembly"))?;
    // Taken first, so that an edit during the build is seen the next time.
    let stamp = stamp(&plan.folders, &plan.files);
    let _ = fs_err::remove_dir_all(&home);
    fs_err::create_dir_all(&home)?;
    cache::mark_as_used(&home);
    run_sdk(project, plan.framework.as_deref(), symbols, &home)?;
    let built = Built { assembly: home.join("out").join(file_name), folders: plan.folders, files: plan.files, stamp };
    fs_err::write(record, serde_json::to_vec(&built).map_err(std::io::Error::from)?)?;
    Ok(built.assembly)
}

/// Changes when one of the files, or one in the folders, is written, added or removed.
fn stamp(folders: &[PathBuf], files: &[PathBuf]) -> String {
    let above = folders.iter().flat_map(|folder| folder.ancestors()).unique();
    let inherited = above.flat_map(|folder| INHERITED.map(|name| folder.join(name)));
    let within = folders.iter().flat_map(|folder| files_below(folder).flatten());
    let state = |path: PathBuf| {
        let written = std::fs::metadata(&path).ok().map(|it| (it.len(), it.modified().ok()));
        format!("{path:?} {written:?}")
    };
    // A recording or a report that is written beside the project is no part of its build.
    let may_be_read = |path: &PathBuf| !path.extension().is_some_and(|it| it == "jsonl" || it == "md" || it == "html");
    digest(inherited.chain(within.filter(may_be_read)).chain(files.iter().cloned()).map(state).join("\n"))
}

fn run_sdk(project: &Path, framework: Option<&str>, symbols: &[String], home: &Path) -> Result<()> {
    let mut arguments: Vec<OsString> = vec!["build".into(), std::path::absolute(project)?.into()];
    arguments.extend(["-c", "Release", "--disable-build-servers"].into_iter().chain(SETTINGS).map(OsString::from));
    arguments.extend(["-o".into(), sdk::escaped(&home.join("out")).into()]);
    arguments.extend(framework.into_iter().flat_map(|framework| ["-f".into(), framework.into()]));
    let sdk = sdk::find()?;
    sdk.select_in(home)?;
    let mut variables: Vec<(&str, String)> = Vec::new();
    if !symbols.is_empty() {
        let targets = home.join("symbols.targets");
        fs_err::write(&targets, ADD_SYMBOLS)?;
        variables = vec![
            ("CustomAfterMicrosoftCommonTargets", sdk::escaped(&targets)),
            ("ClrLayoutSymbols", symbols.join(" ")),
        ];
    }
    let prepare =
        |command: duct::Expression| variables.iter().fold(command.dir(home), |it, (name, value)| it.env(name, value));
    let doing = format!("building {}", project.display());
    let finished = console::if_slow(&doing, || sdk.build(arguments, prepare))?;
    if finished.succeeded() {
        return Ok(());
    }
    if let Some(trouble) = finished.trouble_of_the_machine() {
        return Err(Error::unavailable(format!("{doing} could not finish: {trouble}")));
    }
    let errors = sdk::errors_of(&finished);
    let error = Error::in_file(project, format!("the build failed:\n{errors}"));
    let is_csharp = project.extension().is_some_and(|it| it.eq_ignore_ascii_case("csproj"));
    Err(if errors.contains("error NU1") {
        let restore = format!("dotnet restore {}", shell_words::quote(&project.to_string_lossy()));
        error.with_help(format!("its packages could not be restored; see to your NuGet sources until {restore} works"))
    } else if is_csharp {
        error.with_help("give its folder in place of the project, which needs no build")
    } else {
        error
    })
}
