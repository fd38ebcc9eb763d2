//! What the probe says of one type. It gives numbers; the names come from the declarations.

use serde::{Deserialize, Serialize};

use super::death::Death;
use super::message::tidy;
use super::process::Fault;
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

#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct Reply {
    size: Option<u32>,
    alignment: Option<u32>,
    stride: Option<u32>,
    offsets: Vec<i64>,
    gc_map: Option<Box<WrongGcMap>>,
    refused: Option<String>,
    /// The type loads, and marshalling it throws.
    unmarshallable: Option<String>,
    passing: Option<Passing>,
    arrivals: Vec<Arrival>,
    unmeasured: Option<String>,
    /// The probe's own checks failed.
    fault: Option<String>,
    pub descriptors: Option<Vec<Descriptor>>,
    /// The runtime did not use the precompiled code of the type's measuring method.
    left_to_jit: bool,
    #[serde(skip)]
    death: Option<Box<Death>>,
}

impl Reply {
    pub fn failed(death: Death) -> Self {
        Self { death: Some(Box::new(death)), ..Self::default() }
    }

    pub fn unmeasured(why: &str) -> Self {
        Self { unmeasured: Some(why.to_owned()), ..Self::default() }
    }

    pub fn says_something(&self) -> bool {
        self.size.is_some()
            || self.left_to_jit
            || self.descriptors.is_some()
            || self.passing.is_some()
            || [&self.refused, &self.unmarshallable, &self.unmeasured, &self.fault].iter().any(|it| it.is_some())
    }

    /// Whether the runtime has laid the type out or refused it.
    pub fn is_answer(&self) -> bool {
        self.size.is_some() || self.refused.is_some()
    }

    pub fn shows_that_it_loads(&self) -> bool {
        self.size.is_some() || self.unmarshallable.is_some()
    }

    /// The probe has no instance to make a call with.
    pub fn is_unseen(&self) -> bool {
        self.passing == Some(Passing::Unseen)
    }

    pub fn is_left_to_jit(&self) -> bool {
        self.left_to_jit
    }

    pub fn into_outcome(self, mut fields: Vec<FieldOffset>) -> Outcome {
        match self {
            Self { death: Some(death), .. } => death.outcome(),
            Self { fault: Some(why), .. } => Outcome::Crashed(why),
            Self { refused: Some(why), .. } | Self { unmarshallable: Some(why), .. } => Outcome::Refused(tidy(&why)),
            Self { size: Some(size), alignment, stride, offsets, gc_map, passing, arrivals, .. }
                if offsets.len() == fields.len() =>
            {
                // A negative offset wraps, and so shows as a field outside its instance.
                fields.iter_mut().zip(offsets).for_each(|(field, offset)| field.offset = offset as u32);
                let layout = Layout { wrong_gc_map: gc_map, ..Layout::new(size, alignment, stride, fields) };
                Outcome::Loaded(match passing {
                    Some(passing) => layout.with_call(passing, arrivals),
                    None => layout,
                })
            }
            Self { unmeasured: Some(why), .. } => Outcome::Unknown(tidy(&why)),
            // A runtime that loses some of a type's fields has corrupted it, as Mono can.
            Self { size: Some(_), offsets, .. } if offsets.len() < fields.len() => Outcome::Crashed(format!(
                "the runtime has lost fields: it lists {} of the {} that are declared",
                offsets.len(),
                fields.len()
            )),
            Self { offsets, .. } => Outcome::Unknown(format!(
                "the runtime's type has {} fields, and its declaration {}",
                offsets.len(),
                fields.len()
            )),
        }
    }
}

impl From<Fault> for Outcome {
    fn from(fault: Fault) -> Self {
        if matches!(fault, Fault::Silent(_)) {
            Self::TimedOut(fault.to_string())
        } else {
            Self::Crashed(fault.to_string())
        }
    }
}
