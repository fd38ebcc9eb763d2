//! Differences that are known and accepted, kept in a TOML file.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::summary::{Comparison, Finding, Report};
use crate::error::{Error, Result};
use crate::input::text;
use crate::model::{Runtime, format};

const FORMAT: u32 = 1;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct KnownDifference {
    pub id: String,
    pub reason: String,
    /// For a diff, the runtime after `--to`.
    pub runtimes: Vec<Runtime>,
    /// It is a difference in marshalled layout.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub marshal: bool,
    /// It is found by `--framework`.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub framework: bool,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    #[serde(skip_serializing_if = "Option::is_none")]
    format: Option<u32>,
    #[serde(default)]
    difference: Vec<KnownDifference>,
}

pub fn read(path: &Path) -> Result<Vec<KnownDifference>> {
    let text = text::read(path)?;
    let fail = |error: toml::de::Error| {
        let line =
            error.span().map_or(1, |span| text.bytes().take(span.start).filter(|&byte| byte == b'\n').count() + 1);
        Error::at_line(path, line, error.message())
    };
    let table: toml::Table = text.parse().map_err(fail)?;
    let version = table.get("format").and_then(|it| it.as_integer()?.try_into().ok());
    format::admit(version.unwrap_or(0), FORMAT).map_err(|problem| Error::in_file(path, problem))?;
    let file: File = toml::from_str(&text).map_err(fail)?;
    match file.difference.iter().find(|known| known.reason.trim().is_empty() || known.runtimes.is_empty()) {
        Some(known) => {
            Err(Error::in_file(path, format!("{} needs a reason, and the runtimes that it holds for", known.id)))
        }
        None => Ok(file.difference),
    }
}

impl Report {
    fn runtimes_of(&self, finding: &Finding) -> Vec<Runtime> {
        let seen_in = self.comparisons.iter().filter(|it| finding.comparisons.contains_key(&it.name));
        seen_in.filter_map(|it| Some(it.to.as_ref()?.runtime)).collect()
    }

    pub(super) fn apply_known(&mut self) {
        let applies = |known: &&KnownDifference| (known.marshal, known.framework) == (self.marshalled, self.framework);
        let entries: Vec<&KnownDifference> = self.known.iter().filter(applies).collect();
        let reason = |finding: &Finding| {
            let entry = |runtime: Runtime| {
                entries.iter().find(|known| finding.goes_by(&known.id) && known.runtimes.contains(&runtime))
            };
            let covering: Option<Vec<_>> = self.runtimes_of(finding).into_iter().map(entry).collect();
            Some(covering?.first()?.reason.clone())
        };
        let reasons: Vec<Option<String>> = self.findings.iter().map(reason).collect();
        // Only a whole run can show that something no longer occurs.
        let is_whole = |it: &&Comparison| {
            let all_asked = !it.partial && !it.cut_short && it.shards.len() as u32 == it.shard_count;
            all_asked && it.incomplete.is_empty() && it.checked > 0 && it.unmeasured == 0
        };
        let whole: Vec<Runtime> =
            self.comparisons.iter().filter(is_whole).filter_map(|it| Some(it.to.as_ref()?.runtime)).collect();
        let occurs = |id: &str, runtime: &Runtime| {
            let is_found = |it: &Finding| it.goes_by(id) && self.runtimes_of(it).contains(runtime);
            let is_waived =
                |it: &Comparison| it.waived.contains(id) && it.to.as_ref().is_some_and(|to| to.runtime == *runtime);
            self.all_findings().any(is_found) || self.comparisons.iter().any(is_waived)
        };
        let listed = entries.iter().flat_map(|known| known.runtimes.iter().map(|runtime| (&known.id, runtime)));
        let stale = listed
            .filter(|(id, runtime)| self.incomplete.is_empty() && whole.contains(runtime) && !occurs(id, runtime));
        self.stale = stale.map(|(id, runtime)| format!("{id} on {runtime}")).collect();
        self.findings.iter_mut().zip(reasons).for_each(|(finding, reason)| finding.known = reason);
    }

    /// For a run with `--known`: that file, and the entries that it lacks.
    pub fn entries_to_add(&self) -> Option<(&str, String)> {
        let entry = |it: &Finding| KnownDifference {
            id: it.id.clone(),
            reason: it.title.clone(),
            runtimes: self.runtimes_of(it),
            marshal: self.marshalled,
            framework: self.framework,
        };
        let difference: Vec<_> = self.findings.iter().filter(|finding| finding.known.is_none()).map(entry).collect();
        let file = self.known_file.as_deref().filter(|_| !difference.is_empty())?;
        Some((file, toml::to_string(&File { format: None, difference }).ok()?))
    }
}
