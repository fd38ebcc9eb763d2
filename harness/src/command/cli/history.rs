//! `history`: since which version some types have been laid out as they are.

use std::collections::BTreeMap;
use std::sync::Arc;

use clap::Args;
use itertools::Itertools;
use semver::Version;

use super::layouts::{Format, measured_layouts};
use super::options::{self, InputOptions};
use super::output::{Status, json_line, note, print, show};
use crate::command::console;
use crate::command::error::{Error, Result};
use crate::command::history::{self, Answers, Span};
use crate::command::input::Inputs;
use crate::command::probe::{Probe, Target};
use crate::command::record::Record;
use crate::command::source::{measured, to_record};
use crate::command::toolchain::{feed, sdk, versions};
use crate::model::{Build, Corpus, Outcome, Runtime, Type, WhichVersion};

#[derive(Args)]
pub struct History {
    #[command(flatten)]
    input: InputOptions,
    /// The oldest version to look at, such as 8.0.0 [default: the oldest that is published]
    #[arg(long, value_name = "VERSION")]
    from: Option<String>,
    /// The newest [default: the newest that is published]
    #[arg(long, value_name = "VERSION")]
    to: Option<String>,
    /// A platform such as win-x86, linux-arm64, r2r or wasm [default: the host]
    #[arg(long = "runtime", short = 'r', value_name = "PLATFORM")]
    platform: Option<String>,
    /// With json, there is a line for each type and each span of versions that answer alike
    #[arg(long, value_enum, default_value = "table", hide_possible_values = true)]
    format: Format,
}

/// What one build has made of the input.
struct Measured {
    /// In the input's order.
    types: Vec<Type>,
    answers: Answers,
    /// The projects of a solution that did not build for it.
    omissions: Vec<String>,
}

