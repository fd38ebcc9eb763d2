//! A finding's title, as a release note would have it: the harm, the kind of type, and what each side does with it.

use itertools::Itertools;

use super::cause::{Blame, Cause, Departure};
use super::side_names::side_names;
use crate::command::compare::{
    ComparisonKind, Harm, MisplacedField, Pair, Terms, Verdict, generics, judge, loading_in_words, lock,
};
use crate::command::console::cut_short;
use crate::command::probe::RandomDeaths;
use crate::command::record::Record;
use crate::model::{Engine, Facet, Layout, Outcome};
use crate::predict::{Defect, Quirk, Rule};

/// The diff below the title has the rest.
const MOST_CHANGES: usize = 12;

pub struct Title {
    /// The harm and the kind of type.
    pub heading: String,
    /// What happened before and what happens now, in whole sentences.
    pub change: String,
}

impl Title {
    fn new(pair: &Pair, harm: Harm, subject: &str, sentences: &[String]) -> Self {
        Self {
            heading: format!("{}: {subject}", harm.words(pair.kind, pair.to.view)),
            change: sentences.iter().map(|words| sentence(words)).join(" "),
        }
    }
}

/// What the two sides said of the type that a title gives the figures of.
pub struct Example {
    pub records: [Record; 2],
    /// The same, with the names that the title is to call the fields by.
    pub answers: [Outcome; 2],
    pub misplaced: [Option<MisplacedField>; 2],
    pub terms: Terms,
}

/// `kind_of_type` describes the repro.
pub fn of(cause: &Cause, pair: &Pair, kind_of_type: &str, example: &Example) -> Title {
    let writer = Writer { pair, names: side_names(pair), example };
    let (subject, sentences) = match cause {
        Cause::Quirk(quirk, _) if cause.is_usual(pair) => {
            (quirk.description().subject.to_owned(), writer.quirk(*quirk))
        }
        // The quirk does an unusual harm here, so its kind of type may be only a part of the repro.
        Cause::Quirk(quirk, _) => {
            let [before, now] = [0, 1].map(|side| writer.behaviour(*quirk, side));
            let reason = format!("For {}, {before}", quirk.description().subject);
            (kind_of_type.to_owned(), [writer.measured(), vec![reason, now]].concat())
        }
        Cause::Engine(engine, rule, departure, _) => {
            (kind_of_type.to_owned(), writer.measured_since(engine_rule(pair, *engine, *rule, *departure)))
        }
        Cause::VectorWidth(_) => ("a type that depends on the width of Vector<T>".to_owned(), writer.vector_widths()),
        Cause::Declaration(name, _) => {
            let reason = format!("The two declare {name} with other fields or attributes");
            (format!("a type that is made of {name}"), writer.measured_since(reason))
        }
        Cause::Newcomer(name) => {
            let [from, to] = &writer.names;
            let reason = format!("Only {to} has {name}, so {from} was given a struct with the same fields");
            (format!("{name}, whose fields do not explain its layout"), writer.measured_since(reason))
        }
        // A title that began with this defect would blame one side for what both have.
        Cause::Defect(defect, ..) if !cause.is_usual(pair) && is_on_both_sides(defect, pair) => {
            let reason = format!("It can meet a defect that both have: {}", lower_first(defect.title));
            (kind_of_type.to_owned(), writer.measured_since(reason))
        }
        Cause::Defect(defect, blame, _) => (writer.defect(defect.title, *blame), writer.measured()),
        Cause::Contradiction(it, blame) => (writer.defect(it.title(), *blame), writer.measured()),
        Cause::Fault(..) | Cause::New(..) if pair.kind.can_shrink() => (kind_of_type.to_owned(), writer.measured()),
        Cause::Fault(..) | Cause::New(..) => (example.records[1].name.clone(), writer.measured()),
        Cause::Presence(_) => presence(&writer.names, cause.harm()),
        Cause::Changed(ty, _) => {
            let of_generic = generics::change_behind(pair, ty).map(|it| changed(&writer.names, &it.name, it.clauses));
            (ty.metadata_name(), of_generic.into_iter().chain(writer.changed()).collect())
        }
    };
    Title::new(pair, cause.harm(), &subject, &sentences)
}

fn is_on_both_sides(defect: &Defect, pair: &Pair) -> bool {
    pair.sources().into_iter().all(|source| defect.occurs_on(source.patched(), source.view))
}

pub fn of_generic(pair: &Pair, change: &generics::Change) -> Title {
    let (names, name) = (side_names(pair), &change.records[1].name);
    let (subject, sentences) = match change.harm.comes_or_goes() {
        true => presence(&names, change.harm),
        false => (name.clone(), vec![changed(&names, name, change.clauses.clone())]),
    };
    Title::new(pair, change.harm, &subject, &sentences)
}

