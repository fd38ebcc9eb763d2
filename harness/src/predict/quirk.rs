//! The one table of what differs between runtimes. The algorithms ask it, and never compare version numbers.

use crate::model::{Arch, Os, Runtime};

macro_rules! quirks {
    ($(
        $quirk:ident $name:literal $holds:expr, $effect:ident, $(issue $issue:literal,)?
        of $subject:literal, there $there:literal, elsewhere $elsewhere:literal;
    )*) => {
        /// A way in which some runtimes differ from the rest.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub(crate) enum Quirk { $($quirk),* }

        impl Quirk {
            /// Entries that choose an algorithm come before those within one: a type is counted under the first that moves it.
            pub const ALL: &[Self] = &[$(Self::$quirk),*];

            #[cfg(feature = "cli")]
            pub fn name(self) -> &'static str {
                match self { $(Self::$quirk => $name),* }
            }

            #[cfg(feature = "cli")]
            pub fn note(self) -> Note {
                match self {
                    $(Self::$quirk => Note {
                        effect: Effect::$effect,
                        subject: $subject,
                        there: $there,
                        elsewhere: $elsewhere,
                        issue: None$(.or(Some($issue)))?,
                    }),*
                }
            }

            pub fn holds(self) -> Holds {
                use Holds::*;
                match self { $(Self::$quirk => $holds),* }
            }
        }
    };
}

