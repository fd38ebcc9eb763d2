//! A layout as a line of JSON.

use serde::{Deserialize, Serialize};

use super::generic::Generic;
use super::outline::{FieldOutline, Outline};
use crate::command::probe::Descriptor;
use crate::model::{
    Arrival, FieldOffset, Kind, Layout, LayoutKind, Name, Outcome, Passing, Runtime, Standing, Statics, WrongGcMap,
    format,
};

pub const FORMAT: u32 = 1;

fn is_false(value: &bool) -> bool {
    !value
}

/// Only the type's name, and either a size or an error, are needed of a record that is read.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Record {
    #[serde(rename = "type")]
    pub name: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub runtime: Option<Runtime>,
    /// The runtime's exact version. A prediction that was asked for by the release alone has none.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub version: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub size: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fields: Option<Vec<FieldRecord>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error: Option<String>,
    /// Why there is an error, where it is not that the runtime refuses the type.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub outcome: Option<Trouble>,
    #[serde(default, skip_serializing_if = "is_false")]
    pub declined: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub alignment: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stride: Option<u32>,
    /// This and the next two follow from the rest. They are never read, so that no comparison can depend on them.
    #[serde(skip_deserializing, skip_serializing_if = "Option::is_none")]
    pub padding: Option<u64>,
    #[serde(skip_deserializing, skip_serializing_if = "Option::is_none")]
    pub blittable: Option<bool>,
    /// The bytes that a better order of its fields would save.
    #[serde(skip_deserializing, skip_serializing_if = "Option::is_none")]
    pub saving: Option<u32>,
    /// The objects of this type on a dump's heap. Only a dump's lines have it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub count: Option<u64>,
    /// The bytes of an object that lie before offset 0.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub header: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub kind: Option<Kind>,
    /// The layout that the type declares, which is not always the one that it gets.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub layout: Option<LayoutKind>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub base: Option<String>,
    /// The user's structs and enums within it that have no line of their own.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub holds: Vec<Outline>,
    /// Generic types whose names come just before this one's. A line of their own would have neither a layout nor an
    /// error, and readers count on one of the two.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub generics: Option<Vec<Generic>>,
    /// It is an instantiation that is there because the input uses it.
    #[serde(default, skip_serializing_if = "is_false")]
    pub in_use: bool,
    /// Given only where another type has the same name.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub assembly: Option<Name>,
    #[serde(default, skip_serializing_if = "is_false")]
    pub marshalled: bool,
    /// How a P/Invoke passes it. A marshalled layout without this is only what the `Marshal` class says.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub passed: Option<Passing>,
    /// What `Marshal.SizeOf` and `Marshal.OffsetOf` give or throw, where a call does otherwise.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub marshal_class: Option<Box<Record>>,
    /// The runtime could not load the type's assembly, or that of one of its parts, and was given a copy.
    #[serde(default, skip_serializing_if = "is_false")]
    pub copy: bool,
    /// Under ReadyToRun, the runtime did not use precompiled code for the type, so the layout is the runtime's.
    #[serde(default, skip_serializing_if = "is_false")]
    pub left_to_jit: bool,
    /// Under ReadyToRun, what the runtime makes of the type, where precompiled code has this other layout.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub at_odds: Option<Box<Record>>,
    /// Only where the collector follows other slots than the reference fields.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub gc_map: Option<Box<WrongGcMap>>,
    /// Only where the static fields have been touched.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub statics: Option<Box<Statics>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub descriptors: Option<Vec<Descriptor>>,
    /// The runtime whose rules stood in for those of `runtime`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rules: Option<Runtime>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub explanation: Vec<Reason>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub at: Option<At>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub notes: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub source: Option<Provenance>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub format: Option<u32>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct FieldRecord {
    pub name: Name,
    pub offset: u32,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub size: Option<u64>,
    #[serde(rename = "type", skip_serializing_if = "Option::is_none")]
    pub ty: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub gc: Option<GcKind>,
    /// How much of it a call that converts the type passes, if that is known.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub arrives: Option<Arrival>,
    /// A type of the framework declares it.
    #[serde(default, skip_serializing_if = "is_false")]
    pub framework: bool,
}

