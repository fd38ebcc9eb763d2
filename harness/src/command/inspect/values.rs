//! The values in a dump, read by their declared types and measured offsets.

use std::cell::Cell;
use std::fmt;

use itertools::Itertools;
use serde::ser::SerializeMap;
use serde::{Serialize, Serializer};

use super::dump::{display_name, parse_type};
use crate::command::console::{counted, printable};
use crate::command::error::Result;
use crate::command::probe::inspector::{Address, Glance, Inspector};
use crate::command::show::as_written;
use crate::command::source::Layouts;
use crate::model::anatomy::{Anatomy, Part};
use crate::model::{Layout, Primitive, Storage, Type};

/// Of an array, an inline array or a fixed buffer.
const MOST_ELEMENTS: u64 = 100;
const MOST_ELEMENTS_SHOWN: usize = 10;
const MOST_CHARACTERS_SHOWN: usize = 200;
/// Structs that each hold the one before twice would otherwise be read without end.
const MOST_VALUES: u32 = 10_000;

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

pub struct Reader<'a> {
    inspector: &'a Inspector,
    layouts: &'a Layouts<'a>,
    budget: Cell<u32>,
}

impl<'a> Reader<'a> {
    /// One for each instance that is to be read.
    pub fn new(inspector: &'a Inspector, layouts: &'a Layouts<'a>) -> Self {
        Self { inspector, layouts, budget: Cell::new(MOST_VALUES) }
    }

    /// An instance whose offset 0 is at `start`. An array has its length, and then its first elements.
    pub fn instance(&self, ty: &Type, start: Address) -> Result<Vec<(String, Value)>> {
        let Some(layout) = self.layouts.layout(ty) else { return Ok(Vec::new()) };
        let parts = self.layouts.parts(ty, &layout);
        if let (Some(stride), [length, first]) = (layout.stride, parts.as_slice()) {
            let length = self.inspector.read(start.wrapping_add(length.bytes.start), 4)?.unwrap_or(0);
            let elements = self.elements(&first.ty, start.wrapping_add(first.bytes.start), length, stride.into())?;
            let indexed = elements.into_iter().enumerate().map(|(index, value)| (format!("[{index}]"), value));
            return Ok([(Layout::ARRAY_FIELDS[0].to_owned(), Value::Unsigned(length))]
                .into_iter()
                .chain(indexed)
                .collect());
        }
        let members = self.layouts.scope().members(ty);
        let last_of_name = parts.iter().enumerate().map(|(index, part)| (&part.name, index)).into_grouping_map().max();
        let mut fields = Vec::new();
        for (index, (part, member)) in parts.iter().zip(members).enumerate() {
            // A field that another hides goes by its owner's name too.
            let is_hidden = last_of_name[&part.name] != index;
            let name = if is_hidden { format!("{}.{}", member.owner.name, part.name) } else { part.name.to_string() };
            fields.push((name, self.part(part, start.wrapping_add(part.bytes.start))?));
        }
        Ok(fields)
    }

    /// A field that is at `address`.
    pub fn part(&self, part: &Part, address: Address) -> Result<Value> {
        let Some((length, stride)) = part.elements else { return self.value(&part.ty, address) };
        let element = if let Type::FixedBuffer(element, _) = part.ty { element.into() } else { part.ty.clone() };
        Ok(Value::Elements(self.elements(&element, address, length, stride)?, length))
    }

    pub fn value(&self, ty: &Type, address: Address) -> Result<Value> {
        let Some(budget) = self.budget.get().checked_sub(1) else { return Ok(Value::Unread) };
        self.budget.set(budget);
        let pointer = self.layouts.pointer_size();
        let read = |size: u32| self.inspector.read(address, size);
        Ok(match self.layouts.scope().storage(ty) {
            _ if matches!(ty, Type::Pointer(_) | Type::FunctionPointer(_) | Type::ByRef(_)) => {
                read(pointer)?.map_or(Value::Unread, Value::Pointer)
            }
            Storage::Scalar(primitive) => {
                read(primitive.size(pointer))?.map_or(Value::Unread, |bits| scalar(primitive, bits, pointer))
            }
            Storage::Reference => match read(pointer)? {
                None => Value::Unread,
                Some(0) => Value::Null,
                Some(object) => Value::Reference(object, self.inspector.glance(object)?),
            },
            Storage::Struct(_) if self.layouts.layout(ty).is_some() => Value::Fields(self.instance(ty, address)?),
            _ => Value::Unread,
        })
    }

    fn elements(&self, ty: &Type, first: Address, length: u64, stride: u64) -> Result<Vec<Value>> {
        (0..length.min(MOST_ELEMENTS)).map(|index| self.value(ty, first.wrapping_add(index * stride))).collect()
    }
}

fn scalar(primitive: Primitive, bits: u64, pointer: u32) -> Value {
    use Primitive::*;
    let unused_bits = 64 - 8 * primitive.size(pointer);
    match primitive {
        Bool => Value::Bool(bits != 0),
        Char => Value::Char(bits as u16),
        Float => Value::Single(f32::from_bits(bits as u32)),
        Double => Value::Double(f64::from_bits(bits)),
        SByte | Short | Int | Long | NInt => Value::Signed((bits << unused_bits) as i64 >> unused_bits),
        Byte | UShort | UInt | ULong | NUInt => Value::Unsigned(bits),
    }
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
    let name = glance.ty.as_ref().map(|it| parse_type(it).map_or(it.name.clone(), |ty| ty.metadata_name()));
    map.serialize_entry("type", &name)?;
    if let Some(length) = glance.length {
        map.serialize_entry("length", &length)?;
    }
    if let Some(text) = &glance.text {
        map.serialize_entry("start", text)?;
    }
    map.end()
}
