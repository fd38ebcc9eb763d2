//! The options that several commands share.

use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::Args;
use itertools::Itertools;

use super::platforms;
use crate::command::console;
use crate::command::error::{Error, Result};
use crate::command::input::{InputRequest, Inputs, Patterns};
use crate::command::probe::Target;
use crate::command::text::STANDARD_INPUT;
use crate::command::toolchain::sdk;
use crate::model::{Build, Runtime, View};

pub const STACK_BYTES: usize = 64 << 20;
const HOW_TO_NAME_A_VERSION: &str =
    "an exact build is named like 10.0.13 or 11.0.0-win-x86, and the newest like 10.0.x";

#[derive(Args, Default)]
pub struct InputOptions {
    /// C# source, a project, a solution, an assembly, an app, a .nupkg, a corpus (.jsonl), a folder, or - for standard input
    #[arg(value_name = "INPUT")]
    pub paths: Vec<PathBuf>,
    /// Only this type, in C# or metadata spelling: 'Dictionary<string,int>'. Repeat it for several
    #[arg(long = "type", short, value_name = "NAME", allow_hyphen_values = true)]
    pub types: Vec<String>,
    /// Only the types whose names fit this pattern, in which * is any text: '*Vertex*'. Repeat it for several
    #[arg(long = "match", value_name = "PATTERN")]
    pub patterns: Vec<String>,
    /// Leave out the types whose names fit this pattern, unless --type names them. Repeat it for several
    #[arg(long = "exclude", value_name = "PATTERN")]
    pub excluded: Vec<String>,
    /// Define a symbol for #if in source and projects. Repeat it for several
    #[arg(long = "define", value_name = "SYMBOL", value_delimiter = ',', value_parser = symbol)]
    pub defines: Vec<String>,
    /// An assembly, or a folder of them, that the input depends on
    #[arg(long = "reference", value_name = "PATH")]
    pub references: Vec<PathBuf>,
    /// Work on what native code gets from a P/Invoke in the type's own assembly, not on the layout in memory. Where Marshal.SizeOf or OffsetOf says otherwise, that is shown too
    #[arg(long)]
    pub marshal: bool,
}

impl InputOptions {
    pub fn read(&self, whole_framework: bool) -> Result<Inputs> {
        let Self { paths, references, defines, .. } = self;
        Inputs::read(&InputRequest { paths, references, defines, patterns: self.patterns(), whole_framework })
    }

    pub fn patterns(&self) -> Patterns {
        Patterns { matching: self.patterns.clone(), excluded: self.excluded.clone() }
    }

    pub fn view(&self) -> View {
        if self.marshal { View::Marshalled } else { View::Managed }
    }

    pub fn admit(&self, runtime: Runtime) -> Result<()> {
        if self.marshal && !runtime.engine.has_marshalled_layout() {
            Err(Error::input(format!(
                "--marshal is for CoreCLR and NativeAOT, and {runtime} is {}",
                runtime.engine.name()
            )))
        } else {
            Ok(())
        }
    }

    /// As they would be typed again, but for `--type`, `--match` and `--exclude`.
    pub fn words(&self) -> Vec<String> {
        self.paths
            .iter()
            .map(|path| path_word(path))
            .chain(option("--reference", self.references.iter().map(|path| path_word(path))))
            .chain(option("--define", &self.defines))
            .chain(self.marshal.then(|| "--marshal".to_owned()))
            .collect()
    }
}

/// The words of an option, once for each of its values.
pub fn option(name: &str, values: impl IntoIterator<Item = impl Display>) -> Vec<String> {
    values.into_iter().flat_map(|value| [name.to_owned(), value.to_string()]).collect()
}

/// The words that choose among types.
pub fn choice_of_types(named: &[String], patterns: &Patterns) -> Vec<String> {
    [option("--type", named), option("--match", &patterns.matching), option("--exclude", &patterns.excluded)].concat()
}

fn symbol(text: &str) -> std::result::Result<String, &'static str> {
    let is_identifier =
        text.chars().all(|it| it.is_alphanumeric() || it == '_') && text.starts_with(|it: char| !it.is_numeric());
    if is_identifier { Ok(text.to_owned()) } else { Err("write a name such as DEBUG; C# symbols have no values") }
}

