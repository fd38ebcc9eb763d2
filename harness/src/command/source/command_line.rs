//! The command that `--predictor` gives.

use std::ffi::OsString;
use std::fmt;
use std::path::PathBuf;

use crate::command::error::{Error, Result};

/// Stands in for a backslash that is no escape while a command is split. No argument can have one of its own.
const PLAIN_BACKSLASH: char = '\0';

pub struct CommandLine {
    /// As it was found, since Windows would not find a `.cmd` file by its bare name.
    program: PathBuf,
    words: Vec<String>,
}

impl CommandLine {
    /// Splits the text, and makes sure that its program can be run.
    pub fn parse(text: &str) -> Result<Self> {
        // A path alone needs no quotes, whatever is in it.
        if let Ok(program) = which::which(text) {
            return Ok(Self { program, words: vec![text.to_owned()] });
        }
        let words = split(text, cfg!(windows)).map_err(|error| Error::input(format!("--predictor: {error}")))?;
        let name = words.first().ok_or_else(|| Error::input("--predictor needs a command"))?;
        let program = which::which(name)
            .map_err(|_| Error::input(format!("--predictor: {name} is not a program that can be run")))?;
        Ok(Self { program, words })
    }

    pub(super) fn with(&self, more: impl IntoIterator<Item = OsString>) -> duct::Expression {
        duct::cmd(&self.program, self.words[1..].iter().map(OsString::from).chain(more))
    }
}

impl fmt::Display for CommandLine {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&shell_words::join(&self.words))
    }
}

/// As a POSIX shell would, but a backslash is no escape on Windows, nor anywhere before a letter or a digit.
fn split(text: &str, on_windows: bool) -> std::result::Result<Vec<String>, shell_words::ParseError> {
    let (mut marked, mut letters) = (String::new(), text.chars().peekable());
    while let Some(letter) = letters.next() {
        match letter {
            '\\' if on_windows || letters.peek().is_some_and(|next| next.is_alphanumeric()) => {
                marked.push(PLAIN_BACKSLASH)
            }
            '\\' => marked.extend(['\\'].into_iter().chain(letters.next())),
            _ => marked.push(letter),
        }
    }
    Ok(shell_words::split(&marked)?.iter().map(|word| word.replace(PLAIN_BACKSLASH, "\\")).collect())
}

#[cfg(test)]
mod tests {
    use super::split;

    #[test]
    fn a_windows_path_keeps_its_backslashes() {
        for on_windows in [true, false] {
            let words = split(r#"C:\tools\p.exe "C:\My files\a.dll" 'D:\1'"#, on_windows).unwrap();
            assert_eq!(words, [r"C:\tools\p.exe", r"C:\My files\a.dll", r"D:\1"]);
        }
        let words = split(r#"\\server\_share\p.exe "C:\O'Brien\" ..\..\ x"#, true).unwrap();
        assert_eq!(words, [r"\\server\_share\p.exe", r"C:\O'Brien\", r"..\..\", "x"]);
    }

    #[test]
    fn a_backslash_escapes_punctuation_on_other_systems() {
        assert_eq!(split(r#"my\ p a\\b \' "\"" '\\c'"#, false).unwrap(), ["my p", r"a\b", "'", "\"", r"\\c"]);
    }
}
