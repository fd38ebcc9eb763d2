//! The one table of what differs between runtimes. The algorithms ask it, and never compare version numbers.

use crate::model::{Arch, Os, Runtime};

macro_rules! quirks {
    ($($quirk:ident $name:literal $holds:expr, $title:literal;)*) => {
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

            /// What is true where the entry holds.
            #[cfg(feature = "cli")]
            pub fn title(self) -> &'static str {
                match self { $(Self::$quirk => $title),* }
            }

            pub fn holds(self) -> Holds {
                use Holds::*;
                match self { $(Self::$quirk => $holds),* }
            }
        }
    };
}

quirks! {
    Mono "mono" AnyMono,
        "Types are laid out by Mono's algorithm";
    FourBytePointers "four-byte-pointers" ThirtyTwoBit,
        "Pointers and references take 4 bytes";
    AutoFieldReorders "auto-field-reorders" Until(6),
        "A sequential struct that holds an auto struct is reordered (dotnet/runtime#80077)";
    ExplicitFieldReorders "explicit-field-reorders" Until(6),
        "A sequential struct that holds an explicit struct is reordered unless it is blittable (dotnet/runtime#44579)";
    FunctionPointerReorders "function-pointer-reorders" Until(6),
        "A sequential struct that holds a function pointer is reordered unless it is blittable";
    FunctionPointerUnmarshallable "function-pointer-unmarshallable" Until(3),
        "A function pointer field cannot be marshalled, and so is not blittable";
    FloatBlitsAsR8 "float-blits-as-r8" Between(5, 5),
        "A float with a MarshalAs is blittable as R8, and not as R4";
    WrappersArePrimitives "wrappers-are-primitives" X86Until(5),
        "A sequential or explicit type takes a struct that just wraps a 4-byte integer for that integer";
    ClassNeedsBlittable "class-needs-blittable" Until(6),
        "A sequential class is reordered unless it is blittable";
    ExplicitParentKeepsOrder "explicit-parent-keeps-order" Until(9),
        "A blittable sequential class below an explicit class keeps its order";
    OrderedBeforeReordering "ordered-before-reordering" Until(9),
        "A sequential type that gets auto layout is first laid out in order, and fails or counts as empty by that";
    BlittableExplicitAddsParentOnce "blittable-explicit-adds-parent-once" Until(6),
        "A blittable explicit class counts its offsets from its parent's size, not from twice that (dotnet/runtime#80973)";
    BlittableExplicitClassHasSize "blittable-explicit-class-has-size" Until(6),
        "A blittable explicit class honours Size, and is rounded up to its alignment";
    ExplicitSizeUnrounded "explicit-size-unrounded" Until(6),
        "An explicit struct that is not blittable ends with its last field, with no tail padding";
    MarshalledAtLoad "marshalled-at-load" Until(3),
        "The marshalled layout is worked out as a type loads, and a derived class starts from its parent's marshalled size";
    EmptyParentTakesAByte "empty-parent-takes-a-byte" Until(6),
        "An auto class starts one byte in when its parent is an empty sequential or explicit class";
    StructFieldsTakeWholePointers "struct-fields-take-whole-pointers" Until(6),
        "Auto layout starts each struct field at a multiple of the pointer size, whatever its alignment (dotnet/runtime#12977)";
    AutoStructsRoundToPointer "auto-structs-round-to-pointer" Until(6),
        "An auto struct larger than a pointer is rounded up to whole pointers, not to its alignment";
    LongsAlignToPointer "longs-align-to-pointer" Until(6),
        "Auto layout aligns 8-byte fields to the pointer size, which on x86 is 4";
    RefStructNeedsAlignment "ref-struct-needs-alignment" Until(9),
        "A ref struct at an explicit offset must be pointer-aligned, even if it holds no pointer (dotnet/runtime#111260)";
    RefStructsCheckedByField "ref-structs-checked-by-field" Since(7),
        "A reference may lie on a ref struct's padding, since overlap is checked field by field there";
    MissingOffsetUnchecked "missing-offset-unchecked" Between(5, 6),
        "A field of an explicit type that has no FieldOffset gets whatever offset was in memory";
    InlineArrays "inline-arrays" Since(8),
        "The InlineArray attribute repeats a struct's field";
    InlineArrayLimit "inline-array-limit" Since(9),
        "A sequential inline array above 128 MiB does not load";
    InlineArrayRefusesSize "inline-array-refuses-size" Since(10),
        "An inline array that declares a Size does not load";
    OldFieldMarshallers "old-field-marshallers" Until(3),
        "Fields have marshallers of their own, which accept other MarshalAs values and see no generic argument that is a reference";
    PackCancelsNativeRepeat "pack-cancels-native-repeat" Until(9),
        "An inline array with a Pack or a Size is marshalled as one element, unless it is blittable";
    PointerFieldsLoadWhole "pointer-fields-load-whole" Since(9),
        "A pointer field is marshalled only if all of its type loads, even through further pointers";
    SmallStructsClassified "small-structs-classified" UnixX64Since(5),
        "A struct of up to 16 marshalled bytes has even the blittable types within it marshalled, to choose its registers";
    PackRaisesAlignment "pack-raises-alignment" MonoInDotnet,
        "Pack raises a type's alignment too, up to 8";
    SizeIsRounded "size-is-rounded" StandaloneMono,
        "A declared Size is rounded up to the alignment, unless the layout is explicit (dotnet/runtime#101432)";
    SmallStructsOnly "small-structs-only" StandaloneMono,
        "A struct above 1 MiB does not load";
    PointersUnchecked "pointers-unchecked" StandaloneMono,
        "References may overlap other fields, and any type may hold a ref field";
    VectorsAlignTo16 "vectors-align-to-16" On(Arch::Arm64),
        "Vector256 and Vector512 are aligned to 16 bytes";
    AutoCharSetIsUnicode "auto-charset-is-unicode" Windows,
        "CharSet.Auto means Unicode, so that such a char is blittable";
    ComMarshalling "com-marshalling" Windows,
        "Objects, interfaces, arrays and VARIANT_BOOL can be marshalled, as COM types";
}

/// The runtimes that an entry holds for.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Holds {
    /// CoreCLR up to and including this release.
    Until(u8),
    /// This release and later ones.
    Since(u8),
    X86Until(u8),
    UnixX64Since(u8),
    Between(u8, u8),
    On(Arch),
    Windows,
    ThirtyTwoBit,
    AnyMono,
    /// The Mono that ships with .NET, as for WebAssembly.
    MonoInDotnet,
    StandaloneMono,
}

impl Holds {
    pub fn on(self, runtime: Runtime) -> bool {
        match self {
            Self::Until(last) => !runtime.is_mono() && runtime.release <= Some(last),
            Self::Since(first) => runtime.release >= Some(first),
            Self::X86Until(last) => runtime.arch == Arch::X86 && Self::Until(last).on(runtime),
            Self::UnixX64Since(first) => {
                runtime.arch == Arch::X64 && runtime.os != Os::Windows && Self::Since(first).on(runtime)
            }
            Self::Between(first, last) => Self::Since(first).on(runtime) && Self::Until(last).on(runtime),
            Self::On(arch) => runtime.arch == arch,
            Self::Windows => runtime.os == Os::Windows,
            Self::ThirtyTwoBit => runtime.pointer_size() == 4,
            Self::AnyMono => runtime.is_mono(),
            Self::MonoInDotnet => runtime.is_mono() && runtime.release.is_some(),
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
        let runtime = runtime.verified();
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
