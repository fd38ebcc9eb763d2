//! A finding's title, as a release note would have it: the harm, the kind of type, and what each side does with it.

use itertools::Itertools;

use super::call_title;
use super::cause::{Blame, Cause, Departure};
use crate::command::compare::verdict::{self, Strictness};
use crate::command::compare::{Harm, Pair, Verdict, lock};
use crate::command::record::Record;
use crate::command::show::{collectors_mistakes, two_layouts};
use crate::command::source::Source;
use crate::model::{Engine, Outcome, Runtime, View};
use crate::predict::{Quirk, Rule};

/// The diff below the title has the rest.
const MOST_CHANGES: usize = 12;

pub struct Title {
    /// The harm and the kind of type.
    pub heading: String,
    /// What happened before and what happens now, in whole sentences.
    pub change: String,
}

/// `example` describes the repro, and `records` are what the two sides said of it.
pub fn of(cause: &Cause, pair: &Pair, example: &str, records: [&Record; 2]) -> Title {
    let writer = Writer { pair, names: side_names(pair), records };
    let (subject, sentences) = match cause {
        Cause::Quirk(quirk, _) if cause.is_usual(pair) => {
            (quirk.description().subject.to_owned(), writer.quirk(*quirk))
        }
        // The quirk does an unusual harm here, so its kind of type may be only a part of the repro.
        Cause::Quirk(quirk, _) => {
            let [before, now] = [0, 1].map(|side| writer.behaviour(*quirk, side));
            let reason = format!("For {}, {before}", quirk.description().subject);
            (example.to_owned(), [writer.measured(), vec![reason, now]].concat())
        }
        Cause::Engine(engine, rule, departure, _) => {
            (example.to_owned(), writer.measured_since(engine_rule(pair, *engine, *rule, *departure)))
        }
        Cause::VectorWidth(_) => ("a type that depends on the width of Vector<T>".to_owned(), writer.vector_widths()),
        Cause::Declaration(name, _) => {
            let reason = format!("The two declare {name} with other fields or attributes");
            (format!("a type that is made of {name}"), writer.measured_since(reason))
        }
        Cause::Defect(defect, blame) => (writer.defect(defect.title(), *blame), writer.measured()),
        Cause::Contradiction(it, blame) => (writer.defect(it.title(), *blame), writer.measured()),
        Cause::Fault(..) | Cause::New(..) if pair.can_shrink() => (example.to_owned(), writer.measured()),
        Cause::Fault(..) | Cause::New(..) => (records[1].name.clone(), writer.measured()),
        Cause::Presence(_) => writer.presence(cause.harm()),
        Cause::Changed(ty, _) => (ty.metadata_name(), writer.changed()),
    };
    Title {
        heading: format!("{}: {subject}", cause.harm().words(pair.run_kind())),
        change: sentences.iter().map(|words| sentence(words)).join(" "),
    }
}

struct Writer<'a> {
    pair: &'a Pair,
    names: [String; 2],
    records: [&'a Record; 2],
}