quirks! {
    Mono "mono" AnyMono, Moves,
        of "any type",
        there "lays it out by Mono's algorithm",
        elsewhere "lays it out by CoreCLR's algorithm";
    FourBytePointers "four-byte-pointers" ThirtyTwoBit, Moves,
        of "a class, an array, or a struct that depends on the pointer size",
        there "has 4-byte pointers and references",
        elsewhere "has 8-byte pointers and references";
    StructNamesItself "struct-names-itself" Since(8), Accepts, issue 62221,
        of "a struct with a field of a generic struct over itself, such as ImmutableArray<Tree> in Tree",
        there "loads it, unless that generic struct holds it by value",
        elsewhere "throws a TypeLoadException";
    StaticsLoadFirst "statics-load-first" Until(9), Refuses, issue 104519,
        of "a struct with a static field of another struct that leads back to it, such as Slot? in Slot",
        there "throws a TypeLoadException",
        elsewhere "loads it";
    RefStructArguments "ref-struct-arguments" SinceByEngine { coreclr: 7, mono: 9 }, Accepts,
        of "an instantiation with a ref struct for a parameter that allows one",
        there "loads it",
        elsewhere "throws a TypeLoadException";
    ComObjectBase "com-object-base" WindowsOrStandaloneMono, Moves,
        of "a ComImport class, or one that derives from it",
        there "gives it the base class __ComObject, whose fields come first",
        elsewhere "treats it as any other class";
    AutoFieldReorders "auto-field-reorders" Until(6), Moves, issue 80077,
        of "a LayoutKind.Sequential struct that holds a LayoutKind.Auto struct",
        there "reorders its fields, as for LayoutKind.Auto",
        elsewhere "keeps its fields in declaration order";
    ExplicitFieldReorders "explicit-field-reorders" Until(6), Moves, issue 44579,
        of "a non-blittable LayoutKind.Sequential struct that holds a LayoutKind.Explicit struct",
        there "reorders its fields, as for LayoutKind.Auto",
        elsewhere "keeps its fields in declaration order";
    FunctionPointerReorders "function-pointer-reorders" Until(6), Moves,
        of "a non-blittable LayoutKind.Sequential struct that holds a function pointer",
        there "reorders its fields, as for LayoutKind.Auto",
        elsewhere "keeps its fields in declaration order";
    FunctionPointerUnmarshallable "function-pointer-unmarshallable" Until(3), RefusesToMarshal,
        of "a type with a function pointer field",
        there "cannot marshal that field, so the type is not blittable",
        elsewhere "takes that field for a blittable pointer";
    FloatBlitsAsR8 "float-blits-as-r8" Between(5, 5), Moves,
        of "a type with a float field that has a MarshalAs",
        there "takes the field for blittable as UnmanagedType.R8, and not as R4",
        elsewhere "takes it for blittable as UnmanagedType.R4, and not as R8";
    WrappersArePrimitives "wrappers-are-primitives" X86Until(5), Moves,
        of "a LayoutKind.Sequential or Explicit type that holds a struct of just one 4-byte integer",
        there "takes that struct for the integer",
        elsewhere "treats it as any other struct";
    ClassNeedsBlittable "class-needs-blittable" Until(6), Moves,
        of "a non-blittable LayoutKind.Sequential class",
        there "reorders its fields, as for LayoutKind.Auto",
        elsewhere "keeps its fields in declaration order";
    ExplicitParentKeepsOrder "explicit-parent-keeps-order" Until(9), Moves,
        of "a blittable LayoutKind.Sequential class whose base class is LayoutKind.Explicit",
        there "keeps its fields in declaration order",
        elsewhere "reorders its fields, as for LayoutKind.Auto";
    OrderedBeforeReordering "ordered-before-reordering" Until(9), Refuses,
        of "a LayoutKind.Sequential type that falls back to LayoutKind.Auto",
        there "first lays it out in declaration order, which decides its alignment and whether it is empty or too large",
        elsewhere "goes by the automatic layout alone";
    BlittableExplicitAddsParentOnce "blittable-explicit-adds-parent-once" Until(6), Moves, issue 80973,
        of "a blittable LayoutKind.Explicit class with a base class",
        there "adds the base class's size to each FieldOffset once",
        elsewhere "adds the base class's size to each FieldOffset twice";
    BlittableExplicitClassHasSize "blittable-explicit-class-has-size" Until(6), Moves,
        of "a blittable LayoutKind.Explicit class",
        there "honours its Size, or rounds it up to its alignment",
        elsewhere "ends it with its last field, whatever its Size";
    ExplicitSizeUnrounded "explicit-size-unrounded" Until(6), Moves,
        of "a non-blittable LayoutKind.Explicit struct",
        there "ends it with its last field, with no tail padding",
        elsewhere "rounds its size up to its alignment";
    MarshalledAtLoad "marshalled-at-load" Until(3), Moves,
        of "a LayoutKind.Sequential or Explicit type",
        there "works out its marshalled layout as it loads, and starts a derived class at the base class's marshalled size",
        elsewhere "keeps the two layouts apart, and marshals a blittable type as it lies in memory";
    EmptyParentTakesAByte "empty-parent-takes-a-byte" Until(6), Moves,
        of "a class with automatic layout whose base class is empty, and LayoutKind.Sequential or Explicit",
        there "leaves one byte for the base class",
        elsewhere "leaves no room for the base class";
    StructFieldsTakeWholePointers "struct-fields-take-whole-pointers" Until(6), Moves, issue 12977,
        of "a struct field, where it or the type that holds it has automatic layout",
        there "aligns the field to the pointer size",
        elsewhere "aligns the field as its own type requires";
    AutoStructsRoundToPointer "auto-structs-round-to-pointer" Until(6), Moves,
        of "a struct with automatic layout that is larger than a pointer",
        there "rounds its size up to whole pointers",
        elsewhere "rounds its size up to its alignment";
    LongsAlignToPointer "longs-align-to-pointer" Until(6), Moves,
        of "an 8-byte field in a type with automatic layout",
        there "aligns the field to the pointer size, which on x86 is 4",
        elsewhere "aligns the field to 8 bytes";
    RefStructNeedsAlignment "ref-struct-needs-alignment" Until(9), Refuses, issue 111260,
        of "a LayoutKind.Explicit type that holds a ref struct",
        there "requires the ref struct's own FieldOffset to be pointer-aligned, whatever it holds",
        elsewhere "requires each reference and ref field within it to be pointer-aligned, even under a Pack";
    RefStructsCheckedByField "ref-structs-checked-by-field" Since(7), Accepts,
        of "a LayoutKind.Explicit type in which a ref struct overlaps another field",
        there "checks the overlap field by field, so a reference may lie on the ref struct's padding",
        elsewhere "takes all of the ref struct but its pointers for data";
    MissingOffsetUnchecked "missing-offset-unchecked" Between(5, 6), Accepts,
        of "a LayoutKind.Explicit type with a field that has no FieldOffset",
        there "gives the field whatever offset was in memory",
        elsewhere "refuses the type";
    InlineArrays "inline-arrays" Since(8), Moves,
        of "a struct with the InlineArray attribute",
        there "checks the attribute and repeats the struct's field",
        elsewhere "ignores the attribute";
    SmallAutoInlineArrays "small-auto-inline-arrays" Between(8, 8), Refuses,
        of "an inline array of several elements and more than 1 MiB that has LayoutKind.Auto, or falls back to it",
        there "throws a TypeLoadException",
        elsewhere "loads it, up to 128 MiB";
    InlineArrayLimit "inline-array-limit" Since(9), Refuses, issue 95193,
        of "a LayoutKind.Sequential inline array above 128 MiB",
        there "refuses it",
        elsewhere "loads it";
    LastOffsetOneHigher "last-offset-one-higher" Until(9), Accepts,
        of "a type with a field at offset 134,217,721, or an inline array or a LayoutKind.Auto class of that many bytes",
        there "loads it",
        elsewhere "throws a TypeLoadException";
    StructSizeLimit "struct-size-limit" Since(10), Refuses,
        of "a struct of 2 GiB or more",
        there "throws a TypeLoadException",
        elsewhere "loads it, although its sizeof overflows";
    NullableSizeLimit "nullable-size-limit" X86Since(10), Refuses,
        of "a Nullable<T> whose T takes 16 MiB or more",
        there "throws a TypeLoadException",
        elsewhere "loads it";
    InlineArrayRefusesSize "inline-array-refuses-size" Since(10), Refuses,
        of "an inline array that declares a Size",
        there "refuses it",
        elsewhere "loads it";
    OldFieldMarshallers "old-field-marshallers" Until(3), Moves,
        of "a field that has a MarshalAs, or whose type is generic",
        there "uses marshallers made for fields, which accept other MarshalAs values and see no generic argument that is a reference",
        elsewhere "uses the same marshallers as for parameters";
    PackCancelsNativeRepeat "pack-cancels-native-repeat" Until(9), Moves,
        of "a non-blittable inline array with a Pack or a Size",
        there "marshals only one element",
        elsewhere "marshals every element";
    PointerFieldsLoadWhole "pointer-fields-load-whole" Since(9), RefusesToMarshal,
        of "a pointer field that leads, through further pointers, to a type that does not load",
        there "refuses to marshal the field",
        elsewhere "marshals the field as any other pointer";
    SmallStructsClassified "small-structs-classified" UnixX64Since(5), RefusesToMarshal,
        of "a struct of up to 16 marshalled bytes that holds a blittable type",
        there "marshals even that type's fields, to choose registers, and fails if one cannot be",
        elsewhere "does not look into the blittable type";
    PackRaisesAlignment "pack-raises-alignment" MonoInDotnet, Moves,
        of "a type whose Pack is above its fields' alignment",
        there "raises its alignment to the Pack, up to 8",
        elsewhere "keeps the fields' alignment";
    SizeIsRounded "size-is-rounded" MonoUntil(8), Moves, issue 101432,
        of "a type that declares a Size and is not LayoutKind.Explicit",
        there "rounds the Size up to its alignment",
        elsewhere "does not round the Size";
    SmallStructsOnly "small-structs-only" MonoUntil(9), Refuses,
        of "a struct above 1 MiB",
        there "refuses it",
        elsewhere "loads it";
    PointersUnchecked "pointers-unchecked" StandaloneMono, Accepts,
        of "a type with a reference that overlaps another field, or with a ref field outside a ref struct",
        there "does not check for that",
        elsewhere "refuses it";
    VectorsAlignTo16 "vectors-align-to-16" On(Arch::Arm64), Moves,
        of "a type that holds a Vector256<T> or a Vector512<T>",
        there "aligns the vector to 16 bytes",
        elsewhere "aligns the vector to its size";
    AutoCharSetIsUnicode "auto-charset-is-unicode" Windows, Moves,
        of "a type with CharSet.Auto that holds a char or a string",
        there "takes that for CharSet.Unicode, under which a char is blittable",
        elsewhere "takes that for CharSet.Ansi";
    ComMarshalling "com-marshalling" Windows, Marshals,
        of "a field that is an object, an interface, an array or a VARIANT_BOOL",
        there "marshals it as a COM type",
        elsewhere "has no COM marshalling";
}