impl History {
    pub fn run(self) -> Result<Status> {
        if self.input.paths.is_empty() && self.input.types.is_empty() && self.input.patterns.is_empty() {
            return Err(Error::input("there is nothing to lay out")
                .with_help("give a file, or name a framework type with --type"));
        }
        let (inputs, view) = (self.input.read(false)?.without_compiler_made(), self.input.view());
        let builds = self.builds()?;
        let (mut subjects, mut unrun) = (Vec::new(), Vec::new());
        let measure = |version: &Version| match self.measure(&builds[version], &inputs) {
            Ok(Measured { types, answers, omissions }) => {
                subjects.extend(types);
                unrun.extend(omissions.iter().map(|omission| format!("on {version}: {omission}")));
                Ok(Some(answers))
            }
            // The newest build has read the input, so it is this one that is too old for it.
            Err(error @ Error::Input { .. }) if !subjects.is_empty() => Ok(Some(no_answers(&subjects, &error))),
            Err(error @ Error::Unavailable { .. }) if !subjects.is_empty() => {
                unrun.push(format!("{version} was left out: {error}"));
                Ok(None)
            }
            Err(error) => Err(error),
        };
        let versions = builds.keys().cloned().collect_vec();
        let answers = history::search(&versions, measure, |before, now| history::are_alike(before, now, view))?;

        let timelines: Vec<(&Type, Vec<Span<'_>>)> =
            subjects.iter().unique().map(|ty| (ty, history::spans(&answers, ty, view))).collect();
        self.write(&timelines)?;
        let run = format!("of {} published builds, these were run: {}", versions.len(), answers.keys().format(", "));
        let assumed = (answers.len() < versions.len())
            .then(|| "any other is taken to answer as those on both sides of it do".to_owned());
        for line in [run].iter().chain(&assumed).chain(&unrun) {
            note(line, self.format == Format::Json)?;
        }
        let is_complete = unrun.is_empty() && timelines.iter().flat_map(|(_, spans)| spans).all(Span::has_answer);
        Ok(if is_complete { Status::Done } else { Status::Incomplete })
    }

    /// The published builds within the range.
    fn builds(&self) -> Result<BTreeMap<Version, Build>> {
        let platform = self.platform()?;
        let range = bound(self.from.as_deref(), 0)?..=bound(self.to.as_deref(), u64::MAX)?;
        let (sdk, mut builds) = (sdk::find()?, BTreeMap::new());
        // Which packages a runtime needs depends on its release.
        let of_host = feed::published(sdk, Runtime::host(Runtime::NEWEST))?;
        for release in of_host.iter().filter_map(|it| u8::try_from(it.major).ok()).dedup() {
            let Some(runtime) = platform.in_release(release) else { continue };
            let versions = history::within(&range, release, &feed::published(sdk, runtime)?);
            let supported = versions.into_iter().filter(|it| options::version(&it.to_string()).is_ok());
            builds.extend(supported.map(|version| (version.clone(), Build::exact(runtime, version))));
        }
        if builds.is_empty() {
            let problem =
                format!("no NuGet source has a build for {} in that range of versions", platform.identifier());
            return Err(Error::input(problem).with_help("--from is the oldest version, and --to the newest"));
        }
        Ok(builds)
    }

    fn platform(&self) -> Result<Runtime> {
        let host = Runtime::host(Runtime::NEWEST);
        let Some(text) = &self.platform else { return Ok(host) };
        let platform = options::build_like(text, host)?.runtime;
        if options::starts_with_version(text) {
            return Err(Error::input(format!("-r takes a platform alone, and {text} has a version"))
                .with_help("give the versions with --from and --to, as in -r win-x86 --from 8.0.0"));
        }
        if platform.is_standalone() {
            return Err(Error::input("the stand-alone Mono has no published builds to go through"));
        }
        self.input.admit(platform)?;
        Ok(platform)
    }

    fn measure(&self, build: &Build, inputs: &Inputs) -> Result<Measured> {
        console::status(format_args!("measuring on {build}"));
        let probe = Probe::start_to_measure(&Target::Named(build.clone()), None, 1)?;
        let library = inputs.library_to_measure(&probe, &self.input.types)?;
        let (source, nothing) =
            (measured::source(build.to_string(), probe, Arc::new(library), self.input.view()), Corpus::default());
        let subjects = source.subjects().to_vec();
        if subjects.is_empty() {
            return Err(Error::input("the input has no class or struct to lay out")
                .with_help("name a generic type's instantiation with --type"));
        }
        let layouts = measured_layouts(&source, &nothing, &subjects)?;
        let answers =
            subjects.iter().map(|ty| (ty.clone(), (layouts.outcome(ty).clone(), to_record(&layouts, ty)))).collect();
        Ok(Measured { types: subjects, answers, omissions: source.library.notes.omissions.clone() })
    }

    /// In a table, the types that have changed come last, where a long list leaves them in sight.
    fn write(&self, timelines: &[(&Type, Vec<Span<'_>>)]) -> Result<()> {
        if self.format == Format::Json {
            return timelines.iter().flat_map(|(_, spans)| spans).try_for_each(|span| print(&json_line(span)?));
        }
        let in_order = timelines.iter().sorted_by_key(|(_, spans)| spans.len() > 1);
        show(&in_order.map(|(ty, spans)| history::table(ty, spans, self.input.view())).join(""))
    }
}

/// A release with no patch, or no version at all, reaches as far as `farthest`.
fn bound(text: Option<&str>, farthest: u64) -> Result<Version> {
    let Some(text) = text else { return Ok(Version::new(farthest, farthest, farthest)) };
    let build = options::version(text)?;
    let named = if build.version == WhichVersion::Default { None } else { versions::settle(&build)? };
    Ok(named.unwrap_or(Version::new(build.runtime.release.map_or(0, u64::from), farthest, farthest)))
}

fn no_answers(subjects: &[Type], error: &Error) -> Answers {
    let outcome = Outcome::Unknown(error.to_string());
    subjects.iter().map(|ty| (ty.clone(), (outcome.clone(), Record::of(ty.metadata_name(), &outcome)))).collect()
}
