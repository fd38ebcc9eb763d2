//! Runs a whole comparison, from the batches to the report, on runtimes whose answers are scripted.

use std::sync::{Arc, LazyLock};

use crate::command::compare::Pair;
use crate::command::generate::Generator;
use crate::command::input::Library;
use crate::command::report::{Comparison, Report};
use crate::command::run::{Budget, Plan, Run, Shard};
use crate::command::source::scripted::{self, Script};
use crate::command::source::{Source, predicted};
use crate::model::{Corpus, Layout, Outcome, Type, View};

pub static DEFECTS: LazyLock<Corpus> =
    LazyLock::new(|| include_str!("../../../../corpus/defects.jsonl").parse().unwrap());

pub struct Types {
    pub corpus: Corpus,
    pub subjects: Vec<Type>,
    pub view: View,
    /// The run treats them as it does generated types, and not as the user's.
    pub are_generated: bool,
}

impl Types {
    /// Of `corpus/defects.jsonl`, without their namespace. `more` has further declarations.
    pub fn generated(names: &[&str], more: &str) -> Self {
        let mut corpus = DEFECTS.clone();
        corpus.extend(more.parse::<Corpus>().unwrap().into_declarations());
        let subjects = names.iter().map(|name| Type::named(format!("Defects.{name}"))).collect();
        Self { corpus, subjects, view: View::Managed, are_generated: true }
    }

    pub fn users(names: &[&str], more: &str) -> Self {
        Self { are_generated: false, ..Self::generated(names, more) }
    }

    pub fn marshalled(self) -> Self {
        Self { view: View::Marshalled, ..self }
    }

    pub fn source(&self, runtime: &str, script: Script) -> Source {
        let mut library = Library::empty(runtime.parse().unwrap());
        (library.corpus, library.selection.subjects) = (self.corpus.clone(), self.subjects.clone());
        scripted::source(runtime.parse().unwrap(), Arc::new(library), self.view, script)
    }

    pub fn check(&self, runtime: &str, script: Script) -> Report {
        let to = self.source(runtime, script);
        self.run(predicted::source_to_check(&to), to)
    }

    pub fn diff(&self, (from, of_from): (&str, Script), (to, of_to): (&str, Script)) -> Report {
        self.run(self.source(from, of_from), self.source(to, of_to))
    }

    pub fn run(&self, from: Source, to: Source) -> Report {
        static WORKERS: LazyLock<rayon::ThreadPool> =
            LazyLock::new(|| rayon::ThreadPoolBuilder::new().stack_size(64 << 20).build().unwrap());
        let plan = Plan {
            generator: self.are_generated.then_some(Generator::Random { seed: 0 }),
            count: Some(0),
            is_timed: false,
            only: self.subjects.iter().map(Type::metadata_name).collect(),
            patterns: Default::default(),
            shard: Shard::WHOLE,
        };
        let run = Run {
            pair: &Pair::new("scripted".to_owned(), from, to, false),
            plan: &plan,
            workers: &WORKERS,
            budget: Budget::from_now(None),
            replay: &|_, _| String::new(),
            command: String::new(),
            earlier: None,
            must_trace_hangs: true,
            on_finding: &mut |_, _| Ok(()),
        };
        let (comparison, findings) = run.compare(Comparison { name: "scripted".to_owned(), ..Comparison::default() });
        let mut report = Report::default();
        report.take_in(comparison, findings);
        report
    }
}

pub fn passes(report: &Report) -> bool {
    report.complete && !report.has_failures()
}

pub fn as_predicted() -> Script {
    Box::new(|_, _| {})
}

/// Changes the answer for the type of this name, without its namespace.
pub fn spoiling(name: &str, spoil: impl Fn(&mut Outcome) + Send + Sync + 'static) -> Script {
    let victim = Type::named(format!("Defects.{name}"));
    Box::new(move |ty, outcome| {
        if *ty == victim {
            spoil(outcome)
        }
    })
}

pub fn answering(name: &str, answer: Outcome) -> Script {
    spoiling(name, move |outcome| *outcome = answer.clone())
}

pub fn changing_layout(name: &str, change: impl Fn(&mut Layout) + Send + Sync + 'static) -> Script {
    spoiling(name, move |outcome| {
        if let Outcome::Loaded(layout) = outcome {
            change(layout)
        }
    })
}
