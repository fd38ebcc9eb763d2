//! The implementations of .NET, each of which has its own way to load a type and lay it out.

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Engine {
    CoreClr,
    /// Both the stand-alone Mono, and the one that ships with .NET for WebAssembly.
    Mono,
}

impl Engine {
    pub fn name(self) -> &'static str {
        match self {
            Self::CoreClr => "CoreCLR",
            Self::Mono => "Mono",
        }
    }

    /// Whether we can predict and measure the layout that it gives native code.
    pub fn has_marshalled_layout(self) -> bool {
        self == Self::CoreClr
    }

    /// Whether it keeps a `FieldDesc` for each field.
    pub fn has_field_descriptors(self) -> bool {
        self == Self::CoreClr
    }

    /// The two pointer-sized words that come before an object's fields.
    pub fn object_header(self) -> [&'static str; 2] {
        match self {
            Self::CoreClr => ["object header", "method table pointer"],
            Self::Mono => ["vtable pointer", "monitor pointer"],
        }
    }
}