impl Writer<'_> {
    fn each_side(&self, words: [String; 2]) -> Vec<String> {
        self.names.iter().zip(words).map(|(name, words)| format!("{name} {words}")).collect()
    }

    fn behaviour(&self, quirk: Quirk, side: usize) -> String {
        let (description, name) = (quirk.description(), &self.names[side]);
        format!(
            "{name} {}",
            if self.pair.sources()[side].rules.has(quirk) { description.there } else { description.elsewhere }
        )
    }

    fn quirk(&self, quirk: Quirk) -> Vec<String> {
        let reported = quirk.description().issue.map(|issue| format!("See dotnet/runtime#{issue}"));
        [0, 1].into_iter().map(|side| self.behaviour(quirk, side)).chain(reported).collect()
    }

    fn vector_widths(&self) -> Vec<String> {
        self.each_side(self.pair.sources().map(|it| format!("gives Vector<T> {} bytes", it.rules.vector_bytes)))
    }

    fn defect(&self, what: &str, blame: Blame) -> String {
        let [from, to] = &self.names;
        match blame {
            Blame::To => format!("on {to}, {}", lower_first(what)),
            Blame::Both => format!("on both {from} and {to}, {}", lower_first(what)),
            Blame::From | Blame::Mended => format!("on {from}, {}", lower_first(what)),
        }
    }

    fn presence(&self, harm: Harm) -> (String, Vec<String>) {
        let [from, to] = &self.names;
        let (has, lacks) = if harm == Harm::Added { (to, from) } else { (from, to) };
        (format!("types that only {has} has"), vec![format!("{lacks} has no such types")])
    }

    fn changed(&self) -> Vec<String> {
        let changes = lock::changes(self.pair, self.records);
        let all = [changes.redeclared, lock::moves(self.records), changes.moved_within].concat();
        if all.is_empty() {
            return self.measured();
        }
        let rest = all.len().checked_sub(MOST_CHANGES).filter(|&rest| rest > 0).map(|rest| format!("and {rest} more"));
        let listed = all.into_iter().take(MOST_CHANGES).chain(rest).join("; ");
        vec![format!("From {} to {}, {} changed: {listed}", self.names[0], self.names[1], self.records[1].name)]
    }

    fn measured_since(&self, reason: String) -> Vec<String> {
        [self.measured(), vec![reason]].concat()
    }

    /// A predictor that is right has nothing to add.
    fn at_odds(&self, side: usize) -> Option<String> {
        let [facts, of_other] = [side, 1 - side].map(|side| {
            let outcome = self.records[side].to_outcome();
            Some(two_layouts(outcome.layout()?, outcome.of_runtime_at_odds()?))
        });
        let is_repeated = side == 0 && facts == of_other;
        Some(format!("On {}, {}", self.names[side], facts.filter(|_| !is_repeated)?))
    }

    fn gc_map(&self, side: usize) -> Option<String> {
        let mistakes = collectors_mistakes(self.records[side].gc_map.as_deref()?);
        Some(format!("On {}, the collector {}", self.names[side], mistakes.join(", and ")))
    }

    /// What each side did with the repro.
    fn measured(&self) -> Vec<String> {
        let [from, to] = self.records.map(|it| it.to_outcome().without_gc_map());
        let of_collectors: Vec<String> = (0..2).filter_map(|side| self.gc_map(side)).collect();
        let are_alike =
            verdict::judge(&from, &to, Strictness { alignment: true, names: true, standing: false }) == Verdict::Same;
        if are_alike && !of_collectors.is_empty() { of_collectors } else { [self.answers(), of_collectors].concat() }
    }

    fn answers(&self) -> Vec<String> {
        let [from, to] = self.records;
        let at_odds: Vec<String> = (0..2).filter_map(|side| self.at_odds(side)).collect();
        if !at_odds.is_empty() {
            return at_odds;
        }
        let marshalled = self.pair.to.view == View::Marshalled;
        let outcome = |record: &Record| match record.to_outcome() {
            Outcome::Loaded(_) if marshalled => "marshals it",
            Outcome::Loaded(_) => "loads it",
            Outcome::CallThrows(..) => "cannot pass it",
            Outcome::Refused(_) if marshalled => "cannot marshal it",
            Outcome::Refused(_) => "refuses to load it",
            Outcome::Crashed(_) => "crashes on it",
            Outcome::TimedOut(_) => "hangs on it",
            _ => "has no answer for it",
        };
        let difference = match (from.size, to.size) {
            (None, None) => call_title::marshal_class(from, to),
            _ => first_difference(from, to),
        };
        self.each_side(difference.unwrap_or_else(|| [from, to].map(|it| outcome(it).to_owned())))
    }
}

