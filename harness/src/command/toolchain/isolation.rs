//! Builds our own programs so that nothing of the user's has a say, but for their NuGet settings.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use tempfile::TempDir;

use super::sdk::{BUILD_PATIENCE, Sdk, escaped, is_plain};
use crate::command::error::Result;
use crate::command::process::{self, Finished};

/// MSBuild takes every variable for a property, so only those that are listed here get through. A final `*` is any text.
const TO_RUN_DOTNET: &[&str] = &[
    "PATH",
    "HOME",
    "USER",
    "XDG_*",
    "LD_LIBRARY_PATH",
    "DOTNET_ROOT*",
    "DOTNET_CLI_HOME",
    "DOTNET_SYSTEM_*",
    "DOTNET_GCHeapHardLimit*",
    "DOTNET_ICU_VERSION_OVERRIDE",
    "DOTNET_OPENSSL_VERSION_OVERRIDE",
    // `dotnet` may be a version manager's stand-in, or need Nix's loader.
    "ASDF_*",
    "MISE_*",
    "NIX_LD*",
];

const TO_RUN_DOTNET_ON_WINDOWS: &[&str] = &[
    "OS",
    "SystemRoot",
    "SystemDrive",
    "windir",
    "ComSpec",
    "PATHEXT",
    "TEMP",
    "TMP",
    "PROCESSOR_*",
    "COMPUTERNAME",
    "USERNAME",
    "USERDOMAIN",
    "USERPROFILE",
    "HOMEDRIVE",
    "HOMEPATH",
    "APPDATA",
    "LOCALAPPDATA",
    "ALLUSERSPROFILE",
    "ProgramData",
    "ProgramFiles*",
    "ProgramW6432",
    "CommonProgram*",
];

/// Where packages come from and go to, the way there, and what the providers of credentials read.
const OF_NUGET: &[&str] = &[
    "NUGET_*",
    "DOTNET_NUGET_*",
    "NuGetPackageSourceCredentials_*",
    "RestoreSources",
    "RestoreAdditionalProjectSources",
    "RestoreConfigFile",
    "RestoreFallbackFolders",
    "RestoreIgnoreFailedSources",
    "RestorePackagesPath",
    "HTTP_PROXY",
    "HTTPS_PROXY",
    "ALL_PROXY",
    "NO_PROXY",
    "SSL_CERT_*",
    "OPENSSL_*",
    "KRB5*",
    "DBUS_SESSION_BUS_ADDRESS",
    "VSS_NUGET_*",
    "ARTIFACTS_CREDENTIALPROVIDER_*",
    "AZURE_*",
    "AWS_*",
    "DOTNET_ROLL_FORWARD",
];

/// MSBuild and the compiler are tuned for long builds. These take a fifth off one of ours.
const FOR_A_SHORT_BUILD: [(&str, &str); 4] = [
    ("DOTNET_EnableWriteXorExecute", "0"),
    ("DOTNET_TieredPGO", "0"),
    ("DOTNET_gcServer", "0"),
    ("DOTNET_GCgen0size", "4000000"),
];

const SWITCHES: [&str; 4] = [
    "--disable-build-servers",
    // MSBuild would read these two before our `Directory.Build.props`, which shuts out the rest.
    "-noAutoResponse",
    "-p:MSBuildUserExtensionsPath=none",
    // The folders of the output are then relative. The SDK cannot copy to a path with an apostrophe in it.
    "-p:UseArtifactsOutput=false",
];

/// A place to build in.
pub(super) struct Workshop<'a> {
    sdk: &'a Sdk,
    /// NuGet's settings are those that hold here, wherever the build is.
    in_cache: &'a Path,
    elsewhere: Option<TempDir>,
    environment: Vec<(OsString, OsString)>,
}

impl<'a> Workshop<'a> {
    /// It is the given folder, unless MSBuild could misread that path and not the temporary folder's.
    pub fn open(sdk: &'a Sdk, in_cache: &'a Path) -> Result<Self> {
        let moves = !is_plain(in_cache) && is_plain(&std::env::temp_dir());
        let elsewhere = moves.then(tempfile::tempdir).transpose()?;
        sdk.select_in(in_cache)?;
        let workshop = Self { sdk, in_cache, elsewhere, environment: environment(&nuget_settings(sdk, in_cache)?) };
        sdk.select_in(workshop.folder())?;
        Ok(workshop)
    }

    pub fn folder(&self) -> &Path {
        self.elsewhere.as_ref().map_or(self.in_cache, TempDir::path)
    }

