//! `bindings`: C# structs against the C header that they stand for.

use std::path::PathBuf;
use std::time::Instant;

use clap::Args;
use itertools::Itertools;

use super::options::{self, InputOptions, option, path_word};
use super::output::{Status, complain, conclude};
use crate::command::bindings::{CSharpSide, Judge, Map, write_up};
use crate::command::digest::digest;
use crate::command::error::{Error, Result};
use crate::command::header::{Compilation, Header};
use crate::command::input::{Inputs, Patterns};
use crate::command::probe::Framework;
use crate::command::report::folder::Folder;
use crate::command::report::{Comparison, Finding, Report};
use crate::model::Type;

#[derive(Args)]
#[command(mut_arg("marshal", |marshal| marshal.hide(true)))]
pub struct Bindings {
    #[command(flatten)]
    input: InputOptions,
    /// The C headers, in the order in which a program includes them
    #[arg(long = "header", value_name = "FILE", required = true, num_args = 1..)]
    headers: Vec<PathBuf>,
    /// A runtime such as linux-x64, win-x86 or net8.0-osx-arm64. It need not run here. Repeat it for several [default: the host]
    #[arg(long = "runtime", short, value_name = "RUNTIME")]
    runtimes: Vec<String>,
    /// A folder in which to look for the headers' includes. Repeat it for several
    #[arg(short = 'I', value_name = "DIR")]
    folders: Vec<PathBuf>,
    /// Define a macro for the headers, as NAME or NAME=VALUE. Repeat it for several
    #[arg(short = 'D', value_name = "NAME")]
    macros: Vec<String>,
    /// A TOML file that names the C type for a C# type, where names and signatures do not tell
    #[arg(long, value_name = "FILE")]
    map: Option<PathBuf>,
    /// Write report.json, report.md, report.html, junit.xml and findings/ here
    #[arg(long, short, value_name = "DIR")]
    out: Option<PathBuf>,
    /// A TOML file of known differences, which are listed but do not fail the run
    #[arg(long, value_name = "FILE")]
    known: Option<PathBuf>,
}

impl Bindings {
    pub fn run(self) -> Result<Status> {
        if self.input.marshal {
            return Err(Error::input(
                "--marshal does not go with bindings, which takes each type as it is really passed",
            ));
        }
        if self.input.paths.is_empty() {
            return Err(Error::input("there is no C# to compare")
                .with_help("give it before --header, which takes all files after it"));
        }
        let targets = options::targets(&self.runtimes, &[options::default_runtime()])?;
        let frameworks: Vec<Framework> = targets.iter().map(Framework::of_target).try_collect()?;
        let compilation = Compilation { headers: &self.headers, folders: &self.folders, macros: &self.macros };
        compilation.admit()?;
        let inputs = self.input.read(false)?.without_compiler_made().with_native_calls();
        let map = self.map.as_deref().map(Map::read).transpose()?.unwrap_or_default();
        let choice = options::choice_of_types(&self.input.types, &self.input.patterns());
        let command =
            self.command(&[choice, option("-r", &targets), option("--known", self.known.as_deref().map(path_word))]);
        let mut report = Report { run: digest(&command), ..Report::blank(command, self.known.as_deref())? };
        let folder = self.out.as_deref().map(Folder::create).transpose()?;

        let headers = compilation.read(&frameworks.iter().map(|it| it.build.runtime).collect_vec())?;
        map.admit(&headers)?;
        for (framework, header) in frameworks.iter().zip(&headers) {
            let (comparison, findings) = match self.compare(&inputs, framework, header, &map) {
                Err(error @ Error::Unavailable { .. }) => {
                    complain(&error);
                    (Comparison { incomplete: vec![error.to_string()], ..self.blank(framework) }, Vec::new())
                }
                compared => compared?,
            };
            report.take_in(comparison, findings);
        }
        conclude(&report, folder)
    }

    fn compare(
        &self,
        inputs: &Inputs,
        framework: &Framework,
        header: &Header,
        map: &Map,
    ) -> Result<(Comparison, Vec<Finding>)> {
        let start = Instant::now();
        let csharp = CSharpSide::new(&framework.build, inputs.library_for(framework, &self.input.types)?);
        let judge = Judge::run(&csharp, header, map)?;

        // A type that is asked for is wrong if one within it is, so those come along.
        let (patterns, selection) = (self.input.patterns(), &csharp.library().selection);
        let takes_all = patterns.takes_all(&self.input.types);
        let chosen = judge.with_parts(selection.subjects.iter().cloned());
        let others = Patterns { matching: Vec::new(), ..patterns };
        let is_wanted =
            |ty: &Type| selection.named().contains(ty) || ((takes_all || chosen.contains(ty)) && others.picks(ty, &[]));
        let replay = |ty: &Type| self.command(&[option("-r", [&framework.build]), option("--type", [ty])]);
        let (comparison, findings) = write_up(&judge, self.blank(framework), is_wanted, replay);
        Ok((Comparison { seconds: start.elapsed().as_secs_f64(), ..comparison }, findings))
    }

    fn blank(&self, framework: &Framework) -> Comparison {
        let partial = !self.input.types.is_empty() || !self.input.patterns().is_empty();
        Comparison {
            name: framework.build.to_string(),
            shards: vec![1],
            shard_count: 1,
            partial,
            ..Comparison::default()
        }
    }

    fn command(&self, more: &[Vec<String>]) -> String {
        let paths = |name: &str, paths: &[PathBuf]| option(name, paths.iter().map(|path| path_word(path)));
        let words = [
            self.input.words(),
            paths("--header", &self.headers),
            paths("-I", &self.folders),
            option("-D", &self.macros),
            paths("--map", self.map.as_slice()),
        ];
        format!("clrlayout bindings {}", shell_words::join(words.iter().chain(more).flatten()))
    }
}