/// Nothing, unless both sides have a layout.
fn first_difference(from: &Record, to: &Record) -> Option<[String; 2]> {
    let sizes = [from.size?, to.size?];
    let mut namesakes = from.fields().iter().zip(to.fields()).filter(|(before, now)| before.name == now.name);
    if let Some((before, now)) = namesakes.find(|(before, now)| before.offset != now.offset) {
        return Some([before, now].map(|field| format!("puts {} at offset {}", field.name, field.offset)));
    }
    let differing = |before: Option<u32>, now: Option<u32>| Some([before?, now?]).filter(|[before, now]| before != now);
    if sizes[0] != sizes[1] {
        Some(sizes.map(|size| format!("gives it a size of {size}")))
    } else if let Some(strides) = differing(from.stride, to.stride) {
        Some(strides.map(|stride| format!("gives its elements a stride of {stride}")))
    } else if let Some(alignments) = differing(from.alignment, to.alignment) {
        Some(alignments.map(|alignment| format!("aligns it to {alignment}")))
    } else if let Some(words) = call_title::passing(from, to).or_else(|| call_title::marshal_class(from, to)) {
        Some(words)
    } else if from.left_to_jit != to.left_to_jit {
        let words = |is_left: bool| if is_left { "leaves it to the JIT" } else { "has precompiled code for it" };
        Some([from, to].map(|record| words(record.left_to_jit).to_owned()))
    } else {
        Some(["lists one set of fields", "lists another"].map(str::to_owned))
    }
}

fn engine_rule(pair: &Pair, engine: Engine, rule: Rule, departure: Departure) -> String {
    let (engine, other) = (engine.name(), pair.from.rules.engine.min(pair.to.rules.engine).name());
    let words = lower_first(rule.sentence().trim_end_matches('.'));
    match departure {
        Departure::PlacesOtherwise => format!("{engine} departs from this rule of {other}'s: {words}"),
        Departure::Follows => format!("Only {engine} follows this rule: {words}"),
        Departure::Accepts => format!("Only {other} holds it to this rule: {words}"),
        Departure::Refuses => format!("Only {engine} holds it to this rule: {words}"),
    }
}

/// The shortest names that tell the two sides apart.
fn side_names(pair: &Pair) -> [String; 2] {
    let spoken_for = |source: &Source| source.kind.rules_of().unwrap_or(source.runtime);
    let [from, to] = pair.sources().map(spoken_for);
    // A stand-alone Mono has no platform in its name.
    let with_platform = from.identifier() != to.identifier() && !from.is_standalone() && !to.is_standalone();
    pair.sources().map(|source| {
        let runtime = runtime_name(spoken_for(source), with_platform);
        if let Some(recording) = source.kind.recording() {
            if from == to { recording.file.clone() } else { format!("{} ({runtime})", recording.file) }
        } else if source.abilities().is_predictor {
            if from == to { "the predictor".to_owned() } else { format!("the predictor for {runtime}") }
        } else if from == to && pair.can_shrink() && !pair.is_check() {
            source.label.clone()
        } else {
            runtime
        }
    })
}

fn runtime_name(runtime: Runtime, with_platform: bool) -> String {
    let release = match runtime.release {
        None => return "Mono".to_owned(),
        Some(3) => ".NET Core 3.1".to_owned(),
        Some(major) => format!(".NET {major}"),
    };
    let release =
        if runtime.engine.is_precompiled() { format!("{release} {}", runtime.engine.name()) } else { release };
    if with_platform || runtime.engine == Engine::Mono {
        format!("{release} ({})", runtime.identifier())
    } else {
        release
    }
}

/// Of the names that a sentence can start with, only the predictor's takes a capital there.
fn sentence(words: &str) -> String {
    match words.strip_prefix("the predictor") {
        Some(rest) => format!("The predictor{rest}."),
        None => format!("{words}."),
    }
}

/// Lowers an article, and leaves a name alone.
fn lower_first(sentence: &str) -> String {
    let first = sentence.split(' ').next().unwrap_or_default();
    let is_name =
        ["Pack", "Mono", "UnmanagedType", "CharSet", "Vector", "ByVal"].iter().any(|name| first.starts_with(name));
    if is_name { sentence.to_owned() } else { first.to_lowercase() + &sentence[first.len()..] }
}