/// What a release note needs to know of an entry.
#[cfg(feature = "cli")]
#[derive(Clone, Copy, Debug)]
pub(crate) struct Note {
    pub effect: Effect,
    /// The kind of type, in .NET's own words.
    pub subject: &'static str,
    /// What a runtime does where the entry holds. It follows the runtime's name, and is true whatever the effect.
    pub there: &'static str,
    /// What the other runtimes do.
    pub elsewhere: &'static str,
    /// The issue of dotnet/runtime that is about it.
    pub issue: Option<u32>,
}

/// What an entry usually does to a type, where it holds. A finding with that effect has the entry's name for its id.
#[cfg(feature = "cli")]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Effect {
    Moves,
    Refuses,
    Accepts,
    /// As `Refuses` for the marshalled layout, and as `Moves` in memory.
    RefusesToMarshal,
    /// As `Accepts` for the marshalled layout, and as `Moves` in memory.
    Marshals,
}

/// The runtimes that an entry holds for.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Holds {
    /// CoreCLR up to and including this release.
    Until(u8),
    /// This release and later ones.
    Since(u8),
    SinceByEngine {
        coreclr: u8,
        mono: u8,
    },
    X86Until(u8),
    X86Since(u8),
    UnixX64Since(u8),
    Between(u8, u8),
    On(Arch),
    Windows,
    WindowsOrStandaloneMono,
    ThirtyTwoBit,
    AnyMono,
    /// The Mono that ships with .NET, as for WebAssembly.
    MonoInDotnet,
    /// A stand-alone Mono, and that of .NET up to and including this release.
    MonoUntil(u8),
    StandaloneMono,
}

