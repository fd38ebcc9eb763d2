//! The answer to "how is this type laid out?".

use super::gc_map::WrongGcMap;
use super::passing::{Arrival, Passing};
use super::statics::Statics;
use super::types::Name;

/// Which of a type's two layouts is meant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum View {
    /// In memory.
    Managed,
    /// As native code gets it from a P/Invoke.
    Marshalled,
}

/// Where a field is.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FieldOffset {
    /// The field's name in metadata.
    pub name: Name,
    /// Bytes from the first byte of field data, which in a class follows the object's header.
    pub offset: u32,
}

/// A type's size and its fields' offsets.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Layout {
    /// `sizeof` for a struct. For a class the bytes allocated, header included; for an array, an empty one's.
    pub size: u32,
    /// For a struct, its offset in `struct { byte Before; T Value; }`.
    pub alignment: Option<u32>,
    /// For an array, the bytes from one element to the next.
    pub stride: Option<u32>,
    /// The instance fields: inherited ones first, each type's in metadata order.
    pub fields: Vec<FieldOffset>,
    /// It is a prediction that follows the runtime into a defect, such as a size that wraps around.
    pub(crate) is_corrupt: bool,
    /// Under ReadyToRun, how this layout stands to the runtime's own.
    pub(crate) standing: Option<Standing>,
    /// For a marshalled layout, what else a call shows. One that only the `Marshal` class has given has none.
    pub(crate) call: Option<Box<Call>>,
    /// The collector was seen to follow other slots than the reference fields. No prediction has this.
    pub(crate) wrong_gc_map: Option<Box<WrongGcMap>>,
    /// Only where the static fields have been touched. No prediction has this either.
    pub(crate) statics: Option<Box<Statics>>,
}

/// What a P/Invoke shows besides the offsets.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Call {
    pub passing: Passing,
    /// For a type that is converted, one for each of [`Layout::fields`].
    pub arrivals: Vec<Arrival>,
    /// What `Marshal.SizeOf` and `Marshal.OffsetOf` give or throw, where that is not the layout of the call.
    pub marshal_class: Option<Outcome>,
}

/// Under ReadyToRun, precompiled code and the runtime each have a layout of the same type.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Standing {
    /// The two are the same.
    Agrees,
    /// The runtime does not use precompiled code for the type, so the layout is the runtime's.
    LeftToJit,
    /// A prediction that it is one of those two, which come to the same layout.
    AgreesOrLeftToJit,
    /// The layout is the one that precompiled code uses. This is the runtime's, or its refusal.
    AtOdds(Box<Outcome>),
}

impl Layout {
    /// The names under which an array's length and first element are listed.
    pub(crate) const ARRAY_FIELDS: [&str; 2] = ["Length", "[0]"];

    pub(crate) fn new(size: u32, alignment: Option<u32>, stride: Option<u32>, fields: Vec<FieldOffset>) -> Self {
        Self {
            size,
            alignment,
            stride,
            fields,
            is_corrupt: false,
            standing: None,
            call: None,
            wrong_gc_map: None,
            statics: None,
        }
    }

    /// Whether the two have the same size and offsets.
    pub(crate) fn is_laid_out_as(&self, other: &Self) -> bool {
        (self.size, self.stride, &self.fields) == (other.size, other.stride, &other.fields)
    }

    pub(crate) fn of_runtime_at_odds(&self) -> Option<&Outcome> {
        match &self.standing {
            Some(Standing::AtOdds(of_runtime)) => Some(of_runtime),
            _ => None,
        }
    }

    /// The first thing on which precompiled code and the runtime disagree, in words.
    pub(crate) fn two_layouts(&self) -> Option<String> {
        let Some(of_runtime) = self.of_runtime_at_odds()?.layout() else {
            return Some("precompiled code uses it, and the runtime refuses to load it".to_owned());
        };
        let moved = self.fields.iter().zip(&of_runtime.fields).find(|(code, runtime)| code.offset != runtime.offset);
        Some(match (moved, self.stride.zip(of_runtime.stride)) {
            (Some((code, runtime)), _) => {
                format!("precompiled code has {} at {}, and the runtime at {}", code.name, code.offset, runtime.offset)
            }
            (None, Some((code, runtime))) => {
                format!("precompiled code has a stride of {code}, and the runtime of {runtime}")
            }
            (None, None) => {
                format!("precompiled code gives it {} bytes, and the runtime {}", self.size, of_runtime.size)
            }
        })
    }