/// A path that cannot be taken for an option.
pub fn path_word(path: &Path) -> String {
    let text = path.display().to_string();
    if text.starts_with('-') && text != STANDARD_INPUT { format!("./{text}") } else { text }
}

/// The host, on the SDK's newest release or, with no SDK, on the newest that has rules.
pub fn default_runtime() -> Runtime {
    Runtime::host(sdk::find().map_or(Runtime::NEWEST, |sdk| sdk.release))
}

pub fn build(text: &str) -> Result<Build> {
    build_like(text, default_runtime())
}

/// A short form takes the rest from `default`.
pub fn build_like(text: &str, default: Runtime) -> Result<Build> {
    let (version, name) = Build::split_name(text);
    let in_its_own_words = |problem: &dyn Display| Error::input(problem.to_string().replacen(&name, text, 1));
    let runtime = match (Runtime::parse(&name, default), platforms::by_other_name(&name, default)) {
        (Ok(runtime), _) | (_, Some(Ok(runtime))) => runtime,
        (_, Some(Err(error))) => return Err(in_its_own_words(&error).with_help(error.help().unwrap_or_default())),
        (Err(unknown), None) => return Err(in_its_own_words(&unknown).with_help(HOW_TO_NAME_A_VERSION)),
    };
    Ok(Build { runtime, version })
}

pub fn starts_with_version(text: &str) -> bool {
    text.starts_with("net") || text.starts_with(|letter: char| letter.is_ascii_digit())
}

/// A version of .NET, or a release, with no platform.
pub fn version(text: &str) -> Result<Build> {
    let named = build(text)?;
    if starts_with_version(text) && Some(named.runtime) == named.runtime.release.map(Runtime::host) {
        return Ok(named);
    }
    Err(Error::input(format!("'{text}' is not a version"))
        .with_help("write one like 10.0.13 or 10.0.x, with no platform"))
}

/// For a command to which all versions of a release are the same.
pub fn runtime(text: &str) -> Result<Runtime> {
    Ok(build(text)?.runtime)
}

pub fn target(text: &str) -> Result<Target> {
    let path = Path::new(text);
    let within = ["dotnet", "corerun"].map(|name| path.join(name).with_extension(std::env::consts::EXE_EXTENSION));
    match (build(text), [path.to_owned()].into_iter().chain(within).find(|file| file.is_file())) {
        (Ok(build), _) => Ok(Target::Named(build)),
        (_, Some(file)) => Ok(Target::Path(file)),
        (Err(_), None) if text.contains(['/', '\\']) => {
            Err(Error::in_file(path, "there is no dotnet or corerun there")
                .with_help("a runtime needs no path: name it, as net10.0 or 10.0.13, and it is fetched"))
        }
        (Err(error), None) => Err(error),
    }
}

pub fn targets(texts: &[String], default: &[Runtime]) -> Result<Vec<Target>> {
    if texts.is_empty() {
        return Ok(default.iter().copied().map(Target::from).collect());
    }
    let targets: Vec<Target> = texts.iter().map(|text| target(text)).try_collect()?;
    Ok(targets.into_iter().unique_by(Target::to_string).collect())
}

/// Prints a seed that was drawn, since the run cannot be repeated without it.
pub fn announce(seed: Option<u64>, given: Option<u64>) {
    if let (Some(seed), None) = (seed, given) {
        console::status(format_args!("seed {seed}"));
    }
}

/// A bare number is seconds.
pub fn duration(text: &str) -> std::result::Result<Duration, String> {
    const YEAR: Duration = Duration::from_secs(366 * 24 * 60 * 60);
    let parsed = text
        .parse()
        .map(Duration::from_secs)
        .or_else(|_| humantime::parse_duration(text))
        .map_err(|error| error.to_string())?;
    if parsed.is_zero() || parsed > YEAR {
        Err("write a time such as 90s, 30m or 2h, of up to a year".to_owned())
    } else {
        Ok(parsed)
    }
}