/// What the garbage collector makes of a field.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum GcKind {
    Reference,
    Byref,
    /// A struct with one of the others somewhere within it.
    Within,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Trouble {
    Unknown,
    Absent,
    Crashed,
    TimedOut,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Provenance {
    Predicted,
    Measured,
}

impl Provenance {
    pub fn word(self) -> &'static str {
        if self == Self::Measured { "measured" } else { "predicted" }
    }
}

/// The answer to `--at`. With no field and no padding, the byte lies in the header or outside the instance.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct At {
    pub offset: i64,
    pub fields: Vec<String>,
    pub padding: bool,
}

/// A line of `--explain`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Reason {
    pub about: String,
    pub rule: String,
    pub why: String,
}

impl Record {
    /// The part of a record that needs no declarations.
    pub fn of(name: String, outcome: &Outcome) -> Self {
        let marshal_class = outcome.differing_marshal_class().map(|it| Box::new(Self::of(name.clone(), &it)));
        let record = Self { name, marshal_class, ..Self::default() };
        let (trouble, why) = match outcome {
            Outcome::Loaded(layout @ Layout { size, alignment, stride, fields, .. }) => {
                let is_converted = layout.passing() == Some(Passing::Converted);
                let field = |(index, it): (usize, &FieldOffset)| FieldRecord {
                    name: it.name.clone(),
                    offset: it.offset,
                    size: None,
                    ty: None,
                    gc: None,
                    arrives: Some(layout.arrival(index)).filter(|&it| is_converted && it != Arrival::Unseen),
                    framework: false,
                };
                return Self {
                    size: Some(*size),
                    alignment: *alignment,
                    stride: *stride,
                    fields: Some(fields.iter().enumerate().map(field).collect()),
                    passed: layout.passing(),
                    left_to_jit: outcome.is_left_to_jit(),
                    at_odds: outcome.of_runtime_at_odds().map(|it| Box::new(Self::of(record.name.clone(), it))),
                    gc_map: layout.wrong_gc_map.clone(),
                    statics: layout.statics.clone(),
                    ..record
                };
            }
            Outcome::Declined => return Self { declined: true, ..record },
            Outcome::CallThrows(why, _) => {
                return Self { passed: Some(Passing::Never), error: Some(why.clone()), ..record };
            }
            Outcome::Refused(why) => (None, why.as_str()),
            Outcome::Unknown(why) => (Some(Trouble::Unknown), why.as_str()),
            Outcome::Absent => (Some(Trouble::Absent), "there is no such type"),
            Outcome::Crashed(why) => (Some(Trouble::Crashed), why.as_str()),
            Outcome::TimedOut(why) => (Some(Trouble::TimedOut), why.as_str()),
        };
        Self { outcome: trouble, error: Some(why.to_owned()), ..record }
    }

    /// For where there is no other line to hold a generic type.
    pub fn of_generics_alone(generics: Vec<Generic>) -> Self {
        let name = generics.first().map(|it| it.name.to_string()).unwrap_or_default();
        let why = "a generic type has no layout without its arguments".to_owned();
        Self { generics: Some(generics), ..Self::of(name, &Outcome::Unknown(why)) }
    }

    pub fn has_generics_alone(&self) -> bool {
        self.generics.iter().flatten().any(|it| it.name == self.name)
    }

    pub fn parse(line: &str) -> Result<Self, String> {
        #[derive(Deserialize)]
        struct Version {
            format: u32,
        }
        let parsed = serde_json::from_str::<Self>(line);
        let version = parsed
            .as_ref()
            .map_or_else(|_| serde_json::from_str(line).ok().map(|it: Version| it.format), |it| it.format);
        format::admit(version.unwrap_or(FORMAT).into(), FORMAT)?;
        let record = parsed.map_err(|error| format::json_problem(&error))?;
        if record.size.is_some() || record.error.is_some() || record.declined {
            Ok(record)
        } else {
            Err("a layout needs a size or an error".to_owned())
        }
    }

