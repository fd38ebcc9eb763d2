//! The parts of an answer, each of which is compared on its own.

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Facet {
    /// Whether the type is there and loads, and if not, how the runtime throws or dies.
    Loading,
    /// Which fields there are, and their offsets.
    Fields,
    Size,
    Alignment,
    /// How a P/Invoke passes the type, and how much of each field arrives.
    Call,
    /// What `Marshal.SizeOf` and `Marshal.OffsetOf` say, where a call does otherwise.
    MarshalClass,
    /// The slots that the garbage collector follows.
    GcMap,
    /// Where the static fields lie.
    Statics,
    /// How ReadyToRun code stands to the runtime.
    Precompiled,
    /// The layouts within fields, where those have no line of their own in a recording.
    Held,
    /// What kind of type it is, and the types of its fields.
    Declaration,
}

impl Facet {
    /// Those in which an answer can be wrong although its offsets and its size are right.
    pub const BESIDE_LAYOUT: &[Self] = &[Self::GcMap, Self::Statics, Self::Precompiled];
}
