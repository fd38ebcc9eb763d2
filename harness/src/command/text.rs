//! Reads a text file in whichever encoding an editor left it.

use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use serde::de::DeserializeOwned;

use crate::command::error::{Error, Result};
use crate::command::{console, paths};
use crate::model::{format, limits};

pub const STANDARD_INPUT: &str = "-";

pub fn refuse_if_huge(path: &Path, bytes: u64) -> Result<()> {
    if bytes > limits::FILE_BYTES {
        return Err(Error::in_file(
            path,
            format!("it is larger than {} MiB, which is the limit", limits::FILE_BYTES >> 20),
        ));
    }
    Ok(())
}

pub fn read(path: &Path) -> Result<String> {
    let unreadable = |error: std::io::Error| paths::unreadable(path, &error);
    let file: Box<dyn Read> = if path.as_os_str() == STANDARD_INPUT {
        Box::new(std::io::stdin())
    } else {
        refuse_if_huge(path, std::fs::metadata(path).map_err(unreadable)?.len())?;
        Box::new(std::fs::File::open(path).map_err(unreadable)?)
    };
    let mut bytes = Vec::new();
    // A pipe has no length to ask for.
    file.take(limits::FILE_BYTES + 1).read_to_end(&mut bytes).map_err(unreadable)?;
    refuse_if_huge(path, bytes.len() as u64)?;
    let (encoding, mark) = Encoding::for_bom(&bytes).unwrap_or_else(|| (guess(&bytes), 0));
    let text = encoding.decode_without_bom_handling_and_without_replacement(&bytes[mark..]);
    match text.filter(|text| !text.contains('\0')) {
        None => Err(Error::in_file(path, format!("it is not text, or it is cut off (read as {})", encoding.name()))),
        Some(text) => {
            if encoding == WINDOWS_1252 {
                console::warn(format_args!("{} is not UTF-8, so it was read as Windows-1252", path.display()));
            }
            Ok(if text.contains('\n') { text.into_owned() } else { text.replace('\r', "\n") })
        }
    }
}

/// A file of ours in TOML, whose `format` is at most `newest`.
pub fn read_toml<T: DeserializeOwned>(path: &Path, newest: u32) -> Result<T> {
    let text = read(path)?;
    let fail = |error: toml::de::Error| {
        let line =
            error.span().map_or(1, |span| text.bytes().take(span.start).filter(|&byte| byte == b'\n').count() + 1);
        Error::at_line(path, line, error.message())
    };
    let table: toml::Table = text.parse().map_err(fail)?;
    let version = table.get("format").and_then(|it| it.as_integer()?.try_into().ok());
    format::admit(version.unwrap_or(0), newest).map_err(|problem| Error::in_file(path, problem))?;
    toml::from_str(&text).map_err(fail)
}

/// The first few thousand letters, whatever they are.
pub fn start_of(path: &Path) -> std::io::Result<String> {
    let mut bytes = Vec::new();
    std::fs::File::open(path)?.take(8 << 10).read_to_end(&mut bytes)?;
    Ok(guess(&bytes).decode(&bytes).0.into_owned())
}

/// Code and JSON begin with ASCII, which in UTF-16 has a zero in every other byte.
fn guess(bytes: &[u8]) -> &'static Encoding {
    match bytes {
        [1..=0x7f, 0, ..] => UTF_16LE,
        [0, 1..=0x7f, ..] => UTF_16BE,
        _ if std::str::from_utf8(bytes).is_ok() => UTF_8,
        _ => WINDOWS_1252,
    }
}
