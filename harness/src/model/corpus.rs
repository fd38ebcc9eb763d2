//! A set of declarations, and its form as JSON Lines.

use std::str::FromStr;

use rustc_hash::FxHashMap;
use serde::Deserialize;

use super::declaration::Declaration;
use super::format;
use super::types::Name;

const FORMAT: u32 = 1;

/// Declarations that know each other by name. It parses from, and displays as, a corpus file.
#[derive(Clone, Debug, Default)]
pub struct Corpus {
    declarations: Vec<Declaration>,
    by_name: FxHashMap<Name, usize>,
}

/// What is wrong with a corpus file, and where.
#[derive(Debug, thiserror::Error)]
#[error("line {line}: {problem}")]
#[non_exhaustive]
pub struct CorpusError {
    /// The line, counted from 1.
    pub line: usize,
    /// The cause.
    pub problem: String,
}

#[derive(Deserialize)]
struct Header {
    format: u64,
    name: Option<serde::de::IgnoredAny>,
}

impl Corpus {
    /// The first line of a corpus file.
    pub(crate) const HEADER: &str = r#"{"format":1,"clrlayout":"corpus"}"#;

    /// The declarations, in the order in which they were added.
    pub fn declarations(&self) -> &[Declaration] {
        &self.declarations
    }

    pub(crate) fn into_declarations(self) -> Vec<Declaration> {
        self.declarations
    }

    /// The declaration of this name.
    pub fn get(&self, name: &str) -> Option<&Declaration> {
        self.by_name.get(name).map(|&index| &self.declarations[index])
    }

    /// Where in [`Self::declarations`] this very declaration is, and not just an equal one.
    pub(crate) fn position(&self, declaration: &Declaration) -> Option<usize> {
        let bytes = std::ptr::from_ref(declaration).addr().wrapping_sub(self.declarations.as_ptr().addr());
        Some(bytes / size_of::<Declaration>()).filter(|&position| position < self.declarations.len())
    }

    /// Adds a declaration, in place of any other of its name.
    pub fn insert(&mut self, declaration: Declaration) {
        let next = self.declarations.len();
        match *self.by_name.entry(declaration.name.clone()).or_insert(next) {
            index if index == next => self.declarations.push(declaration),
            index => self.declarations[index] = declaration,
        }
    }

    /// Parses a corpus file, and gives the line of each declaration too.
    pub(crate) fn parse_with_lines(text: &str) -> Result<(Self, Vec<usize>), CorpusError> {
        let (mut corpus, mut lines) = (Self::default(), Vec::new());
        let numbered = (1..).zip(text.trim_start_matches('\u{feff}').lines());
        for (line, json) in numbered.filter(|(_, json)| !json.trim().is_empty()) {
            let fail = |problem: String| CorpusError { line, problem };
            match serde_json::from_str::<Declaration>(json) {
                Ok(declaration) if corpus.get(&declaration.name).is_some() => {
                    return Err(fail(format!("{} is declared twice", declaration.name)));
                }
                Ok(declaration) => {
                    corpus.insert(declaration);
                    lines.push(line);
                }
                Err(error) => match serde_json::from_str::<Header>(json) {
                    Ok(header) => {
                        format::admit(header.format, FORMAT).map_err(fail)?;
                        if header.name.is_some() || !json.contains("\"corpus\"") {
                            return Err(fail(format::json_problem(&error)));
                        }
                    }
                    Err(in_header) => {
                        let error = if json.contains("\"clrlayout\"") { in_header } else { error };
                        return Err(fail(format::json_problem(&error)));
                    }
                },
            }
        }
        Ok((corpus, lines))
    }
}

impl FromStr for Corpus {
    type Err = CorpusError;

    fn from_str(text: &str) -> Result<Self, CorpusError> {
        Self::parse_with_lines(text).map(|(corpus, _)| corpus)
    }
}

impl std::fmt::Display for Corpus {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        writeln!(out, "{}", Self::HEADER)?;
        self.declarations.iter().try_for_each(|declaration| {
            writeln!(out, "{}", serde_json::to_string(declaration).map_err(|_| std::fmt::Error)?)
        })
    }
}

impl Extend<Declaration> for Corpus {
    fn extend<I: IntoIterator<Item = Declaration>>(&mut self, declarations: I) {
        let declarations = declarations.into_iter();
        self.declarations.reserve(declarations.size_hint().0);
        self.by_name.reserve(declarations.size_hint().0);
        declarations.for_each(|declaration| self.insert(declaration));
    }
}

impl FromIterator<Declaration> for Corpus {
    fn from_iter<I: IntoIterator<Item = Declaration>>(declarations: I) -> Self {
        let mut corpus = Self::default();
        corpus.extend(declarations);
        corpus
    }
}