    pub fn build(&self, project: &Path, mut arguments: Vec<String>) -> Result<Finished> {
        arguments.extend(SWITCHES.map(String::from));
        self.sdk.build(arguments, |command| {
            let command = command.env("RestoreRootConfigDirectory", escaped(self.in_cache));
            command.dir(project).full_env(self.environment.clone())
        })
    }

    /// Lists a package's versions as JSON, in the sources that a build here would restore from.
    pub fn search(&self, package: &str) -> Result<Vec<Finished>> {
        let search = |sources: Vec<String>| {
            let words = ["package", "search", package, "--exact-match", "--prerelease", "--format", "json"];
            let words =
                [words.map(String::from).into(), options("--configfile", "RestoreConfigFile"), sources].concat();
            self.ask_nuget(words)
        };
        // A search knows nothing of MSBuild's properties, and `--source` takes the place of the configured ones.
        let additional = Some(options("--source", "RestoreAdditionalProjectSources")).filter(|it| !it.is_empty());
        [options("--source", "RestoreSources")].into_iter().chain(additional).map(search).collect()
    }

    /// A source that is a folder which does not exist. A search takes that for an empty one, and a restore fails.
    pub fn missing_source(&self) -> Result<Option<String>> {
        let mut sources = values_of("RestoreSources");
        if sources.is_empty() {
            let words = ["nuget", "list", "source", "--format", "short"].map(String::from).into();
            let list = self.ask_nuget([words, options("--configfile", "RestoreConfigFile")].concat())?;
            // Each line has flags, which start with E if the source is enabled, and then its place.
            let enabled = |line: &str| Some(line.strip_prefix('E')?.split_once(' ')?.1.to_owned());
            sources = list.output.lines().filter_map(enabled).collect();
        }
        sources.extend(values_of("RestoreAdditionalProjectSources"));
        Ok(sources.into_iter().find(|source| Path::new(source).is_absolute() && !Path::new(source).is_dir()))
    }

    fn ask_nuget(&self, words: Vec<String>) -> Result<Finished> {
        process::run(&self.sdk.command(words).dir(self.in_cache).full_env(self.environment.clone()), BUILD_PATIENCE)
    }
}

/// The text of all of the NuGet.config files that apply in a folder.
fn nuget_settings(sdk: &Sdk, folder: &Path) -> Result<String> {
    let list = sdk.command(["nuget", "config", "paths"]).dir(folder).full_env(environment(""));
    let listed = process::run(&list, BUILD_PATIENCE)?.output;
    let files = listed.lines().map(PathBuf::from).chain(std::env::var_os("RestoreConfigFile").map(PathBuf::from));
    // Without its zeros, a name in UTF-16 is found too.
    let text = |bytes: Vec<u8>| String::from_utf8_lossy(&bytes).replace('\0', "");
    Ok(files.filter_map(|file| std::fs::read(file).ok()).map(text).collect())
}

/// The items of a variable that MSBuild reads as a list.
fn values_of(variable: &str) -> Vec<String> {
    let values = std::env::var(variable).unwrap_or_default();
    values.split(';').map(str::trim).filter(|value| !value.is_empty()).map(String::from).collect()
}

fn options(option: &str, variable: &str) -> Vec<String> {
    values_of(variable).into_iter().flat_map(|value| [option.to_owned(), value]).collect()
}

/// The listed variables, and those that the settings name, as in `%FEED_TOKEN%`.
fn environment(nuget_settings: &str) -> Vec<(OsString, OsString)> {
    let of_system = if cfg!(windows) { TO_RUN_DOTNET_ON_WINDOWS } else { &[] };
    let listed = [TO_RUN_DOTNET, of_system, OF_NUGET].concat();
    let nuget_settings = nuget_settings.to_uppercase();
    let gets_through = |name: String| {
        let fits = |pattern: String| pattern.strip_suffix('*').map_or(name == pattern, |start| name.starts_with(start));
        listed.iter().any(|pattern| fits(pattern.to_uppercase())) || nuget_settings.contains(&format!("%{name}%"))
    };
    // MSBuild hands scripts in the temporary folder to a shell, with no care for their path.
    let temporary =
        std::env::var_os("TMPDIR").filter(|path| is_plain(path.as_ref())).map(|path| ("TMPDIR".into(), path));
    std::env::vars_os()
        .filter(|(name, _)| gets_through(name.to_string_lossy().to_uppercase()))
        .chain(temporary)
        .chain(FOR_A_SHORT_BUILD.map(|(name, value)| (name.into(), value.into())))
        .collect()
}