impl Holds {
    pub fn on(self, runtime: Runtime) -> bool {
        match self {
            Self::Until(last) => !runtime.is_mono() && runtime.release <= Some(last),
            Self::Since(first) => runtime.release >= Some(first),
            Self::SinceByEngine { coreclr, mono } => {
                Self::Since(if runtime.is_mono() { mono } else { coreclr }).on(runtime)
            }
            Self::X86Until(last) => runtime.arch == Arch::X86 && Self::Until(last).on(runtime),
            Self::X86Since(first) => runtime.arch == Arch::X86 && Self::Since(first).on(runtime),
            Self::UnixX64Since(first) => {
                runtime.arch == Arch::X64 && runtime.os != Os::Windows && Self::Since(first).on(runtime)
            }
            Self::Between(first, last) => Self::Since(first).on(runtime) && Self::Until(last).on(runtime),
            Self::On(arch) => runtime.arch == arch,
            Self::Windows => runtime.os == Os::Windows,
            Self::WindowsOrStandaloneMono => Self::Windows.on(runtime) || Self::StandaloneMono.on(runtime),
            Self::ThirtyTwoBit => runtime.pointer_size() == 4,
            Self::AnyMono => runtime.is_mono(),
            Self::MonoInDotnet => runtime.is_mono() && runtime.release.is_some(),
            Self::MonoUntil(last) => runtime.is_mono() && runtime.release <= Some(last),
            Self::StandaloneMono => runtime.release.is_none(),
        }
    }
}

/// All that the algorithms know of a runtime.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Rules {
    quirks: u64,
    /// The size of `Vector<T>`, which depends on the processor.
    pub vector_bytes: u32,
}

impl Rules {
    pub fn of(runtime: Runtime) -> Self {
        let runtime = Runtime { arch: runtime.arch, ..runtime.verified() };
        let held = Quirk::ALL.iter().filter(|quirk| quirk.holds().on(runtime));
        let has_avx2 = matches!(runtime.arch, Arch::X64 | Arch::X86) && !runtime.is_mono();
        Self { quirks: held.map(|quirk| 1 << *quirk as u32).sum(), vector_bytes: if has_avx2 { 32 } else { 16 } }
    }

    pub fn has(self, quirk: Quirk) -> bool {
        self.quirks >> quirk as u32 & 1 == 1
    }

    #[cfg(feature = "cli")]
    pub fn flipped(self, quirk: Quirk) -> Self {
        Self { quirks: self.quirks ^ 1 << quirk as u32, ..self }
    }

    pub fn with_vector_bytes(self, vector_bytes: u32) -> Self {
        Self { vector_bytes, ..self }
    }

    pub fn pointer(self) -> u64 {
        if self.has(Quirk::FourBytePointers) { 4 } else { 8 }
    }
}