fn presence([from, to]: &[String; 2], harm: Harm) -> (String, Vec<String>) {
    let (has, lacks) = if harm == Harm::Added { (to, from) } else { (from, to) };
    (format!("types that only {has} has"), vec![format!("{lacks} has no such types")])
}

fn changed([from, to]: &[String; 2], name: &str, clauses: Vec<String>) -> String {
    format!("From {from} to {to}, {name} changed: {}", cut_short(clauses.into_iter(), MOST_CHANGES).join("; "))
}

pub fn of_random_deaths(pair: &Pair, harm: Harm, deaths: &[Option<RandomDeaths>; 2]) -> Title {
    let sentences = side_names(pair).into_iter().zip(deaths).filter_map(|(name, deaths)| {
        let RandomDeaths { deaths, requests, first } = deaths.as_ref()?;
        Some(sentence(&format!("{name} died on {deaths} of {requests} requests; the first time, {first}")))
    });
    Title {
        heading: format!("{}: the runtime dies at random, with no type to blame", harm.words(pair.kind, pair.to.view)),
        change: sentences.collect_vec().join(" "),
    }
}

struct Writer<'a> {
    pair: &'a Pair,
    names: [String; 2],
    example: &'a Example,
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
            Blame::Alike | Blame::Both => format!("on both {from} and {to}, {}", lower_first(what)),
            Blame::From | Blame::Mended => format!("on {from}, {}", lower_first(what)),
        }
    }

    fn changed(&self) -> Vec<String> {
        let changes = lock::changes(self.pair, self.example.records.each_ref());
        let all = [changes.redeclared, lock::moves(self.example.records.each_ref()), changes.moved_within].concat();
        if all.is_empty() {
            return self.measured();
        }
        [vec![changed(&self.names, &self.example.records[1].name, all)], self.flaws()].concat()
    }

    fn measured_since(&self, reason: String) -> Vec<String> {
        [self.measured(), vec![reason]].concat()
    }

    /// What is wrong with one side's answer on its own. It follows "On .NET 10,".
    fn flaw(&self, side: usize) -> Option<String> {
        let layout = self.example.answers[side].layout()?;
        let of_offsets = || Some(format!("the runtime {}", self.example.misplaced[side].as_ref()?.words(layout)));
        let of_collector =
            layout.wrong_gc_map.as_ref().map(|it| format!("the collector {}", it.mistakes().join(", and ")));
        let of_statics = self.example.answers[side].misplaced_static().map(|it| format!("the runtime {}", it.words()));
        let clauses =
            [layout.two_layouts().or_else(of_offsets), of_collector, of_statics].into_iter().flatten().collect_vec();
        (!clauses.is_empty()).then(|| clauses.join(", and "))
    }

    /// A side that says the same as the next has nothing to add.
    fn flaws(&self) -> Vec<String> {
        let [before, now] = [0, 1].map(|side| self.flaw(side));
        let flaws = [before.filter(|before| Some(before) != now.as_ref()), now];
        self.names.iter().zip(flaws).filter_map(|(name, flaw)| Some(format!("On {name}, {}", flaw?))).collect()
    }

    /// What each side did with the example.
    fn measured(&self) -> Vec<String> {
        let ([from, to], terms) = (&self.example.answers, &self.example.terms);
        let (verdict, flaws) = (judge(from, to, terms), self.flaws());
        // The flaws say all that there is to say of these facets.
        let is_said = |facet: Facet| Facet::BESIDE_LAYOUT.contains(&facet) && !flaws.is_empty();
        let answers = match verdict.differences().iter().find(|it| !is_said(it.facet)) {
            Some(difference) => self.each_side(difference.words.clone()),
            None if verdict == Verdict::Same => self.agreement(),
            None if verdict.is_reached() => self.without_flaw(),
            None => self.each_side([from, to].map(|answer| loading_in_words(answer, terms.view).to_owned())),
        };
        [answers, flaws].concat()
    }

    fn agreement(&self) -> Vec<String> {
        let ([from, to], answer) = (&self.names, &self.example.answers[1]);
        let agreement =
            (self.pair.kind != ComparisonKind::Check).then(|| format!("Nothing changed from {from} to {to}"));
        let what = match answer.layout() {
            Some(layout) if self.flaw(1).is_none() => Some(format!("{to} {}", in_full(layout))),
            Some(_) => None,
            None => Some(format!("{to} {}", loading_in_words(answer, self.pair.to.view))),
        };
        agreement.into_iter().chain(what).collect()
    }

    fn without_flaw(&self) -> Vec<String> {
        let sound = (0..2).filter(|&side| self.flaw(side).is_none());
        sound.map(|side| format!("{} has the same offsets, and shows nothing wrong", self.names[side])).collect()
    }
}

fn in_full(layout: &Layout) -> String {
    let fields = layout.fields.iter().take(MOST_CHANGES).map(|it| format!(", {} at offset {}", it.name, it.offset));
    format!("gives it a size of {}{}", layout.size, fields.format(""))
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
