//! What the probe says of one type. It gives numbers; the names come from the declarations.

use std::cmp::Ordering;

use serde::{Deserialize, Serialize};

use super::death::Death;
use super::message::tidy;
use crate::model::{Arrival, FieldOffset, Layout, Name, Outcome, Passing, WrongGcMap};

/// What CoreCLR's `FieldDesc` holds.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Descriptor {
    pub name: Name,
    pub token: u32,
    pub element_type: u8,
    pub offset: u32,
    pub access: u8,
    #[serde(rename = "static")]
    pub is_static: bool,
    pub thread_static: bool,
    pub rva: bool,
}

/// Where a static field lies, and what its type needs.
#[derive(Clone, Copy, Deserialize)]
pub(super) struct Place {
    pub address: u64,
    pub size: u32,
    pub alignment: u32,
}

/// In JSON it is the name of its kind, or an object whose one key is that name.
#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Reply {
    /// In memory, or as the `Marshal` class has it.
    Layout {
        size: u32,
        offsets: Vec<i64>,
        alignment: Option<u32>,
        stride: Option<u32>,
        gc_map: Option<Box<WrongGcMap>>,
    },
    /// A call passes it as it lies in memory.
    AsIs {
        size: u32,
        offsets: Vec<i64>,
    },
    /// A call passes a copy.
    Converted {
        size: u32,
        offsets: Vec<i64>,
        arrivals: Vec<Arrival>,
    },
    /// The probe has no instance to make a call with.
    Unseen,
    /// The runtime did not use the precompiled code of the type's measuring method.
    LeftToJit,
    Descriptors(Vec<Descriptor>),
    Statics(Vec<Place>),
    /// It does not load. This has the exception.
    Refused(String),
    /// It loads, and marshalling it throws.
    Unmarshallable(String),
    Unmeasured(String),
    /// The probe's own checks failed.
    Fault(String),
    /// No probe says this: it stands for the reply of one that did not survive the type.
    #[serde(skip)]
    Died(Box<Death>),
}

impl Reply {
    pub fn unmeasured(why: &str) -> Self {
        Self::Unmeasured(why.to_owned())
    }

    /// Whether the runtime has laid the type out or refused it.
    pub fn is_answer(&self) -> bool {
        matches!(self, Self::Layout { .. } | Self::Refused(_))
    }

    pub fn shows_that_it_loads(&self) -> bool {
        matches!(self, Self::Layout { .. } | Self::AsIs { .. } | Self::Converted { .. } | Self::Unmarshallable(_))
    }

    pub fn into_descriptors(self) -> Option<Vec<Descriptor>> {
        match self {
            Self::Descriptors(descriptors) => Some(descriptors),
            _ => None,
        }
    }

    /// `fields` are the type's, as yet with no offsets.
    pub fn into_outcome(self, fields: Vec<FieldOffset>) -> Outcome {
        let unplaced = |size: u32| Layout::new(size, None, None, fields);
        match self {
            Self::Layout { size, offsets, alignment, stride, gc_map } => {
                placed(Layout { alignment, stride, wrong_gc_map: gc_map, ..unplaced(size) }, offsets)
            }
            Self::AsIs { size, offsets } => placed(unplaced(size).with_call(Passing::AsIs, Vec::new()), offsets),
            Self::Converted { size, offsets, arrivals } => {
                placed(unplaced(size).with_call(Passing::Converted, arrivals), offsets)
            }
            Self::Refused(why) | Self::Unmarshallable(why) => Outcome::Refused(tidy(&why)),
            Self::Unmeasured(why) => Outcome::Unknown(tidy(&why)),
            Self::Fault(why) => Outcome::Crashed(why),
            Self::Died(death) => death.outcome(),
            Self::Unseen | Self::LeftToJit | Self::Descriptors(_) | Self::Statics(_) => {
                Outcome::Unknown("the probe answered another question than it was asked".to_owned())
            }
        }
    }
}

fn placed(mut layout: Layout, offsets: Vec<i64>) -> Outcome {
    let (listed, declared) = (offsets.len(), layout.fields.len());
    match listed.cmp(&declared) {
        // A runtime that loses some of a type's fields has corrupted it, as Mono can.
        Ordering::Less => Outcome::Crashed(format!(
            "the runtime has lost fields: it lists {listed} of the {declared} that are declared"
        )),
        Ordering::Greater => {
            Outcome::Unknown(format!("the runtime's type has {listed} fields, and its declaration {declared}"))
        }
        Ordering::Equal => {
            // A negative offset wraps, and so shows as a field outside its instance.
            layout.fields.iter_mut().zip(offsets).for_each(|(field, offset)| field.offset = offset as u32);
            Outcome::Loaded(layout)
        }
    }
}
