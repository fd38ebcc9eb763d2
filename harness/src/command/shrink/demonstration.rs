//! Runs a repro on each side that is a real runtime, to see that it shows its finding.

use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::printed;
use super::repro::{Assembly, Repro};
use super::shrinker::forgiving;
use crate::command::compare::{Pair, Verdict};
use crate::command::error::Result;
use crate::command::host::compile::PROGRAM;
use crate::command::host::emit::{AssemblyFile, TypesToLoad, emit};
use crate::command::probe::Ran;
use crate::model::Declaration;

/// The best comes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[expect(clippy::enum_variant_names, reason = "they are the words of a report")]
pub enum Shown {
    ByProgram,
    /// C# cannot declare the types so that they show it, and the program loads them from an assembly.
    ByAssembly,
    /// Only the replay command does.
    ByNeither,
}

pub struct Demonstration {
    pub program: String,
    /// Nothing, if the program has not been run.
    pub shown: Option<Shown>,
    /// In hexadecimal.
    pub assembly: Option<String>,
    /// What it prints on each side that is a real runtime, if it shows the finding.
    pub printed: Vec<String>,
}

impl Demonstration {
    pub fn not_run(program: String) -> Self {
        Self { program, shown: None, assembly: None, printed: Vec::new() }
    }

    pub fn of(pair: &Pair, repro: &Repro<'_>) -> Self {
        forgiving(pair, || Self::run(pair, repro)).unwrap_or_else(|| Self::not_run(repro.program()))
    }

    fn run(pair: &Pair, repro: &Repro<'_>) -> Result<Self> {
        let program = repro.program();
        let doubt = match try_out(pair, repro, &program)? {
            Ok(printed) => return Ok(Self { program, shown: Some(Shown::ByProgram), assembly: None, printed }),
            Err(doubt) => doubt,
        };
        // A program that loads an assembly is not compiled ahead of time.
        if pair.precompiled_runtime().is_none() {
            let assembly = write_assembly(pair, repro)?;
            let program = repro.program_with(&assembly);
            if let Ok(printed) = try_out(pair, repro, &program)? {
                let assembly = Some(assembly.hexadecimal);
                return Ok(Self { program, shown: Some(Shown::ByAssembly), assembly, printed });
            }
        }
        let warning = super::repro::comments(&[format!("This program does not show the finding: {doubt}")]);
        Ok(Self { shown: Some(Shown::ByNeither), ..Self::not_run(warning + &program) })
    }
}

/// Gives what the program prints on each side, or else why that does not show the finding.
fn try_out(pair: &Pair, repro: &Repro<'_>, program: &str) -> Result<std::result::Result<Vec<String>, String>> {
    let mut runs = Vec::new();
    for (source, answer) in pair.sources().into_iter().zip(repro.outcomes) {
        let Some(ran) = source.kind.run(program)? else { continue };
        if !printed::agrees(&ran, answer) {
            return Ok(Err(match ran {
                Ran::Uncompiled(error) => format!("it does not compile for {}: {error}", source.label),
                Ran::Failed(fault) => format!("on {}, {fault}", source.label),
                Ran::Printed(_) => format!("on {} it prints: {}", source.label, printed::essence(&ran).join("; ")),
            }));
        }
        runs.push(ran);
    }
    let [from, to] = repro.outcomes;
    let should_differ =
        pair.judge(&repro.case.subject, from, to) != Verdict::Same && !from.is_fault() && !to.is_fault();
    if should_differ && runs.len() == 2 && runs.iter().map(printed::essence).all_equal() {
        return Ok(Err("it prints the same on both sides".to_owned()));
    }
    let words = |ran: Ran| match ran {
        Ran::Printed(text) | Ran::Uncompiled(text) => text.lines().join("\n"),
        Ran::Failed(fault) => fault.to_string(),
    };
    Ok(Ok(runs.into_iter().map(words).collect()))
}

fn write_assembly(pair: &Pair, repro: &Repro<'_>) -> Result<Assembly> {
    let (corpus, folder) = (repro.case.corpus(), tempfile::tempdir()?);
    let (scope, subjects) = (&pair.to.scope(&corpus), &repro.case.load_order());
    let types = TypesToLoad { scope, subjects, has_own_assembly: &Declaration::is_framework, alignment: false };
    let (name, file) = (&format!("{PROGRAM}Types"), &folder.path().join("types.dll"));
    let emitted = emit(&types, pair.to.runtime.core_library(), Some(AssemblyFile { name, file }))?;
    let hexadecimal = format!("{:02x}", fs_err::read(file)?.iter().format(""));
    Ok(Assembly { hexadecimal, tokens: emitted.tokens.into_iter().step_by(2).collect() })
}
