//! The options of `release`, and how its parts add up to one report.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use clap::Args;
use semver::Version;

use super::part_runner::PartRunner;
use super::parts::{PARTS, Part};
use crate::command::cli::options;
use crate::command::cli::options::option;
use crate::command::cli::output::{Status, conclude};
use crate::command::cli::run_options::RunOptions;
use crate::command::compare::Harm;
use crate::command::console;
use crate::command::digest::digest;
use crate::command::error::{Error, Result};
use crate::command::explain::FindingKind;
use crate::command::generate::{self, Generator};
use crate::command::release::{by_cause, is_inconclusive, previous};
use crate::command::report::folder::Folder;
use crate::command::report::release;
use crate::command::report::release_page::bug_report;
use crate::command::report::{self, Comparison, Finding, Report, Variant, known};
use crate::command::toolchain::{feed, sdk, versions};
use crate::model::{Build, Runtime, View, WhichVersion};

/// With the last shrinking and the writing of the report, that is under ten minutes.
const DEFAULT_TIME: Duration = Duration::from_secs(570);

#[derive(Args)]
pub struct Release {
    /// A version such as 11.0.0, 10.0.13 or a preview's number, or 10.0.x for the newest patch
    version: String,
    /// The version to compare with [default: the previous patch, or the newest patch of the previous release]
    #[arg(long, value_name = "VERSION")]
    since: Option<String>,
    /// The seed of the generated types [default: drawn, and printed]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// Compare as many types as fit in this time, such as 3m or 1h [default: a fixed number, in under ten minutes]
    #[arg(long, value_name = "TIME", value_parser = options::duration)]
    time: Option<Duration>,
    /// Write report.json, report.md, report.html, junit.xml and findings/ here
    #[arg(long, short, value_name = "DIR")]
    out: Option<PathBuf>,
    /// A TOML file of known differences, which are listed but do not fail the run
    #[arg(long, value_name = "FILE")]
    known: Option<PathBuf>,
    /// Name no quirk or defect as a cause, as for a release that has no rules
    #[arg(long)]
    unaided: bool,
}

impl Release {
    pub fn run(self) -> Result<Status> {
        let end = Instant::now() + self.time.unwrap_or(DEFAULT_TIME);
        let (versions, seed) = (self.versions()?, Generator::new(false, self.seed).seed());
        let blank = self.blank_report(&versions, seed)?;
        let mut folder = self.out.as_deref().map(Folder::create).transpose()?;
        options::announce(seed, self.seed);
        let options = RunOptions { seed, time: self.time, unaided: self.unaided, ..RunOptions::default() };
        let (mut release, mut parts) = (release::Release::between(&versions), Vec::new());
        for part in PARTS {
            match part.builds(&versions) {
                Ok(builds) => parts.push((part, builds)),
                Err(why) => release.leave_out(part.name(), why),
            }
        }
        let mut runner = PartRunner::new(release, options, end)?;
        let mut comparisons = Vec::new();
        for (done, (part, builds)) in parts.iter().enumerate() {
            console::status(format_args!("[{}/{}] {}", done + 1, parts.len(), part.name()));
            let weight_left: f64 = parts[done..].iter().map(|(it, _)| f64::from(it.weight)).sum();
            let mut result = runner.run(*part, builds, f64::from(part.weight) / weight_left);
            if done == 0 && matches!(result, Err(Error::OutOfTime)) {
                result = runner.run(*part, builds, 1.0);
            }
            let is_interrupted = matches!(result, Err(Error::Interrupted));
            match result {
                Ok(comparison) => comparisons.push(comparison),
                // Without the first there is nothing to report, and the others would fail alike.
                Err(error) if done == 0 => return Err(error),
                Err(Error::OutOfTime) => runner.release.leave_out(part.name(), "the time was up".to_owned()),
                Err(error) => {
                    let incomplete = vec![format!("{}: {error}", part.name())];
                    comparisons.push(Comparison { name: part.name(), incomplete, ..Comparison::default() });
                }
            }
            if let Some(folder) = &mut folder {
                let unfinished = Report {
                    incomplete: vec!["the run had not ended when this was written".to_owned()],
                    ..blank.clone()
                };
                folder.write(&add_up(unfinished, runner.release.clone(), &comparisons, &runner.findings))?;
            }
            if is_interrupted {
                break;
            }
        }
        conclude(&add_up(blank, runner.release, &comparisons, &runner.findings), folder)
    }

    /// The one to compare with comes first.
    fn versions(&self) -> Result<[Version; 2]> {
        let version = published_version(&self.version)?;
        let since = match &self.since {
            Some(since) => published_version(since)?,
            None => {
                let published = feed::published(sdk::find()?, Runtime::host(Runtime::NEWEST))?;
                let earlier = previous(&version, &published).filter(|it| options::build(&it.to_string()).is_ok());
                let none =
                    || Error::input(format!("no NuGet source has a version before {version} that clrlayout can run"));
                earlier.ok_or_else(none)?.clone()
            }
        };
        if since == version {
            return Err(
                Error::input(format!("--since names {version} too")).with_help("leave it out, for the version before")
            );
        }
        if since > version {
            console::warn(format_args!("{since} is the later version, so this tells what comes of going back from it"));
        }
        Ok([since, version])
    }

    fn blank_report(&self, [since, version]: &[Version; 2], seed: Option<u64>) -> Result<Report> {
        let words = [
            vec![version.to_string(), "--since".to_owned(), since.to_string()],
            option("--seed", seed.map(|seed| seed.to_string())),
            option("--time", self.time.map(|time| humantime::format_duration(time).to_string())),
            option("--known", self.known.as_deref().map(options::path_word)),
            Vec::from_iter(self.unaided.then(|| "--unaided".to_owned())),
        ];
        let command = format!("clrlayout release {}", shell_words::join(words.concat()));
        Ok(Report {
            format: report::FORMAT,
            clrlayout: env!("CARGO_PKG_VERSION").to_owned(),
            run: digest(&command),
            command,
            seed,
            generator: generate::version(View::Managed),
            known_file: self.known.as_deref().map(|path| path.display().to_string()),
            known: self.known.as_deref().map(known::read).transpose()?.unwrap_or_default(),
            ..Report::default()
        })
    }
}

/// A release with no patch stands for its newest.
fn published_version(text: &str) -> Result<Version> {
    let Build { runtime, version } = options::version(text)?;
    let version = if version == WhichVersion::Default { WhichVersion::Newest } else { version };
    versions::settle(&Build { runtime, version })?.ok_or_else(|| Error::input(format!("{text} names no version")))
}

fn add_up(
    mut report: Report,
    mut release: release::Release,
    comparisons: &[Comparison],
    findings: &[Finding],
) -> Report {
    let mut changes = Vec::new();
    for finding in findings {
        // The private fields of a base class move those of any class below it.
        let is_private = (finding.harm() == Harm::Moves && finding.shrunk && finding.kind != FindingKind::Explained)
            && finding.traits.framework_bases().any(|base| release.private_changes.contains(base));
        match finding {
            _ if finding.excused => report.add_finding(finding.clone()),
            _ if is_inconclusive(finding) => release.set_aside.push(Variant::from(finding)),
            _ if is_private => {}
            _ => changes.push(finding.clone()),
        }
    }
    report.findings = by_cause(changes, &PARTS.map(Part::name));
    report.findings.iter_mut().for_each(|finding| finding.bug_report = bug_report(&release, finding));
    (report.release, report.comparisons) = (Some(release), comparisons.to_vec());
    report.settle();
    report
}
