//! `generate`: the types that `check` would make, as a corpus or as C#.

use clap::{Args, ValueEnum};
use itertools::Itertools;

use super::options;
use super::output::{Status, print};
use super::run_options::{LARGEST_COUNT, admit_generator};
use crate::command::error::Result;
use crate::command::generate::{Capabilities, GROUP, Generator, csharp, expressible, version};
use crate::command::run::DEFAULT_COUNT;
use crate::command::stop;
use crate::model::{Corpus, Declaration, Runtime, Scope, View};

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Format {
    /// A corpus
    Json,
    Csharp,
}

#[derive(Args)]
pub struct Generate {
    /// The seed [default: drawn, and printed]
    #[arg(long, value_name = "N", conflicts_with = "exhaustive")]
    seed: Option<u64>,
    /// How many classes and structs, not counting generic ones. The last may need up to 3 more [default: 10000]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(..=LARGEST_COUNT))]
    count: Option<u64>,
    /// Refuse to run unless the generator has this version, since another gives a seed other types
    #[arg(long, value_name = "N")]
    generator: Option<u32>,
    /// Every small type over a small alphabet, in place of random ones
    #[arg(long)]
    exhaustive: bool,
    /// Use only what this runtime has. Repeat it for what several share [default: the host]
    #[arg(long = "runtime", short, value_name = "RUNTIME")]
    runtimes: Vec<String>,
    /// Favour types that can be marshalled
    #[arg(long)]
    marshal: bool,
    #[arg(long, value_enum, default_value = "json")]
    format: Format,
    /// Only the types that `check` measures, for the benchmark
    #[arg(long, hide = true)]
    predicted: bool,
}

impl Generate {
    pub fn run(self) -> Result<Status> {
        let view = if self.marshal { View::Marshalled } else { View::Managed };
        admit_generator(self.generator, view)?;
        let named: Vec<Runtime> = self.runtimes.iter().map(|text| options::runtime(text)).try_collect()?;
        let runtimes = if named.is_empty() { vec![options::default_runtime()] } else { named };
        let capabilities = Capabilities::common_to(&runtimes, view);
        let generator = Generator::new(self.exhaustive, self.seed);
        options::announce(generator.seed(), self.seed);
        let count = generator.count(self.count).unwrap_or(DEFAULT_COUNT);
        let origin = generator.seed().map_or("exhaustively".to_owned(), |seed| format!("from seed {seed}"));
        print(&match self.format {
            Format::Json => format!("{}\n", Corpus::HEADER),
            Format::Csharp => format!(
                "// Made by clrlayout's generator {}, {origin}.\n#pragma warning disable\n{}",
                version(view),
                csharp::USINGS
            ),
        })?;
        let mut needs_shim = false;
        for group in 0..count.div_ceil(GROUP) {
            stop::check()?;
            let has_predictions = generator.theme(&capabilities, group).has_predictions();
            if self.predicted && !has_predictions {
                continue;
            }
            let mut text = String::new();
            let mut declarations = generator.group(&capabilities, group, count);
            if self.format == Format::Csharp && !has_predictions {
                text = leave_out_inexpressible(&mut declarations, &capabilities);
            }
            needs_shim |= declarations.iter().any(csharp::is_bad_inline_array);
            if self.format == Format::Csharp {
                text += &format!("\n{}{}", note_on_marshalling(&declarations), csharp::declarations(&declarations));
            } else {
                for declaration in declarations {
                    text += &(serde_json::to_string(&declaration).map_err(std::io::Error::from)? + "\n");
                }
            }
            print(&text)?;
        }
        if needs_shim && self.format == Format::Csharp {
            print(&format!("\n{}", csharp::UNCHECKED_INLINE_ARRAY))?;
        }
        Ok(Status::Done)
    }
}

/// And all that name those. Gives a comment on them.
fn leave_out_inexpressible(group: &mut Vec<Declaration>, capabilities: &Capabilities) -> String {
    let corpus: Corpus = group.iter().cloned().collect();
    let scope = Scope::new([&corpus, capabilities.some_framework()]);
    let inexpressible =
        group.iter().filter(|it| !expressible::can_declare(&scope, it)).map(|it| it.name.clone()).collect_vec();
    let needs_one = |it: &mut Declaration| {
        scope.declarations_used_by(&[it.open_type()]).iter().any(|used| inexpressible.contains(&used.name))
    };
    let names = group.extract_if(.., needs_one).map(|it| it.name).join(", ");
    if names.is_empty() { names } else { format!("\n// C# cannot express these, which the corpus has: {names}.\n") }
}

/// One file is one assembly, so it cannot disable marshalling for some of its types only.
fn note_on_marshalling(group: &[Declaration]) -> String {
    let names = group.iter().filter(|it| it.disable_runtime_marshalling).map(|it| &it.name).join(", ");
    if names.is_empty() {
        return names;
    }
    format!("// Unlike in this file, `check` puts these in an assembly with DisableRuntimeMarshalling: {names}.\n")
}