    /// Takes this for the layout that precompiled code uses, and holds it against the runtime's.
    pub(crate) fn against_runtime(self, of_runtime: Outcome) -> Self {
        let wrong_gc_map = of_runtime.layout().and_then(|it| it.wrong_gc_map.clone());
        let standing = match of_runtime {
            Outcome::Loaded(layout) if layout.is_laid_out_as(&self) => Standing::Agrees,
            Outcome::Loaded(layout) => {
                Standing::AtOdds(Box::new(Outcome::Loaded(Self { alignment: None, wrong_gc_map: None, ..layout })))
            }
            refusal => Standing::AtOdds(Box::new(refusal)),
        };
        Self { standing: Some(standing), wrong_gc_map, ..self }
    }
}

/// A layout, or the reason that there is none.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Outcome {
    /// The type loads.
    Loaded(Layout),
    /// The runtime refuses to load the type, or to marshal it.
    Refused(String),
    /// There is no telling, as when a dependency is missing.
    Unknown(String),
    /// The type is not in the input.
    Absent,
    /// Asking about the type killed the process, or had it write rubbish.
    Crashed(String),
    /// Asking about the type hung the process.
    TimedOut(String),
    /// Another program, standing in for the predictor, chose not to answer.
    Declined,
    /// A P/Invoke throws, although the `Marshal` class gives this layout. The public API says `Refused` in its place.
    #[doc(hidden)]
    CallThrows(String, Box<Layout>),
}

impl Outcome {
    pub(crate) fn into_layout(self) -> Option<Layout> {
        match self {
            Self::Loaded(layout) => Some(layout),
            _ => None,
        }
    }

    /// Why the runtime refuses to load the type, or to pass it to native code.
    pub(crate) fn refusal(&self) -> Option<&str> {
        match self {
            Self::Refused(why) | Self::CallThrows(why, _) => Some(why),
            _ => None,
        }
    }

    /// What the runtime makes of a type, where precompiled code has another layout for it.
    pub(crate) fn of_runtime_at_odds(&self) -> Option<&Self> {
        self.layout()?.of_runtime_at_odds()
    }

    /// What the runtime makes of a type, whether or not precompiled code agrees.
    pub(crate) fn of_runtime(&self) -> &Self {
        self.of_runtime_at_odds().unwrap_or(self)
    }

    pub(crate) fn wrong_gc_map(&self) -> Option<&WrongGcMap> {
        self.layout()?.wrong_gc_map.as_deref()
    }

    pub(crate) fn misplaced_static(&self) -> Option<&Statics> {
        self.layout()?.statics.as_deref().filter(|it| **it != Statics::Sound)
    }

    /// Without the collector's map and the static fields, which no rule speaks of.
    pub(crate) fn of_instance(mut self) -> Self {
        if let Self::Loaded(layout) = &mut self {
            (layout.wrong_gc_map, layout.statics) = (None, None);
        }
        self
    }

    /// Whether the process died or hung.
    pub(crate) fn is_fault(&self) -> bool {
        matches!(self, Self::Crashed(_) | Self::TimedOut(_))
    }

    /// Whether it is a layout or a refusal.
    pub(crate) fn is_answer(&self) -> bool {
        self.layout().is_some() || self.refusal().is_some()
    }

    /// Whether it is a prediction that follows the runtime into a defect.
    pub(crate) fn is_corrupt(&self) -> bool {
        self.of_runtime().layout().is_some_and(|layout| layout.is_corrupt)
    }

    /// In every layout that it has.
    pub(crate) fn rename_fields(&mut self, rename: &dyn Fn(&Name) -> Name) {
        let layout = match self {
            Self::Loaded(layout) => layout,
            Self::CallThrows(_, layout) => layout,
            _ => return,
        };
        layout.fields.iter_mut().for_each(|field| field.name = rename(&field.name));
        if let Some(Standing::AtOdds(of_runtime)) = &mut layout.standing {
            of_runtime.rename_fields(rename);
        }
        if let Some(of_marshal_class) = layout.call.as_mut().and_then(|call| call.marshal_class.as_mut()) {
            of_marshal_class.rename_fields(rename);
        }
    }

    pub(crate) fn is_left_to_jit(&self) -> bool {
        self.layout().is_some_and(|layout| layout.standing == Some(Standing::LeftToJit))
    }

    /// The layout, if the type loads.
    pub fn layout(&self) -> Option<&Layout> {
        match self {
            Self::Loaded(layout) => Some(layout),
            _ => None,
        }
    }
}
