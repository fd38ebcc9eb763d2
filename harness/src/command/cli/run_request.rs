//! What `check` or `diff` was asked to do, and the commands that ask for it again.

use std::time::Duration;

use super::options::{self, InputOptions, option};
use super::run_options::RunOptions;
use crate::command::compare::Pair;
use crate::command::digest::digest;
use crate::command::error::Result;
use crate::command::generate::{self, Generator};
use crate::command::probe::PinnedBuild;
use crate::command::record::Recording;
use crate::command::report::Report;
use crate::command::run::DEFAULT_COUNT;
use crate::command::run::{Plan, Shard};
use crate::model::Type;

pub struct RunRequest<'a> {
    pub verb: &'static str,
    pub input: &'a InputOptions,
    pub options: &'a RunOptions,
    /// The options that ask for all of the comparisons.
    pub words: Vec<String>,
    /// All that the files after `--from` and `--to` have. With any, no type is generated even when there is no input.
    pub recordings: &'a [&'a Recording],
    /// The types of a dump that is compared with a runtime.
    pub of_dump: &'a [Type],
}

impl RunRequest<'_> {
    pub fn plan(&self) -> Plan {
        let RunOptions { seed, count, exhaustive, time, shard, .. } = *self.options;
        let generates = self.recordings.is_empty() && !self.options.has_input(self.input);
        let generator = generates.then(|| Generator::new(exhaustive, seed));
        let count = generator.map_or(count, |it| it.count(count)).or(time.is_none().then_some(DEFAULT_COUNT));
        Plan {
            generator,
            count,
            is_timed: time.is_some(),
            only: self.input.types.clone(),
            patterns: self.input.patterns(),
            shard: shard.unwrap_or(Shard::WHOLE),
        }
    }

    /// The options that say which types there are.
    fn corpus_words(&self, plan: &Plan, count: Option<u64>) -> Vec<String> {
        let mut words = self.input.words();
        if plan.generator.is_some() {
            words.extend(["--generator".to_owned(), generate::version(self.input.view()).to_string()]);
        }
        match plan.generator {
            Some(Generator::Random { seed }) => words.extend(["--seed".to_owned(), seed.to_string()]),
            Some(Generator::Exhaustive) => words.push("--exhaustive".to_owned()),
            None => words.extend(self.options.framework.then(|| "--framework".to_owned())),
        }
        if let (Some(_), Some(count)) = (plan.generator, count) {
            words.extend(["--count".to_owned(), count.to_string()]);
        }
        words.extend(self.options.unaided.then(|| "--unaided".to_owned()));
        words
    }

    fn command(&self, parts: &[Vec<String>]) -> String {
        format!("clrlayout {} {}", self.verb, shell_words::join(parts.concat()))
    }

    /// The command that repeats the run. `comparisons` has the options that ask for all of them.
    pub fn whole_command(&self, plan: &Plan, comparisons: &[String]) -> String {
        let options = self.options;
        let time = |time: Option<Duration>| time.map(|time| humantime::format_duration(time).to_string());
        let rest = [
            comparisons.to_vec(),
            option("--time", time(options.time)),
            option("--timeout", time(options.timeout)),
            option("--known", options.known.as_deref().map(options::path_word)),
            option("--shard", options.shard.map(|Shard { index, of }| format!("{index}/{of}"))),
        ];
        self.command(&[self.choice_of_types(plan), rest.into()].concat())
    }

    fn choice_of_types(&self, plan: &Plan) -> Vec<Vec<String>> {
        vec![self.corpus_words(plan, plan.count), options::choice_of_types(&plan.only, &plan.patterns)]
    }

    /// The command that compares just these types. `comparison` has the options that ask for their comparison alone.
    pub fn replay(&self, plan: &Plan, comparison: &[String], types: &[Type], count: u64) -> String {
        let name = |ty: &Type| if plan.generator.is_some() { ty.metadata_name() } else { ty.to_string() };
        let named = option("--type", types.iter().map(name));
        self.command(&[self.corpus_words(plan, Some(count)), comparison.to_vec(), named])
    }

    pub fn blank_report(&self, plan: &Plan) -> Result<Report> {
        let (options, parts) = (self.options, self.choice_of_types(plan));
        let run = digest(format!("{} {} {parts:?}", env!("CARGO_PKG_VERSION"), generate::version(self.input.view())));
        Ok(Report {
            seed: plan.generator.and_then(Generator::seed),
            generator: generate::version(self.input.view()),
            marshalled: self.input.marshal,
            framework: options.framework,
            run,
            ..Report::blank(self.whole_command(plan, &self.words), options.known.as_deref())?
        })
    }
}

/// The options with each of the pair's runtimes named by its exact build, so that they mean the same next month.
pub fn with_exact_builds(words: &[String], pair: &Pair) -> Vec<String> {
    let mut words = words.to_vec();
    for PinnedBuild { named, exact } in pair.sources().into_iter().filter_map(|source| source.kind.pinned_build()) {
        for place in 1..words.len() {
            if ["-r", "--from", "--to"].contains(&words[place - 1].as_str()) && words[place] == named.to_string() {
                words[place] = exact.to_string();
            }
        }
    }
    words
}