    /// Another answer for the same type, with what only this record knows of the type and its fields.
    pub fn with_offsets_of(&self, other: &Self) -> Self {
        let moved =
            |(ours, theirs): (&FieldRecord, &FieldRecord)| FieldRecord { offset: theirs.offset, ..ours.clone() };
        let fields = other.fields.as_ref().map(|theirs| self.fields().iter().zip(theirs).map(moved).collect());
        Self { fields, header: self.header, kind: self.kind, ..other.clone() }
    }

    pub fn fields(&self) -> &[FieldRecord] {
        self.fields.as_deref().unwrap_or_default()
    }

    /// Those that the framework does not declare.
    pub fn own_fields(&self) -> impl Iterator<Item = &FieldRecord> {
        self.fields().iter().filter(|field| !field.framework)
    }

    /// How much of one of its fields a call passes, if that is known.
    pub fn arrival(&self, field: &FieldRecord) -> Option<Arrival> {
        field.arrives.or((self.passed == Some(Passing::AsIs)).then_some(Arrival::Whole))
    }

    /// It leaves out the types of the framework's own fields, which change between releases.
    pub fn outline(&self) -> Outline {
        let field = |it: &FieldRecord| FieldOutline {
            name: it.name.clone(),
            ty: it.ty.clone().filter(|_| !it.framework),
            offset: Some(it.offset),
            size: it.size.filter(|_| self.passed.is_some()),
            arrives: self.arrival(it),
        };
        let fields = self.fields().iter().map(field).collect();
        Outline { name: self.name.clone(), kind: self.kind, layout: self.layout, fields }
    }

    pub fn to_outcome(&self) -> Outcome {
        let outcome = match (self.own_outcome(), self.passed) {
            (Outcome::Loaded(layout), Some(passing)) => {
                let arrivals = self.fields().iter().map(|field| self.arrival(field).unwrap_or(Arrival::Unseen));
                Outcome::Loaded(layout.with_call(passing, arrivals.collect()))
            }
            (outcome, _) => outcome,
        };
        match &self.marshal_class {
            Some(marshal_class) => outcome.against_marshal_class(marshal_class.own_outcome()),
            None => outcome,
        }
    }

    /// Without what only a call shows.
    fn own_outcome(&self) -> Outcome {
        let why = self.error.clone().unwrap_or_default();
        match (self.size.filter(|_| self.error.is_none()), self.outcome) {
            _ if self.declined => Outcome::Declined,
            (Some(size), _) => {
                let fields =
                    self.fields().iter().map(|field| FieldOffset { name: field.name.clone(), offset: field.offset });
                let standing = match &self.at_odds {
                    Some(of_runtime) => Some(Standing::AtOdds(Box::new(of_runtime.to_outcome()))),
                    None => self.left_to_jit.then_some(Standing::LeftToJit),
                };
                let layout = Layout::new(size, self.alignment, self.stride, fields.collect());
                Outcome::Loaded(Layout {
                    standing,
                    wrong_gc_map: self.gc_map.clone(),
                    statics: self.statics.clone(),
                    ..layout
                })
            }
            (None, None) => Outcome::Refused(why),
            (None, Some(Trouble::Unknown)) => Outcome::Unknown(why),
            (None, Some(Trouble::Absent)) => Outcome::Absent,
            (None, Some(Trouble::Crashed)) => Outcome::Crashed(why),
            (None, Some(Trouble::TimedOut)) => Outcome::TimedOut(why),
        }
    }

    /// Its answer on one line.
    pub fn in_brief(&self) -> String {
        let fields: String =
            self.fields().iter().take(20).map(|field| format!(", {} at {}", field.name, field.offset)).collect();
        let at_odds = self.at_odds.as_ref().map_or(String::new(), |it| format!("; to the runtime, {}", it.in_brief()));
        self.problem().unwrap_or_else(|| format!("size {}{fields}{at_odds}", self.size.unwrap_or_default()))
    }

    /// Why there is no layout, in a sentence.
    pub fn problem(&self) -> Option<String> {
        let why = self.error.as_deref().or(self.declined.then_some("the predictor declines it"))?;
        Some(match self.outcome {
            None if self.marshalled => format!("cannot be marshalled: {why}"),
            None if !self.declined => format!("does not load: {why}"),
            Some(Trouble::Unknown) => format!("is unknown: {why}"),
            _ => why.to_owned(),
        })
    }
}
