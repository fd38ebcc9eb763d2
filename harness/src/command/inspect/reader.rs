//! Reads the values in a dump, by their declared types and measured offsets.

use std::cell::Cell;

use itertools::Itertools;
use serde::Serialize;

use super::value::Value;
use crate::command::error::Result;
use crate::command::input::names::readable;
use crate::command::inspector::{Address, Inspector};
use crate::command::source::Layouts;
use crate::model::anatomy::{Anatomy, Part, size_in_memory};
use crate::model::{Layout, Primitive, Storage, Type};

/// Of an array, an inline array or a fixed buffer.
const MOST_ELEMENTS: u64 = 100;
/// Structs that each hold the one before twice would otherwise be read without end.
const MOST_VALUES: u32 = 10_000;

/// An object, or an element of an array.
#[derive(Serialize)]
pub struct Instance {
    pub address: Value,
    pub values: Value,
    /// That of a string.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub text: Option<Value>,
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

    /// Where offset 0 is in the object, or in the box, at this address.
    pub fn start_of_fields(&self, object: Address) -> Address {
        object + u64::from(self.layouts.pointer_size())
    }

    pub fn object(&self, ty: &Type, address: Address) -> Result<Instance> {
        let values = Value::Fields(self.fields(ty, self.start_of_fields(address))?);
        Ok(Instance { address: Value::Pointer(address), values, text: self.text(address)? })
    }

    /// A struct that is not in a box.
    pub fn element(&self, ty: &Type, address: Address) -> Result<Instance> {
        Ok(Instance { address: Value::Pointer(address), values: Value::Fields(self.fields(ty, address)?), text: None })
    }

    /// A reference to the object, if it is a string.
    pub fn text(&self, object: Address) -> Result<Option<Value>> {
        let glance = self.inspector.glance(object)?;
        Ok(glance.text.is_some().then_some(Value::Reference(object, glance)))
    }

    /// Those of an instance whose offset 0 is at `start`. An array has its length, and then its first elements.
    fn fields(&self, ty: &Type, start: Address) -> Result<Vec<(String, Value)>> {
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
            let name = if is_hidden {
                format!("{}.{}", readable(&member.owner.name), part.name)
            } else {
                part.name.to_string()
            };
            fields.push((name, self.part(part, start.wrapping_add(part.bytes.start))?));
        }
        Ok(fields)
    }

    /// A field that is at `address`.
    pub fn part(&self, part: &Part, address: Address) -> Result<Value> {
        // The last field of a `Vector<T>` stands for all that the runtime has widened it by.
        let own_size = size_in_memory(self.layouts, &part.ty);
        let widened = (own_size > 0 && part.size() > own_size).then(|| (part.size() / own_size, own_size));
        let Some((length, stride)) = part.elements.or(widened) else { return self.value(&part.ty, address) };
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
            Storage::Struct(_) if self.layouts.layout(ty).is_some() => Value::Fields(self.fields(ty, address)?),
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
