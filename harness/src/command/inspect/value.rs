//! A value from a dump, as text and as JSON.

use std::fmt;

use itertools::Itertools;
use serde::ser::SerializeMap;
use serde::{Serialize, Serializer};

use super::names::{display_name, metadata_name};
use crate::command::console::{counted, printable};
use crate::command::inspector::{Address, Glance};
use crate::command::show::as_written;

const MOST_ELEMENTS_SHOWN: usize = 10;
const MOST_CHARACTERS_SHOWN: usize = 200;

pub enum Value {
    Bool(bool),
    Char(u16),
    Signed(i64),
    Unsigned(u64),
    Single(f32),
    Double(f64),
    Pointer(Address),
    Null,
    Reference(Address, Glance),
    Fields(Vec<(String, Value)>),
    /// The first few, and how many there are.
    Elements(Vec<Value>, u64),
    Unread,
}

/// Text within quotes, which nothing in it can end.
fn quoted(text: &str, quote: char) -> String {
    format!("{quote}{}{quote}", printable(&text.replace('\\', "\\\\").replace(quote, &format!("\\{quote}"))))
}

/// The text of a string, if all of it is at hand.
fn whole_text(glance: &Glance) -> Option<&str> {
    glance.text.as_deref().filter(|text| Some(text.encode_utf16().count() as u32) == glance.length)
}

/// One line for a person.
impl fmt::Display for Value {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Bool(value) => write!(out, "{value}"),
            Self::Char(unit) => match char::from_u32((*unit).into()) {
                Some(letter) => out.write_str(&quoted(&letter.to_string(), '\'')),
                None => write!(out, "'\\u{unit:04x}'"),
            },
            Self::Signed(value) => write!(out, "{value}"),
            Self::Unsigned(value) => write!(out, "{value}"),
            Self::Single(value) => write!(out, "{value:?}"),
            Self::Double(value) => write!(out, "{value:?}"),
            Self::Pointer(address) => write!(out, "{address:#x}"),
            Self::Null => out.write_str("null"),
            Self::Reference(_, glance @ Glance { text: Some(text), length, .. }) => {
                let start: String = text.chars().take(MOST_CHARACTERS_SHOWN).collect();
                out.write_str(&quoted(&start, '"'))?;
                match whole_text(glance) {
                    Some(whole) if whole == start => Ok(()),
                    _ => write!(out, "... ({})", counted(length.unwrap_or(0).into(), "character")),
                }
            }
            Self::Reference(address, Glance { ty, length, .. }) => {
                let name = ty.as_ref().map_or("no object".to_owned(), |ty| printable(&display_name(ty)));
                let length = length.map_or(String::new(), |it| format!(", {}", counted(it.into(), "element")));
                write!(out, "{address:#x} ({name}{length})")
            }
            Self::Fields(fields) => {
                let most =
                    if fields.get(1).is_some_and(|it| it.0 == "[0]") { MOST_ELEMENTS_SHOWN + 1 } else { usize::MAX };
                let shown =
                    fields.iter().take(most).map(|(name, value)| format!("{} = {value}", printable(&as_written(name))));
                write!(out, "{{ {} }}", shown.chain((fields.len() > most).then(|| "...".to_owned())).format(", "))
            }
            Self::Elements(values, length) => {
                let rest = (*length > MOST_ELEMENTS_SHOWN as u64).then(|| "...".to_owned());
                write!(
                    out,
                    "[{}]",
                    values.iter().take(MOST_ELEMENTS_SHOWN).map(Self::to_string).chain(rest).format(", ")
                )
            }
            Self::Unread => out.write_str("(not read)"),
        }
    }
}

impl Serialize for Value {
    fn serialize<S: Serializer>(&self, out: S) -> std::result::Result<S::Ok, S::Error> {
        match self {
            Self::Bool(value) => out.serialize_bool(*value),
            Self::Char(unit) => match char::from_u32((*unit).into()) {
                Some(letter) => out.serialize_char(letter),
                None => out.serialize_u16(*unit),
            },
            Self::Signed(value) => out.serialize_i64(*value),
            Self::Unsigned(value) => out.serialize_u64(*value),
            Self::Single(value) if value.is_finite() => out.serialize_f32(*value),
            Self::Double(value) if value.is_finite() => out.serialize_f64(*value),
            Self::Single(_) | Self::Double(_) | Self::Pointer(_) => out.collect_str(self),
            Self::Null => out.serialize_none(),
            Self::Reference(address, glance) => match whole_text(glance) {
                Some(text) => out.serialize_str(text),
                None => serialize_reference(*address, glance, out),
            },
            Self::Fields(fields) => out.collect_map(fields.iter().map(|(name, value)| (name, value))),
            Self::Elements(values, _) => out.collect_seq(values),
            Self::Unread => out.collect_map([("unread", true)]),
        }
    }
}

fn serialize_reference<S: Serializer>(to: Address, glance: &Glance, out: S) -> std::result::Result<S::Ok, S::Error> {
    let mut map = out.serialize_map(None)?;
    map.serialize_entry("address", &Value::Pointer(to))?;
    map.serialize_entry("type", &glance.ty.as_ref().map(metadata_name))?;
    if let Some(length) = glance.length {
        map.serialize_entry("length", &length)?;
    }
    if let Some(text) = &glance.text {
        map.serialize_entry("start", text)?;
    }
    map.end()
}
