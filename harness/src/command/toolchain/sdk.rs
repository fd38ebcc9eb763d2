//! The .NET SDK, which builds the embedded C# programs and users' projects, and brings each runtime from NuGet.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::time::Duration;

use itertools::Itertools;

use crate::command::error::{Error, Result};
use crate::command::process;
use crate::model::Runtime;

const OLDEST_SDK: u8 = 10;
pub const BUILD_PATIENCE: Duration = Duration::from_secs(30 * 60);

#[derive(Clone, Debug)]
pub struct Sdk {
    pub dotnet: PathBuf,
    /// Where its own libraries lie.
    pub folder: PathBuf,
    pub version: String,
    pub release: u8,
}

/// The newest SDK of the `dotnet` on the path, or the newest whose version starts with `CLRLAYOUT_SDK`.
pub fn find() -> Result<&'static Sdk> {
    let wanted = std::env::var("CLRLAYOUT_SDK").ok().filter(|version| !version.is_empty());
    let help = format!("install the .NET {OLDEST_SDK} SDK or a later one, and put dotnet on the PATH");
    let found = installed().iter().rfind(|sdk| wanted.as_ref().is_none_or(|version| sdk.has_version(version)));
    match (found, wanted) {
        (Some(sdk), _) if sdk.release >= OLDEST_SDK => Ok(sdk),
        (Some(sdk), _) => {
            Err(Error::unavailable(format!("the .NET SDK here, {}, is too old", sdk.version)).with_help(help))
        }
        (None, Some(version)) if !installed().is_empty() => {
            let versions = installed().iter().map(|sdk| &sdk.version).join(", ");
            Err(Error::unavailable(format!("CLRLAYOUT_SDK asks for the .NET SDK {version}, which was not found"))
                .with_help(format!("install it, or choose one of {versions}")))
        }
        (None, _) => Err(Error::unavailable("the .NET SDK was not found").with_help(help)),
    }
}

/// Oldest first.
pub(super) fn installed() -> &'static [Sdk] {
    static INSTALLED: OnceLock<Vec<Sdk>> = OnceLock::new();
    INSTALLED.get_or_init(|| {
        let in_root = || which::which_in("dotnet", std::env::var_os("DOTNET_ROOT"), ".");
        let Ok(dotnet) = which::which("dotnet").or_else(|_| in_root()) else { return Vec::new() };
        let listed = duct::cmd!(&dotnet, "--list-sdks").stdin_null().stderr_null().read().unwrap_or_default();
        listed.lines().filter_map(|line| Sdk::parse(&dotnet, line)).collect()
    })
}

impl Sdk {
    /// From a line such as `10.0.100 [/usr/share/dotnet/sdk]`.
    fn parse(dotnet: &Path, line: &str) -> Option<Self> {
        let (version, within) = line.trim_end().strip_suffix(']')?.split_once(" [")?;
        let (folder, release) = (Path::new(within).join(version), version.split('.').next()?.parse().ok()?);
        Some(Self { dotnet: dotnet.to_owned(), folder, version: version.to_owned(), release })
    }

    /// `10` and `10.0` are versions of 10.0.100, and `1` is not.
    fn has_version(&self, start: &str) -> bool {
        self.version.strip_prefix(start).is_some_and(|rest| rest.is_empty() || rest.starts_with(['.', '-']))
    }

    /// Whether it can build for the runtime's release, and so picks a version of it.
    pub fn knows(&self, runtime: Runtime) -> bool {
        runtime.has_release(..=self.release)
    }

    /// A command that leaves no server behind, and speaks English so that its errors can be told apart.
    pub fn command(&self, arguments: impl IntoIterator<Item = impl Into<OsString>>) -> duct::Expression {
        let settings = [
            ("DOTNET_NOLOGO", "1"),
            ("DOTNET_CLI_TELEMETRY_OPTOUT", "1"),
            ("DOTNET_CLI_UI_LANGUAGE", "en"),
            ("DOTNET_CLI_WORKLOAD_UPDATE_NOTIFY_DISABLE", "true"),
            ("DOTNET_GENERATE_ASPNET_CERTIFICATE", "false"),
            ("MSBUILDDISABLENODEREUSE", "1"),
            ("MSBUILDTERMINALLOGGER", "off"),
        ];
        settings.into_iter().fold(duct::cmd(&self.dotnet, arguments), |command, (name, value)| command.env(name, value))
    }

    /// Runs a build, once `prepare` has added to its command. The SDK leaves empty folders in the temporary one, so it gets
    /// its own. NuGet's locks stay where other builds look for them.
    pub fn build(
        &self,
        arguments: impl IntoIterator<Item = impl Into<OsString>>,
        prepare: impl FnOnce(duct::Expression) -> duct::Expression,
    ) -> Result<process::Finished> {
        let (mut command, temporary) =
            (self.command(arguments), tempfile::Builder::new().prefix("clrlayout-").tempdir()?);
        if cfg!(unix)
            && is_plain(temporary.path())
            && let Some(locks) = self.nuget_scratch(temporary.path())
        {
            command = command.env("TMPDIR", temporary.path()).env("NUGET_SCRATCH", locks);
        }
        process::run(&prepare(command), BUILD_PATIENCE)
    }

    /// It asks from an empty folder, since the user's may have a global.json that names an SDK which is not here.
    fn nuget_scratch(&self, empty: &Path) -> Option<&'static str> {
        static FOLDER: OnceLock<Option<String>> = OnceLock::new();
        let ask = || {
            let listed =
                process::run(&self.command(["nuget", "locals", "temp", "--list"]).dir(empty), BUILD_PATIENCE).ok()?;
            listed.output.lines().find_map(|line| Some(line.split_once("temp: ")?.1.to_owned()))
        };
        FOLDER.get_or_init(ask).as_deref()
    }

    /// Makes a `dotnet` that starts in this folder, or below it, take this SDK, whatever a global.json above says.
    pub fn select_in(&self, folder: &Path) -> Result<()> {
        let is_newest = installed().last().is_some_and(|newest| newest.version == self.version);
        let exactly = serde_json::json!({ "sdk": { "version": self.version, "rollForward": "disable" } });
        Ok(fs_err::write(folder.join("global.json"), if is_newest { "{}".to_owned() } else { exactly.to_string() })?)
    }
}

/// The lines of a build's output that say what went wrong.
pub fn errors_of(finished: &process::Finished) -> String {
    let lines = finished.output.lines().chain(finished.errors.lines()).filter(|line| line.contains("error"));
    let errors = lines
        .map(|line| line.rsplit_once(" [").map_or(line, |(message, _)| message).trim())
        .unique()
        .take(10)
        .join("\n");
    if errors.is_empty() { finished.last_words() } else { errors }
}

/// A path as the value of an MSBuild property.
pub fn escaped(path: &Path) -> String {
    let escape = |letter: char| {
        if "%$@';,?*()".contains(letter) { format!("%{:02X}", u32::from(letter)) } else { letter.to_string() }
    };
    path.to_string_lossy().chars().map(escape).collect()
}

/// The SDK's targets and the compiler's command line give a meaning to most punctuation.
pub(super) fn is_plain(path: &Path) -> bool {
    let is_plain =
        |letter: char| letter.is_alphanumeric() || " _-.~:".contains(letter) || std::path::is_separator(letter);
    path.to_str().is_some_and(|text| text.chars().all(is_plain))
}
