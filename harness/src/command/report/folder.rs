//! A run's folder. Each file is replaced whole, so that neither a kill nor a full disk leaves half of one.

use std::borrow::Cow;
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;
use serde::Deserialize;

use super::finding::Finding;
use super::release_page::Page;
use super::summary::{FORMAT, Report};
use super::{html, junit, markdown};
use crate::command::digest::digest;
use crate::command::error::{Error, Result};
use crate::command::text;
use crate::model::format;

const TEMPORARY: &str = ".clrlayout-";

pub struct Folder {
    path: PathBuf,
    /// The files in `findings/` that are ours, each with a digest of what it holds, if this run wrote it.
    findings: FxHashSet<(PathBuf, String)>,
}

fn files_of(finding: &Finding) -> Vec<(PathBuf, Cow<'_, [u8]>)> {
    let program = PathBuf::from(&finding.repro);
    let corpus = (program.with_extension("jsonl"), finding.corpus.as_bytes().into());
    let assembly = finding.assembly.as_deref().map(|digits| (program.with_extension("dll"), from_hex(digits).into()));
    let bug_report = finding.bug_report.as_ref().map(|text| (program.with_extension("md"), text.as_bytes().into()));
    [corpus, (program, finding.program.as_bytes().into())].into_iter().chain(assembly).chain(bug_report).collect()
}

fn from_hex(digits: &str) -> Vec<u8> {
    (0..digits.len()).step_by(2).map_while(|at| u8::from_str_radix(digits.get(at..at + 2)?, 16).ok()).collect()
}

impl Folder {
    /// The findings of a report that was there before are replaced by the new one's. No other file is touched.
    pub fn create(path: &Path) -> Result<Self> {
        std::fs::create_dir_all(path.join("findings")).map_err(|error| match error.kind() {
            ErrorKind::StorageFull | ErrorKind::QuotaExceeded => {
                Error::unavailable(format!("{}: {error}", path.display()))
            }
            _ => Error::in_file(path, format!("the report cannot be written there: {error}"))
                .with_help("give --out a folder that this user may write to"),
        })?;
        for entry in
            fs_err::read_dir(path)?.flatten().filter(|entry| entry.file_name().to_string_lossy().starts_with(TEMPORARY))
        {
            fs_err::remove_file(entry.path())?;
        }
        let earlier = read(path).map(|report| [report.findings, report.defects].concat()).unwrap_or_default();
        Ok(Self {
            path: path.to_owned(),
            findings: earlier.iter().flat_map(files_of).map(|(file, _)| (file, String::new())).collect(),
        })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn write(&mut self, report: &Report) -> Result<()> {
        let mut current = FxHashSet::default();
        for (file, content) in report.all_findings().flat_map(files_of) {
            let entry = (file, digest(&content));
            if !self.findings.contains(&entry) {
                self.replace(&entry.0, &content)?;
            }
            current.insert(entry);
        }
        self.replace(
            Path::new("report.json"),
            serde_json::to_string_pretty(report).map_err(std::io::Error::from)? + "\n",
        )?;
        let kept: FxHashSet<&PathBuf> = current.iter().map(|(file, _)| file).collect();
        for (outdated, _) in self.findings.iter().filter(|(file, _)| !kept.contains(file)) {
            // It may be gone already.
            let _ = std::fs::remove_file(self.path.join(outdated));
        }
        self.findings = current;
        let [as_markdown, as_html] = match Page::of(report) {
            Some(page) => [page.markdown(), page.html()],
            None => [markdown::render(report), html::render(report)],
        };
        self.replace(Path::new("report.md"), as_markdown)?;
        self.replace(Path::new("report.html"), as_html)?;
        self.replace(Path::new("junit.xml"), junit::render(report))
    }

    fn replace(&self, name: &Path, content: impl AsRef<[u8]>) -> Result<()> {
        let target = self.path.join(name);
        let write = || -> std::io::Result<()> {
            // Made like any other file, where the default would let only its owner read it.
            let create = |path: &Path| std::fs::File::create_new(path);
            let mut file = tempfile::Builder::new().prefix(TEMPORARY).make_in(&self.path, create)?;
            file.write_all(content.as_ref())?;
            file.persist(&target).map(drop).map_err(|failure| failure.error)
        };
        write().map_err(|error| Error::unavailable(format!("cannot write {}: {error}", target.display())))
    }
}

/// The report in a folder, or in the file itself.
pub fn read(path: &Path) -> Result<Report> {
    #[derive(Deserialize)]
    struct Version {
        format: u64,
    }
    let file = if path.is_dir() { path.join("report.json") } else { path.to_owned() };
    let json = text::read(&file)?;
    let fail = |error: serde_json::Error| Error::at_line(&file, error.line(), format::json_problem(&error));
    let version: Version = serde_json::from_str(&json).map_err(fail)?;
    format::admit(version.format, FORMAT).map_err(|problem| Error::in_file(&file, problem))?;
    let report: Report = serde_json::from_str(&json).map_err(fail)?;
    // A repro's name becomes a path that we write to and remove.
    let is_plain = |it: &Finding| {
        it.repro == Finding::repro_of(&it.id)
            && it.id.chars().all(|letter| letter.is_ascii_alphanumeric() || letter == '-')
    };
    let stray = report
        .all_findings()
        .find(|it| !is_plain(it))
        .map(|it| format!("{} is not where the finding {} belongs", it.repro, it.id));
    stray.map_or(Ok(report), |problem| Err(Error::in_file(&file, problem)))
}
